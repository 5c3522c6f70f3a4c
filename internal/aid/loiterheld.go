package aid

import (
	"navd/internal/clock"
	"navd/internal/ekf"
	"navd/internal/geo"
	"navd/internal/mech"
)

const (
	// stayingDensity is the doubt of the claim, in (m/s)²·s, for a thing that stays within reach.
	stayingDensity = 0.03

	// Travel is the velocity's mean over travelS, in which shaking cancels. Once seen, it is
	// expected to last for travelLastsS, and is forgotten over travelMemoryS.
	travelS, travelLastsS, travelMemoryS = 2.0, 6.0, 5.0
)

// travel is how far a hand-held thing is seen to go anywhere.
type travel struct {
	meanNED geo.Vec3
	calm    float64 // the share of loiterDensity that it has been shown not to need
}

// FuseHeld is Fuse for a thing that may be carried off, or only waved about. The claim is
// about the mean velocity over the seconds, whose sum is the way gone, however hard the
// shaking. It is made the more firmly the less of that there is.
func (a *Loiter) FuseHeld(p mech.Process, m *ekf.Measurement, t clock.Time, seconds float64) Result {
	_, a.axes = geo.Locate(p.PositionOf(geo.Vec3{}, &m.Scratch))
	a.from, a.lagS = 0, seconds/2
	vel, _ := p.VelocityOf(geo.Vec3{}, a.lagS, &m.Scratch)
	v := &a.travel
	v.meanNED = v.meanNED.AddScaled(min(seconds/travelS, 1), a.axes.Apply(vel).Sub(v.meanNED))
	shown := 1 - min(travelLastsS*v.meanNED.Dot(v.meanNED)/loiterDensity, 1)
	v.calm = min(shown, v.calm+(shown-v.calm)*min(seconds/travelMemoryS, 1))
	a.variance = max(stayingDensity, (1-v.calm)*loiterDensity) / seconds
	return a.Gate.Fuse(p, a, m, t)
}
