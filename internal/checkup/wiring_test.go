package checkup

import (
	"strings"
	"testing"

	"navd/internal/engine"
	"navd/internal/sim"
)

func TestMiswiredWheelsAreNamed(t *testing.T) {
	for want, rewire := range map[string]func(l, r float64) (float64, float64){
		"are swapped":             func(l, r float64) (float64, float64) { return r, l },
		"both wheels are negated": func(l, r float64) (float64, float64) { return -l, -r },
		"left wheel is negated":   func(l, r float64) (float64, float64) { return -l, r },
		"right wheel is negated":  func(l, r float64) (float64, float64) { return l, -r },
	} {
		for seed, form := range []sim.WheelForm{sim.WheelSides, sim.WheelTicks} {
			s := sim.Encoders(uint64(seed + 1))
			s.Wheels.Form, s.DurationS = form, 90
			got := observe(t, s, func(ev *engine.Event, _ float64) bool {
				w := &ev.Wheel
				w.LeftMPerS, w.RightMPerS = rewire(w.LeftMPerS, w.RightMPerS)
				left, right := rewire(float64(w.LeftTicks), float64(w.RightTicks))
				w.LeftTicks, w.RightTicks = int64(left), int64(right)
				return true
			})
			if len(got) != 1 || !strings.Contains(got[0], want) {
				t.Errorf("form %v: want %q, got %q", form, want, got)
			}
		}
	}
}
