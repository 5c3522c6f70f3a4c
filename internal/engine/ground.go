package engine

import (
	"navd/internal/aid"
	"navd/internal/align"
	"navd/internal/clock"
	"navd/internal/geo"
)

// groundEveryS is how often a wheeled vehicle's constraints and wheels are applied.
const groundEveryS = 0.1

// constrainedTiltRad is the doubt of tilt above which the constraint waits. The corrections
// that are still to come would pass for motion, and so for a sight of the heading.
const constrainedTiltRad = 3 * geo.Degree

// leverFixM is the doubt of the position below which the lever arm is questioned.
const leverFixM = 0.1

// ground returns how a kind of vehicle holds to its wheels, if it has any.
func (v Vehicle) ground() (g aid.Ground, wheeled bool) {
	switch v {
	case Car:
		return aid.Car(), true
	case Rover:
		return aid.Rover(), true
	default:
		return g, false
	}
}

// drives reports whether the aids of a wheeled vehicle apply now.
func (e *estimator) drives() bool { return e.wheeled && e.phase >= searching }

// constrain is fuse for what a vehicle is taken to do. That is no evidence of heading, since
// each hypothesis has a mounting of its own, and not all of them have found it.
func (e *estimator) constrain(id AidID, t clock.Time, use func(*navigator) aid.Result) aid.Outcome {
	return e.fuse(id, t, func(n *navigator) aid.Result {
		r := use(n)
		r.LogLikelihood = 0
		return r
	})
}

// fuseGround applies what a vehicle's wheels allow and report.
func (e *estimator) fuseGround() {
	seconds, t := e.time().SecondsSince(e.groundAt), e.instant()
	if seconds < groundEveryS-1e-3 {
		return
	}
	e.groundAt = e.time()
	speed, late := e.wheels.take(t)
	if !e.drives() {
		return
	}
	e.status.Aids[AidWheel].Late += late
	e.constrain(AidChassis, t, func(n *navigator) aid.Result {
		if e.phase == searching && n.ins.TiltSigma() > constrainedTiltRad {
			return aid.Result{}
		}
		return n.chassis.Fuse(&n.ins, e.measurement, t, seconds)
	})
	if speed.Seconds > 0 {
		e.constrain(AidWheel, t, func(n *navigator) aid.Result { return n.wheel.Fuse(&n.ins, e.measurement, t, speed, &n.chassis) })
		e.constrain(AidWheelDifference, t, func(n *navigator) aid.Result {
			return n.wheel.FuseDifference(&n.ins, e.measurement, t, &n.chassis)
		})
	}
}

// reviewRig looks for an IMU or an antenna that is not where it was thought to be.
func (e *estimator) reviewRig() {
	if n := e.leader(); e.wheeled && e.phase == aligned && !e.suspicion.within(unsettledS, e.time()) {
		// Coarser fixes cannot show a lever arm, and their errors would pass for one.
		if n.ins.HorizontalSigma() < leverFixM {
			n.position.Antenna.Review(&n.ins)
		}
		if n.chassis.Review(&n.ins) {
			e.status.Remounts++
			e.memory.Chassis = aid.Mounting{}
		}
	}
}

// fuseStandstill is called when the IMU has been steady and the speed may be zero. It
// reports whether the vehicle stands.
func (e *estimator) fuseStandstill(span align.Span) bool {
	t, n := e.instant(), e.leader()
	turn, stand := n.wheel.Trusted() && e.wheels.turn(t), n.wheel.Trusted() && e.wheels.stand(t)
	if !e.drives() || turn || !n.standstill.Possible(&n.ins, e.measurement, &e.ground, stand) {
		return false
	}
	if e.cfg.Vehicle == Rover && !n.rest.Likely(&n.ins, e.measurement, span.Gyro, e.restVariance(span)) {
		return false // it is turning on the spot
	}
	if !e.constrain(AidStandstill, t, func(n *navigator) aid.Result { return n.standstill.Fuse(&n.ins, e.measurement, t) }).Used() {
		return false
	}
	e.park()
	return true
}
