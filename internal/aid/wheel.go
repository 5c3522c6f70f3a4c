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

	// Below clearSigmas of its doubt the filter's speed may be mostly its own error. The
	// reading then says nothing of the scale.
	clearSigmas = 5.0

	// wheelProbationS is how long wheels that were wrong must agree before they count again.
	wheelProbationS = 3.0

	// stepShare gives the density, in √s, of a reading that comes in steps.
	stepShare = 0.25
)

// WheelErrors is what has been learned of the wheels.
type WheelErrors struct {
	Scale         Estimate // the excess of a speed in m/s over the true one, as a ratio
	MetresPerTick Estimate // for ticks, in its place
	Imbalance     Estimate // half of the left wheel's excess less the right one's
	TrackM        Estimate
	LagS          Estimate
}

// Speed is the mean of the wheels' readings over some time, without their signs.
type Speed struct {
	Left, Right float64 // m/s, or ticks/s
	Ticks       bool
	Sided       bool    // the two sides are measured apart
	StepMPerS   float64 // in which a speed comes
	Seconds     float64 // that the readings cover
	AgeS        float64 // of their middle
}

// Wheel is the speed of the axle that does not slide, with its scale and lag as states:
//
//	measured = (1 + scale)·forward velocity at t − lag.
//
// Each wheel's direction comes from the filter, so a source may be unsigned. A wheel that
// spins or locks is refused by the gate.
type Wheel struct {
	Gate
	difference difference
	ground     Ground
	known      WheelErrors
	scale, lag ekf.Block
	freeze     freeze
	tick       tickMeter
	ticks      bool
	probationS float64 // for which they must still agree

	reading           Speed    // signed, and in m/s
	axleBody, forward geo.Vec3 // forward is in ECEF
	clear             bool     // the filter's speed stands out of its doubt
}

// NewWheel returns the aid. It adds its states to the filter at the first reading.
func NewWheel(ground Ground, known WheelErrors) Wheel {
	return Wheel{Gate: Gate{strict: true}, difference: difference{Gate: Gate{strict: true}}, ground: ground, known: known}
}

func (a *Wheel) addStates(f *ekf.Filter, ticks bool) {
	if a.scale.Size() == 0 {
		a.scale = f.MustAdd(ekf.Prior{Name: "wheel scale", Size: 1, Walk: wheelScaleWalk})
		a.lag = f.MustAdd(ekf.Prior{Name: "wheel lag", Size: 1})
		expect(f, a.lag, a.known.LagS.Or(Estimate{Sigma: wheelLagSigmaS}))
	}
	if tick := a.known.MetresPerTick; ticks && tick.Sigma > 0 {
		a.tick, a.known.Scale = tickMeter{metres: tick.Value}, Estimate{Sigma: tick.Sigma / tick.Value}
	} else if ticks {
		a.tick, a.known.Scale = tickMeter{}, Estimate{}
	}
	a.ticks, a.known.Scale = ticks, a.known.Scale.Or(Estimate{Sigma: wheelScaleSigma})
	expect(f, a.scale, a.known.Scale)
}

// Fuse uses a speed at time t, once the chassis has found the vehicle's axes.
func (a *Wheel) Fuse(p mech.Process, m *ekf.Measurement, t clock.Time, speed Speed, chassis *Chassis) Result {
	f := p.Filter()
	a.reading = Speed{}
	axle, forward, known := chassis.AxleBody(p)
	if !known {
		return Result{}
	}
	if a.scale.Size() == 0 || speed.Ticks != a.ticks {
		a.addStates(f, speed.Ticks)
	}
	motion := p.BodyMotion(axle, &m.Scratch)
	along, turn := forward.Dot(motion.Vel), chassis.bodyToAxes[2].Dot(motion.Rate)
	sigma := math.Sqrt(forward.Dot(f.Covariance(&m.Scratch, &m.Scratch).Apply(forward)))
	swing := 0.0
	if speed.Sided {
		swing = turn * a.difference.trackM(f, a) / 2
	}
	a.clear = math.Abs(along) > max(clearSigmas*sigma, a.ground.alignMPerS/3)
	if a.freeze.watch(&speed, along) {
		if a.Trusted() { // what it has dragged along is unknown
			p.Unsettle(mech.Upset{VelocitySigmaMPerS: frozenMPerS, TiltSigmaRad: frozenTiltRad})
		}
		a.probationS = wheelProbationS
		return Result{Outcome: Rejected, Rows: 1}
	}
	if speed.Ticks {
		if a.clear && math.Abs(along) > math.Abs(swing) {
			a.tick.add(math.Abs(along), sigma, (speed.Left+speed.Right)/2, speed.Seconds)
		}
		if a.tick.metres == 0 {
			return Result{}
		}
		speed.Left, speed.Right = speed.Left*a.tick.metres, speed.Right*a.tick.metres
	}
	if speed.Left != 0 && math.Abs(along+swing) < 2*sigma || speed.Right != 0 && math.Abs(along-swing) < 2*sigma {
		return Result{} // the direction is in doubt
	}
	speed.Left, speed.Right = math.Copysign(speed.Left, along+swing), math.Copysign(speed.Right, along-swing)
	then := geo.Exp(motion.Rate.Scale(-speed.AgeS)).Apply(forward)
	a.reading, a.axleBody, a.forward = speed, axle, motion.ToECEF.Apply(then)

	if a.probationS > 0 {
		return a.probe(p, m)
	}
	r := a.Gate.Fuse(p, a, m, t)
	a.freeze.alongMPerS = forward.Dot(p.BodyMotion(axle, &m.Scratch).Vel)
	if a.known.Scale.Sigma < wheelScaleSigma && refuted(f, a.scale, a.known.Scale) { // other tyres
		f.Rescale(a.scale, 1, wheelScaleSigma*wheelScaleSigma)
		a.known.Scale.Sigma = wheelScaleSigma
	}
	return r
}

// Trusted reports false while the wheels have long disagreed.
func (a *Wheel) Trusted() bool { return a.probationS <= 0 }

// probe tries wheels that have long disagreed, and changes no state of the vehicle. A frozen
// reading agrees for a moment whenever the true speed passes it.
func (a *Wheel) probe(p mech.Process, m *ekf.Measurement) Result {
	in, ok := test(p, a, m)
	if a.probationS -= a.reading.Seconds; !ok || in.NIS > chiSquare99(1) {
		a.Recover(p, Dispute{})
	}
	return Result{Outcome: Rejected, Rows: 1, NIS: in.NIS}
}

// Linearize implements Model.
func (a *Wheel) Linearize(p mech.Process, m *ekf.Measurement) {
	f := p.Filter()
	vel, perLag := p.VelocityOf(a.axleBody, a.reading.AgeS+f.Value(a.lag), &m.Scratch)
	m.Scratch.AddColumn(a.lag, perLag)
	speed, gain := a.forward.Dot(vel), 1+f.Value(a.scale)
	row := m.Add((a.reading.Left+a.reading.Right)/2-gain*speed, a.variance())
	row.AddAlong(a.forward.Scale(gain), &m.Scratch)
	if a.clear {
		row.Add(a.scale, speed)
	}
}

// variance returns that of the mean of the two wheels.
func (a *Wheel) variance() float64 {
	r := &a.reading
	density := max(a.ground.wheel, stepShare*r.StepMPerS) + a.ground.wheelPerSpeed*max(math.Abs(r.Left), math.Abs(r.Right))
	return density * density / r.Seconds
}

// Recover implements Model. Wheels that disagree for so long are frozen, in another unit or
// off the ground, and must not move the solution. They count again once they agree, and
// ticks once their length has been measured anew.
func (a *Wheel) Recover(p mech.Process, _ Dispute) Outcome {
	if a.probationS = wheelProbationS; a.ticks && a.tick.revise() {
		a.known.Scale = Estimate{Sigma: wheelScaleSigma}
		expect(p.Filter(), a.scale, a.known.Scale)
	}
	return Rejected
}

// Calibration returns what has been learned.
func (a *Wheel) Calibration(p mech.Process) (e WheelErrors) {
	f := p.Filter()
	if a.scale.Size() == 0 || a.ticks && a.tick.metres == 0 {
		return e
	}
	e.LagS = EstimateOf(f, a.lag)
	if scale := EstimateOf(f, a.scale); a.ticks {
		e.MetresPerTick = Estimate{a.tick.metres / (1 + scale.Value), a.tick.metres * scale.Sigma}
	} else {
		e.Scale = scale
	}
	if d := &a.difference; d.track.Size() > 0 {
		e.TrackM, e.Imbalance = EstimateOf(f, d.track), EstimateOf(f, d.imbalance)
	}
	return e
}
