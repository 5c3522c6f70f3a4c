// Package ntriptest is a scripted caster on loopback, for tests.
package ntriptest

import (
	"bufio"
	"crypto/tls"
	"io"
	"math/rand/v2"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"sync"
	"testing"
)

// The one account.
const (
	User     = "rover"
	Password = "tr0ub4dor&3 horse"
)

// Call is one connection, whose request has been read.
type Call struct {
	net.Conn
	Number  int // from 0
	Request *http.Request
	Uploads *bufio.Reader
}

// Say writes text. A client that has gone shows in what the test then misses.
func (c *Call) Say(text string) { _, _ = io.WriteString(c, text) }

// Hold keeps the connection until the client closes it.
func (c *Call) Hold() { _, _ = io.Copy(io.Discard, c.Uploads) }

// Admitted reports whether the request has the account's user and password.
func (c *Call) Admitted() bool {
	user, password, _ := c.Request.BasicAuth()
	return user == User && password == Password
}

// Serve answers each request until the test ends, with TLS unless secure is nil, and returns its address.
func Serve(tb testing.TB, secure *tls.Config, answer func(*Call)) string {
	tb.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		tb.Fatal(err)
	}
	if secure != nil {
		listener = tls.NewListener(listener, secure)
	}
	var serving sync.WaitGroup
	serving.Go(func() {
		for number := 0; ; number++ {
			conn, err := listener.Accept()
			if err != nil {
				return
			}
			serving.Go(func() {
				defer func() { _ = conn.Close() }()
				in := bufio.NewReader(conn)
				if request, err := http.ReadRequest(in); err == nil {
					answer(&Call{conn, number, request, in})
				}
			})
		}
	})
	tb.Cleanup(func() {
		_ = listener.Close()
		serving.Wait()
	})
	return listener.Addr().String()
}

// File returns the path of a new file that holds text.
func File(tb testing.TB, name, text string) string {
	tb.Helper()
	path := filepath.Join(tb.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		tb.Fatal(err)
	}
	return path
}

// Frames returns n frames of the proprietary RTCM message 4001, of all sizes, the same at each call.
func Frames(n int) string {
	random := rand.New(rand.NewPCG(6, 6))
	var all []byte
	for range n {
		size := 2 + random.IntN(1022)
		frame := []byte{0xD3, byte(size >> 8), byte(size), 0xFA, 0x10}
		for range size - 2 {
			frame = append(frame, byte(random.Uint32()))
		}
		var crc uint32
		for i := range 8 * len(frame) {
			if crc <<= 1; crc>>24&1 != uint32(frame[i/8]>>(7-i%8)&1) {
				crc ^= 0x864CFB
			}
		}
		all = append(append(all, frame...), byte(crc>>16), byte(crc>>8), byte(crc))
	}
	return string(all)
}
