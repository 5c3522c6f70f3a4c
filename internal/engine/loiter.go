package engine

import (
	"navd/internal/aid"
	"navd/internal/geo"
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
