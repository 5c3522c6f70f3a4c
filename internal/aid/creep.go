package aid

import (
	"math"

	"navd/internal/clock"
	"navd/internal/geo"
)

const (
	// creepS is how long the fixes are watched for one verdict, and creepFixAgeS how old
	// the newest may be.
	creepS, creepFixAgeS = 2.5, 1.5

	// Above creepLimitMPerS the vehicle may really be moving, smoothly.
	creepLimitMPerS = 0.22

	// creepFloorM is how far RTK fixes move at rest, beyond their white noise.
	creepFloorM = 0.03

	// creepLastsS is how long a smooth error keeps its speed, and so its size over its speed.
	creepLastsS = 12.0

	// creepMemory is what is kept of the estimate at a verdict that is lower. Fixes that
	// stand quite still are not the wandering kind, so then only stillMemory is.
	creepMemory, stillMemory = 0.9, 0.2
)

// mark is where a fix lay.
type mark struct {
	time clock.Time
	ecef geo.Vec3
}

// creep measures how fixes move while the vehicle stands. A receiver smooths its errors,
// and under way such wander cannot be told from the drift of a cheap IMU. At rest it is
// plain: the fixes creep at centimetres a second, which no vehicle does for long.
type creep struct {
	from   mark
	until  clock.Time // the end of the last steady span
	sigmaM float64    // the wander that the creeping shows, for each level axis
}

// add takes in a steady span that ended at t, and the newest fix with its white variances.
func (c *creep) add(t clock.Time, seconds float64, fix mark, downECEF, white geo.Vec3) {
	unbroken := t.SecondsSince(c.until) < 1.2*seconds
	if c.until = t; !unbroken {
		c.from = fix
	}
	watchedS := fix.time.SecondsSince(c.from.time)
	if watchedS < creepS {
		return
	}
	moved := fix.ecef.Sub(c.from.ecef)
	c.from = fix
	if moved.Cross(downECEF).Norm() > creepLimitMPerS*watchedS {
		return
	}
	const luck = 2 * 3 * 3 // two fixes, three deviations
	beyond := moved.Dot(moved) - creepFloorM*creepFloorM - luck*white.Dot(geo.Splat(1.0/3))
	if beyond <= 0 {
		c.sigmaM *= stillMemory
		return
	}
	c.sigmaM = max(creepMemory*c.sigmaM, math.Sqrt(beyond/3)/watchedS*creepLastsS)
}
