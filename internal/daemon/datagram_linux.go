package daemon

import (
	"net"
	"os"
	"syscall"
	"unsafe"

	"golang.org/x/sys/unix"

	"navd/internal/clock"
)

// datagramReader reads a socket, and stamps what it reads.
//
// Its system calls cannot wait, so it makes them raw. Any other kind wakes the runtime's
// monitor thread, whose few short sleeps cost a quarter of the daemon's CPU time.
type datagramReader struct {
	socket syscall.RawConn
	readFD func(fd uintptr) (done bool) // made once, so that a read allocates nothing

	buf   []byte
	size  int
	errno syscall.Errno
}

func newDatagramReader(conn *net.UDPConn) (*datagramReader, error) {
	socket, err := conn.SyscallConn()
	r := &datagramReader{socket: socket, buf: make([]byte, maxDatagramBytes)}
	r.readFD = func(fd uintptr) bool {
		var n uintptr
		n, _, r.errno = unix.RawSyscall(unix.SYS_READ, fd, uintptr(unsafe.Pointer(&r.buf[0])), uintptr(len(r.buf)))
		r.size = int(n)
		return r.errno != unix.EAGAIN
	}
	return r, err
}

// next waits for a datagram until the socket's deadline. The bytes hold until the next call.
func (r *datagramReader) next() (datagram []byte, arrival clock.Mono, err error) {
	if err := r.socket.Read(r.readFD); err != nil {
		return nil, 0, err
	}
	return r.result()
}

// held is next for a datagram that the kernel holds already, whatever the deadline.
func (r *datagramReader) held() (datagram []byte, arrival clock.Mono, err error) {
	if err := r.socket.Control(func(fd uintptr) { r.readFD(fd) }); err != nil {
		return nil, 0, err
	}
	return r.result()
}

func (r *datagramReader) result() (datagram []byte, arrival clock.Mono, err error) {
	if r.errno != 0 {
		return nil, 0, os.NewSyscallError("read", r.errno)
	}
	var now unix.Timespec // as clock.Now reads it
	_, _, _ = unix.RawSyscall(unix.SYS_CLOCK_GETTIME, unix.CLOCK_MONOTONIC, uintptr(unsafe.Pointer(&now)), 0)
	return r.buf[:r.size], clock.Mono(now.Nano()), nil
}
