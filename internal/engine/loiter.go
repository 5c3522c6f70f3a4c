package engine

import (
	"math"

	"navd/internal/aid"
	"navd/internal/align"
	"navd/internal/geo"
	"navd/internal/mech"
)

// crossShare is the error that a radian of turn leaves on every axis, as a share of the doubt of
// a gyro's scale: 0.2% for a consumer part.
const crossShare = 0.3

// loiter bounds a velocity that nothing measures: all of it with no position, else the vertical.
func (e *estimator) loiter(seconds float64) {
	held := e.phase == tiltOnly && e.cfg.Vehicle == Handheld
	e.fuse(AidLoiter, e.instant(), func(n *navigator) aid.Result {
		if !held {
			return n.loiter.Fuse(&n.ins, e.measurement, e.time(), seconds, e.phase != tiltOnly)
		}
		n.ins.Filter().Hold(n.ins.GyroScale, e.clipping.leftS > 0) // gravity shows it, whatever the heading
		return n.loiter.FuseHeld(&n.ins, e.measurement, e.time(), seconds)
	})
}

// doubtTurn allows for gyros whose axes are not quite square, which the filter has no states
// for. It matters to a hand-held thing with no position, which turns far, and about every axis.
func (e *estimator) doubtTurn(s *sample) {
	if e.phase != tiltOnly || e.cfg.Vehicle != Handheld {
		return
	}
	perRad := crossShare * e.noise.spec.Gyro.Scale
	rate := e.leader().ins.Gyro.Correct(s.Gyro).Norm()
	e.noise.now.Gyro = e.noise.now.Gyro.Add(geo.Splat(perRad * perRad * rate))
}

const (
	// A thing that is shaken harder than shakenMPerS2 may have been levelled upside down. It is
	// levelled again after firstRelevelS, and at each doubling of that up to lastRelevelS.
	shakenMPerS2, firstRelevelS, lastRelevelS = 3.0, 0.5, 4.0

	// shakenMPerS is the doubt of its velocity.
	shakenMPerS = 3.0
)

// relevelling is the mean specific force since a start with no position.
type relevelling struct {
	align.Leveller
	passedS float64
}

// relevel starts a shaken hand-held again from a longer mean, if the filter is too far from that
// for its linear model.
func (e *estimator) relevel(s *sample) {
	r := e.relevelling
	if e.phase != tiltOnly || e.cfg.Vehicle != Handheld || e.told || r.passedS >= lastRelevelS {
		return
	}
	accel, gyro := e.memory.triads()
	if r.Add(&s.Interval, &accel, &gyro); r.Seconds() >= max(2*r.passedS, firstRelevelS) {
		r.passedS = r.Seconds()
		bodyToNED, down := e.leader().bodyToNED(), geo.Vec3{Z: 1}
		seen := bodyToNED.Apply(r.DownBody())
		if off := math.Acos(max(-1, min(seen.Z, 1))); r.ShakingMPerS2() > shakenMPerS2 && off > linearTiltRad {
			magnetic := e.compass.role == leads
			e.start(tiltOnly, e.time(), geo.Geodetic{}, geo.NED{}, geo.Exp(seen.Cross(down).Unit().Scale(off)).Mul(bodyToNED), mech.Upset{
				VelocitySigmaMPerS: shakenMPerS, TiltSigmaRad: align.LevelSigmaRad,
			})
			e.resets++
			if e.compass.watch = (aid.FieldWatch{}); magnetic {
				e.leadByCompass(0)
			}
		}
	}
	e.relevelling = r
}
