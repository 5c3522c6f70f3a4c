package checkup

import (
	"testing"

	"navd/internal/engine"
	"navd/internal/sim"
)

func TestWheelsThatNothingUsesAreNamed(t *testing.T) {
	for vehicle, want := range map[engine.Vehicle]bool{engine.Car: false, engine.Rover: false, engine.Handheld: true} {
		o := New(engine.Config{Vehicle: vehicle})
		if got := o.Observe(&engine.Event{Kind: engine.KindWheel}); got != want {
			t.Errorf("%v: a finding: %v, want %v", vehicle, got, want)
		}
	}
}

func TestTicksAreNamedOnlyWhenTheyFail(t *testing.T) {
	for want, faults := range map[cause][]sim.Fault{
		wheelUnit: nil, ticksFrozen: {sim.WheelFreeze(20, 60)}, wheelsStopped: {sim.WheelHole(20, 60)},
	} {
		s := sim.Car(1)
		s.DurationS, s.IMU, s.Wheels, s.Faults = 80, sim.IMU{}, sim.CarWheels(sim.WheelTicks), faults
		run, err := sim.New(s)
		if err != nil {
			t.Fatal(err)
		}
		o := New(s.Config())
		for _, ev := range run.Events() {
			o.Observe(&ev)
		}
		var expected Findings
		if faults != nil {
			expected.add(Finding{cause: want})
		}
		if got := o.Findings(); got != expected {
			t.Errorf("got %+v, want %+v", got, expected)
		}
	}
}
