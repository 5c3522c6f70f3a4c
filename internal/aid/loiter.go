package aid

import (
	"navd/internal/clock"
	"navd/internal/ekf"
	"navd/internal/geo"
	"navd/internal/mech"
)

// Loiter says only that a vehicle does not speed up for ever: its velocity is about zero.
// Where nothing measures the velocity, that keeps it bounded and shows which way is down.
type Loiter struct {
	Gate
	axes     geo.Mat3
	from     int // the first of the axes that it applies to
	variance float64
	lagS     float64 // half the time over which the velocity is a mean
	travel   travel
}

// loiterDensity is the doubt of the claim, in (m/s)²·s: 2 m/s that lasts for seconds.
const loiterDensity = 20.0

// Fuse applies the claim for the last seconds, to all axes or to the vertical alone.
func (a *Loiter) Fuse(p mech.Process, m *ekf.Measurement, t clock.Time, seconds float64, verticalOnly bool) Result {
	_, a.axes = geo.Locate(p.PositionOf(geo.Vec3{}, &m.Scratch))
	a.from, a.variance = 0, loiterDensity/seconds
	if verticalOnly {
		a.from = 2
	}
	return a.Gate.Fuse(p, a, m, t)
}

// Linearize implements Model.
func (a *Loiter) Linearize(p mech.Process, m *ekf.Measurement) {
	vel, _ := p.VelocityOf(geo.Vec3{}, a.lagS, &m.Scratch)
	addAxes(m, a.axes[a.from:], vel.Scale(-1), geo.Splat(a.variance))
}

// Recover implements Model. A velocity that runs away means that the tilt is wrong.
func (a *Loiter) Recover(mech.Process, Dispute) Outcome { return Lost }
