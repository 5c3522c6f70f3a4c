package daemon

import (
	"bufio"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"testing"
	"time"

	"github.com/creack/pty"

	"navd/internal/gnss/ubx"
)

// holdings is what the process has open.
type holdings struct{ goroutines, files int }

func held(t *testing.T) holdings {
	t.Helper()
	files, err := os.ReadDir("/proc/self/fd")
	if err != nil {
		t.Fatal(err)
	}
	return holdings{runtime.NumGoroutine(), len(files)}
}

// settlesTo waits until the process holds no more than it did.
func settlesTo(t *testing.T, most holdings, meanwhile func()) {
	t.Helper()
	for end := time.Now().Add(patience); ; time.Sleep(5 * ms) {
		meanwhile()
		now := held(t)
		if now.goroutines <= most.goroutines && now.files <= most.files {
			return
		}
		if time.Now().After(end) {
			stacks := make([]byte, 1<<20)
			t.Fatalf("the process holds %+v, and held %+v\n%s", now, most, stacks[:runtime.Stack(stacks, true)])
		}
	}
}

func freeTCPAddress(t *testing.T) string {
	t.Helper()
	l, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = l.Close() }()
	return l.Addr().String()
}

// visit connects, says something, and leaves: rudely, or after a line of the answer.
func visit(t *testing.T, address, request string, rude bool, meanwhile func()) {
	t.Helper()
	conn, err := net.Dial("tcp", address)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = conn.Close() }()
	if _, err := conn.Write([]byte(request)); err != nil {
		t.Fatal(err)
	}
	if rude {
		_ = conn.(*net.TCPConn).SetLinger(0)
		return
	}
	answer := bufio.NewReader(conn)
	eventually(t, "an answer from "+address, func() bool {
		meanwhile()
		_ = conn.SetReadDeadline(time.Now().Add(5 * ms))
		_, err := answer.ReadString('\n')
		return err == nil
	})
}

func timesOpen(path string) (n int) {
	links, _ := filepath.Glob("/proc/self/fd/*")
	for _, link := range links {
		if target, _ := os.Readlink(link); target == path {
			n++
		}
	}
	return n
}

// plugBriefly makes a receiver appear at device, give a fix, and vanish.
func plugBriefly(t *testing.T, device string, round int) {
	t.Helper()
	receiver, port, err := pty.Open()
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _, _, _ = os.Remove(device), receiver.Close(), port.Close() }()
	if err := os.Symlink(port.Name(), device); err != nil {
		t.Fatal(err)
	}
	eventually(t, "the receiver's port to be opened", func() bool { return timesOpen(port.Name()) > 1 })
	ev := fix(gpsNow.Add(time.Duration(round) * time.Second))
	if _, err := receiver.Write(ubx.AppendEpoch(nil, &ev.Fix)); err != nil {
		t.Fatal(err)
	}
}

func TestSoakLeaksNoGoroutineOrFile(t *testing.T) {
	const rounds, visitsEach = 4, 20
	defer debug.SetGCPercent(debug.SetGCPercent(-1)) // or a finalizer would close what was leaked
	stream, web, device := freeTCPAddress(t), freeTCPAddress(t), filepath.Join(t.TempDir(), "receiver")
	atFirst := held(t)
	d, err := open(t, "gnss.device="+device, "log.enabled=true", "log.dir="+t.TempDir(), "web.listen="+web,
		fmt.Sprintf(`output.streams=[{url="tcp://%s", rate=0}]`, stream))
	if err != nil {
		t.Fatal(err)
	}
	_, stop := background(t, d)
	send := func() { // from a new sender each time
		conn := dialSource(t, d.sources[0])
		_, _ = conn.Write([]byte("{" + atRest + "}"))
		_ = conn.Close()
	}
	var warm holdings
	for round := range rounds {
		plugBriefly(t, device, round)
		for i := range visitsEach {
			path := []string{"/", "/status.json", "/history.json", "/metrics", "/healthz"}[i%5]
			visit(t, web, "GET "+path+" HTTP/1.1\r\nHost: localhost\r\n\r\n", i%2 == 0, send)
			visit(t, stream, "", i%2 == 0, send)
		}
		if round == 0 { // what is still closing now is a slack of far less than one for each visit
			eventually(t, "the log to have its file", func() bool { return d.fieldLog.Status().Sent > 0 })
			warm = held(t)
		}
	}
	settlesTo(t, warm, send)
	stop()
	t.Logf("%+v at first, %+v while it ran", atFirst, warm)
	settlesTo(t, atFirst, func() {})
}
