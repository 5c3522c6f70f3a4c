package engine

import (
	"navd/internal/align"
	"navd/internal/geo"
	"navd/internal/mech"
)

// A steady turn of leastTurnMPerS2 or more has misled the search after blindAfterS.
const (
	leastTurnMPerS2 = 0.05
	blindAfterS     = 3.0
)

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
	if e.phase != searching {
		e.change = align.Change{}
	}
	e.change.Forget()
	e.phase, e.turningS, e.blindTurn = searching, 0, 0
}

// judgeHeading weighs the hypotheses after a measurement, and ends the search if they agree.
// calm says that the leader took the measurement at full weight.
func (e *estimator) judgeHeading(calm bool) {
	e.bank.Judge(e.time().SecondsSince(e.judgedAt))
	e.judgedAt = e.time()
	if e.phase != searching {
		return
	}
	seen := e.blindTurn == 0 && e.change.Enough(e.leader().ins.SteadyTurn(e.cfg.AntennaBody))
	if e.bank.Found(e.spread(geo.Vec3{}).headingRad2, calm && seen) {
		e.absorb()
		e.leader().holdScales(false)
		e.phase = aligned
	}
}

// reviewHeading starts the search again when the leader's heading has grown too vague.
func (e *estimator) reviewHeading(seconds float64) {
	ins := &e.leader().ins
	switch sigma := ins.HeadingSigma(); {
	case e.phase == tiltOnly && sigma > align.SeedSigmaRad:
		ins.Swing(0, 0, geo.Vec3{}) // heading is arbitrary here, and its doubt must stay small
	case e.phase == searching && sigma > align.ReseedSigmaRad, e.phase == aligned && sigma > align.LostSigmaRad:
		e.seed()
	case e.phase == searching:
		e.reviewTurn(seconds)
	}
}

// reviewTurn watches for a turn that has been steady all through the search. What the
// hypotheses seem to learn in it is false, so they start again when it ends or they fail.
func (e *estimator) reviewTurn(seconds float64) {
	n := e.leader()
	turn := n.ins.SteadyTurn(e.cfg.AntennaBody)
	changed := e.change.Enough(max(turn, e.blindTurn))
	switch {
	case e.blindTurn > 0 && (changed || n.position.Disputed()):
		n.forgetBiases(&e.cfg, &e.memory)
		n.ins.Unsettle(mech.Upset{TiltSigmaRad: align.LevelSigmaRad, VelocitySigmaMPerS: e.blindTurn * blindAfterS})
		e.seed()
	case changed || turn < leastTurnMPerS2:
		e.turningS = 0
	default:
		if e.turningS += seconds; e.turningS > blindAfterS {
			e.blindTurn = turn
		}
	}
}
