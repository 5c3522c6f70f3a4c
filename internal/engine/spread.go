package engine

import (
	"math"

	"navd/internal/align"
	"navd/internal/ekf"
	"navd/internal/geo"
	"navd/internal/mech"
)

// spread is how far the hypotheses lie from their leader, as means and mean squares.
type spread struct {
	position, velocity, tilt   geo.Mat3 // ECEF
	meanPosition, meanVelocity geo.Vec3 // ECEF
	headingRad2                float64  // with each one's own variance
}

// spread returns the spread of a point on the body.
func (e *estimator) spread(leverBody geo.Vec3) spread {
	// Until the vehicle moves, what tells the hypotheses apart is chance.
	if e.phase == searching && !e.change.Enough(0) && e.leader().ins.VelECEF.Norm() < leftMPerS {
		return e.spreadBy(e.bank.Presumption(), leverBody)
	}
	return e.spreadBy(e.bank.Weights(), leverBody)
}

func (e *estimator) spreadBy(weights [align.Headings]float64, leverBody geo.Vec3) (s spread) {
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
	down := lead.Down()
	for _, i := range e.bank.Live() {
		ins := &e.navigators[i].ins
		pos, vel := point(ins)
		pos, vel = pos.Sub(leadPos), vel.Sub(leadVel)
		turn, own := ins.BodyToECEF.Mul(lead.BodyToECEF.Inverse()).Log().Dot(down), ins.HeadingSigma()
		s.meanPosition, s.meanVelocity = s.meanPosition.AddScaled(weights[i], pos), s.meanVelocity.AddScaled(weights[i], vel)
		s.position = s.position.AddScaled(weights[i], geo.Outer(pos, pos))
		s.velocity = s.velocity.AddScaled(weights[i], geo.Outer(vel, vel))
		tilt := lead.BodyToECEF.Apply(ins.BodyToECEF.Inverse().Apply(down)).Cross(down)
		s.tilt = s.tilt.AddScaled(weights[i], geo.Outer(tilt, tilt))
		s.headingRad2 += weights[i] * (turn*turn + own*own)
	}
	return s
}

// centre moves a state from the leader to the mean of the hypotheses, and the spread with it.
func (s *spread) centre(state *mech.State) {
	state.PosECEF, state.VelECEF = state.PosECEF.Add(s.meanPosition), state.VelECEF.Add(s.meanVelocity)
	s.position = s.position.AddScaled(-1, geo.Outer(s.meanPosition, s.meanPosition))
	s.velocity = s.velocity.AddScaled(-1, geo.Outer(s.meanVelocity, s.meanVelocity))
}

// widen allows for any heading in a steady turn: the point may be anywhere round the
// antenna, and a tilt may be supplying the centripetal acceleration.
func (s *spread) widen(ins *mech.INS, antennaToPointBody geo.Vec3, turnMPerS2 float64) {
	down := ins.Down()
	level := geo.Identity().AddScaled(-1, geo.Outer(down, down))
	radius, tilt := level.Apply(ins.BodyToECEF.Apply(antennaToPointBody)).Norm(), turnMPerS2/geo.StandardGravity
	s.position = s.position.AddScaled(radius*radius, level)
	s.velocity = s.velocity.AddScaled(radius*turnMPerS2, level)
	s.tilt = s.tilt.AddScaled(tilt*tilt, level)
}
