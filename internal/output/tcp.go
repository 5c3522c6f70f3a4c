package output

import (
	"errors"
	"fmt"
	"net"
	"time"
)

const (
	// sendBufferBytes stands in for the megabytes that the kernel would grow to, which
	// a stalled client would have to read through before it saw a new row.
	sendBufferBytes = 64 << 10

	acceptRetry = 100 * time.Millisecond // after a fault such as too many open files
)

var errNoClient = errors.New("no client is connected")

// tcpServer sends the stream to each client that connects.
type tcpServer struct {
	*audience
	listener net.Listener
	done     chan struct{}
}

func listenTCP(address string, clients *audience) (*tcpServer, error) {
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return nil, fmt.Errorf("%w: navd is the server, so name a free port at one of this host's addresses", err)
	}
	clients.explain(errNoClient)
	s := &tcpServer{clients, listener, make(chan struct{})}
	go s.accept()
	return s, nil
}

func (s *tcpServer) accept() {
	defer close(s.done)
	for {
		conn, err := s.listener.Accept()
		switch {
		case errors.Is(err, net.ErrClosed):
			return
		case err != nil:
			s.explain(err)
			time.Sleep(acceptRetry)
		default:
			_ = conn.(*net.TCPConn).SetWriteBuffer(sendBufferBytes) // the default serves too
			s.explain(errNoClient)
			s.admit(conn)
		}
	}
}

func (s *tcpServer) close() {
	_ = s.listener.Close() // it holds no rows
	<-s.done
	s.audience.close()
}
