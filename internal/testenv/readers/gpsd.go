package readers

import (
	"bufio"
	"encoding/json"
	"fmt"
	"net"
	"os"
	"os/exec"
	"strconv"
	"testing"
	"time"

	"navd/internal/testenv"
)

// patience is how long a busy machine may keep gpsd from answering.
const patience = 30 * time.Second

// Report is one of gpsd's reports, such as TPV, GST or ATT.
type Report struct {
	Class   string
	Time    time.Time
	Numbers map[string]float64
}

// Gpsd is a client of a gpsd that serves one test.
type Gpsd struct {
	conn    net.Conn
	reports *bufio.Reader
}

// StartGpsd runs gpsd on a device, at a free port on loopback, and returns once the device is open.
func StartGpsd(tb testing.TB, device string) *Gpsd {
	tb.Helper()
	free, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
	check(tb, err)
	address := free.Addr().(*net.TCPAddr)
	check(tb, free.Close())

	// With -n gpsd opens the device before it gives up root, and -b keeps it from probing.
	cmd := exec.CommandContext(tb.Context(), testenv.Program(tb, "gpsd"), "-N", "-n", "-b", "-S", strconv.Itoa(address.Port), device)
	// The test's fixes must reach neither the machine's D-Bus nor the shared memory of its own
	// gpsd. The key is always the same, since gpsd leaves the segment behind.
	cmd.Env = append(os.Environ(), "GPSD_SHM_KEY=0x6e617664", "DBUS_SYSTEM_BUS_ADDRESS=unix:path="+tb.TempDir()+"/none")
	cmd.Cancel = func() error { return cmd.Process.Signal(os.Interrupt) }
	cmd.WaitDelay = patience
	check(tb, cmd.Start())
	tb.Cleanup(func() { _ = cmd.Wait() })

	conn, err := net.Dial("tcp", address.String())
	for end := time.Now().Add(patience); err != nil && time.Now().Before(end); {
		time.Sleep(20 * time.Millisecond)
		conn, err = net.Dial("tcp", address.String())
	}
	check(tb, err)
	tb.Cleanup(func() { _ = conn.Close() })
	_, err = fmt.Fprintln(conn, `?WATCH={"enable":true,"json":true}`)
	check(tb, err)
	g := &Gpsd{conn, bufio.NewReader(conn)}
	for class := ""; class != "WATCH"; {
		class = g.Next(tb).Class
	}
	return g
}

// Next waits for the next report.
func (g *Gpsd) Next(tb testing.TB) Report {
	tb.Helper()
	check(tb, g.conn.SetReadDeadline(time.Now().Add(patience)))
	var fields map[string]json.RawMessage
	line, err := g.reports.ReadBytes('\n')
	check(tb, err)
	if err := json.Unmarshal(line, &fields); err != nil {
		tb.Fatalf("%v in %s", err, line)
	}
	r := Report{Numbers: map[string]float64{}}
	check(tb, json.Unmarshal(fields["class"], &r.Class))
	if stamp, ok := fields["time"]; ok {
		check(tb, json.Unmarshal(stamp, &r.Time))
	}
	for name, text := range fields {
		if x, err := strconv.ParseFloat(string(text), 64); err == nil {
			r.Numbers[name] = x
		}
	}
	return r
}
