package main

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"
)

// liveBinary builds navd as it is shipped: with a release's name, since a build without one
// hashes its own executable at each start.
func liveBinary(tb testing.TB) string {
	tb.Helper()
	path := filepath.Join(tb.TempDir(), "navd")
	build := exec.Command("go", "build", "-buildvcs=false", "-ldflags=-X navd/internal/version.release=0.0.0-test", "-o", path, ".")
	build.Env = append(os.Environ(), "CGO_ENABLED=0")
	if out, err := build.CombinedOutput(); err != nil {
		tb.Fatalf("go build: %v\n%s", err, out)
	}
	return path
}

// liveRow is what the tests read of an output row.
type liveRow struct {
	T, Mono, Lat, Lon, H, Yaw *float64
	Mode, Fix                 string
	datagram                  []byte
}

// liveOutput listens for a daemon's rows.
type liveOutput struct {
	conn      *net.UDPConn
	datagrams chan []byte
}

func listenLive(tb testing.TB) *liveOutput {
	tb.Helper()
	conn, err := net.ListenUDP("udp", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)})
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() { _ = conn.Close() })
	_ = conn.SetReadBuffer(8 << 20)
	o := &liveOutput{conn, make(chan []byte, 1<<16)}
	go func() {
		defer close(o.datagrams)
		buf := make([]byte, 2048)
		for {
			n, err := conn.Read(buf)
			if err != nil || n == 0 {
				return
			}
			o.datagrams <- bytes.Clone(buf[:n])
		}
	}()
	return o
}

func (o *liveOutput) setting() string {
	return fmt.Sprintf(`--set=output.streams=[{url="udp://%s", rate=0}]`, o.conn.LocalAddr())
}

// rows returns all that a daemon which has ended sent.
func (o *liveOutput) rows(t *testing.T) (rows []liveRow) {
	t.Helper()
	_ = o.conn.SetReadDeadline(time.Now().Add(time.Minute))
	if _, err := o.conn.WriteTo(nil, o.conn.LocalAddr()); err != nil { // marks the end
		t.Fatal(err)
	}
	for datagram := range o.datagrams {
		row := liveRow{datagram: datagram}
		if err := json.Unmarshal(datagram, &row); err != nil {
			t.Fatalf("%v in %s", err, datagram)
		}
		rows = append(rows, row)
	}
	return rows
}

// liveDaemon is a process of navd run.
type liveDaemon struct {
	cmd      *exec.Cmd
	input    net.Conn
	messages chan string // gives all of standard error, once it has ended
}

func startLive(tb testing.TB, binary string, args ...string) *liveDaemon {
	tb.Helper()
	cmd := exec.CommandContext(tb.Context(), binary, append([]string{"run", "--set=log.dir=" + tb.TempDir(), "--set=state.dir=" + tb.TempDir(), "--set=web.listen=127.0.0.1:0", "--set=input.listen=udp://127.0.0.1:0"}, args...)...)
	pipe, err := cmd.StderrPipe()
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		tb.Fatal(err)
	}
	stderr := bufio.NewReader(pipe)
	first, _ := stderr.ReadString('\n')
	address := regexp.MustCompile(`msg=started sources="?\[udp://([\d.:]+)`).FindStringSubmatch(first)
	if address == nil {
		tb.Fatalf("navd run began with: %s", first)
	}
	d := &liveDaemon{cmd: cmd, messages: make(chan string, 1)}
	go func() {
		rest, _ := stderr.ReadString(0)
		d.messages <- first + rest
	}()
	if d.input, err = net.Dial("udp", address[1]); err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() { _ = d.input.Close() })
	return d
}

func (d *liveDaemon) send(tb testing.TB, row string) {
	tb.Helper()
	if _, err := d.input.Write([]byte(row)); err != nil {
		tb.Fatal(err)
	}
}

// stop signals the daemon, checks that it ends well, and returns its messages.
func (d *liveDaemon) stop(tb testing.TB, signal os.Signal) string {
	tb.Helper()
	if err := d.cmd.Process.Signal(signal); err != nil {
		tb.Fatal(err)
	}
	messages := <-d.messages
	if err := d.cmd.Wait(); err != nil {
		tb.Fatalf("navd run: %v\n%s", err, messages)
	}
	return messages
}

func TestLiveSignalEndsTheDaemonAfterItsLastRow(t *testing.T) {
	t.Parallel()
	const samples = 100
	binary := liveBinary(t)
	for _, signal := range []os.Signal{syscall.SIGTERM, syscall.SIGINT} {
		out := listenLive(t)
		d := startLive(t, binary, out.setting(), "--set=gnss.device="+filepath.Join(t.TempDir(), "absent"))
		d.send(t, `{"type":"imu"}`)
		for range samples {
			d.send(t, `{"type":"imu","ax":0,"ay":0,"az":-9.8,"gx":0,"gy":0,"gz":0}`)
		}
		messages, rows := d.stop(t, signal), out.rows(t)
		if !regexp.MustCompile(`msg=stopped inputs=100 bad_rows=1 .* rows=100 sent=100 lost=0\n$`).MatchString(messages) {
			t.Errorf("%v: messages:\n%s", signal, messages)
		}
		if len(rows) != samples {
			t.Fatalf("%v: %d rows, want %d", signal, len(rows), samples)
		}
		for i, row := range rows {
			if row.T != nil || row.Mono == nil || i > 0 && *row.Mono <= *rows[i-1].Mono {
				t.Fatalf("row %d: before GPS time, t must be null and mono must increase", i)
			}
		}
	}
}

func TestLiveStartNamesWhatIsWrong(t *testing.T) {
	t.Parallel()
	binary, taken := liveBinary(t), listenLive(t).conn.LocalAddr().String()
	for _, c := range []struct {
		set, want string
		status    int
	}{
		{"input.listen=udp://" + taken, taken, exitFailure},
		{"imu.driver=bmi088", "bmi088", exitConfig},
		{`output.streams=[{url="udp://` + taken + `", format="morse"}]`, "morse", exitConfig},
		{`output.streams=[{url="pigeon://` + taken + `"}]`, "pigeon", exitConfig},
	} {
		out, err := exec.CommandContext(t.Context(), binary, "run", "--set=log.enabled=false", "--set=web.listen=127.0.0.1:0", "--set=input.listen=udp://"+taken, "--set", c.set).CombinedOutput()
		exit, failed := errors.AsType[*exec.ExitError](err)
		if !failed || exit.ExitCode() != c.status || !strings.Contains(string(out), c.want) {
			t.Errorf("%s: %v: %s", c.set, err, out)
		}
	}
}

func TestLiveDemoNeedsNoFilesAndStreamsItsRows(t *testing.T) {
	t.Parallel()
	out := listenLive(t)
	cmd := exec.CommandContext(t.Context(), liveBinary(t), "demo", "--duration=3s", "--set=web.listen=127.0.0.1:0", out.setting())
	cmd.Dir, cmd.Env = t.TempDir(), []string{}
	stdout, err := cmd.Output()
	if err != nil {
		t.Fatal(err)
	}
	if lines := strings.Split(strings.TrimSpace(string(stdout)), "\n"); len(lines) != 4 || !strings.Contains(lines[3], "aided") {
		t.Errorf("want a header and three lines, the last aided:\n%s", stdout)
	}
	if rows := out.rows(t); len(rows) != 301 {
		t.Errorf("%d rows in 3 s at 100 Hz", len(rows))
	}
	if files, _ := os.ReadDir(cmd.Dir); len(files) > 0 {
		t.Errorf("it wrote %v", files)
	}
}
