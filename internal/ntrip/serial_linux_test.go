package ntrip

import (
	"context"
	"strings"
	"testing"
	"time"

	"github.com/creack/pty"
	"golang.org/x/term"

	"navd/internal/gnss/scan"
)

type untilAll struct {
	received
	stop func()
}

func (u *untilAll) Frame(f *scan.Frame) {
	if u.received.Frame(f); strings.Contains(u.String(), frames) {
		u.stop()
	}
}

func TestRadio(t *testing.T) {
	radio, port, err := pty.Open()
	if err == nil {
		_, err = term.MakeRaw(int(port.Fd()))
	}
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _, _ = port.Close(), radio.Close() }()
	go func() { _, _ = radio.WriteString(frames) }()
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	got := untilAll{stop: cancel}
	if _, err := newClient(t, "serial://"+port.Name()+"?baud=57600").Listen(ctx, &got); got.String() != frames {
		t.Errorf("%d of %d bytes: %v", got.Len(), len(frames), err)
	}
	listen(t, newClient(t, "serial://"+t.TempDir()+"/none"), "", "cannot open the port")
}
