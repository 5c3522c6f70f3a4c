package checkup

import (
	"testing"

	"navd/internal/engine"
)

func TestWheelsThatNothingUsesAreNamed(t *testing.T) {
	for vehicle, want := range map[engine.Vehicle]bool{engine.Car: false, engine.Rover: false, engine.Handheld: true} {
		o := New(engine.Config{Vehicle: vehicle})
		if got := o.Observe(&engine.Event{Kind: engine.KindWheel}); got != want {
			t.Errorf("%v: a finding: %v, want %v", vehicle, got, want)
		}
	}
}
