package engine

import (
	"math"

	"navd/internal/aid"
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
// that is the point whose position is known. The leader keeps the given doubt.
func (e *estimator) seed(leaderSigmaRad float64) {
	if e.unconfirmed() {
		e.status.Restored = Contradicted
	}
	e.absorb()
	e.bank.Seed()
	e.compass.role = idle
	e.acoustic.headless = false
	lead := e.leader()
	lead.holdScales(true)
	lead.instruments.Pose.Release()
	e.provenByMotion, e.trial.open = false, false
	lead.carrier.Forget(&lead.ins)
	if e.wheeled {
		lead.chassis.Forget(lead.ins.Filter())
	}
	for i := range e.navigators {
		if n := &e.navigators[i]; n != lead {
			n.copyFrom(lead, e.filters[i])
			n.ins.Swing(e.bank.SeedAngle(i), align.SeedSigmaRad, e.cfg.AntennaBody)
		}
	}
	lead.ins.Swing(0, leaderSigmaRad, e.cfg.AntennaBody)
	if e.phase != searching {
		e.change = align.Change{}
	}
	e.change.Forget()
	e.phase, e.turningS, e.blindTurn, e.presumed = searching, 0, 0, false
}

// judgeHeading weighs the hypotheses after a measurement, and ends the search if they agree.
// calm says that the leader took the measurement at full weight.
func (e *estimator) judgeHeading(calm bool) {
	e.presume()
	e.bank.Judge(e.time().SecondsSince(e.judgedAt))
	e.judgedAt = e.time()
	e.noteOverruling()
	if e.phase != searching {
		return
	}
	if e.unconfirmed() && e.bank.Leader() != e.parking.hypothesis {
		e.contradict()
	}
	seen := e.logged() || e.blindTurn == 0 && e.change.Enough(e.leader().ins.SteadyTurn(e.cfg.AntennaBody))
	if e.bank.Found(e.spreadBy(e.bank.Evidence(), geo.Vec3{}).headingRad2, calm && seen) {
		e.absorb()
		e.leader().holdScales(false)
		e.provenByMotion = true
		if e.phase = aligned; e.unconfirmed() {
			e.status.Restored = Confirmed
		}
	}
}

// presume weighs the hypotheses by what is likely before any measurement: that a vehicle
// stands as it was left, and drives nose first. If that leaves little doubt, the leader's
// heading is given out.
func (e *estimator) presume() {
	if e.phase != searching || !e.wheeled && e.compass.role != leads {
		return
	}
	for _, i := range e.bank.Live() {
		switch {
		case !e.wheeled:
			e.bank.Presume(i, e.compassLogPrior(i))
		case !e.unconfirmed():
			e.bank.Presume(i, e.navigators[i].chassis.LogPrior()+e.compassLogPrior(i))
		case i != e.parking.hypothesis:
			e.bank.Presume(i, logMoved)
		}
	}
	limit := align.PresumedSigmaRad
	switch {
	case !e.wheeled:
		return
	case e.presumed:
		limit = align.SeedSigmaRad
	case e.cfg.Vehicle == Rover && !e.unconfirmed():
		return // it reverses at any of its speeds, and may be skidding
	}
	was := e.presumed
	if e.presumed = e.spread(geo.Vec3{}).headingRad2 < limit*limit; was && !e.presumed {
		e.resets++
	}
}

// headed reports whether the heading rests on measurements.
func (e *estimator) headed() bool {
	return e.phase == aligned && !e.acoustic.headless || e.phase == tiltOnly && e.told
}

// knowsHeading reports whether it is given out.
func (e *estimator) knowsHeading() bool {
	return e.headed() || e.phase == searching && e.presumed || e.compass.role == leads
}

// takeHeading turns the leader to the heading of a trusted source, and ends any search.
func (e *estimator) takeHeading(turn aid.Estimate) {
	if e.knowsHeading() && math.Abs(turn.Value) > 3*e.leader().ins.HeadingSigma() {
		e.resets++
	}
	if e.unconfirmed() {
		if e.status.Restored = Confirmed; math.Abs(turn.Value) > 3*e.leader().ins.HeadingSigma() {
			e.contradict()
		}
	}
	e.absorb()
	n := e.leader()
	n.instruments.Pose.Release()
	if n.ins.Swing(turn.Value, turn.Sigma, e.cfg.AntennaBody); e.wheeled {
		n.chassis.Forget(n.ins.Filter())
	}
	if e.told = true; e.phase == searching || e.acoustic.headless {
		e.acoustic.headless = false
		n.holdScales(false)
		e.phase = aligned
	}
}

// reviewHeading starts the search again when the leader's heading has grown too vague.
func (e *estimator) reviewHeading(seconds float64) {
	ins := &e.leader().ins
	switch sigma := ins.HeadingSigma(); {
	case e.phase == tiltOnly && sigma > align.SeedSigmaRad && !e.compassHolds():
		ins.Swing(0, 0, geo.Vec3{}) // heading is arbitrary here, and its doubt must stay small
		e.told, e.compass.role = false, idle
	case e.strayed():
		e.stray(seconds)
	case e.phase == searching && sigma > align.ReseedSigmaRad, e.phase == aligned && (sigma > e.north.lostSigmaRad() || e.acoustic.headless):
		e.seed(align.SeedSigmaRad)
	case e.logged():
		e.turningS, e.blindTurn = 0, 0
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
		e.seed(align.SeedSigmaRad)
	case changed || turn < leastTurnMPerS2:
		e.turningS = 0
	default:
		if e.turningS += seconds; e.turningS > blindAfterS {
			e.blindTurn = turn
		}
	}
}
