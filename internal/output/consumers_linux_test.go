package output

import (
	"errors"
	"io"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/creack/pty"
	"golang.org/x/sys/unix"

	"navd/internal/config"
)

// server is a TCP stream on a free port.
type server struct {
	*Stream
	out *tcpServer
}

func newServer(more string) server {
	c := settings("tcp://127.0.0.1:1", more).Output.Streams[0]
	f, counts := newFormat(c, config.Default().Output), new(tally)
	out := must(listenTCP("127.0.0.1:0", newAudience(f, counts)))
	return server{start(c.RateHz, f, out, counts), out}
}

func (s server) clients() (n, mute int) {
	s.out.mu.Lock()
	defer s.out.mu.Unlock()
	for _, c := range s.out.consumers {
		if c.mute.Load() {
			mute++
		}
	}
	return len(s.out.consumers), mute
}

func (s server) dial(t *testing.T) reader {
	return newReader(t, must(net.Dial("tcp", s.out.listener.Addr().String())))
}

func (s server) join(t *testing.T) reader {
	t.Helper()
	before, _ := s.clients()
	r := s.dial(t)
	await(t, "the client is admitted", func() bool { n, _ := s.clients(); return n > before })
	return r
}

func openDevice(t *testing.T, path string) reader { return newReader(t, must(openTTY(path)).file) }

func awaitRowCounted(t *testing.T, s *Stream) {
	t.Helper()
	await(t, "the row is counted", func() bool { got := s.Status(); return got.Sent+got.Lost == 1 })
}

func TestStalledConsumersCostTheOthersNothing(t *testing.T) {
	const rows, burst = 3 * backlogRows, 32
	path, conn := filepath.Join(t.TempDir(), "gps"), listen(t, "127.0.0.1:0")
	tcp, terminals, datagrams := newServer(""), must(tryOpen("pty://"+path, "")), must(tryOpen(udpURL(conn), ""))
	streams := []*Stream{tcp.Stream, terminals, datagrams}
	joinPTY := func() reader {
		before := must(os.Readlink(path))
		r := openDevice(t, path)
		await(t, "the reader is admitted", func() bool { return must(os.Readlink(path)) != before })
		return r
	}
	healthy, resuming := []reader{tcp.join(t), joinPTY()}, []reader{tcp.join(t), joinPTY()}
	tcp.join(t) // these two never read
	joinPTY()

	for first := 0; first < rows; first += burst {
		for n := first; n < first+burst; n++ {
			for _, s := range streams {
				s.Offer(numbered(n))
			}
		}
		for n := first; n < first+burst; n++ {
			for i, line := range [][]byte{healthy[0].line(t), healthy[1].line(t), receive(t, conn)} {
				if got := numberOf(t, line); got != n {
					t.Fatalf("consumer %d got row %d, want %d", i, got, n)
				}
			}
		}
	}
	for i, r := range resuming {
		read := 0
		for last := -1; last != rows-1; read++ {
			n := numberOf(t, r.line(t))
			if n <= last {
				t.Fatalf("row %d follows %d", n, last)
			}
			last = n
		}
		streams[i].Close()
		got := streams[i].Status()
		t.Logf("%d rows for the reader that resumed; %+v", read, got)
		if read == rows || got.Sent+got.Lost != 3*rows || got.Lost <= uint64(rows-read) || !errors.Is(got.LastLoss, errBlocked) {
			t.Errorf("%d of %d rows were read; status %+v", read, rows, got)
		}
	}
	datagrams.Close()
	if got := datagrams.Status(); got.Sent != rows || got.Lost != 0 {
		t.Errorf("UDP: %+v", got)
	}
}

func TestTCPLimitsItsClientsAndGivesEachTheHeader(t *testing.T) {
	s := newServer(`format="csv"`)
	s.out.drainTime = patience
	s.Offer(numbered(1))
	awaitRowCounted(t, s.Stream)
	if got := s.Status(); !errors.Is(got.LastLoss, errNoClient) {
		t.Errorf("status %+v", got)
	}
	var clients []reader
	for range maxConsumers {
		clients = append(clients, s.join(t))
		clients[len(clients)-1].expect(t, "t,lat,")
	}
	if _, err := s.dial(t).lines.ReadByte(); !errors.Is(err, io.EOF) {
		t.Errorf("one client too many: %v", err)
	}

	_ = clients[0].Close()
	_ = clients[1].connection.(*net.TCPConn).CloseWrite() // as nc does when its input ends
	await(t, "both are noticed", func() bool { _, mute := s.clients(); return mute == 2 })
	clients[0] = s.dial(t)
	clients[0].expect(t, "t,lat,")
	s.Offer(numbered(2))
	s.Close()
	for _, client := range clients {
		client.expect(t, "2.000000,")
	}
}

func TestPTYGivesEachReaderAFreshStart(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "made")
	path := filepath.Join(dir, "gps")
	s := must(tryOpen("pty://"+path, `format="csv"`))
	s.Offer(numbered(0))
	awaitRowCounted(t, s)
	if got := s.Status(); !errors.Is(got.LastLoss, errNoReader) {
		t.Errorf("status %+v", got)
	}
	var r reader
	for n := range 5 {
		if n > 0 {
			_ = r.Close() // with a row unread, and no pause before the next reader
		}
		r = openDevice(t, path)
		must(r.Write(make([]byte, 100<<10))) // more than a pty holds
		s.Offer(numbered(2*n + 1))
		r.expect(t, "t,lat,")
		if line := string(r.line(t)); !strings.HasPrefix(line, string(numbered(2*n+1).Time.Append(nil))) || strings.Contains(line, "\r") {
			t.Fatalf("reader %d began with %q", n, line)
		}
		s.Offer(numbered(2*n + 2))
		must(r.lines.Peek(1))
	}
	s.Close()
	if left := must(os.ReadDir(dir)); len(left) != 0 {
		t.Errorf("left behind: %v", left)
	}
}

func TestPTYReplacesOnlyItsOwnLink(t *testing.T) {
	dir := t.TempDir()
	at := func(name string) string { return filepath.Join(dir, name) }
	other := must(newTerminal())
	defer other.discard()
	running := must(tryOpen("pty://"+at("running"), ""))
	if err := errors.Join(
		os.WriteFile(at("file"), []byte("precious"), 0o600), os.Mkdir(at("folder"), 0o700),
		os.Symlink(at("file"), at("link")), os.Symlink(at("absent"), at("dangling")), os.Symlink(other.path, at("foreign")),
		os.Symlink(terminalDir+"999999", at("killed")),
		os.Symlink(other.path, at("reused")), os.WriteFile(at(".reused.navd-lock"), nil, 0o600),
	); err != nil {
		t.Fatal(err)
	}
	for _, name := range []string{"file", "folder", "link", "dangling", "foreign", "running"} {
		before := must(os.Lstat(at(name)))
		_, err := tryOpen("pty://"+at(name), "")
		if err == nil || !strings.Contains(err.Error(), at(name)) || !os.SameFile(before, must(os.Lstat(at(name)))) {
			t.Errorf("%s: error %v", name, err)
		}
	}
	for _, name := range []string{"killed", "reused"} {
		s := must(tryOpen("pty://"+at(name), ""))
		r := openDevice(t, at(name))
		s.Offer(numbered(1))
		r.expect(t, `{"t":1.0`)
		s.Close()
	}
	if err := os.Rename(at("file"), at("running")); err != nil {
		t.Fatal(err)
	}
	running.Close()
	if text := must(os.ReadFile(at("running"))); string(text) != "precious" {
		t.Errorf("the file that took the link's place holds %q", text)
	}
}

// plugIn makes a pty appear at path, as a serial port would, and returns its far end.
func plugIn(t *testing.T, path string) (far, port *os.File) {
	t.Helper()
	far, port, err := pty.Open()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _, _ = far.Close(), port.Close() })
	if err := os.Symlink(port.Name(), path); err != nil {
		t.Fatal(err)
	}
	return far, port
}

// polled returns a reader with a deadline in place of far, which blocks.
func polled(t *testing.T, far *os.File) reader {
	fd := must(unix.Dup(int(far.Fd())))
	if err := errors.Join(far.Close(), unix.SetNonblock(fd, true)); err != nil {
		t.Fatal(err)
	}
	return newReader(t, os.NewFile(uintptr(fd), "far end"))
}

func TestSerialPortMayComeLateAndBeUnplugged(t *testing.T) {
	path := filepath.Join(t.TempDir(), "ttyUSB0")
	s := must(tryOpen("serial://"+path+"?baud=57600", `format="csv",rate=1`))
	defer s.Close()
	s.Offer(numbered(0))
	awaitRowCounted(t, s)
	if got := s.Status(); !errors.Is(got.LastLoss, os.ErrNotExist) {
		t.Errorf("status %+v", got)
	}
	for n, want := range []string{"1.000000,", "2.000000,"} {
		far, port := plugIn(t, path)
		r := polled(t, far)
		r.expect(t, "t,lat,")
		s.Offer(numbered(n + 1))
		r.expect(t, want)
		if mode := must(unix.IoctlGetTermios(int(port.Fd()), unix.TCGETS)); mode.Cflag&unix.CBAUD != unix.B57600 || mode.Oflag != 0 || mode.Lflag != 0 {
			t.Errorf("mode %+v", mode)
		}
		if err := errors.Join(os.Remove(path), r.Close()); err != nil {
			t.Fatal(err)
		}
	}
}

func TestBlockedSerialPortDoesNotHoldUpTheEnd(t *testing.T) {
	const rows = 2000
	path := filepath.Join(t.TempDir(), "ttyUSB0")
	plugIn(t, path)
	s := must(tryOpen("serial://"+path, "rate=1"))
	for n := range rows {
		if s.Offer(numbered(n)); n == 0 {
			awaitRowCounted(t, s)
		}
	}
	s.Close()
	if got := s.Status(); got.Sent == 0 || got.Sent+got.Lost != rows || !errors.Is(got.LastLoss, errBlocked) {
		t.Errorf("status %+v", got)
	}
}

func TestSerialStreamLeavesAPlainFileAlone(t *testing.T) {
	file := must(os.Create(filepath.Join(t.TempDir(), "notes")))
	defer func() { _ = file.Close() }()
	s := must(tryOpen("serial://"+file.Name(), "rate=1"))
	s.Offer(numbered(0))
	s.Close()
	if got := s.Status(); must(file.Stat()).Size() != 0 || got.Lost != 1 || !strings.Contains(got.LastLoss.Error(), "no serial port") {
		t.Errorf("status %+v", got)
	}
}

func TestNoRowAllocates(t *testing.T) {
	for _, format := range []string{allViews, `format="csv",` + allViews, `format="nmea",rate=0`, `format="mavlink",rate=0`} {
		path := filepath.Join(t.TempDir(), "gps")
		tcp, terminals := newServer(format), must(tryOpen("pty://"+path, format))
		clients := []reader{tcp.join(t), openDevice(t, path)}
		row, buf := numbered(1.4e9), make([]byte, 4096)
		allocs := testing.AllocsPerRun(200, func() { // it counts every goroutine's
			row.Time += 1e9
			tcp.Offer(row)
			terminals.Offer(row)
			for _, client := range clients {
				must(client.lines.Read(buf))
			}
		})
		tcp.Close()
		terminals.Close()
		if allocs != 0 {
			t.Errorf("%s: %v allocations a row", format, allocs)
		}
	}
}
