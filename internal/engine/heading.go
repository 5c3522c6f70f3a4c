package engine

import (
	"math"

	"navd/internal/align"
	"navd/internal/ekf"
	"navd/internal/geo"
	"navd/internal/mech"
)

// spread is how far the hypotheses lie from their leader, as mean squares.
type spread struct {
	position, velocity, tilt geo.Mat3 // ECEF
	headingRad2              float64  // with each one's own variance
}

// spread returns the spread of a point on the body.
func (e *estimator) spread(leverBody geo.Vec3) (s spread) {
	lead := &e.leader().ins
	if len(e.bank.Live()) == 1 {
		s.headingRad2 = math.Pow(lead.HeadingSigma(), 2)
		return s
	}
	var j ekf.Jacobian
	point := func(ins *mech.INS) (pos, vel geo.Vec3) {
		vel, _ = ins.VelocityOf(leverBody, 0, &j)
		return ins.PositionOf(leverBody, &j), vel
	}
	leadPos, leadVel := point(lead)
	weights, down := e.bank.Weights(), lead.Down()
	for _, i := range e.bank.Live() {
		ins := &e.navigators[i].ins
		pos, vel := point(ins)
		pos, vel = pos.Sub(leadPos), vel.Sub(leadVel)
		turn, own := ins.BodyToECEF.Mul(lead.BodyToECEF.Inverse()).Log().Dot(down), ins.HeadingSigma()
		s.position = s.position.AddScaled(weights[i], geo.Outer(pos, pos))
		s.velocity = s.velocity.AddScaled(weights[i], geo.Outer(vel, vel))
		tilt := lead.BodyToECEF.Apply(ins.BodyToECEF.Inverse().Apply(down)).Cross(down)
		s.tilt = s.tilt.AddScaled(weights[i], geo.Outer(tilt, tilt))
		s.headingRad2 += weights[i] * (turn*turn + own*own)
	}
	return s
}

// absorb leaves the leader alone, with the spread of the others in its covariance.
func (e *estimator) absorb() {
	s, ins := e.spread(e.cfg.AntennaBody), &e.leader().ins
	own := ins.HeadingSigma()
	ins.Filter().AddNoise(ins.Position, ins.Position, s.position)
	ins.Filter().AddNoise(ins.Velocity, ins.Velocity, s.velocity)
	ins.Filter().AddNoise(ins.Attitude, ins.Attitude, s.tilt)
	ins.Unsettle(mech.Upset{HeadingSigmaRad: root(s.headingRad2 - own*own)})
	e.bank.Collapse()
}

// seed spreads copies of the leader round the compass. They turn about the antenna, since
// that is the point whose position is known.
func (e *estimator) seed() {
	e.absorb()
	e.bank.Seed()
	lead := e.leader()
	lead.holdScales(true)
	for i := range e.navigators {
		if n := &e.navigators[i]; n != lead {
			n.copyFrom(lead, e.filters[i])
			n.ins.Swing(e.bank.SeedAngle(i), align.SeedSigmaRad, e.cfg.AntennaBody)
		}
	}
	lead.ins.Swing(0, align.SeedSigmaRad, e.cfg.AntennaBody)
	e.phase = searching
}

// judgeHeading weighs the hypotheses after a measurement, and ends the search if they agree.
// calm says that the leader took the measurement at full weight.
func (e *estimator) judgeHeading(calm bool) {
	e.bank.Judge(e.time().SecondsSince(e.judgedAt))
	e.judgedAt = e.time()
	if e.phase == searching && e.bank.Found(e.spread(geo.Vec3{}).headingRad2, calm) {
		e.absorb()
		e.leader().holdScales(false)
		e.phase = aligned
	}
}

// reviewHeading starts the search again when the leader's heading has grown too vague.
func (e *estimator) reviewHeading() {
	ins := &e.leader().ins
	switch sigma := ins.HeadingSigma(); {
	case e.phase == tiltOnly && sigma > align.SeedSigmaRad:
		ins.Swing(0, 0, geo.Vec3{}) // heading is arbitrary here, and its doubt must stay small
	case e.phase == searching && sigma > align.ReseedSigmaRad, e.phase == aligned && sigma > align.LostSigmaRad:
		e.seed()
	}
}
