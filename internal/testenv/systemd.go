package testenv

import (
	"net"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// patience ends a test that hangs. No test depends on being quicker than that.
const patience = 30 * time.Second

// NotifySocket plays systemd's side of NOTIFY_SOCKET.
type NotifySocket struct {
	Path string
	tb   testing.TB
	conn *net.UnixConn
}

// ListenNotify makes a socket that lasts as long as the test.
func ListenNotify(tb testing.TB) *NotifySocket {
	tb.Helper()
	path := filepath.Join(tb.TempDir(), "n") // short, since a socket's path has 107 bytes at most
	conn, err := net.ListenUnixgram("unixgram", &net.UnixAddr{Name: path})
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() { _ = conn.Close() })
	return &NotifySocket{path, tb, conn}
}

// Next waits for a notification, and returns its assignments.
func (s *NotifySocket) Next() map[string]string {
	s.tb.Helper()
	buf := make([]byte, 8192)
	_ = s.conn.SetReadDeadline(time.Now().Add(patience)) // if it fails, so does the read
	n, err := s.conn.Read(buf)
	if err != nil {
		s.tb.Fatalf("waiting for a notification: %v", err)
	}
	state := map[string]string{}
	for line := range strings.SplitSeq(string(buf[:n]), "\n") {
		key, value, _ := strings.Cut(line, "=")
		state[key] = value
	}
	return state
}

// Await passes over notifications until one has text in the value of key, and returns it.
func (s *NotifySocket) Await(key, text string) map[string]string {
	s.tb.Helper()
	for end := time.Now().Add(patience); ; {
		state := s.Next()
		if strings.Contains(state[key], text) {
			return state
		}
		if time.Now().After(end) {
			s.tb.Fatalf("gave up waiting for %q in %s; the last notification was %v", text, key, state)
		}
	}
}
