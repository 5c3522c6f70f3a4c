package engine

import (
	"math"

	"navd/internal/clock"
	"navd/internal/geo"
	"navd/internal/mech"
)

const (
	// calmS without a sign ends a trouble. One that lasts longer than that is no passing fault.
	calmS = 20.0

	// For unsettledS after a sign, the errors are too large to judge the rig by.
	unsettledS = 6.0

	// mostSuspectedMPerS2 bounds the doubt of tilt, so that the filter stays linear.
	mostSuspectedMPerS2 = 1.0

	// Heading is doubted by headingPerTilt times as much as tilt, since gravity does not mend it.
	// A level pull that comes again is likelier to be the heading's, and adds headingAgain of its deviations.
	headingPerTilt = 2.0
	headingAgain   = 3.0
)

// suspicion is what the estimator does about an IMU that the other sensors have shown to be wrong.
type suspicion struct {
	since, last clock.Time // the first and the newest sign of the present trouble

	sound, pending Calibration // from before any trouble, and what is to take its place
	pendingAt      clock.Time
}

// within reports whether there was a sign in the last so many seconds.
func (s *suspicion) within(seconds float64, now clock.Time) bool {
	return s.last != 0 && now.SecondsSince(s.last) < seconds
}

// lasting reports whether the trouble has gone on too long for a passing fault.
func (s *suspicion) lasting() bool { return s.last.SecondsSince(s.since) > calmS }

// suspect loosens the leader by what an error of acceleration of this size may have done to it.
// A passing fault must leave nothing in the biases, and a lasting one must be learned.
func (e *estimator) suspect(levelMPerS2, verticalMPerS2 float64) {
	s, n, now := &e.suspicion, e.leader(), e.time()
	again := s.within(calmS, now)
	if !again {
		s.since = now
	}
	s.last, n.tug = now, tug{}
	u := mech.Upset{
		VelocitySigmaMPerS: math.Hypot(levelMPerS2, verticalMPerS2) / 2,
		TiltSigmaRad:       min(levelMPerS2, mostSuspectedMPerS2) / geo.StandardGravity,
	}
	u.HeadingSigmaRad = headingPerTilt * u.TiltSigmaRad
	if again && levelMPerS2 > 0 {
		u.HeadingSigmaRad += headingAgain * n.ins.HeadingSigma()
	}
	n.ins.Unsettle(u)
	if s.lasting() {
		n.loosenBiases(e.noise.spec)
		return
	}
	e.unlearn()
}

// unlearn takes back what a fault may have taught the leader.
func (e *estimator) unlearn() {
	n, sound := e.leader(), &e.suspicion.sound
	was := n.ins.Accel.Bias
	n.forgetBiases(&e.cfg, sound)
	n.ins.Unsettle(mech.Upset{TiltSigmaRad: n.ins.Accel.Bias.Sub(was).Norm() / geo.StandardGravity})
	n.position.Antenna.Restore(&n.ins, sound.AntennaError)
}

// keepSound keeps a calibration that calmS without trouble have followed.
func (e *estimator) keepSound() {
	s, now := &e.suspicion, e.time()
	switch {
	case e.phase != aligned || s.within(calmS, now):
		s.pending, s.pendingAt = s.sound, now
	case now.SecondsSince(s.pendingAt) > calmS:
		s.sound, s.pending, s.pendingAt = s.pending, e.learned(), now
	}
}
