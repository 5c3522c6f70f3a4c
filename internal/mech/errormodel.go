package mech

import (
	"navd/internal/ekf"
	"navd/internal/geo"
)

// lateWalkSPerRootS lets the offset follow a clock mapping that is a millisecond off in a minute.
const lateWalkSPerRootS = 1e-4

// The names of the white noises in an ekf.Ledger.
const (
	AccelNoise = "accelerometer noise"
	GyroNoise  = "gyro noise"
)

// propagate carries the covariance over a step that ends at the present state.
func (n *INS) propagate(step Step, gravity geo.Vec3) {
	dt := step.Seconds
	bodyToECEF := n.BodyToECEF.Mul(geo.Exp(n.open.TurnBody.Scale(-0.5))).Mat() // midway
	n.transition(step, bodyToECEF, gravity)
	n.filter.Apply(n.phi)
	n.filter.Age(dt)
	if n.filter.Variance(n.Late) > 0 {
		n.doubtLateness(lateWalkSPerRootS * lateWalkSPerRootS * dt)
	}

	n.filter.AddNoise(n.AccelBias, n.AccelBias, geo.Diag(n.openVar.Accel.Scale(n.rectified)))
	velVar := bodyToECEF.MulDiag(n.openVar.Accel).MulT(bodyToECEF).AddScaled(dt, n.motion.velocityNoise)
	n.filter.Blame(AccelNoise)
	n.filter.AddNoise(n.Velocity, n.Velocity, velVar)
	n.filter.AddNoise(n.Position, n.Velocity, velVar.Scale(dt/2))
	n.filter.AddNoise(n.Position, n.Position, velVar.Scale(dt*dt/3))
	n.filter.Blame(GyroNoise)
	n.filter.AddNoise(n.Attitude, n.Attitude, bodyToECEF.MulDiag(n.openVar.Gyro).MulT(bodyToECEF).AddScaled(dt, n.motion.attitudeNoise))
	n.filter.Blame("")
}

// transition sets Φ for a step, to second order in the terms that gravity makes large:
//
//	δṗ = δv + a·δτ
//	δv̇ = Γ·δp − 2Ω·δv − [(R·f)×]·ρ − R·δbₐ − R·diag(f)·δsₐ
//	ρ̇  = −Ω·ρ − R·δb_g − R·diag(ω)·δs_g
//
// This is Roysdon & Farrell's eq. 23 with the full gravity gradient Γ, and with −R in
// both bias blocks: with the printed signs the filter diverges.
func (n *INS) transition(step Step, bodyToECEF geo.Mat3, gravity geo.Vec3) {
	dt, one := step.Seconds, geo.Identity()
	earthTurn := geo.Skew(geo.EarthRateECEF().Scale(dt))
	byAttitude := geo.Skew(step.ForceECEF.Scale(-1))
	byAccelBias := byBias(bodyToECEF, &n.Accel).Scale(dt)
	byGyroBias := byBias(bodyToECEF, &n.Gyro).Scale(dt)

	n.phi.Clear()
	pos := n.phi.Set(n.Position)
	pos.AddScalar(n.Position, 1)
	pos.AddScalar(n.Velocity, dt)
	pos.Add(n.Attitude, byAttitude.Scale(dt/2))
	pos.Add(n.AccelBias, byAccelBias.Scale(dt/2))
	pos.AddColumn(n.Late, step.ForceECEF.AddScaled(dt, gravity))

	vel := n.phi.Set(n.Velocity)
	vel.Add(n.Position, geo.GravityGradient(n.PosECEF).Scale(dt))
	vel.Add(n.Velocity, one.AddScaled(-2, earthTurn))
	vel.Add(n.Attitude, byAttitude)
	vel.Add(n.AccelBias, byAccelBias)
	vel.Add(n.GyroBias, byAttitude.Mul(byGyroBias).Scale(0.5))
	vel.Add(n.AccelScale, byScale(bodyToECEF, bodyToECEF.ApplyT(step.ForceECEF)))

	att := n.phi.Set(n.Attitude)
	att.Add(n.Attitude, one.AddScaled(-1, earthTurn))
	att.Add(n.GyroBias, byGyroBias)
	att.Add(n.GyroScale, byScale(bodyToECEF, step.TurnBody))
}

// byBias returns the derivative of a corrected reading, in ECEF, by its bias.
func byBias(bodyToECEF geo.Mat3, t *Triad) geo.Mat3 {
	return bodyToECEF.MulDiag(t.Scale.Sub(geo.Splat(1)))
}

// byScale returns the derivative of a corrected reading, in ECEF, by its scale.
func byScale(bodyToECEF geo.Mat3, readingBody geo.Vec3) geo.Mat3 {
	return bodyToECEF.MulDiag(readingBody.Scale(-1))
}

// AccelerationError sets the Jacobian of the present acceleration, in ECEF.
func (n *INS) AccelerationError(j *ekf.Jacobian) {
	n.accelerationError(j, n.motion.forceECEF(geo.Gravity(n.PosECEF)))
}

func (n *INS) accelerationError(j *ekf.Jacobian, forceECEF geo.Vec3) {
	bodyToECEF := n.BodyToECEF.Mat()
	j.Clear()
	j.Add(n.Attitude, geo.Skew(forceECEF.Scale(-1)))
	j.Add(n.AccelBias, byBias(bodyToECEF, &n.Accel))
	j.Add(n.AccelScale, byScale(bodyToECEF, bodyToECEF.ApplyT(forceECEF)))
}

// JerkVariance returns the variance, for each horizontal axis, of the rate at which the
// present manoeuvre changes the acceleration's error, through the doubt of heading, biases
// and scale factors.
func (n *INS) JerkVariance() float64 {
	m, bodyToECEF := &n.motion, n.BodyToECEF.Mat()
	byTilt, jerk := geo.Skew(m.forceSmooth.Scale(-1)), m.forceSmooth.Sub(m.forceSlow).Scale(1/smoothingS)
	var j ekf.Jacobian
	j.Add(n.Attitude, geo.Skew(jerk.Scale(-1)))
	j.Add(n.AccelBias, bodyToECEF.Mul(geo.Skew(m.rateSmooth.Scale(-1))))
	j.Add(n.AccelScale, byScale(bodyToECEF, bodyToECEF.ApplyT(jerk)))
	j.Add(n.GyroBias, byTilt.Mul(byBias(bodyToECEF, &n.Gyro)))
	j.Add(n.GyroScale, byTilt.Mul(byScale(bodyToECEF, m.rateSmooth)))
	return HorizontalVariance(n.filter.Covariance(&j, &j), n.Down())
}

// NoiseECEF returns the present noise densities, squared, as matrices in ECEF axes.
func (n *INS) NoiseECEF() (accel, gyro geo.Mat3) {
	r := n.BodyToECEF.Mat()
	return r.MulDiag(n.noise.Accel).MulT(r), r.MulDiag(n.noise.Gyro).MulT(r)
}
