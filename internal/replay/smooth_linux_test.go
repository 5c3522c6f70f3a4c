package replay

import (
	"errors"
	"os"
	"strings"
	"syscall"
	"testing"

	"navd/internal/engine"
	"navd/internal/sim"
)

func TestAFullDiskStopsSmoothingAtOnce(t *testing.T) {
	scenario := sim.Car(1)
	scenario.DurationS = 3
	run, simErr := sim.New(scenario)
	s, err := newSmoothing(scenario.Config())
	full, openErr := os.OpenFile("/dev/full", os.O_RDWR, 0)
	if err := errors.Join(simErr, err, openErr); err != nil {
		t.Fatal(err)
	}
	s.store.discard()
	s.store.File = full
	defer s.store.discard()
	for _, ev := range run.Events() {
		if row := s.Step(&ev); row != nil && ev.Kind == engine.KindIMU {
			err = s.keep(row)
		}
	}
	if !errors.Is(err, syscall.ENOSPC) || !strings.Contains(err.Error(), "make room") {
		t.Errorf("got %v", err)
	}
}
