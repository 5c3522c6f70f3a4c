package web

import (
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"sync/atomic"
	"syscall"
	"time"

	"navd/internal/status"
)

const (
	// MaxClients bounds the open connections. A browser opens up to six.
	MaxClients = 64

	// requestTimeout is for a request to arrive, and for the next one on an idle connection.
	requestTimeout = 10 * time.Second

	// replyTimeout lets the whole history, some 300 kB, cross a poor radio link.
	replyTimeout = 30 * time.Second

	maxHeaderBytes = 16 << 10

	tooManyClients = "HTTP/1.1 503 Service Unavailable\r\nConnection: close\r\nContent-Length: 17\r\n\r\ntoo many clients\n"
)

// ErrInUse is the cause of a failure to listen on a port that another program has.
var ErrInUse = errors.New("address already in use")

// Source gives what is served. Its methods are called from many goroutines.
type Source interface {
	Report() status.Report
	History(sinceUptimeS float64) status.History
}

// Server is a port, and what answers on it.
type Server struct {
	listener net.Listener
	host     string // as it was asked for
	http     http.Server
	clients  atomic.Int32
}

// Listen takes the port at address, which is host:port. Close releases it.
func Listen(address string) (*Server, error) {
	listener, err := net.Listen("tcp", address)
	if errors.Is(err, syscall.EADDRINUSE) {
		return nil, fmt.Errorf(`web.listen: %s: %w: stop the program that has it, choose another port, or set web.listen = ""`, address, ErrInUse)
	} else if err != nil {
		return nil, fmt.Errorf("web.listen: %s: %w: give an address of this host, and a port above 1023", address, err)
	}
	s := &Server{listener: listener}
	s.host, _, _ = net.SplitHostPort(address) // Listen has checked it
	s.http = http.Server{
		ReadTimeout: requestTimeout, WriteTimeout: replyTimeout, MaxHeaderBytes: maxHeaderBytes, ConnState: s.limit,
		ErrorLog: slog.NewLogLogger(slog.DiscardHandler, slog.LevelError), // a client must not be able to fill the journal
	}
	return s, nil
}

// URL returns the address of the dashboard, for a browser on this host.
func (s *Server) URL() string { return "http://" + dialAddress(s.listener.Addr().String()) + "/" }

// Serve answers from source. It returns nil after Close, and otherwise why it had to stop.
func (s *Server) Serve(source Source) error {
	s.http.Handler = routes(source)
	if s.listener.Addr().(*net.TCPAddr).IP.IsLoopback() {
		s.http.Handler = localOnly(s.host, s.http.Handler)
	}
	if err := s.http.Serve(s.listener); !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}

// Close drops the clients and releases the port, whether or not Serve was called.
func (s *Server) Close() {
	_ = s.http.Close()
	_ = s.listener.Close()
}

// limit turns a client away at once, where a queue would leave it hanging.
func (s *Server) limit(conn net.Conn, state http.ConnState) {
	switch {
	case state == http.StateClosed:
		s.clients.Add(-1)
	case state == http.StateNew && s.clients.Add(1) > MaxClients:
		_, _ = io.WriteString(conn, tooManyClients) // into an empty buffer, so it cannot block
		_ = conn.Close()
	}
}

// dialAddress returns where this host reaches a server that listens on address.
func dialAddress(address string) string {
	host, port, err := net.SplitHostPort(address)
	if err == nil && (host == "" || net.ParseIP(host).IsUnspecified()) {
		return net.JoinHostPort("127.0.0.1", port)
	}
	return address
}
