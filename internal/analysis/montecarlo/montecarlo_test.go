package montecarlo

import (
	"context"
	"errors"
	"math"
	"reflect"
	"testing"

	"navd/internal/sim"
)

func cars(runs, workers int, alter func(run int, t *Trial)) Study {
	return Study{Runs: runs, Workers: workers, Done: func(int) {}, Trial: func(run int) (Trial, error) {
		s := sim.Car(uint64(run + 1))
		s.DurationS, s.IMU.RateHz = 25, 25
		trial := Trial{s, s.Config()}
		alter(run, &trial)
		return trial, nil
	}}
}

func mustRun(t *testing.T, s Study) *Result {
	t.Helper()
	r, err := s.Run(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func TestAnHonestFilterIsFoundSoOnAnyNumberOfCores(t *testing.T) {
	one, five := mustRun(t, cars(12, 1, func(int, *Trial) {})), mustRun(t, cars(12, 5, func(int, *Trial) {}))
	if !reflect.DeepEqual(one, five) || len(one.Axes) != axisCount {
		t.Errorf("one worker:\n%s\nfive:\n%s", one.Table(), five.Table())
	}
	for _, a := range one.Axes {
		if a.Verdict != "honest" {
			t.Errorf("%s:\n%s", a.Name, one.Table())
		}
	}
}

func TestAWrongLeverArmShowsAndNamesItsSeed(t *testing.T) {
	r := mustRun(t, cars(4, 2, func(run int, t *Trial) {
		if run == 2 {
			t.Config.AntennaBody.Z += 100
		}
	}))
	// One run in four is 100 m off.
	if down := r.Axes[2]; down.Verdict != "optimistic" || math.Abs(down.Actual-50) > 5 || r.Worst.Seed != 3 {
		t.Error(r.Table())
	}
}

func TestBandAgreesWithTheTableOfChiSquared(t *testing.T) {
	if low, high := band(50); math.Abs(50*low-32.357) > 1e-3 || math.Abs(50*high-71.420) > 1e-3 {
		t.Errorf("%g to %g", 50*low, 50*high)
	}
}

func TestAStudyCanBeStopped(t *testing.T) {
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	s := cars(1000, 2, func(int, *Trial) {})
	s.Done = func(int) { stop() }
	if _, err := s.Run(ctx); !errors.Is(err, context.Canceled) {
		t.Error(err)
	}
}
