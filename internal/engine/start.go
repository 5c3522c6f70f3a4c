package engine

import (
	"time"

	"navd/internal/align"
	"navd/internal/clock"
	"navd/internal/geo"
	"navd/internal/gnss"
	"navd/internal/mech"
)

const (
	// The doubt of a state that no fix has touched yet.
	unknownPositionM  = 1000.0
	unknownSpeedMPerS = 60.0

	// vagueSpeedMPerS is the doubt above which a first velocity is not yet reported.
	vagueSpeedMPerS = unknownSpeedMPerS / 2

	// loiterSpeedMPerS is the doubt of the velocity at a start with no fix.
	loiterSpeedMPerS = 1.0

	// carriedTiltRad is the least doubt of a tilt that was found without fixes, and so may
	// have taken a long acceleration for gravity.
	carriedTiltRad = 4 * geo.Degree

	// Beyond linearTiltRad an update is no longer to be trusted, so the next fix starts the
	// filter afresh. Beyond uselessTiltRad the position is given up without one.
	linearTiltRad  = 6 * geo.Degree
	uselessTiltRad = 20 * geo.Degree
)

// start begins with a single navigator.
func (e *estimator) start(p phase, t clock.Time, at geo.Geodetic, velocity geo.NED, bodyToNED geo.Quat, doubt mech.Upset) {
	nedToECEF := at.ECEFToNED().T()
	state := mech.State{
		Time: t, PosECEF: at.ECEF(), VelECEF: nedToECEF.Apply(velocity.Vec()),
		BodyToECEF: nedToECEF.Quat().Mul(bodyToNED),
	}
	e.endChain()
	e.bank.Collapse()
	e.compass.role, e.relevelling = idle, relevelling{}
	e.acoustic.headless = false
	e.provenByMotion = false
	e.north, e.suspicion = northSeeker{}, suspicion{sound: e.memory}
	e.change, e.presumed, e.told = align.Change{}, false, false
	e.leader().start(&e.cfg, e.filters[e.bank.Leader()], e.phi, state, &e.memory)
	e.leader().ins.Unsettle(doubt)
	e.leader().holdScales(p != aligned)
	e.phase, e.given, e.hasHeight = p, false, false
	e.checkedAt, e.judgedAt, e.verticalAt, e.repairableAt, e.groundAt = t, t, t, t, t
}

// startLevel begins where the vehicle was parked, or else with no position. The navigator
// then stands at 0° N, 0° E, which costs it no more than the Earth's rate.
func (e *estimator) startLevel(t clock.Time, bodyToNED geo.Quat, tiltSigmaRad float64) {
	if e.startPlaced(t, bodyToNED, tiltSigmaRad) || e.startParked(t, bodyToNED) {
		return
	}
	e.start(tiltOnly, t, geo.Geodetic{}, geo.NED{}, bodyToNED, mech.Upset{
		VelocitySigmaMPerS: loiterSpeedMPerS, TiltSigmaRad: tiltSigmaRad,
	})
}

// startAt moves to a fix. It keeps the tilt, and the heading if an instrument gave it;
// otherwise the search for that begins.
func (e *estimator) startAt(fix *gnss.Fix) {
	n := e.leader()
	bodyToNED, next := n.bodyToNED(), searching
	doubt := mech.Upset{PositionSigmaM: unknownPositionM, VelocitySigmaMPerS: unknownSpeedMPerS, TiltSigmaRad: max(n.ins.TiltSigma(), carriedTiltRad)}
	if e.phase == tiltOnly && e.told {
		next, doubt.HeadingSigmaRad = aligned, max(n.ins.HeadingSigma(), carriedTiltRad)
	}
	magnetic := e.phase == tiltOnly && e.compass.role == leads
	e.retire(true)
	if e.start(next, n.ins.Time, fix.Position, fix.Velocity, bodyToNED, doubt); next == searching {
		if e.seed(align.SeedSigmaRad); magnetic {
			e.carryCompass()
		}
	}
}

// tooFarGone reports whether a long time without fixes has outrun the linear error model.
func (e *estimator) tooFarGone() bool {
	coasted := !e.position.any || e.time().SecondsSince(e.position.time) > e.position.coastAfterS
	return coasted && e.leader().ins.TiltSigma() > linearTiltRad || e.strayed()
}

// worthRepair decides between mending a navigator and starting afresh. Without a heading
// there is little to save, and a second fault soon after the first lies deeper.
func (e *estimator) worthRepair() bool {
	const probation = 20 * time.Second
	if e.phase != aligned || e.time() < e.repairableAt {
		return false
	}
	e.repairableAt = e.time().Add(probation)
	return true
}

// retire takes leave of the navigators. What they learned of the sensors is kept only if
// they are still trusted.
func (e *estimator) retire(trusted bool) {
	e.endChain()
	if e.phase != tiltOnly {
		e.resets++
	}
	if e.unconfirmed() {
		e.status.Restored = NotRestored // until the next start, which takes the pose up again
	}
	if !trusted || !e.leader().sound() {
		e.cfg.Calibration, e.parking.valid = nil, false
		e.memory = firstMemory(&e.cfg)
		return
	}
	if e.suspicion.within(calmS, e.time()) && !e.suspicion.lasting() {
		e.unlearn()
	}
	e.memory = e.learned()
	if e.memory.settle(); e.phase == tiltOnly {
		e.memory.misplaced()
	}
}

// stop ends estimation until the next levelling.
func (e *estimator) stop(trusted bool) {
	if e.running() {
		e.retire(trusted)
	}
	e.phase, e.stillness = stopped, align.Stillness{}
}
