package aid

import (
	"math"

	"navd/internal/geo"
)

const (
	// A reading is frozen if it stays the very same while the IMU feels the speed change by
	// frozenMPerS more than its steps hide, within about freezeMemoryS.
	frozenMPerS, freezeMemoryS = 0.4, 10.0

	// frozenTiltRad is the tilt that the filter may have made up by then, to agree with it.
	frozenTiltRad = 0.3 * geo.Degree
)

// freeze finds a wheel's reading that has stuck. The gate cannot: without fixes, it would
// let the speed be held back a little at a time.
type freeze struct {
	left, right float64
	alongMPerS  float64 // the filter's speed after the last reading
	feltMPerS   float64 // its change since the reading last did, by the IMU alone
	frozen      bool
}

// watch takes in a reading and the filter's speed before it, and reports whether it is frozen.
func (f *freeze) watch(s *Speed, alongMPerS float64) bool {
	const rounding = 1e-9
	if s.Left == 0 || math.Abs(s.Left-f.left)+math.Abs(s.Right-f.right) > rounding || s.Ticks {
		*f = freeze{left: s.Left, right: s.Right, alongMPerS: alongMPerS}
		return false
	}
	f.feltMPerS += alongMPerS - f.alongMPerS - f.feltMPerS*s.Seconds/freezeMemoryS
	f.alongMPerS, f.frozen = alongMPerS, f.frozen || math.Abs(f.feltMPerS) > frozenMPerS+s.StepMPerS
	return f.frozen
}
