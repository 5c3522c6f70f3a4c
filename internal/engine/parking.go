package engine

import (
	"math"

	"navd/internal/aid"
	"navd/internal/clock"
	"navd/internal/geo"
	"navd/internal/gnss"
	"navd/internal/mech"
)

const (
	// A vehicle has left once it has not stood for leftAfterS, or moves at leftMPerS.
	leftAfterS, leftMPerS = 4.0, 0.5

	// A restored pose is widened by these, for a vehicle that was nudged while nobody looked.
	nudgedM, nudgedRad, nudgedMPerS = 0.3, 3 * geo.Degree, 0.05

	// restoredTiltRad is the most by which gravity may differ from a restored attitude.
	restoredTiltRad = 5 * geo.Degree

	// A restored heading is wrong about as often as logMoved says for each other one.
	logMoved = -9.0

	// contradictions is how many fixes in a row must refuse a pose that others have accepted.
	contradictions = 3
)

// parking is the pose of a vehicle that stands. It outlives a restart, as when the time
// scale changes, and the status hands it on to the next run.
type parking struct {
	pose    Pose
	valid   bool
	stoodAt clock.Time

	// Of a restored pose.
	hypothesis int
	refusals   int
	met        bool // by a fix
}

// park notes that the vehicle stands.
func (e *estimator) park() {
	n, p := e.leader(), &e.parking
	if p.stoodAt = e.time(); !e.knowsHeading() || p.valid && e.unconfirmed() && !p.met {
		return
	}
	at, _ := geo.Locate(n.ins.PosECEF)
	p.valid, p.pose = true, Pose{
		Position: at, Attitude: geo.EulerOf(n.bodyToNED().Mat()),
		PositionSigmaM: n.ins.HorizontalSigma(), YawSigmaRad: n.ins.HeadingSigma(),
	}
}

func (e *estimator) reviewParking() {
	if e.time().SecondsSince(e.parking.stoodAt) > leftAfterS || e.leader().ins.VelECEF.Norm() > leftMPerS {
		e.parking.valid = false
	}
}

func (e *estimator) unconfirmed() bool { return e.status.Restored == Unconfirmed }

// startParked begins at the pose where the vehicle last stood, if its tilt is still the same.
// The other headings are tried beside it, until motion has told them apart.
func (e *estimator) startParked(t clock.Time, levelled geo.Quat) bool {
	p := &e.parking
	if !p.valid {
		return false
	}
	bodyToNED, down := p.pose.Attitude.BodyToNED(), geo.Vec3{Z: 1}
	if bodyToNED.Inverse().Apply(down).Sub(levelled.Inverse().Apply(down)).Norm() > restoredTiltRad {
		e.contradict()
		return false
	}
	e.start(searching, t, p.pose.Position, geo.NED{}, bodyToNED, mech.Upset{
		PositionSigmaM: math.Hypot(2*p.pose.PositionSigmaM, nudgedM), VelocitySigmaMPerS: nudgedMPerS, TiltSigmaRad: restoredTiltRad / 2,
	})
	e.seed(math.Hypot(p.pose.YawSigmaRad, nudgedRad))
	*p = parking{pose: p.pose, valid: true, stoodAt: t, hypothesis: e.bank.Leader()}
	e.status.Restored, e.hasHeight = Unconfirmed, true
	e.presume()
	return true
}

// meetFix holds a restored pose against a fix. If they cannot both be right, it starts afresh
// and reports false.
func (e *estimator) meetFix(fix *gnss.Fix, outcome aid.Outcome) bool {
	p := &e.parking
	if outcome == aid.Accepted {
		p.met, p.refusals = true, 0
		return true
	}
	if p.refusals++; p.met && p.refusals < contradictions {
		return true
	}
	e.contradict()
	e.startAt(fix)
	return false
}

func (e *estimator) contradict() { e.status.Restored, e.parking.valid = Contradicted, false }
