// Package offer decides how much of a solution an autopilot may see, so that NMEA and
// MAVLink agree on it.
package offer

import (
	"math"

	"navd/internal/engine"
)

// Values returns the values of s that may be sent. Without a position, or with a horizontal
// sigma above maxSigmaM, there is no fix, and height and velocity go with it. A height whose
// own sigma is above the limit leaves a 2D fix. Attitude does not depend on the fix.
func Values(s *engine.Solution, maxSigmaM float64) engine.Known {
	const fix = engine.KnownHorizontal | engine.KnownHeight | engine.KnownVelocity | engine.KnownVelocityDown
	// The tests are so written that a NaN fails them.
	sigma := s.PositionSigma
	switch {
	case !s.Known.Has(engine.KnownHorizontal) || !(math.Hypot(sigma.N, sigma.E) <= maxSigmaM):
		return s.Known &^ fix
	case !(sigma.D <= maxSigmaM):
		return s.Known &^ engine.KnownHeight
	}
	return s.Known
}
