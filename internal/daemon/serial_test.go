package daemon

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/creack/pty"

	"navd/internal/engine"
	"navd/internal/gnss/link"
	"navd/internal/gnss/ubx"
)

// plug makes a pty appear at path, and returns the receiver's end.
func plug(t *testing.T, path string) *os.File {
	t.Helper()
	receiver, port, err := pty.Open()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _, _ = receiver.Close(), port.Close() })
	if err := os.Symlink(port.Name(), path); err != nil {
		t.Fatal(err)
	}
	return receiver
}

func TestReceiverMayComeLateAndGoAndComeBack(t *testing.T) {
	device := filepath.Join(t.TempDir(), "receiver")
	d, err := open(t, "gnss.device="+device, "imu.driver=none")
	if err != nil {
		t.Fatal(err)
	}
	var absences atomic.Int32
	d.sources[1].(*serialSource).open = func(device string, s link.Settings) (link.Port, error) {
		port, err := link.Open(device, s)
		if errors.Is(err, fs.ErrNotExist) {
			absences.Add(1)
		}
		return port, err
	}
	log, stop := background(t, d)
	told := func(what string, times int) {
		t.Helper()
		eventually(t, what, func() bool { return strings.Count(log.String(), what) == times })
	}
	epoch := func(second int) []byte {
		ev := fix(gpsNow.Add(time.Duration(second) * time.Second))
		return ubx.AppendEpoch(nil, &ev.Fix)
	}
	told("plug the receiver in", 1)

	receiver := plug(t, device)
	told("source available", 1)
	corrupt := epoch(1)
	corrupt[10]++
	_, _ = receiver.Write(append(epoch(0), corrupt...))
	eventually(t, "two rows", func() bool { return d.Status().Rows == 2 })

	before := absences.Load()
	_, _ = os.Remove(device), receiver.Close()
	told("the device was lost", 1)
	eventually(t, "the device to be found absent, which must not be told again", func() bool { return absences.Load() > before })

	receiver = plug(t, device)
	told("source available", 2)
	_, _ = receiver.Write(epoch(2))
	stop()
	if s := d.Status(); s.Rows != 3 || s.Row.Mode != engine.ModeGNSS || s.Row.Time != gpsNow.Add(2*time.Second) {
		t.Errorf("%d rows, the last %+v", s.Rows, s.Row)
	}
	told("source unavailable", 2)
	log.want(t, "wrong checksum", "bad_frames=1")
}
