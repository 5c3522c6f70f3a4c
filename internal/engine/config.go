package engine

import (
	"time"

	"navd/internal/geo"
	"navd/internal/imu"
	"navd/internal/sensor"
	"navd/internal/wheel"
)

// Vehicle is the kind of platform, as the setting vehicle names it.
type Vehicle uint8

// The kinds of platform.
const (
	Handheld Vehicle = iota
	Car
	Rover
	Air
	Marine
	Underwater
)

// VehicleNames returns the names of the vehicles, each at its Vehicle's index.
func VehicleNames() []string {
	return []string{"handheld", "car", "rover", "air", "marine", "underwater"}
}

func (v Vehicle) String() string { return VehicleNames()[v] }

// The default and the greatest Config.MaxDelay.
const (
	DefaultMaxDelay = 500 * time.Millisecond
	MaxDelayLimit   = 10 * time.Second
)

// Config is all that the engine is told about the rig.
type Config struct {
	Vehicle         Vehicle
	NoIMU           bool // the rig has none, so none is waited for
	Grade           imu.Grade
	Measured        imu.Spec // each figure that is not zero takes the place of the grade's
	Axes            imu.Axes
	Correction      *imu.Correction // of the IMU; nil: none
	Iron            imu.Iron        // of the magnetometer
	Compass         Compass
	AntennaBody     geo.Vec3      // IMU to antenna, m
	OutputBody      geo.Vec3      // IMU to the point that solutions describe, m
	OutputAtAntenna bool          // that point is the antenna, and follows what is learned of its place
	MaxDelay        time.Duration // how far behind the newest IMU sample a measurement may be
	Initial         *Initial      // nil: align from the data
	Sensors         sensor.Rig
	Wheels          wheel.Geometry

	// What an earlier run left, if anything: its Status.Calibration and Status.Pose.
	Calibration *Calibration
	Parked      *Pose
}

// IMUSpec returns the errors that the IMU is expected to have.
func (c *Config) IMUSpec() imu.Spec { return c.Grade.Spec().With(c.Measured) }

// Initial is the IMU's state at its first sample, for a vehicle that cannot align itself.
type Initial struct {
	Position geo.Geodetic
	Velocity geo.NED // m/s
	Attitude geo.Euler

	NoAttitude bool // it is to be found from the data

	PositionSigmaM, VelocitySigmaMPerS, AttitudeSigmaRad float64
}
