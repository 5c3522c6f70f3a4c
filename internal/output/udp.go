package output

import (
	"errors"
	"fmt"
	"net"
	"syscall"
	"time"

	"navd/internal/clock"
)

const (
	dialTimeout = 2 * time.Second // bounds a name look-up, and with it the daemon's exit
	redialWait  = time.Second
)

var (
	errNoListener = errors.New("nothing listens there: start the consumer, or correct output.streams")
	errSlow       = errors.New("rows come faster than they can be sent: lower the stream's rate")
)

// udp sends each message as a datagram. Its socket is connected, since only then does
// the kernel tell of an absent listener.
type udp struct {
	address string
	conn    *net.UDPConn // nil until dialled, and after a fault
	fault   error
	redial  clock.Mono

	// A write goes to the descriptor, because net would wait for a full socket, and
	// allocate for each error.
	raw      syscall.RawConn
	writeFD  func(fd uintptr)
	message  []byte
	writeErr error
}

func newUDP(address string) *udp {
	u := &udp{address: address}
	u.writeFD = func(fd uintptr) { _, u.writeErr = syscall.Write(int(fd), u.message) }
	return u
}

func (u *udp) send(message []byte) (lost uint64, cause error) {
	if u.conn == nil && !u.dial() {
		return 1, u.fault
	}
	err := u.write(message)
	if errors.Is(err, syscall.ECONNREFUSED) {
		// That is the answer to an earlier datagram. This one has not left yet, and a
		// listener may have come since.
		lost, cause = 1, errNoListener
		err = u.write(message)
	}
	switch {
	case err == nil:
		return lost, cause
	case errors.Is(err, syscall.ECONNREFUSED):
		return lost + 1, errNoListener
	case errors.Is(err, syscall.EAGAIN), errors.Is(err, syscall.ENOBUFS):
		return lost + 1, errSlow
	}
	u.fail(err) // the host's address or route may have changed
	return lost + 1, u.fault
}

func (u *udp) write(message []byte) error {
	u.message = message
	if err := u.raw.Control(u.writeFD); err != nil {
		return err
	}
	return u.writeErr
}

func (u *udp) dial() bool {
	if clock.Now() < u.redial {
		return false
	}
	conn, err := net.DialTimeout("udp", u.address, dialTimeout)
	if err == nil {
		u.conn = conn.(*net.UDPConn)
		u.raw, err = u.conn.SyscallConn()
	}
	if err != nil {
		u.fail(err)
	}
	return err == nil
}

func (u *udp) fail(err error) {
	u.close()
	u.fault = fmt.Errorf("%w: check the address and the network", err)
	u.redial = clock.Now().Add(redialWait)
}

func (u *udp) close() {
	if u.conn != nil {
		_ = u.conn.Close() // a datagram socket holds nothing that could be lost
		u.conn = nil
	}
}
