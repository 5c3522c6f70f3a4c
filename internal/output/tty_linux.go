package output

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"strconv"
	"time"

	"golang.org/x/sys/unix"
)

// lingerTime lets the last rows leave a terminal, which drops what it holds when it is closed.
const lingerTime = 100 * time.Millisecond

// tty is a serial port, or our end of a pty. It is non-blocking, so that deadlines and
// Close end a write that the other end does not take.
type tty struct{ file *os.File }

func openTTY(path string) (tty, error) {
	f, err := os.OpenFile(path, os.O_RDWR|unix.O_NOCTTY|unix.O_NONBLOCK, 0)
	return tty{f}, err
}

// control runs do on the descriptor. File.Fd could make it blocking.
func (t tty) control(do func(fd int) error) error {
	raw, err := t.file.SyscallConn()
	if err != nil {
		return err
	}
	var doErr error
	err = raw.Control(func(fd uintptr) { doErr = do(int(fd)) })
	return cmp.Or(err, doErr)
}

// Read never returns io.EOF: unlike a socket, a terminal that has hung up has gone both ways.
func (t tty) Read(p []byte) (int, error) {
	n, err := t.file.Read(p)
	if errors.Is(err, io.EOF) {
		err = io.ErrUnexpectedEOF
	}
	return n, err
}

func (t tty) Write(p []byte) (int, error) { return t.file.Write(p) }

func (t tty) SetWriteDeadline(deadline time.Time) error { return t.file.SetWriteDeadline(deadline) }

// Close drops what a stuck port has not sent, for which the kernel would wait 30 s.
func (t tty) Close() error {
	time.Sleep(lingerTime)
	_ = t.control(func(fd int) error { // an unplugged port has nothing to drop
		if unsent, err := unix.IoctlGetInt(fd, unix.TIOCOUTQ); unsent == 0 {
			return err
		}
		return unix.IoctlSetInt(fd, unix.TCFLSH, unix.TCOFLUSH)
	})
	return t.file.Close()
}

// namedBauds are the speeds that every driver and tool knows. Others are asked for by number.
var namedBauds = map[int]uint32{
	1200: unix.B1200, 2400: unix.B2400, 4800: unix.B4800, 9600: unix.B9600, 19200: unix.B19200, 38400: unix.B38400,
	57600: unix.B57600, 115200: unix.B115200, 230400: unix.B230400, 460800: unix.B460800, 921600: unix.B921600,
}

// setRaw sets 8N1 with no flow control, no echo and no change to any byte.
func setRaw(fd, baud int) error {
	mode := unix.Termios{
		Cflag:  unix.CS8 | unix.CREAD | unix.CLOCAL | cmp.Or(namedBauds[baud], unix.BOTHER),
		Ispeed: uint32(baud),
		Ospeed: uint32(baud),
	}
	mode.Cc[unix.VMIN] = 1
	return unix.IoctlSetTermios(fd, unix.TCSETS2, &mode)
}

func openUART(path string, baud int) (tty, error) {
	t, err := openTTY(path)
	if err != nil {
		return tty{}, err
	}
	if err := t.control(func(fd int) error { return setRaw(fd, baud) }); err != nil {
		_ = t.file.Close() // nothing was written
		return tty{}, fmt.Errorf("%s is no serial port that takes %d baud: %w", path, baud, err)
	}
	return t, nil
}

const (
	terminalDir  = "/dev/pts/"
	terminalBaud = 115200 // what a pty tells a program that asks; it limits nothing

	// terminalMode lets any local user read the stream, as a loopback port does.
	terminalMode = 0o666
)

// terminal is a pty that waits for a reader.
type terminal struct {
	master tty
	path   string // of the reader's end
	poll   [1]unix.PollFd
}

func newTerminal() (*terminal, error) {
	master, err := openTTY("/dev/ptmx")
	if err != nil {
		return nil, err
	}
	t := &terminal{master: master}
	if err := master.control(t.prepare); err != nil {
		t.discard()
		return nil, fmt.Errorf("cannot set a pty up: %w", err)
	}
	return t, nil
}

func (t *terminal) prepare(fd int) error {
	number, err := unix.IoctlGetUint32(fd, unix.TIOCGPTN)
	if err != nil {
		return err
	}
	t.path = terminalDir + strconv.Itoa(int(number))
	t.poll[0] = unix.PollFd{Fd: int32(fd), Events: unix.POLLIN}
	if err := cmp.Or(setRaw(fd, terminalBaud), unix.IoctlSetPointerInt(fd, unix.TIOCSPTLCK, 0)); err != nil {
		return err
	}
	// The master shows a hang-up only once the other end has been open.
	reader, err := openTTY(t.path)
	if err != nil {
		return err
	}
	return cmp.Or(reader.file.Chmod(terminalMode), reader.file.Close())
}

// isUsed reports whether a program has the terminal open, or has written to it and left.
func (t *terminal) isUsed() bool {
	_, err := unix.Poll(t.poll[:], 0)
	return err == nil && t.poll[0].Revents&(unix.POLLHUP|unix.POLLIN) != unix.POLLHUP
}

// discard closes a terminal to which nothing was written.
func (t *terminal) discard() { _ = t.master.file.Close() }
