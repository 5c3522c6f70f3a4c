// Package config reads navd's settings from a TOML file and from key=value
// overrides, checks them, and converts them to SI units and radians.
//
// A new setting is a field in settings.go, a row in keys.go and in toml.go, and an entry in
// configs/reference.toml and docs/settings.md.
package config

import (
	"time"

	"navd/internal/engine"
	"navd/internal/geo"
	"navd/internal/imu"
	"navd/internal/record"
	"navd/internal/sensor"
	"navd/internal/wheel"
)

// Settings has one field for each table of the file.
type Settings struct {
	Vehicle engine.Vehicle
	IMU     IMU
	GNSS    GNSS
	Base    Base
	Mag     Mag
	Wheel   wheel.Geometry
	Sensors sensor.Rig   // the tables [dvl], [depth] and their like
	Files   record.Files // nil: all are in navd's own form
	Filter  struct{ MaxDelay time.Duration }
	Initial *engine.Initial // nil: align from the data
	Input   struct{ Listen Endpoint }
	Output  Output
	Log     Log
	State   struct{ Dir string }
	Web     struct{ Listen string } // host:port; empty: no server

	Warnings []string // what Load left out of the file
}

// The values of imu.driver that name no chip.
const (
	DriverStream = "stream" // rows from input.listen
	DriverNone   = "none"
	DriverUblox  = "ublox" // the receiver's own IMU
	DriverIIO    = "iio"   // a device that the kernel drives
	DriverAuto   = "auto"  // whichever chip answers on imu.bus
)

// IMU is the table [imu]. From Bus on, a zero field was not given.
type IMU struct {
	Driver string
	Grade  imu.Grade
	Axes   imu.Axes

	Correction *imu.Correction // imu.calibration; nil: none

	Measured imu.Spec // a figure that is zero is left to the grade

	Bus, GyroBus         Bus // a BMI088's gyro is a chip of its own
	Address, GyroAddress uint16
	Device               string // an IIO device's name or folder
	RateHz               float64
	AccelRangeMPerS2     float64
	GyroRangeRadPerS     float64
	DataReady            Line
	AcceptID             uint8
}

// Opts returns what the settings ask of a driver.
func (i IMU) Opts() imu.Opts {
	return imu.Opts{
		RateHz:           i.RateHz,
		AccelRangeMPerS2: i.AccelRangeMPerS2,
		GyroRangeRadPerS: i.GyroRangeRadPerS,
		DataReady:        i.DataReady.IsGPIO,
		AcceptID:         i.AcceptID,
	}
}

// OnHost reports whether the IMU is a device that the host itself samples.
func (i IMU) OnHost() bool {
	return i.Driver != DriverStream && i.Driver != DriverNone && i.Driver != DriverUblox
}

// GNSS is the table [gnss].
type GNSS struct {
	Device    string  // empty: no receiver
	Baud      int     // zero: find it
	RateHz    float64 // zero: not given
	PPS       Line
	Configure bool
	LeverBody geo.Vec3 // IMU to antenna, m
	Tight     bool     // coupling = "tight"
	Systems   string   // letters from "GECJ"
}

// Mag is the table [mag].
type Mag struct {
	DeclinationRad *float64 // nil: not given
	Iron           imu.Iron
	Unused         bool // the setting use is false
}

// Output is the table [output].
type Output struct {
	AtAntenna bool     // point = "antenna"
	PointBody geo.Vec3 // otherwise, the point's offset from the IMU, m
	MaxSigmaM float64
	Origin    *geo.Geodetic // of the views enu and ned; nil: the first position
	Streams   []Stream
}

// Default returns the settings of an empty file.
func Default() Settings {
	s := Settings{
		IMU:  IMU{Driver: DriverStream},
		GNSS: GNSS{Configure: true, Systems: allSystems},
		Base: Base{Forward: true, GGA: true},
		Log:  Log{Enabled: true, Dir: defaultLogDir(), BudgetBytes: defaultBudgetBytes, PartBytes: defaultPartBytes},
		Output: Output{
			MaxSigmaM: 25,
			Streams:   []Stream{{URL: Endpoint{Network: SchemeUDP, Address: "127.0.0.1:5601"}, Format: FormatJSON}},
		},
	}
	s.Filter.MaxDelay = engine.DefaultMaxDelay
	s.Input.Listen = Endpoint{Network: SchemeUDP, Address: "127.0.0.1:5600"}
	s.State.Dir = defaultSavedDir()
	s.Web.Listen = "127.0.0.1:8417"
	return s
}

// Engine returns the part of the settings that the engine needs.
func (s Settings) Engine() engine.Config {
	c := engine.Config{
		Vehicle:     s.Vehicle,
		NoIMU:       s.IMU.Driver == DriverNone,
		Grade:       s.IMU.Grade,
		Measured:    s.IMU.Measured,
		Axes:        s.IMU.Axes,
		Correction:  s.IMU.Correction,
		Iron:        s.Mag.Iron,
		Compass:     engine.Compass{Unused: s.Mag.Unused, DeclinationRad: s.Mag.DeclinationRad},
		AntennaBody: s.GNSS.LeverBody,
		OutputBody:  s.Output.PointBody,
		MaxDelay:    s.Filter.MaxDelay,
		Initial:     s.Initial,
		Wheels:      s.Wheel,
		Sensors:     s.Sensors,
	}
	if s.Output.AtAntenna {
		c.OutputBody, c.OutputAtAntenna = s.GNSS.LeverBody, true
	}
	return c
}

// Error is a fault in the settings, which starting again will not mend.
type Error struct {
	Place string // "navd.toml:12", or "--set"
	Err   error
}

func (e *Error) Error() string { return e.Place + ": " + e.Err.Error() }

func (e *Error) Unwrap() error { return e.Err }
