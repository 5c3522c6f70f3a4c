// Package wheel holds what a vehicle's wheels report.
package wheel

import (
	"errors"
	"math"

	"navd/internal/clock"
)

// MaxSpeedMPerS is beyond any wheeled vehicle.
const MaxSpeedMPerS = 500

// Sample is the speed of the left and right wheels at Time. A source that gives one speed
// has it on both sides. It may be unsigned, and so positive in reverse too.
type Sample struct {
	Time                  clock.Time
	LeftMPerS, RightMPerS float64
}

// SpeedMPerS returns the speed midway between the wheels.
func (s *Sample) SpeedMPerS() float64 { return (s.LeftMPerS + s.RightMPerS) / 2 }

var errSpeed = errors.New("a wheel's speed is not a number within ±500 m/s")

// Check reports a value that no wheel can have measured.
func (s *Sample) Check() error {
	if !(math.Abs(s.LeftMPerS) <= MaxSpeedMPerS && math.Abs(s.RightMPerS) <= MaxSpeedMPerS) {
		return errSpeed
	}
	return nil
}
