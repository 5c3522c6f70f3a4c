// Package wheel holds what a vehicle's wheels report.
package wheel

import (
	"errors"
	"math"

	"navd/internal/clock"
)

// MaxSpeedMPerS is beyond any wheeled vehicle.
const MaxSpeedMPerS = 500

// MaxTicks bounds a count, so that a float64 holds it and any difference exactly.
const MaxTicks = 1e15

// Sample is the speed of the left and right wheels at Time. A source that gives one speed
// has it on both sides. It may be unsigned, and so positive in reverse too.
type Sample struct {
	Time                  clock.Time
	LeftMPerS, RightMPerS float64

	// With Counts, the sample has no speeds but two running counts, which may wrap.
	LeftTicks, RightTicks int64
	Counts                bool
}

// Geometry is what the owner knows of the wheels. Zero is unknown, and is then learned.
type Geometry struct {
	RadiusM, TicksPerTurn float64
	TrackM                float64
}

// MetresPerTick returns the way that a wheel rolls for each tick, or zero if it is unknown.
func (g Geometry) MetresPerTick() float64 {
	if g.TicksPerTurn == 0 {
		return 0
	}
	return 2 * math.Pi * g.RadiusM / g.TicksPerTurn
}

// SpeedMPerS returns the speed midway between the wheels.
func (s *Sample) SpeedMPerS() float64 { return (s.LeftMPerS + s.RightMPerS) / 2 }

var errSpeed = errors.New("a wheel's speed is not a number within ±500 m/s")

// ErrTicks is the fault of a count that no counter gives.
var ErrTicks = errors.New("a count of ticks is a whole number within ±1e15")

// Check reports a value that no wheel can have measured.
func (s *Sample) Check() error {
	if !(math.Abs(s.LeftMPerS) <= MaxSpeedMPerS && math.Abs(s.RightMPerS) <= MaxSpeedMPerS) {
		return errSpeed
	}
	if min(s.LeftTicks, s.RightTicks) < -MaxTicks || max(s.LeftTicks, s.RightTicks) > MaxTicks {
		return ErrTicks
	}
	return nil
}
