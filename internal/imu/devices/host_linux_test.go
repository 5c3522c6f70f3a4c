package devices

import (
	"bytes"
	"encoding/binary"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/warthog618/go-gpiocdev/uapi"
	"golang.org/x/sys/unix"

	"navd/internal/clock"
	"navd/internal/config"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestBusThatIsAbsentHeldOrDenied(t *testing.T) {
	bus := config.Bus{Path: filepath.Join(t.TempDir(), "bus")}
	if _, err := openSPI(bus); err == nil || !strings.Contains(err.Error(), "dtparam=spi=on") {
		t.Errorf("SPI: %v", err)
	}
	if _, err := openI2C(bus); err == nil || !strings.Contains(err.Error(), "dtparam=i2c_arm=on") {
		t.Errorf("I2C: %v", err)
	}

	must(t, os.WriteFile(bus.Path, nil, 0o600))
	claim, err := claimNode(bus.Path, "")
	must(t, err)
	if _, err := openSPI(bus); !errors.Is(err, errHeld) {
		t.Errorf("held: %v", err)
	}
	must(t, claim.Close())
	claim, err = claimNode(bus.Path, "")
	must(t, err)
	must(t, claim.Close())

	if advice := accessAdvice(bus.Path); !strings.Contains(advice, "udev rule") {
		t.Errorf("for the owner alone: %s", advice)
	}
	must(t, os.Chmod(bus.Path, 0o660))
	if os.Getgid() == 0 {
		must(t, os.Chown(bus.Path, -1, 54321))
	}
	if advice := accessAdvice(bus.Path); !strings.Contains(advice, "usermod -aG") {
		t.Errorf("for a group: %s", advice)
	}
}

func TestEdgesGiveTheNewestKernelTime(t *testing.T) {
	var pipe [2]int
	must(t, unix.Pipe(pipe[:]))
	e := newEdges(int32(pipe[0]))
	defer func() { must(t, errors.Join(e.Close(), unix.Close(pipe[1]))) }()
	var events bytes.Buffer
	must(t, binary.Write(&events, binary.NativeEndian, []uapi.LineEvent{{Timestamp: 5e9}, {Timestamp: 6e9}}))
	allocations := testing.AllocsPerRun(10, func() {
		_, err := unix.Write(pipe[1], events.Bytes())
		must(t, err)
		for _, want := range [...]clock.Mono{6e9, 0} {
			if edge, err := e.Wait(clock.Now()); edge != want || err != nil {
				t.Errorf("got %d, %v, want %d", edge, err, want)
			}
		}
	})
	if allocations != 0 {
		t.Errorf("%v allocations", allocations)
	}
}
