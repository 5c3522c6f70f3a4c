// Package sim makes IMU samples, GNSS fixes, raw measurements and the other sensors' readings for a
// vehicle whose motion is known exactly. It differentiates an analytic trajectory, and shares no
// mechanization, gravity, orbit, atmosphere or sensor model with the filter, so that a mistake in
// one cannot hide behind the other.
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
	DVL       DVL
	Depth     Depth
	Baro      Baro
	Heading   Heading
	LBL       LBL
	Attitude  Attitude
	Pose      Pose
	Faults    []Fault
	Masses    []Mass // they add to normal gravity

	SurfaceM float64 // the ellipsoidal height of the sea

	// AxleVehicle is from the IMU to the middle of the rear axle, in metres along the
	// vehicle's axes. That is the point which follows Path.
	AxleVehicle geo.Vec3

	// What the owner would declare to navd. Only Config reads them.
	Initial Initial
	Vehicle engine.Vehicle
	Grade   imu.Grade
}

// Initial is how well the owner knows the state at the start: standard deviations, with which
// the errors of [initial] are drawn. The zero value declares no such state.
type Initial struct{ PositionM, VelocityMPerS, AttitudeRad float64 }

func (s *Scenario) initial() *engine.Initial {
	sigma := s.Initial
	if sigma == (Initial{}) {
		return nil
	}
	r, start := newRandom(s.Seed, streamInitial), newMotion(s).at(0)
	place, ecefToNED := geo.Locate(start.posECEF.v)
	return &engine.Initial{
		Position: displace(place, r.vec(geo.Splat(sigma.PositionM))),
		Velocity: geo.AsNED(ecefToNED.Apply(start.posECEF.d).Add(r.vec(geo.Splat(sigma.VelocityMPerS)))),
		Attitude: geo.EulerOf(geo.Exp(r.vec(geo.Splat(sigma.AttitudeRad))).Mat().Mul(start.bodyToNED())),

		PositionSigmaM: sigma.PositionM, VelocitySigmaMPerS: sigma.VelocityMPerS, AttitudeSigmaRad: sigma.AttitudeRad,
	}
}

// SetGrade gives the IMU the errors of a grade, and declares that grade.
func (s *Scenario) SetGrade(g imu.Grade) { s.Grade, s.IMU.Errors = g, g.Spec() }

// Config returns the engine's settings for the simulated rig.
func (s *Scenario) Config() engine.Config {
	// A fix is taken up at the first sample after it arrives.
	delayS := s.GNSS.DelayS + s.GNSS.JitterS
	for _, t := range s.timings() {
		delayS = max(delayS, t.DelayS)
	}
	latest := stamp(delayS + 1/cmp.Or(s.IMU.RateHz, s.Wheels.RateHz))
	if s.Raw.RateHz > 0 {
		latest += stamp(2 * clockStepS)
	}
	c := engine.Config{
		NoIMU:       s.IMU.RateHz == 0,
		Vehicle:     s.Vehicle,
		Grade:       s.Grade,
		Measured:    s.measured(),
		AntennaBody: s.GNSS.AntennaBody,
		MaxDelay:    min(max(engine.DefaultMaxDelay, latest), engine.MaxDelayLimit),
		Initial:     s.initial(),
		Sensors:     s.rig(),
	}
	if s.Wheels.Declared {
		c.Wheels = s.Wheels.Nominal
	}
	return c
}

// stamp rounds to whole microseconds, which the file formats hold exactly.
func stamp(seconds float64) time.Duration { return clock.Seconds(seconds).Round(time.Microsecond) }

// ceilStamp rounds up to whole microseconds.
func ceilStamp(d time.Duration) time.Duration {
	return (d + time.Microsecond - 1).Truncate(time.Microsecond)
}
