package mech

import (
	"navd/internal/ekf"
	"navd/internal/geo"
)

const (
	// smoothingS is the time over which motion is told from noise. Longer misses the
	// start of a manoeuvre; shorter misses gentle ones.
	smoothingS = 0.25

	// A signal counts for nothing below this many of its own deviations, and in full
	// above the second figure.
	faintSigmas, clearSigmas = 3.0, 5.0

	// doubtEveryS is how often the uncertainty of the acceleration is looked up.
	doubtEveryS = 0.1
)

// motion tells real acceleration and turning from noise, for the Jacobians.
//
// Heading and scale factors show only through motion. A filter that linearizes about
// noisy readings takes the noise for motion: parked, it grows sure of a heading that it
// cannot see, and shrinks the scale factors to silence the noise. So a signal enters the
// Jacobians only as far as it stands out. The state is always integrated in full.
type motion struct {
	forceSmooth geo.Vec3 // ECEF
	rateSmooth  geo.Vec3 // body

	accelDoubt float64 // variance of the horizontal acceleration's error, for each axis
	doubtAgeS  float64
	begun      bool

	accelShare float64  // 0 for noise, 1 for motion
	rateShare  geo.Vec3 // likewise for each axis
}

// follow takes in the model's open step.
func (m *motion) follow(n *INS, gravity geo.Vec3) {
	dt := n.open.Seconds
	if !m.begun {
		m.forceSmooth, m.doubtAgeS, m.begun = gravity.Scale(-1), doubtEveryS, true
	}
	keep := smoothingS / (smoothingS + dt)
	m.forceSmooth = m.forceSmooth.Scale(keep).AddScaled((1-keep)/dt, n.open.ForceECEF)
	m.rateSmooth = m.rateSmooth.Scale(keep).AddScaled((1-keep)/dt, n.open.TurnBody)

	down := gravity.Unit()
	if m.doubtAgeS += dt; m.doubtAgeS >= doubtEveryS {
		var j ekf.Jacobian
		n.accelerationError(&j, gravity.Scale(-1))
		m.accelDoubt, m.doubtAgeS = HorizontalVariance(n.filter.Covariance(&j, &j), down), 0
	}
	level := m.forceSmooth.Cross(down)
	accelNoise := n.noise.Accel.Dot(geo.Splat(1.0/3)) / (2 * smoothingS)
	m.accelShare = share(level.Dot(level), m.accelDoubt+accelNoise)

	rate2 := m.rateSmooth.Times(m.rateSmooth)
	doubt := n.filter.Between(n.GyroBias, n.GyroBias).Diagonal().AddScaled(1/(2*smoothingS), n.noise.Gyro)
	m.rateShare = geo.Vec3{X: share(rate2.X, doubt.X), Y: share(rate2.Y, doubt.Y), Z: share(rate2.Z, doubt.Z)}
}

func share(signal2, variance float64) float64 {
	const faint, clear = faintSigmas * faintSigmas, clearSigmas * clearSigmas
	switch {
	case signal2 >= clear*variance:
		return 1
	case signal2 <= faint*variance:
		return 0
	}
	return (signal2/variance - faint) / (clear - faint)
}

// denoise returns the step about which to linearize.
func (m *motion) denoise(s Step, gravity geo.Vec3) Step {
	return Step{
		Seconds:   s.Seconds,
		TurnBody:  s.TurnBody.Times(m.rateShare),
		ForceECEF: s.ForceECEF.Scale(m.accelShare).AddScaled((m.accelShare-1)*s.Seconds, gravity),
	}
}

// forceECEF returns the recent specific force, denoised.
func (m *motion) forceECEF(gravity geo.Vec3) geo.Vec3 {
	return m.denoise(Step{Seconds: 1, ForceECEF: m.forceSmooth}, gravity).ForceECEF
}

func (m *motion) rotate(q geo.Quat) { m.forceSmooth = q.Apply(m.forceSmooth) }

// HorizontalVariance returns the mean variance of the two axes square to down.
func HorizontalVariance(covariance geo.Mat3, down geo.Vec3) float64 {
	return max(0, covariance.Diagonal().Dot(geo.Splat(1))-down.Dot(covariance.Apply(down))) / 2
}
