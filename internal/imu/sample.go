// Package imu holds the inertial sample and what is known about its sensor: the
// axes, the errors of each grade, and the noise that it shows at work.
package imu

import (
	"errors"
	"math"

	"navd/internal/clock"
	"navd/internal/geo"
)

// Limits on a reading, far beyond the range of any navigation IMU.
const (
	MaxAccelMPerS2 = 2000
	MaxGyroRadPerS = 200
)

// Sample is the mean reading over the interval that ends at Time, in the sensor's axes.
type Sample struct {
	Time        clock.Time
	AccelMPerS2 geo.Vec3 // specific force: level and at rest, Z is about −9.8
	GyroRadPerS geo.Vec3
	MagMicroT   geo.Vec3
	TempC       float64
	HasMag      bool
	HasTemp     bool
}

// What Check finds.
var (
	errAccel = errors.New("acceleration is not a number within ±2000 m/s²")
	errGyro  = errors.New("angular rate is not a number within ±200 rad/s")
	errExtra = errors.New("magnetic field or temperature is not a finite number")
)

// Check reports a value that no sensor can have measured.
func (s *Sample) Check() error {
	switch {
	case !within(s.AccelMPerS2, MaxAccelMPerS2):
		return errAccel
	case !within(s.GyroRadPerS, MaxGyroRadPerS):
		return errGyro
	case !s.MagMicroT.Finite() || !geo.Finite(s.TempC):
		return errExtra
	}
	return nil
}

func within(v geo.Vec3, limit float64) bool {
	return math.Abs(v.X) <= limit && math.Abs(v.Y) <= limit && math.Abs(v.Z) <= limit
}
