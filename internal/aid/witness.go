package aid

import (
	"navd/internal/clock"
	"navd/internal/geo"
	"navd/internal/gnss"
)

const (
	// The positions are heard after witnessS of a dispute, once the two velocities have led
	// witnessM apart, which is beyond a standalone receiver's noise from one fix to the next.
	witnessS, witnessM = 2.0, 2.0

	// They bear the receiver out if its velocity misses them by less than this share of that.
	witnessShare = 0.3
)

// witness settles a dispute over the velocity by the way that the positions went meanwhile.
// Coarse positions would not show the filter's fault themselves: their wander soaks it up.
type witness struct {
	open        bool
	since, last clock.Time
	reckoned    geo.Vec3 // the first position, carried on by the receiver's velocity; ECEF
	velECEF     geo.Vec3 // the last of those
	apart       geo.Vec3 // how far that has led from the filter's
}

// blamesFilter takes a fix whose velocity was refused, with its residual.
func (w *witness) blamesFilter(fix *gnss.Fix, velECEF, residual geo.Vec3) bool {
	at, dt := fix.Position.ECEF(), fix.Time.SecondsSince(w.last)
	if !w.open || dt > longestSpeedGapS {
		*w = witness{open: true, since: fix.Time, last: fix.Time, reckoned: at, velECEF: velECEF}
		return false
	}
	w.reckoned, w.apart = w.reckoned.AddScaled(dt/2, w.velECEF.Add(velECEF)), w.apart.AddScaled(dt, residual)
	w.last, w.velECEF = fix.Time, velECEF
	apartM := w.apart.Norm()
	return fix.Time.SecondsSince(w.since) >= witnessS && apartM > witnessM && at.Sub(w.reckoned).Norm() < witnessShare*apartM
}
