package align

import (
	"navd/internal/geo"
	"navd/internal/mech"
)

const (
	// A change is the difference between the means over quickS and over slowS.
	quickS, slowS = 0.4, 3.0

	// It counts above leastChangeMPerS2, and above changeSigmas of the noise.
	leastChangeMPerS2 = 0.03
	changeSigmas      = 5.0

	// In a turn it must also be turnShare of the centripetal acceleration.
	turnShare = 0.3
)

// Change watches for a change in the antenna's level acceleration, in body axes.
//
// Only that reveals heading to an IMU whose biases are unknown. On a steady circle any
// heading fits, with a tilt or a bias that supplies the centripetal force; the filters
// would still settle on one, since each linearizes about its own.
type Change struct {
	quick, slow struct{ force, rate geo.Vec3 }
	ageS        float64
	peak2       float64 // the square of the greatest change
}

// Add takes in the next interval, and the IMU's noise.
func (c *Change) Add(iv *mech.Interval, antennaBody geo.Vec3, noise *mech.Noise) {
	dt := iv.End.SecondsSince(iv.Start)
	c.ageS += dt
	follow := func(mean *struct{ force, rate geo.Vec3 }, overS float64) geo.Vec3 {
		gain := min(dt/min(overS, c.ageS), 1)
		mean.force, mean.rate = mean.force.AddScaled(gain, iv.Accel.Sub(mean.force)), mean.rate.AddScaled(gain, iv.Gyro.Sub(mean.rate))
		return mean.force.Add(mean.rate.Cross(mean.rate.Cross(antennaBody)))
	}
	level := follow(&c.quick, quickS).Sub(follow(&c.slow, slowS)).Cross(c.slow.force.Unit())

	// The audit takes a part of the vibration for noise, but all of it shows here.
	variance := 3 * noise.Accel.Dot(geo.Splat(1.0/3)) / (2 * quickS)
	if level.Dot(level) > max(leastChangeMPerS2*leastChangeMPerS2, changeSigmas*changeSigmas*variance) {
		c.peak2 = max(c.peak2, level.Dot(level))
	}
}

// Note takes in a change that the body's own axes do not show, as when an aircraft banks.
func (c *Change) Note(mPerS2 float64) { c.peak2 = max(c.peak2, mPerS2*mPerS2) }

// Forget drops the changes so far.
func (c *Change) Forget() { c.peak2 = 0 }

// Enough reports whether there has been a change that can show heading, beside the given
// centripetal acceleration.
func (c *Change) Enough(turnMPerS2 float64) bool {
	return c.peak2 > turnShare*turnShare*turnMPerS2*turnMPerS2
}
