package mech

import (
	"navd/internal/ekf"
	"navd/internal/geo"
)

// CruiseStates is the number of states that a Cruise adds to a filter.
const CruiseStates = 6

// The velocity walks by these, in m/s/√s: enough for a car that brakes hard, or a hand that
// swings. An antenna at rest loses little by that, since each epoch's phases place it anew.
const cruiseLevelWalk, cruiseDownWalk = 3.0, 1.0

// Cruise is a point that keeps its velocity but for white acceleration: the Process of an
// antenna with no other sensor. It has no attitude, so its body axes are those of ECEF.
type Cruise struct {
	PosECEF, VelECEF   geo.Vec3
	Position, Velocity ekf.Block

	filter *ekf.Filter
	drift  Drift
}

// NewCruise adds the states to a filter. They start with no doubt, until Unsettle gives them some.
func NewCruise(f *ekf.Filter, posECEF geo.Vec3) Cruise {
	return Cruise{
		PosECEF: posECEF, filter: f,
		Position: f.MustAdd(ekf.Prior{Name: "position", Size: 3}),
		Velocity: f.MustAdd(ekf.Prior{Name: "velocity", Size: 3}),
	}
}

// Advance lets dt seconds pass.
func (c *Cruise) Advance(dt float64) {
	const level, down = cruiseLevelWalk * cruiseLevelWalk, cruiseDownWalk * cruiseDownWalk
	c.PosECEF, c.drift.PosECEF = c.PosECEF.AddScaled(dt, c.VelECEF), c.drift.PosECEF.AddScaled(dt, c.drift.VelECEF)
	for i := range 3 {
		c.filter.Integrate(c.Position.State(i), c.Velocity.State(i), dt)
	}
	up := c.PosECEF.Unit()
	q := geo.Identity().Scale(level).AddScaled(down-level, geo.Outer(up, up))
	c.filter.AddNoise(c.Position, c.Position, q.Scale(dt*dt*dt/3))
	c.filter.AddNoise(c.Position, c.Velocity, q.Scale(dt*dt/2))
	c.filter.AddNoise(c.Velocity, c.Velocity, q.Scale(dt))
	c.filter.Age(dt)
}

// Filter implements Process.
func (c *Cruise) Filter() *ekf.Filter { return c.filter }

// PositionError implements Process.
func (c *Cruise) PositionError() ekf.Block { return c.Position }

// Feedback implements Process.
func (c *Cruise) Feedback() {
	pos, vel := c.filter.Take(c.Position), c.filter.Take(c.Velocity)
	c.PosECEF, c.drift.PosECEF = c.PosECEF.Add(pos), c.drift.PosECEF.Add(pos)
	c.VelECEF, c.drift.VelECEF = c.VelECEF.Add(vel), c.drift.VelECEF.Add(vel)
}

// PositionOf implements Process.
func (c *Cruise) PositionOf(leverBody geo.Vec3, j *ekf.Jacobian) geo.Vec3 {
	j.Clear()
	j.AddScalar(c.Position, 1)
	return c.PosECEF.Add(leverBody)
}

// VelocityOf implements Process.
func (c *Cruise) VelocityOf(_ geo.Vec3, _ float64, j *ekf.Jacobian) (vel, perLag geo.Vec3) {
	j.Clear()
	j.AddScalar(c.Velocity, 1)
	return c.VelECEF, geo.Vec3{}
}

// BodyMotion implements Process.
func (c *Cruise) BodyMotion(leverBody geo.Vec3, j *ekf.Jacobian) BodyMotion {
	vel, _ := c.VelocityOf(leverBody, 0, j)
	return BodyMotion{Vel: vel, ToECEF: geo.NoRotation()}
}

// RateOf implements Process.
func (c *Cruise) RateOf(gyro geo.Vec3, j *ekf.Jacobian) geo.Vec3 {
	j.Clear()
	return gyro
}

// Drift implements Process.
func (c *Cruise) Drift() Drift { return c.drift }

// Stray implements Process.
func (c *Cruise) Stray(seconds float64) float64 {
	return cruiseLevelWalk * cruiseLevelWalk * seconds * seconds * seconds
}

// Unsettle implements Process.
func (c *Cruise) Unsettle(u Upset) {
	c.PosECEF, c.VelECEF = c.PosECEF.Add(u.StepECEF), c.VelECEF.Add(u.VelStepECEF)
	c.filter.Rescale(c.Position, 1, u.PositionSigmaM*u.PositionSigmaM)
	c.filter.Rescale(c.Velocity, 1, u.VelocitySigmaMPerS*u.VelocitySigmaMPerS)
}
