package output

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"strings"
	"testing"
	"time"

	"navd/internal/clock"
	"navd/internal/config"
	"navd/internal/engine"
	"navd/internal/geo"
)

// patience bounds a wait for what should come at once.
const patience = 20 * time.Second

const allViews = `views=["quaternion","rates","covariance","reset","enu","ned","odometry"]`

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func await(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for end := time.Now().Add(patience); !holds(); time.Sleep(time.Millisecond) {
		if time.Now().After(end) {
			t.Fatalf("timed out before %s", what)
		}
	}
}

// settings has one stream, with the keys of more.
func settings(url, more string, sets ...string) config.Settings {
	if more != "" {
		more = "," + more
	}
	return must(config.Load("", append(sets, fmt.Sprintf("output.streams=[{url=%q%s}]", url, more))))
}

func tryOpen(url, more string, sets ...string) (*Stream, error) {
	s := settings(url, more, sets...)
	return Open(s.Output.Streams[0], s)
}

// numbered returns a row whose resets are n, and whose t is n seconds.
func numbered(n int) *Row {
	row := widestRow()
	row.Resets, row.Time = uint32(n), clock.Time(n)*clock.Time(time.Second)
	return &row
}

// numberOf returns the number of a line of JSON, which must be one whole row.
func numberOf(t *testing.T, line []byte) int {
	t.Helper()
	var row struct{ Resets int }
	if err := json.Unmarshal(line, &row); err != nil {
		t.Fatalf("%v in %q", err, line)
	}
	return row.Resets
}

// reader takes lines from a connection or a terminal.
type reader struct {
	connection
	lines *bufio.Reader
}

type connection interface {
	io.ReadWriteCloser
	SetDeadline(time.Time) error
}

func newReader(t *testing.T, from connection) reader {
	t.Helper()
	t.Cleanup(func() { _ = from.Close() })
	if err := from.SetDeadline(time.Now().Add(patience)); err != nil {
		t.Fatal(err)
	}
	return reader{from, bufio.NewReader(from)}
}

func (r reader) line(t *testing.T) []byte {
	t.Helper()
	_ = r.SetDeadline(time.Now().Add(patience)) // for each line, however long the test; a fault shows in the read
	line, err := r.lines.ReadBytes('\n')
	if err != nil {
		t.Fatalf("%v after %q", err, line)
	}
	return line
}

func (r reader) expect(t *testing.T, prefixes ...string) {
	t.Helper()
	for _, want := range prefixes {
		if got := r.line(t); !bytes.HasPrefix(got, []byte(want)) {
			t.Fatalf("read %q, want %q…", got, want)
		}
	}
}

func TestStreamSendsJSONAtItsRate(t *testing.T) {
	conn := listen(t, "127.0.0.1:0")
	s := must(tryOpen(udpURL(conn), "rate=0.5"))
	for i := range 4 {
		at := time.Duration(i) * time.Second
		s.Offer(&Row{Solution: engine.Solution{Time: clock.Time(at)}, Mono: clock.Mono(at + time.Minute), TimeUnknown: i == 0})
	}
	s.Close()
	for _, want := range [][2]string{{"null", "60.000000"}, {"2.000000", "62.000000"}} {
		var row struct{ T, Mono json.RawMessage }
		if err := json.Unmarshal(receive(t, conn), &row); err != nil || string(row.T) != want[0] || string(row.Mono) != want[1] {
			t.Errorf("t %s, mono %s, error %v; want %v", row.T, row.Mono, err, want)
		}
	}
	if got := s.Status(); got.Sent != 2 || got.Lost != 0 {
		t.Errorf("status %+v", got)
	}
}

func TestAutopilotFormatsTakeMaxSigma(t *testing.T) {
	for format, start := range map[string]string{"nmea": "$G", "mavlink": "\xfd"} {
		var messages [2][]byte
		for i, limit := range []string{"1000", "1"} {
			conn := listen(t, "127.0.0.1:0")
			s := must(tryOpen(udpURL(conn), fmt.Sprintf("format=%q", format), "output.max_sigma="+limit))
			s.Offer(numbered(1.4e9))
			s.Close()
			messages[i] = receive(t, conn)
		}
		if !bytes.HasPrefix(messages[0], []byte(start)) || bytes.Equal(messages[0], messages[1]) {
			t.Errorf("%s: sent %q", format, messages)
		}
	}
}

func TestOriginIsTheSettingOrElseTheFirstPositionAtAnyRate(t *testing.T) {
	for set, want := range map[string]float64{"vehicle=car": 101, "output.origin=[0,0,90]": 90} {
		conn := listen(t, "127.0.0.1:0")
		s := must(tryOpen(udpURL(conn), `rate=0.25,views=["enu"]`, set))
		for i := range 5 { // rows 0 and 4 are sent, and row 1 has the first position
			row := numbered(i)
			row.Position = geo.Geodetic{HeightM: 100 + float64(i)}
			if i == 0 {
				row.Known = 0
			}
			s.Offer(row)
		}
		s.Close()
		receive(t, conn)
		var row struct {
			OriginM float64 `json:"origin_h"`
			UpM     float64 `json:"enu_z"`
		}
		if err := json.Unmarshal(receive(t, conn), &row); err != nil || row.OriginM != want || row.UpM != 104-want {
			t.Errorf("%s: %+v, error %v", set, row, err)
		}
	}
}

// stalled is a transport that blocks in its first send until it is released.
type stalled struct {
	entered, release chan struct{}
	got              [][]byte
}

func (s *stalled) close() {}

func (s *stalled) send(message []byte) {
	if s.got = append(s.got, bytes.Clone(message)); len(s.got) == 1 {
		close(s.entered)
		<-s.release
	}
}

func TestBlockedStreamLosesItsOldestRows(t *testing.T) {
	out := &stalled{entered: make(chan struct{}), release: make(chan struct{})}
	s := start(0, newFormat(config.Stream{}, config.Output{}), out, new(tally))
	s.Offer(numbered(0))
	<-out.entered
	for i := range queueRows + 10 {
		s.Offer(numbered(i + 1))
	}
	close(out.release)
	s.Close()
	if got := s.Status(); len(out.got) != queueRows+1 || got.Lost != 10 || !errors.Is(got.LastLoss, errSlow) {
		t.Errorf("%d sent, status %+v", len(out.got), got)
	}
	if n := numberOf(t, out.got[1]); n != 11 {
		t.Errorf("went on from row %d, want 11", n)
	}
}

func TestBacklogKeepsOnlyRecentRows(t *testing.T) {
	counts := new(tally)
	b := newBacklog(1, counts) // the messages are longer than their slots
	for i := range 10 {
		b.push(fmt.Appendf(nil, "row %d", i), clock.Mono(i)*clock.Mono(backlogAge/2))
	}
	b.close()
	var got []string
	for message, ok := b.pop(nil); ok; message, ok = b.pop(nil) {
		got = append(got, string(message))
	}
	if lost := counts.snapshot().Lost; strings.Join(got, ",") != "row 7,row 8,row 9" || lost != 7 {
		t.Errorf("kept %q, lost %d", got, lost)
	}
}

func TestSerialStreamMustFitItsBaud(t *testing.T) {
	const port = "serial:///absent/tty?baud="
	check := func(baud int, more string, sets ...string) error {
		s := settings(fmt.Sprint(port, baud), more, sets...)
		return Check(s.Output.Streams[0], s)
	}
	for _, format := range []string{`format="json"`, `format="csv",` + allViews, `format="nmea"`, `format="mavlink"`} {
		_, err := tryOpen(port+"2400", format+",rate=50")
		if _, ok := errors.AsType[*config.Error](err); !ok || !strings.Contains(err.Error(), port+"2400") {
			t.Fatalf("%s: error %v", format, err)
		}
		var rateHz float64
		var baud int
		_, remedy, _ := strings.Cut(err.Error(), ": set ")
		must(fmt.Sscanf(remedy, "rate = %g, or baud=%d", &rateHz, &baud))
		if err := errors.Join(check(2400, fmt.Sprint(format, ",rate=", rateHz)), check(baud, format+",rate=50")); err != nil {
			t.Errorf("the remedy %q fails: %v", remedy, err)
		}
		t.Log(err)
	}
	if err := errors.Join(check(57600, `format="nmea"`), check(57600, `format="mavlink"`), check(9600, `format="nmea",rate=1`),
		check(57600, "", "imu.driver=none"), check(57600, "", "imu.rate=10")); err != nil {
		t.Error(err)
	}
	if check(115200, "") == nil || check(115200, "rate=1", "gnss.device=/absent/tty") == nil {
		t.Error("every sample at 115200 baud, or the receiver's own port, was accepted")
	}
}

func TestPortInUseIsNamed(t *testing.T) {
	taken := must(net.Listen("tcp", "127.0.0.1:0"))
	defer func() { _ = taken.Close() }()
	url := "tcp://" + taken.Addr().String()
	if _, err := tryOpen(url, ""); err == nil || !strings.Contains(err.Error(), url) || !strings.Contains(err.Error(), "in use") {
		t.Errorf("error %v", err)
	}
}
