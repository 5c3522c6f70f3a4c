package aid

import (
	"math"

	"navd/internal/clock"
	"navd/internal/ekf"
	"navd/internal/geo"
	"navd/internal/mech"
)

const (
	// wanderTimeS is how long a receiver's error lasts: that of multipath and of its own
	// smoothing (Farrell 11.8.1). Averaging fixes over less than this gains little.
	wanderTimeS = 60.0

	// wanderJump is the ratio of variances beyond which the error has become another,
	// as between an RTK float and a fixed solution. Smaller changes are followed slowly.
	wanderJump = 2.0

	// wanderCreep is the ratio by which the measured wander may exceed that in use.
	wanderCreep = 1.15
)

// wander is the slow part of a receiver's position error: a Gauss-Markov process, in
// ECEF axes, whose size changes from fix to fix.
type wander struct {
	block    ekf.Block
	time     clock.Time
	variance geo.Vec3 // NED; what it would be had nothing been measured
	stated   float64  // the horizontal variance that the last fix claimed
}

func newWander(f *ekf.Filter) wander {
	return wander{block: f.MustAdd(ekf.Prior{Name: "fix wander", Size: 3})}
}

// advance carries the states on to a fix whose error is e.
func (w *wander) advance(p mech.Process, t clock.Time, e fixError, ecefToNED geo.Mat3) {
	was, want := w.variance.Array(), e.wander.Array()
	keep := 0.0
	if w.variance != (geo.Vec3{}) {
		keep = math.Exp(-t.SecondsSince(w.time) / wanderTimeS)
	}
	var keeps, fresh, overlooked, now [3]float64
	for i := range now {
		keeps[i] = keep
		fresh[i] = want[i] * (1 - keep*keep)
		switch {
		case want[i]*wanderJump < was[i]:
			keeps[i] *= want[i] / was[i]
			fresh[i] = want[i] - keeps[i]*keeps[i]*was[i]
		case want[i] > wanderJump*was[i] && e.stated > w.stated*math.Sqrt2:
			fresh[i] = want[i] - keep*keep*was[i]
		case want[i] > wanderCreep*was[i]:
			// Found from the data, so it was there all along, and is in the position too.
			overlooked[i] = keep * keep * (want[i] - was[i])
		}
		now[i] = keeps[i]*keeps[i]*was[i] + fresh[i] + overlooked[i]
	}

	f, nedToECEF := p.Filter(), ecefToNED.T()
	inECEF := func(diagonal [3]float64) geo.Mat3 { return nedToECEF.Transform(geo.Diag(geo.FromArray(diagonal))) }
	f.Map(w.block, inECEF(keeps))
	f.Blame(f.Name(w.block.Index()))
	f.AddNoise(w.block, w.block, inECEF(fresh))
	if overlooked != [3]float64{} {
		shared := inECEF(overlooked)
		f.AddNoise(w.block, w.block, shared)
		f.AddNoise(p.PositionError(), p.PositionError(), shared)
		f.AddNoise(p.PositionError(), w.block, shared.Scale(-1))
	}
	f.Blame("")
	w.time, w.variance, w.stated = t, geo.FromArray(now), e.stated
}
