package aid

import (
	"math"

	"navd/internal/clock"
	"navd/internal/ekf"
	"navd/internal/geo"
	"navd/internal/mech"
)

const (
	// Two tyres of a kind differ by imbalanceSigma, with their wear and pressure.
	imbalanceSigma, imbalanceWalk = 0.005, 1e-5

	// Wheels scrub in a turn: the density, in √s, for each m/s between them.
	scrubShare = 0.1

	// turnChangeRadPerS2 is how fast a turn may tighten while a reading is on its way.
	turnChangeRadPerS2 = 0.3
)

// difference is how much faster the left wheel runs than the right:
//
//	measured = (1 + scale)·track·rate of turn + imbalance·(left + right).
type difference struct {
	Gate
	track, imbalance ekf.Block

	downBody       geo.Vec3
	left, right    float64
	gain, variance float64
}

func (a *Wheel) expectedTrack() Estimate {
	return a.known.TrackM.Or(Estimate{a.ground.trackM, a.ground.trackM / 2})
}

func (d *difference) trackM(f *ekf.Filter, of *Wheel) float64 {
	if d.track.Size() == 0 {
		return of.expectedTrack().Value
	}
	return f.Value(d.track)
}

// FuseDifference uses the two sides of the reading that Fuse has just accepted.
func (a *Wheel) FuseDifference(p mech.Process, m *ekf.Measurement, t clock.Time, chassis *Chassis) Result {
	f, d, r := p.Filter(), &a.difference, &a.reading
	if !r.Sided || a.Disputed() {
		return Result{}
	}
	if d.track.Size() == 0 {
		d.track = f.MustAdd(ekf.Prior{Name: "track", Size: 1})
		d.imbalance = f.MustAdd(ekf.Prior{Name: "wheel imbalance", Size: 1, Walk: imbalanceWalk})
		expect(f, d.track, a.expectedTrack())
		expect(f, d.imbalance, a.known.Imbalance.Or(Estimate{Sigma: imbalanceSigma}))
	}
	scrub := scrubShare * (r.Left - r.Right)
	stale := turnChangeRadPerS2 * f.Value(d.track) * math.Abs(r.AgeS+f.Value(a.lag))
	d.downBody, d.left, d.right, d.gain = chassis.bodyToAxes[2], r.Left, r.Right, 1+f.Value(a.scale)
	d.variance = a.variance() + scrub*scrub/r.Seconds + stale*stale
	return d.Fuse(p, d, m, t)
}

// Linearize implements Model.
func (d *difference) Linearize(p mech.Process, m *ekf.Measurement) {
	// The difference of the velocities of two points, a track apart, is the turn.
	f := p.Filter()
	ahead := geo.Vec3{Y: 1}.Cross(d.downBody).Unit()
	half := d.downBody.Cross(ahead).Scale(d.gain * f.Value(d.track) / 2)
	right := p.BodyMotion(half, &m.Scratch)
	turned := -2 * ahead.Dot(right.Vel.Sub(p.BodyMotion(geo.Vec3{}, &m.Scratch).Vel))

	row := m.Add(d.left-d.right-turned-f.Value(d.imbalance)*(d.left+d.right), d.variance)
	row.AddAlong(ahead.Scale(2), &m.Scratch)
	p.BodyMotion(half, &m.Scratch)
	row.AddAlong(ahead.Scale(-2), &m.Scratch)
	row.Add(d.track, d.gain*d.downBody.Dot(right.Rate))
	row.Add(d.imbalance, d.left+d.right)
}

// Recover implements Model.
func (d *difference) Recover(mech.Process, Dispute) Outcome { return Rejected }
