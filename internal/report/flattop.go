package report

import (
	"math"

	"navd/internal/geo"
)

const (
	flatSamples     = 20  // a noisy sensor does not repeat itself so often
	leastFlatMPerS2 = 1.0 // nor does a range end near zero
	offGMPerS2      = 0.7 // beyond a bias; within it the sensor may be a coarse one at rest
)

// flatTop finds an accelerometer axis that sits at one value while the others move. The
// filter counts only clipping beyond gravity, and this finds a limit within it.
type flatTop struct {
	last    [3]float64
	repeats [3]int
	sinceS  [3]float64
	spells  spells // their peak is the value
}

func (f *flatTop) add(atS float64, force geo.Vec3) {
	now := force.Array()
	if now == f.last {
		return
	}
	for axis, x := range now {
		if f.repeats[axis]++; x != f.last[axis] {
			f.repeats[axis], f.sinceS[axis] = 0, atS
		}
		if f.repeats[axis] >= flatSamples && math.Abs(x) >= leastFlatMPerS2 && math.Abs(force.Norm()-geo.StandardGravity) > offGMPerS2 {
			f.spells.mark(f.sinceS[axis], atS, math.Abs(x))
		}
	}
	f.last = now
}
