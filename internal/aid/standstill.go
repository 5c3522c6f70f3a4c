package aid

import (
	"navd/internal/clock"
	"navd/internal/ekf"
	"navd/internal/geo"
	"navd/internal/mech"
)

// How fast a standing vehicle still moves on its springs, and the most that it accelerates.
const rockingMPerS, standingMPerS2 = 0.02, 0.1

// standingMPerS is the speed above which no vehicle stands, however unsure the filter.
const standingMPerS = 1.0

// Standstill says that the vehicle's velocity is zero.
type Standstill struct{ Gate }

// Possible reports whether a vehicle whose readings are steady may be standing. Braking and
// pulling away give steady readings too, and a speed that is in doubt would pass for zero,
// unless the wheels say that it is.
func (a *Standstill) Possible(p mech.Process, m *ekf.Measurement, ground *Ground, wheelsStand bool) bool {
	motion := p.BodyMotion(geo.Vec3{}, &m.Scratch)
	doubt := p.Filter().Covariance(&m.Scratch, &m.Scratch).Diagonal()
	sure := wheelsStand || max(doubt.X, doubt.Y) < ground.standingSigmaMPerS*ground.standingSigmaMPerS
	return sure && motion.Vel.Norm() < standingMPerS && motion.Accel.Norm() < standingMPerS2
}

// Fuse applies the claim at time t.
func (a *Standstill) Fuse(p mech.Process, m *ekf.Measurement, t clock.Time) Result {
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
