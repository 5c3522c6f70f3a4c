package mech

import (
	"navd/internal/ekf"
	"navd/internal/geo"
)

// Process is what a measurement model needs of a process model. Each method that takes a
// Jacobian overwrites it with the derivative of its result.
type Process interface {
	Filter() *ekf.Filter

	// PositionError returns the block of the position error, in ECEF.
	PositionError() ekf.Block

	// Feedback moves the errors that an update found into the state.
	Feedback()

	// PositionOf returns the ECEF position of a point fixed to the body.
	PositionOf(leverBody geo.Vec3, j *ekf.Jacobian) geo.Vec3

	// VelocityOf returns that point's ECEF velocity as a sensor with a lag reports it:
	// the mean over the last 2·lagS seconds. perLag is its derivative by lagS.
	VelocityOf(leverBody geo.Vec3, lagS float64, j *ekf.Jacobian) (vel, perLag geo.Vec3)

	// BodyMotion returns the present motion of a point fixed to the body, in body axes. The
	// Jacobian is that of its velocity.
	BodyMotion(leverBody geo.Vec3, j *ekf.Jacobian) BodyMotion

	// RateOf returns the body's mean rate against the Earth, in body axes, from the
	// gyros' mean reading.
	RateOf(gyro geo.Vec3, j *ekf.Jacobian) geo.Vec3

	// Drift returns the corrections so far.
	Drift() Drift

	// Stray returns the variance, for each horizontal axis, of the third difference of
	// the model's own position error at a spacing of the given seconds.
	Stray(seconds float64) float64

	// Unsettle moves the state on purpose, and makes it less sure.
	Unsettle(u Upset)
}

// rateWindowS is the least span over which a lever arm's swing is averaged, since a
// single reading of the gyros is mostly vibration.
const rateWindowS = 0.04

// PositionError implements Process.
func (n *INS) PositionError() ekf.Block { return n.Position }

// PositionOf implements Process.
func (n *INS) PositionOf(leverBody geo.Vec3, j *ekf.Jacobian) geo.Vec3 {
	arm := n.BodyToECEF.Apply(leverBody)
	j.Clear()
	j.AddScalar(n.Position, 1)
	j.Add(n.Attitude, geo.Skew(arm.Scale(-1)))
	swing := n.motion.rateECEF(n.BodyToECEF).Cross(arm)
	j.AddColumn(n.Late, swing)
	return n.PosECEF.Add(arm).AddScaled(n.aheadS, n.VelECEF.Add(swing))
}

// VelocityOf implements Process.
func (n *INS) VelocityOf(leverBody geo.Vec3, lagS float64, j *ekf.Jacobian) (vel, perLag geo.Vec3) {
	j.Clear()
	j.AddScalar(n.Velocity, 1)
	p := n.trail.last(min(max(2*lagS, rateWindowS), MaxWindowS))
	if p.Seconds == 0 {
		return n.VelECEF, geo.Vec3{}
	}
	bodyToECEF, gravity := n.BodyToECEF.Mat(), geo.Gravity(n.PosECEF)

	// The mean velocity over the span, and its slope as the span grows.
	spanLagS := p.Seconds / 2
	shortfall := p.meanForceECEF.AddScaled(spanLagS, gravity)
	perLag = shortfall.Sub(p.ForceECEF.AddScaled(p.Seconds, gravity)).Scale(1 / spanLagS)
	shortfall = shortfall.AddScaled(spanLagS-lagS, perLag) // a lag beyond the span's limits

	turn := p.TurnBody.AddScaled(-p.Seconds, bodyToECEF.ApplyT(geo.EarthRateECEF()))
	leverThen := geo.Exp(turn.Scale(-1)).Apply(leverBody)
	swing := bodyToECEF.Apply(leverBody.Sub(leverThen)).Scale(1 / p.Seconds)
	swingPerLag := bodyToECEF.Apply(turn.Times(n.motion.rateShare)).Cross(swing).Scale(-1 / p.Seconds)
	swing = swing.AddScaled(lagS-spanLagS, swingPerLag)

	// What the IMU measured over the span turns with the attitude error.
	byForce := gravity.Scale(lagS).AddScaled(-n.motion.accelShare, shortfall)
	j.Add(n.Attitude, geo.Skew(swing.Add(byForce).Scale(-1)))
	j.Add(n.AccelBias, bodyToECEF.Scale(lagS))
	j.Add(n.AccelScale, byScale(bodyToECEF, bodyToECEF.ApplyT(byForce)))
	j.Add(n.GyroBias, bodyToECEF.Mul(geo.Skew(leverBody)).AddScaled(-2*lagS/3, geo.Skew(byForce).Mul(bodyToECEF)))
	j.Add(n.GyroScale, bodyToECEF.Mul(geo.Skew(leverBody)).MulDiag(turn.Times(n.motion.rateShare).Scale(1/p.Seconds)))
	accel := gravity.AddScaled(1/p.Seconds, p.ForceECEF)
	j.AddColumn(n.Late, accel.Scale(n.motion.accelShare).Sub(swingPerLag))
	return n.VelECEF.Sub(shortfall).Add(swing).AddScaled(n.aheadS, accel.Sub(swingPerLag)), swingPerLag.AddScaled(n.motion.accelShare, perLag)
}

// BodyMotion is motion against the Earth, in body axes.
type BodyMotion struct {
	Vel         geo.Vec3
	Rate, Accel geo.Vec3 // recent means, and zero where they do not stand out of the noise
	ToECEF      geo.Quat
}

// turnWindowS is the span over which BodyMotion takes the velocity and the rate of turn, so
// that both are of one time, and free of vibration.
const turnWindowS = 0.1

// BodyMotion implements Process.
func (n *INS) BodyMotion(leverBody geo.Vec3, j *ekf.Jacobian) BodyMotion {
	ecefToBody, gravity := n.BodyToECEF.Mat().T(), geo.Gravity(n.PosECEF)
	vel, rate, lagS := ecefToBody.Apply(n.VelECEF), geo.Vec3{}, 0.0
	p := n.trail.last(turnWindowS)
	if p.Seconds > 0 {
		rate, lagS = p.TurnBody.Scale(1/p.Seconds).Sub(ecefToBody.Apply(geo.EarthRateECEF())), p.Seconds/2
		vel = vel.Sub(ecefToBody.Apply(p.meanForceECEF.AddScaled(lagS, gravity)))
	}
	// The point's velocity is taken in the axes of the window's middle.
	lever, clearRate, force := leverBody.AddScaled(lagS, vel), rate.Times(n.motion.rateShare), n.motion.forceECEF(gravity)
	j.Clear()
	byVelocity := ecefToBody.AddScaled(lagS, geo.Skew(clearRate).Mul(ecefToBody))
	j.Add(n.Velocity, byVelocity)
	j.Add(n.Attitude, byVelocity.Mul(geo.Skew(n.VelECEF.AddScaled(-lagS, gravity))))
	j.AddScalar(n.AccelBias, lagS)
	j.Add(n.AccelScale, geo.Diag(ecefToBody.Apply(n.motion.denoise(p.Step, gravity).ForceECEF).Scale(0.5)))
	j.Add(n.GyroBias, geo.Skew(lever))
	j.Add(n.GyroScale, geo.Skew(lever).MulDiag(clearRate))
	return BodyMotion{
		Vel:  vel.Add(rate.Cross(lever)),
		Rate: clearRate, Accel: ecefToBody.Apply(force.Add(gravity)), ToECEF: n.BodyToECEF,
	}
}

// RateOf implements Process.
func (n *INS) RateOf(gyro geo.Vec3, j *ekf.Jacobian) geo.Vec3 {
	ecefToBody, rate := n.BodyToECEF.Mat().T(), n.Gyro.Correct(gyro)
	j.Clear()
	j.Add(n.GyroBias, byBias(geo.Identity(), &n.Gyro))
	j.Add(n.GyroScale, byScale(geo.Identity(), rate.Times(n.motion.rateShare)))
	j.Add(n.Attitude, ecefToBody.Mul(geo.Skew(geo.EarthRateECEF())).Scale(-1))
	return rate.Sub(ecefToBody.Apply(geo.EarthRateECEF()))
}

// Stray implements Process.
func (n *INS) Stray(seconds float64) float64 {
	const g2 = geo.StandardGravity * geo.StandardGravity
	accel, gyro := n.NoiseECEF()
	down, s3 := n.Down(), seconds*seconds*seconds
	return s3 * (HorizontalVariance(accel, down) + 0.55*seconds*seconds*g2*HorizontalVariance(gyro, down) + s3*n.JerkVariance())
}
