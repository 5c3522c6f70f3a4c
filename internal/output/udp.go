package output

import (
	"errors"
	"fmt"
	"net"
	"syscall"
	"time"

	"navd/internal/clock"
	"navd/internal/config"
)

const (
	dialTimeout = 2 * time.Second // bounds a name look-up, and with it the daemon's exit
	redialWait  = time.Second

	// groupHeaderInterval repeats the header to a multicast group, which members join unseen.
	groupHeaderInterval = time.Second
)

var (
	errNoListener = errors.New("nothing listens there: start the consumer, or correct output.streams")
	errSlow       = errors.New("rows come faster than they can be sent: lower the stream's rate")
)

// udp sends each message as a datagram. Its socket is connected, since only then does
// the kernel tell of an absent listener.
type udp struct {
	url    config.Endpoint
	header []byte
	tally  *tally
	conn   *net.UDPConn // nil until dialled, and after a fault
	fault  error
	redial clock.Mono

	isGroup   bool
	greeted   bool // the present listener has had the header
	greetedAt clock.Mono
	inFlight  bool // the last datagram was a row, and counts as sent

	// A write goes to the descriptor, because net would wait for a full socket, and
	// allocate for each error.
	raw      syscall.RawConn
	writeFD  func(fd uintptr)
	message  []byte
	writeErr error
}

func newUDP(url config.Endpoint, header []byte, counts *tally) *udp {
	u := &udp{url: url, header: header, tally: counts}
	u.writeFD = func(fd uintptr) { u.writeErr = writeSocket(fd, u.message) }
	return u
}

func (u *udp) send(message []byte) {
	if u.conn == nil && !u.dial() {
		u.tally.lost(1, u.fault)
		return
	}
	err := u.deliver(message)
	if errors.Is(err, syscall.ECONNREFUSED) {
		// That is the answer to an earlier datagram. This one has not left yet, and a
		// listener may have come since.
		if u.inFlight {
			u.tally.bounced(errNoListener)
		}
		err = u.deliver(message)
	}
	u.inFlight = err == nil
	switch {
	case err == nil:
		u.tally.sent()
	case errors.Is(err, syscall.ECONNREFUSED):
		u.tally.lost(1, errNoListener)
	case errors.Is(err, syscall.EAGAIN), errors.Is(err, syscall.ENOBUFS):
		u.tally.lost(1, errSlow)
	default:
		u.fail(err) // the host's address or route may have changed
		u.tally.lost(1, u.fault)
	}
}

// deliver writes a message, after the header if the listener may be a new one.
func (u *udp) deliver(message []byte) error {
	if len(u.header) > 0 && (!u.greeted || u.isGroup && clock.Now().Sub(u.greetedAt) >= groupHeaderInterval) {
		if err := u.write(u.header); err != nil {
			return err
		}
		u.greeted, u.greetedAt = true, clock.Now()
	}
	err := u.write(message)
	if errors.Is(err, syscall.ECONNREFUSED) {
		u.greeted = false
	}
	return err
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
	dialer := net.Dialer{Timeout: dialTimeout}
	if name := u.url.Interface; name != "" {
		dialer.Control = func(network, _ string, socket syscall.RawConn) error { return multicastBy(name, network, socket) }
	}
	conn, err := dialer.Dial("udp", u.url.Address)
	if err == nil {
		u.conn = conn.(*net.UDPConn)
		u.isGroup, u.greeted = conn.RemoteAddr().(*net.UDPAddr).IP.IsMulticast(), false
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
