package aid

import (
	"math"

	"navd/internal/clock"
	"navd/internal/ekf"
	"navd/internal/geo"
	"navd/internal/mech"
)

const (
	// A tyre's radius is known to a few percent, and changes with its temperature.
	wheelScaleSigma, wheelScaleWalk = 0.03, 3e-5

	// wheelLagSigmaS covers a vehicle bus and the filtering behind it.
	wheelLagSigmaS = 0.1

	// Below wheelLeastMPerS the filter's speed may be mostly its own error. The reading then
	// says nothing of the scale.
	wheelLeastMPerS = 1.0
)

// The densities, in m/s·√s, of the reading's error: from its coarseness, and from the slip
// of the tyres for each m/s.
const wheelDensity, wheelPerSpeed = 0.07, 0.004

// Wheel is the speed of the rear axle, unsigned, with its scale and lag as states:
//
//	measured = (1 + scale)·|forward velocity at t − lag|.
//
// The direction comes from the filter. A wheel that spins or locks is refused by the gate.
type Wheel struct {
	Gate
	scale, lag ekf.Block

	reading           Speed
	axleBody, forward geo.Vec3 // forward is in ECEF, and points the way of travel
}

// Speed is the mean of a wheel's readings over some time.
type Speed struct {
	MPerS   float64
	Seconds float64 // that the readings cover
	AgeS    float64 // of their middle
}

// NewWheel adds the aid's states to the process's filter.
func NewWheel(p mech.Process) Wheel {
	f := p.Filter()
	return Wheel{
		scale: f.MustAdd(ekf.Prior{Name: "wheel scale", Size: 1, Sigma: wheelScaleSigma, Walk: wheelScaleWalk}),
		lag:   f.MustAdd(ekf.Prior{Name: "wheel lag", Size: 1, Sigma: wheelLagSigmaS}),
	}
}

// Fuse uses a speed at time t, once the chassis has found the car's axes.
func (a *Wheel) Fuse(p mech.Process, m *ekf.Measurement, t clock.Time, speed Speed, chassis *Chassis) Result {
	axle, forward, known := chassis.AxleBody(p)
	if !known {
		return Result{}
	}
	motion := p.BodyMotion(axle, &m.Scratch)
	along := forward.Dot(motion.Vel)
	sigma := math.Sqrt(forward.Dot(p.Filter().Covariance(&m.Scratch, &m.Scratch).Apply(forward)))
	if speed.MPerS != 0 && math.Abs(along) < 2*sigma {
		return Result{} // the direction is in doubt
	}
	speed.MPerS = math.Abs(speed.MPerS)
	then := geo.Exp(motion.Rate.Scale(-speed.AgeS)).Apply(forward)
	a.reading, a.axleBody, a.forward = speed, axle, motion.ToECEF.Apply(then).Scale(math.Copysign(1, along))
	return a.Gate.Fuse(p, a, m, t)
}

// Linearize implements Model.
func (a *Wheel) Linearize(p mech.Process, m *ekf.Measurement) {
	f := p.Filter()
	vel, perLag := p.VelocityOf(a.axleBody, a.reading.AgeS+f.Value(a.lag), &m.Scratch)
	m.Scratch.AddColumn(a.lag, perLag)
	speed, gain := a.forward.Dot(vel), 1+f.Value(a.scale)
	density := wheelDensity + wheelPerSpeed*a.reading.MPerS
	row := m.Add(a.reading.MPerS-gain*speed, density*density/a.reading.Seconds)
	row.AddAlong(a.forward.Scale(gain), &m.Scratch)
	if math.Abs(speed) > wheelLeastMPerS {
		row.Add(a.scale, speed)
	}
}

// Recover implements Model. Wheels that disagree for so long are frozen, in another unit or
// off the ground, and must not move the solution. They count again once they agree.
func (a *Wheel) Recover(mech.Process, Dispute) Outcome { return Rejected }

// Calibration returns the excess of the reading over the true speed, as a ratio, and its lag.
func (a *Wheel) Calibration(p mech.Process) (scale, lagS Estimate) {
	return estimateOf(p.Filter(), a.scale), estimateOf(p.Filter(), a.lag)
}

// WheelErrors is what has been learned of the wheels.
type WheelErrors struct {
	Scale         Estimate // the excess of a speed in m/s over the true one, as a ratio
	MetresPerTick Estimate // for ticks, in its place
	Imbalance     Estimate // half of the left wheel's excess less the right one's
	TrackM        Estimate
	LagS          Estimate
}
