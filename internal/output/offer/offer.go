// Package offer decides how much of a solution an autopilot may see, so that NMEA and
// MAVLink agree on it.
package offer

import (
	"math"

	"navd/internal/engine"
)

// Values returns the values of s that may be sent. Without a position, or with a horizontal
// sigma that is above maxSigmaM or NaN, there is no fix, and height and velocity go with it.
// Attitude does not depend on the fix.
func Values(s *engine.Solution, maxSigmaM float64) engine.Known {
	if s.Known.Has(engine.KnownHorizontal) && math.Hypot(s.PositionSigma.N, s.PositionSigma.E) <= maxSigmaM {
		return s.Known
	}
	return s.Known &^ (engine.KnownHorizontal | engine.KnownHeight | engine.KnownVelocity | engine.KnownVelocityDown)
}
