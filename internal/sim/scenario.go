// Package sim makes IMU samples, wheel samples, GNSS fixes and raw measurements for a vehicle whose
// motion is known exactly. It differentiates an analytic trajectory, and shares no mechanization,
// gravity, orbit or atmosphere with the filter, so that a mistake in one cannot hide behind the other.
//
// Fields that end in S are seconds; instants among them count from Scenario.Start.
package sim

import (
	"cmp"
	"time"

	"navd/internal/clock"
	"navd/internal/engine"
	"navd/internal/geo"
	"navd/internal/imu"
)

// Forever is a length, in seconds, that outlasts any run.
const Forever = 1e9

// Scenario is everything that decides a run. Start from a named one, and change what matters.
type Scenario struct {
	Seed      uint64
	Origin    geo.Geodetic // of the IMU at Start
	Start     clock.Time   // of the first IMU sample
	DurationS float64
	Path      Path
	IMU       IMU
	GNSS      GNSS
	Raw       Raw
	Wheels    Wheels
	Faults    []Fault

	// AxleVehicle is from the IMU to the middle of the rear axle, in metres along the
	// vehicle's axes. That is the point which follows Path.
	AxleVehicle geo.Vec3

	// What the owner would declare to navd. Only Config reads them.
	Vehicle engine.Vehicle
	Grade   imu.Grade
}

// SetGrade gives the IMU the errors of a grade, and declares that grade.
func (s *Scenario) SetGrade(g imu.Grade) { s.Grade, s.IMU.Errors = g, g.Spec() }

// Config returns the engine's settings for the simulated rig.
func (s *Scenario) Config() engine.Config {
	// A fix is taken up at the first sample after it arrives.
	latest := stamp(s.GNSS.DelayS + s.GNSS.JitterS + 1/cmp.Or(s.IMU.RateHz, s.Wheels.RateHz))
	if s.Raw.RateHz > 0 {
		latest += stamp(2 * clockStepS)
	}
	c := engine.Config{
		NoIMU:       s.IMU.RateHz == 0,
		Vehicle:     s.Vehicle,
		Grade:       s.Grade,
		AntennaBody: s.GNSS.AntennaBody,
		MaxDelay:    min(max(engine.DefaultMaxDelay, latest), engine.MaxDelayLimit),
	}
	if s.Wheels.Declared {
		c.Wheels = s.Wheels.Nominal
	}
	return c
}

// stamp rounds to whole microseconds, which the file formats hold exactly.
func stamp(seconds float64) time.Duration { return clock.Seconds(seconds).Round(time.Microsecond) }
