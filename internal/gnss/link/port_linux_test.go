package link

import (
	"context"
	"errors"
	"io/fs"
	"path/filepath"
	"testing"

	"github.com/creack/pty"

	"navd/internal/gnss/link/linktest"
	"navd/internal/gnss/ubx"
)

func TestPeerThatNeverReadsBlocksNothing(t *testing.T) {
	peer, tty, err := pty.Open()
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _, _ = peer.Close(), tty.Close() }()
	port, err := Open(tty.Name(), car)
	if err != nil {
		t.Fatal(err)
	}
	defer port.Close()
	for range 1000 { // far more than a pty holds
		port.Send(make([]byte, 1000))
	}
	_, _ = peer.WriteString("x")
	if n, err := port.Read(make([]byte, 8), 100*TickInterval); n != 1 || err != nil {
		t.Errorf("read %d bytes, %v", n, err)
	}
}

func TestSurveyOnAPty(t *testing.T) {
	t.Parallel()
	device := filepath.Join(t.TempDir(), "receiver")
	open := func(s Settings) (Port, error) { return Open(device, s) }
	if _, err := Survey(context.Background(), open, car); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("of an absent device: %v", err)
	}
	r := linktest.M8(ubx.UART1, 230400)
	unplug := linktest.Plug(t, device, r)
	got, err := Survey(context.Background(), open, car)
	if unplug(); err != nil || got.Baud != 230400 || got.Version.Protocol != 18 || r.Sets != 0 {
		t.Errorf("%+v, %v, %d changes", got, err, r.Sets)
	}
}
