package aid

import (
	"navd/internal/clock"
	"navd/internal/ekf"
	"navd/internal/geo"
	"navd/internal/mech"
)

const (
	// berthLagS is half the span of the mean velocity, in which an engine's vibration cancels.
	berthLagS = 0.125

	// swayLasts is for how many claims in a row a sway keeps its sign.
	swayLasts = 4.0
)

// Berth says that a vehicle stays in one place, though it may sway there: its velocity is zero
// in the mean. It is made for four claims a second.
type Berth struct {
	Gate
	variance float64
}

// Left reports whether the speed is more than so many deviations from rest, and changes no state.
func (a *Berth) Left(p mech.Process, m *ekf.Measurement, swayMPerS, sigmas float64) bool {
	a.variance = swayMPerS * swayMPerS
	in, ok := test(p, a, m)
	return !ok || in.NIS > sigmas*sigmas
}

// Fuse applies the claim at time t, given the RMS speed of the sway.
func (a *Berth) Fuse(p mech.Process, m *ekf.Measurement, t clock.Time, swayMPerS float64) Result {
	a.variance = swayLasts * swayMPerS * swayMPerS
	return a.Gate.Fuse(p, a, m, t)
}

// Linearize implements Model.
func (a *Berth) Linearize(p mech.Process, m *ekf.Measurement) {
	vel, _ := p.VelocityOf(geo.Vec3{}, berthLagS, &m.Scratch)
	axes := geo.Identity()
	addAxes(m, axes[:], vel.Scale(-1), geo.Splat(a.variance))
}

// Recover implements Model. The vehicle has left.
func (a *Berth) Recover(mech.Process, Dispute) Outcome { return Rejected }
