package engine

import (
	"navd/internal/aid"
	"navd/internal/clock"
	"navd/internal/geo"
	"navd/internal/gnss"
	"navd/internal/sensor"
)

const (
	// A heading is borne out by proofMPerS of changes of velocity that the fixes agree with. Only
	// accelerations above tellingMPerS2 count, which a wrong tilt does not reach.
	proofMPerS, tellingMPerS2 = 8.0, 0.3

	// It is contradicted by fixes that fit badly for troubleS, within tellingS of such a change.
	troubleS, tellingS = 0.75, 5.0

	// sureHeadingRad is a doubt that a given start or a gyro-compass reaches, and no magnetometer.
	sureHeadingRad = 0.5 * geo.Degree

	// retrialS is how long motion then has to show the heading, before the antennas are heard again.
	retrialS = 120.0
)

// headingTrial tests a heading that two antennas gave against the motion. The filter cannot:
// no linear model tells that a baseline is mounted back to front.
type headingTrial struct {
	open      bool // the heading is the antennas', and not yet borne out
	agreed    float64
	troubledS float64
	velECEF   geo.Vec3 // the IMU's own, at the last review
	movedAt   clock.Time
	failedAt  clock.Time
}

// hasFixes reports whether GNSS holds the position.
func (e *estimator) hasFixes() bool {
	return e.phase != tiltOnly && e.position.quality != gnss.None && e.instant().SecondsSince(e.position.time) < e.position.coastAfterS
}

// heeds reports whether a kind of sensor may set the heading now.
func (e *estimator) heeds(kind sensor.Kind) bool {
	if kind != sensor.Heading {
		return !e.headed()
	}
	if e.headed() {
		return e.leader().instruments.Heading.Insists()
	}
	return e.trial.failedAt == 0 || e.time().SecondsSince(e.trial.failedAt) > retrialS
}

// noteSource records which kind of sensor has just set the heading.
func (e *estimator) noteSource(kind sensor.Kind, overruled bool) {
	e.trial = headingTrial{open: kind == sensor.Heading}
	if overruled {
		e.status.Aids[AidOf(kind)].Resets++
	}
}

// proven reports whether the heading rests on more than an instrument's word.
func (e *estimator) proven() bool {
	return e.provenByMotion || e.phase == aligned && !e.trial.open && e.leader().ins.HeadingSigma() < sureHeadingRad
}

// reviewTrial starts the search for the heading if motion contradicts the antennas.
func (e *estimator) reviewTrial(seconds float64) {
	t, n := &e.trial, e.leader()
	if e.phase != aligned || !e.hasFixes() {
		t.velECEF = geo.Vec3{}
		return
	}
	was := t.velECEF
	t.velECEF = n.ins.VelECEF.Sub(n.ins.Drift().VelECEF)
	change := t.velECEF.Sub(was).Cross(n.ins.Down()).Norm()
	if t.open && was != (geo.Vec3{}) && change > tellingMPerS2*seconds {
		t.movedAt, t.agreed = e.time(), t.agreed+change
	}
	gate := &n.position.Gate
	if e.status.Aids[AidVelocity].Accepted > 0 {
		gate = &n.velocity.Gate // which a reflection leaves alone
	}
	if gate.Disputed() || gate.Strained() {
		t.troubledS, t.agreed = t.troubledS+seconds, 0
	} else {
		t.troubledS = 0
	}
	switch {
	case n.instruments.Heading.Astray(), t.open && t.troubledS > troubleS && e.time().SecondsSince(t.movedAt) < tellingS:
		if e.trial = (headingTrial{}); !n.instruments.Heading.Disputed() { // else they have thought better of it
			e.trial.failedAt = e.time()
		}
		e.status.Aids[AidOf(sensor.Heading)].Resets++
		e.restartSearch()
	case t.open && t.agreed > proofMPerS:
		t.open, e.provenByMotion = false, true
	}
}

// restartSearch starts again where the leader stands, without what a wrong heading has taught it.
func (e *estimator) restartSearch() {
	n := e.leader()
	at, toNED := geo.Locate(n.ins.PosECEF)
	n.forgetBiases(&e.cfg, &e.memory)
	hadHeight := e.hasHeight
	e.phase = searching
	e.startAt(&gnss.Fix{Position: at, Velocity: geo.AsNED(toNED.Apply(n.ins.VelECEF))})
	e.hasHeight = hadHeight
}

// startInFrame moves to a pose in a frame whose origin is given, if there is no better place.
func (e *estimator) startInFrame(r *sensor.Reading) {
	if r.Kind != sensor.Pose || e.phase != tiltOnly && !e.tooFarGone() {
		return
	}
	if at, ok := aid.PlaceOf(r, &e.cfg.Sensors.Pose); ok {
		e.told = e.told && !r.Has(sensor.PoseAngles+2) // the frame's own yaw is the one that fits
		e.startAt(&gnss.Fix{Position: at})
	}
}
