package output

import (
	"encoding/json"
	"errors"
	"net"
	"strings"
	"testing"
	"time"

	"navd/internal/clock"
	"navd/internal/config"
	"navd/internal/engine"
)

func listen(t *testing.T, address string) net.PacketConn {
	t.Helper()
	conn, err := net.ListenPacket("udp", address)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = conn.Close() })
	return conn
}

func receive(t *testing.T, conn net.PacketConn) []byte {
	t.Helper()
	buf := make([]byte, 2048)
	_ = conn.SetReadDeadline(time.Now().Add(10 * time.Second))
	n, _, err := conn.ReadFrom(buf)
	if err != nil {
		t.Fatal(err)
	}
	return buf[:n]
}

func TestStreamSendsJSONAtItsRate(t *testing.T) {
	conn := listen(t, "127.0.0.1:0")
	s, err := Open(config.Stream{URL: config.Endpoint{Network: "udp", Address: conn.LocalAddr().String()}, Format: "json", RateHz: 0.5})
	if err != nil {
		t.Fatal(err)
	}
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

func TestOpenNamesWhatDoesNotExist(t *testing.T) {
	for name, c := range map[string]config.Stream{
		`"nmea"`: {URL: config.Endpoint{Network: "udp"}, Format: "nmea"},
		`"tcp"`:  {URL: config.Endpoint{Network: "tcp"}, Format: "json"},
	} {
		if _, err := Open(c); err == nil || !strings.Contains(err.Error(), name) {
			t.Errorf("%s: error %v", name, err)
		}
	}
}

func TestAbsentListenerIsCountedAndTheFirstRowAfterItArrives(t *testing.T) {
	gone := listen(t, "127.0.0.1:0")
	address := gone.LocalAddr().String()
	u := newUDP(address)
	defer u.close()
	if !u.dial() {
		t.Fatal(u.fault)
	}
	_ = gone.Close()

	var lost uint64
	var cause error
	unheard := []byte("unheard")
	allocs := testing.AllocsPerRun(100, func() {
		if n, err := u.send(unheard); n > 0 {
			lost, cause = lost+n, err
		}
	})
	if allocs != 0 || lost == 0 || lost > 101 || !errors.Is(cause, errNoListener) {
		t.Errorf("%v allocations a row; %d of 101 lost: %v", allocs, lost, cause)
	}

	conn := listen(t, address)
	_, _ = u.send([]byte("first")) // its count is of the row before
	if got := receive(t, conn); string(got) != "first" {
		t.Errorf("received %q", got)
	}
}

// stalled is a transport that blocks in its first send until it is released.
type stalled struct {
	entered, release chan struct{}
	got              []string
}

func (s *stalled) close() {}

func (s *stalled) send(message []byte) (uint64, error) {
	if s.got = append(s.got, string(message)); len(s.got) == 1 {
		close(s.entered)
		<-s.release
	}
	return 0, nil
}

func TestBlockedStreamLosesItsOldestRowsAndDelaysNobody(t *testing.T) {
	out := &stalled{entered: make(chan struct{}), release: make(chan struct{})}
	s := start("stalled", 0, func(dst []byte, row *Row) []byte { return row.Mono.Append(dst) }, out)
	s.Offer(&Row{})
	<-out.entered
	for i := range queueRows + 10 {
		s.Offer(&Row{Mono: clock.Mono(i+1) * clock.Mono(time.Second)})
	}
	close(out.release)
	s.Close()
	if got := s.Status(); got.Sent != queueRows+1 || got.Lost != 10 || !errors.Is(got.LastLoss, errSlow) {
		t.Errorf("status %+v", got)
	}
	if out.got[1] != "11.000000" {
		t.Errorf("went on from row %s, want 11", out.got[1])
	}
}
