package linktest

import (
	"os"
	"sync"
	"testing"
	"time"

	"github.com/creack/pty"
	"golang.org/x/sys/unix"
)

// ptyStep is how often a Receiver behind a pty runs.
const ptyStep = 5 * time.Millisecond

var bauds = map[uint32]int{
	unix.B4800: 4800, unix.B9600: 9600, unix.B19200: 19200, unix.B38400: 38400, unix.B57600: 57600,
	unix.B115200: 115200, unix.B230400: 230400, unix.B460800: 460800, unix.B921600: 921600,
}

// Plug runs r in real time behind a pty, to which it makes path a link. The baud rate that
// the host sets on the pty counts. r may be looked at only once unplug has returned,
// which the end of the test also calls.
func Plug(tb testing.TB, path string, r *Receiver) (unplug func()) {
	tb.Helper()
	must := func(err error) {
		tb.Helper()
		if err != nil {
			tb.Fatal(err)
		}
	}
	master, port, err := pty.Open()
	must(err)
	fd := int(master.Fd())
	must(unix.SetNonblock(fd, true))
	// No echo and no editing, before the host has opened it.
	must(unix.IoctlSetTermios(fd, unix.TCSETS, &unix.Termios{Cflag: unix.CS8 | unix.CREAD | unix.B9600}))
	must(os.Symlink(port.Name(), path))

	stop := make(chan struct{})
	var running sync.WaitGroup
	running.Go(func() { serve(fd, r, stop) })
	unplug = sync.OnceFunc(func() {
		close(stop)
		running.Wait()
		_, _, _ = os.Remove(path), master.Close(), port.Close()
	})
	tb.Cleanup(unplug)
	return unplug
}

func serve(fd int, r *Receiver, stop <-chan struct{}) {
	buf := make([]byte, 4096)
	for last := time.Now(); ; {
		select {
		case <-stop:
			return
		case <-time.After(ptyStep):
		}
		mode, err := unix.IoctlGetTermios(fd, unix.TCGETS)
		if err != nil {
			return
		}
		n, _ := unix.Read(fd, buf) // it fails while there is nothing to read
		passed := time.Since(last)
		last = last.Add(passed)
		_, _ = unix.Write(fd, r.Step(buf[:max(n, 0)], bauds[mode.Cflag&unix.CBAUD], passed)) // a full pty loses bytes, as a UART does
	}
}
