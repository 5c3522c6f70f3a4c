package aid

import (
	"navd/internal/clock"
	"navd/internal/ekf"
	"navd/internal/geo"
	"navd/internal/mech"
)

// How fast a standing vehicle still moves on its springs, and the most that it accelerates.
const rockingMPerS, standingMPerS2 = 0.02, 0.1

// Standstill says that the vehicle's velocity is zero.
type Standstill struct{ Gate }

// Fuse applies the claim at time t, unless the vehicle is braking or pulling away. That
// gives steady readings too, and a speed that is in doubt would pass for zero.
func (a *Standstill) Fuse(p mech.Process, m *ekf.Measurement, t clock.Time) Result {
	if p.BodyMotion(geo.Vec3{}, &m.Scratch).Accel.Norm() > standingMPerS2 {
		return Result{}
	}
	return a.Gate.Fuse(p, a, m, t)
}

// Linearize implements Model.
func (a *Standstill) Linearize(p mech.Process, m *ekf.Measurement) {
	vel, _ := p.VelocityOf(geo.Vec3{}, 0, &m.Scratch)
	axes := geo.Identity()
	addAxes(m, axes[:], vel.Scale(-1), geo.Splat(rockingMPerS*rockingMPerS))
}

// Recover implements Model. The vehicle is gliding, which the IMU cannot tell from standing.
func (a *Standstill) Recover(mech.Process, Dispute) Outcome { return Rejected }
