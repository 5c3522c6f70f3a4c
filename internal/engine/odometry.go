package engine

import (
	"navd/internal/geo"
	"navd/internal/mech"
)

// levelPullS is the time in which the odometry's tilt follows the solution's.
const levelPullS = 1.0

// odometer integrates a pose that takes the solution's rates, but none of its steps.
type odometer struct {
	Odometry
	begun bool
}

// advance moves the pose over an interval, given the state and the row that it ends with.
// paced says that the row's velocity holds in its own axes, though north may be unknown.
func (o *odometer) advance(iv *mech.Interval, state *mech.State, row *Solution, paced bool) {
	nedToBody := row.BodyToNED.Inverse()
	if !o.begun {
		o.BodyToNED, o.begun = geo.Euler{RollRad: row.Attitude.RollRad, PitchRad: row.Attitude.PitchRad}.BodyToNED(), true
		return
	}
	dt := iv.End.SecondsSince(iv.Start)
	rate := state.Gyro.Correct(iv.Gyro).Sub(state.BodyToECEF.Inverse().Apply(geo.EarthRateECEF()))
	down := geo.Vec3{Z: 1}
	o.BodyToNED = o.BodyToNED.Mul(geo.Exp(rate.Scale(dt)))
	offLevel := o.BodyToNED.Apply(nedToBody.Apply(down)).Cross(down)
	o.BodyToNED = geo.Exp(offLevel.Scale(dt / levelPullS)).Mul(o.BodyToNED).Normalized()

	if paced || row.Known.Has(KnownVelocity) {
		vel := row.Velocity.Vec()
		if !paced && !row.Known.Has(KnownVelocityDown) {
			vel.Z = 0
		}
		o.Position = geo.AsNED(o.Position.Vec().AddScaled(dt, o.BodyToNED.Apply(nedToBody.Apply(vel))))
	}
}
