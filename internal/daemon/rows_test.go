package daemon

import (
	"context"
	"errors"
	"fmt"
	"net"
	"runtime/debug"
	"slices"
	"strings"
	"testing"
	"time"

	"navd/internal/clock"
	"navd/internal/config"
	"navd/internal/engine"
	"navd/internal/ring"
)

const atRest = `"type":"imu","ax":0,"ay":0,"az":-9.8,"gx":0,"gy":0,"gz":0`

func listenUDP(tb testing.TB) *net.UDPConn {
	tb.Helper()
	conn, err := net.ListenUDP("udp", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)})
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() { _ = conn.Close() })
	return conn
}

func dialSource(tb testing.TB, source Source) net.Conn {
	tb.Helper()
	conn, err := net.Dial("udp", strings.TrimPrefix(source.Info().Name, "udp://"))
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() { _ = conn.Close() })
	return conn
}

func open(tb testing.TB, sets ...string) (*Daemon, error) {
	s, err := config.Load("", append([]string{"input.listen=udp://127.0.0.1:0", "output.streams=[]", "log.enabled=false", "state.dir=" + tb.TempDir(), `web.listen=""`}, sets...))
	if err != nil {
		return nil, err
	}
	return Open(s)
}

// receiveRows returns what a source makes of datagrams that wait when it is told to stop.
func receiveRows(t *testing.T, takesIMU bool, datagrams ...string) (inputs []Input, status SourceStatus) {
	t.Helper()
	source, err := listenRows(config.Endpoint{Network: "udp", Address: "127.0.0.1:0"}, takesIMU)
	if err != nil {
		t.Fatal(err)
	}
	conn := dialSource(t, source)
	for _, datagram := range datagrams {
		if _, err := conn.Write([]byte(datagram)); err != nil {
			t.Fatal(err)
		}
	}
	_ = source.conn.SetReadDeadline(time.Unix(1, 0)) // as the end of the context does, a little later
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	feed := &Feed{inputs: ring.NewQueue[Input](100)}
	source.Run(ctx, feed)
	feed.inputs.Close()
	for in := (Input{}); feed.inputs.Pop(&in); {
		inputs = append(inputs, in)
	}
	return inputs, feed.snapshot()
}

func TestRowsAreReadToTheLastAndBadOnesSkipped(t *testing.T) {
	got, status := receiveRows(t, true,
		"{"+atRest+`,"t":12.5}`+"\r\n\nnonsense\n{"+atRest+`,"mono":3}`+"\n",
		"",
		`{"type":"imu","ax":0,"ay":0,"az":1e999,"gx":0,"gy":0,"gz":0}`,
		`{"type":"fix","lat":1,"lon":2,"h":3,"delay":0.25}`,
		"{"+atRest+"}")
	if len(got) != 4 || status.Bad != 2 || !strings.Contains(status.LastBad.Error(), "az") {
		t.Fatalf("%d inputs; status %+v", len(got), status)
	}
	for i, right := range []bool{
		got[0].Basis == BasisSender && got[0].Event.IMU.Time == clock.Time(12500*ms),
		got[1].Basis == BasisMono && got[1].Made == clock.Mono(3*time.Second) && got[1].Arrival == got[0].Arrival,
		got[2].Basis == BasisArrival && got[2].Event.Kind == engine.KindFix && got[2].Arrival.Sub(got[2].Made) == 250*ms,
		got[3].Basis == BasisArrival && got[3].Made == got[3].Arrival,
	} {
		if !right {
			t.Errorf("input %d: %+v", i, got[i])
		}
	}
}

func TestIMURowsNeedTheStreamDriver(t *testing.T) {
	if got, status := receiveRows(t, false, "{"+atRest+"}"); len(got) != 0 || !errors.Is(status.LastBad, errUnwantedIMU) {
		t.Errorf("%d inputs; status %+v", len(got), status)
	}
}

func TestOpenNamesWhatIsWrong(t *testing.T) {
	taken := listenUDP(t).LocalAddr().String()
	for _, c := range []struct {
		set, want string
		isSetting bool
	}{
		{"input.listen=udp://" + taken, taken + ": address already in use", false},
		{"imu.driver=icm42688", `imu.bus: driver "icm42688" needs it`, true},
		{"gnss.coupling=tight", `"tight" takes a receiver's raw data`, true},
	} {
		_, err := open(t, c.set)
		if _, isSetting := errors.AsType[*config.Error](err); err == nil || !strings.Contains(err.Error(), c.want) || isSetting != c.isSetting {
			t.Errorf("%s: error %v", c.set, err)
		}
	}
}

// roundTrip starts a whole daemon with its log, and brings it to mode aided. It returns a function
// that sends it a sample, with a fix at every twentieth, and waits for the sample's row.
func roundTrip(tb testing.TB) func() {
	out := listenUDP(tb)
	d, err := open(tb, fmt.Sprintf(`output.streams=[{url="udp://%s"}]`, out.LocalAddr()), "log.enabled=true", "log.dir="+tb.TempDir())
	if err != nil {
		tb.Fatal(err)
	}
	d.sources[0].(*rowSource).ration.perRow = 0 // a quick machine's trips would pass the limit
	in := dialSource(tb, d.sources[0])
	background(tb, d)
	buf, n := make([]byte, 2048), 0
	trip := func() {
		t := gpsNow.Add(time.Duration(n) * 10 * ms)
		rows := append(t.Append(append(buf[:0], "{"+atRest+`,"t":`...)), "}\n"...)
		if n++; n%20 == 0 {
			rows = append(t.Append(append(rows, `{"type":"fix","lat":47,"lon":8,"h":400,"sn":1,"se":1,"sd":2,"t":`...)), '}')
		}
		_ = out.SetReadDeadline(time.Now().Add(patience))
		if _, err := in.Write(rows); err != nil {
			tb.Fatal(err)
		}
		if _, err := out.Read(buf); err != nil {
			tb.Fatal(err)
		}
	}
	eventually(tb, "mode aided", func() bool {
		for range 100 {
			trip()
		}
		awaitFilter(tb, d)
		return d.Status().Row.Mode == engine.ModeAided && d.fieldLog.Status().Sent > 0 // so its file is open
	})
	return trip
}

func TestNoAllocationFromSocketToSocket(t *testing.T) {
	if build, ok := debug.ReadBuildInfo(); ok && slices.Contains(build.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
		t.Skip("skipped: under the race detector sync.Pool, which encoding/json uses, drops its items")
	}
	trip := roundTrip(t)
	// Each run holds a fix. The mean is rounded down, which leaves out the reporter's few
	// allocations a second. A try that was held up has more of them, and is made again.
	eventually(t, "no allocation for 20 samples and a fix", func() bool {
		return testing.AllocsPerRun(100, func() {
			for range 20 {
				trip()
			}
		}) == 0
	})
}

func BenchmarkSocketToSocket(b *testing.B) {
	trip := roundTrip(b)
	b.ReportAllocs()
	for b.Loop() {
		trip()
	}
}
