package mech

import (
	"math"

	"navd/internal/ekf"
	"navd/internal/geo"
)

const (
	// smoothingS is the time over which motion is told from noise. Longer misses the
	// start of a manoeuvre; shorter misses gentle ones.
	smoothingS = 0.25

	// A signal counts for nothing below faintSigmas of its own deviations, and in full
	// above clearSigmas.
	faintSigmas, clearSigmas = 3.0, 5.0

	// doubtEveryS is how often the filter's own uncertainty is looked up.
	doubtEveryS = 0.1

	// productLastsS is about how long a product of two errors keeps its sign.
	productLastsS = 2.0
)

// motion guards the linear error model against two ways of growing too sure.
//
// Heading and scale factors show only through motion. A filter that linearizes about
// noisy readings takes the noise for motion: parked, it grows sure of a heading that it
// cannot see, and shrinks the scale factors to silence the noise. So a signal enters the
// Jacobians only as far as it stands out. The state is always integrated in full.
//
// And while heading is far off, products of errors, which the model drops, outweigh a
// quiet IMU's noise. They are counted as noise, and fade as the filter converges.
type motion struct {
	forceSmooth, forceSlow geo.Vec3 // ECEF; smoothed once and twice
	rateSmooth             geo.Vec3 // body
	begun                  bool

	doubtAgeS  float64
	accelDoubt float64 // variance of the horizontal acceleration's error, for each axis

	accelShare float64  // 0 for noise, 1 for motion
	rateShare  geo.Vec3 // likewise for each axis

	attitudeNoise, velocityNoise geo.Mat3 // from products of errors; densities, squared
}

// follow takes in the model's open step.
func (m *motion) follow(n *INS, gravity geo.Vec3) {
	dt := n.open.Seconds
	if !m.begun {
		m.forceSmooth, m.forceSlow, m.doubtAgeS, m.begun = gravity.Scale(-1), gravity.Scale(-1), doubtEveryS, true
	}
	keep := smoothingS / (smoothingS + dt)
	m.forceSmooth = m.forceSmooth.Scale(keep).AddScaled((1-keep)/dt, n.open.ForceECEF)
	m.forceSlow = m.forceSlow.Scale(keep).AddScaled(1-keep, m.forceSmooth)
	m.rateSmooth = m.rateSmooth.Scale(keep).AddScaled((1-keep)/dt, n.open.TurnBody)
	if m.doubtAgeS += dt; m.doubtAgeS >= doubtEveryS {
		m.doubt(n, gravity)
	}

	level := m.forceSmooth.Cross(gravity.Unit())
	accelNoise := n.noise.Accel.Dot(geo.Splat(1.0/3)) / (2 * smoothingS)
	m.accelShare = share(level.Dot(level), m.accelDoubt+accelNoise)

	rate2 := m.rateSmooth.Times(m.rateSmooth)
	doubt := n.filter.Between(n.GyroBias, n.GyroBias).Diagonal().AddScaled(1/(2*smoothingS), n.noise.Gyro)
	m.rateShare = geo.Vec3{X: share(rate2.X, doubt.X), Y: share(rate2.Y, doubt.Y), Z: share(rate2.Z, doubt.Z)}
}

func (m *motion) doubt(n *INS, gravity geo.Vec3) {
	f, down := n.filter, gravity.Unit()
	var j ekf.Jacobian
	n.accelerationError(&j, gravity.Scale(-1))
	m.accelDoubt, m.doubtAgeS = HorizontalVariance(f.Covariance(&j, &j), down), 0

	attitude, bias := f.Between(n.Attitude, n.Attitude), n.BodyToECEF.Mat().Transform(f.Between(n.GyroBias, n.GyroBias))
	heading, headingRate := down.Dot(attitude.Apply(down)), down.Dot(bias.Apply(down))
	level := geo.Identity().AddScaled(-1, geo.Outer(down, down))
	accel := level.Apply(m.forceSmooth)

	// A wrong heading turns the errors of tilt and of its rate, turns the acceleration that
	// the Jacobians leave out, and shortens all of it by the cosine.
	m.attitudeNoise = level.Scale(productLastsS * (headingRate*HorizontalVariance(attitude, down) + heading*HorizontalVariance(bias, down)))
	leftOut := accel.Cross(down).Scale(1 - m.accelShare)
	m.velocityNoise = geo.Outer(leftOut, leftOut).AddScaled(heading/2, geo.Outer(accel, accel)).Scale(heading * productLastsS / 2)
}

func share(signal2, variance float64) float64 {
	const none, full = faintSigmas * faintSigmas, clearSigmas * clearSigmas
	switch {
	case signal2 >= full*variance:
		return 1
	case signal2 <= none*variance:
		return 0
	}
	return (signal2/variance - none) / (full - none)
}

// denoise returns the step about which to linearize.
func (m *motion) denoise(s Step, gravity geo.Vec3) Step {
	return Step{
		Seconds:   s.Seconds,
		TurnBody:  s.TurnBody.Times(m.rateShare),
		ForceECEF: s.ForceECEF.Scale(m.accelShare).AddScaled((m.accelShare-1)*s.Seconds, gravity),
	}
}

// Denoised returns a step as the INS would linearize about it, for blocks that others add. Their
// Jacobians must see the same motion as its own, or the difference passes for information.
func (n *INS) Denoised(s Step) Step { return n.motion.denoise(s, geo.Gravity(n.PosECEF)) }

// forceECEF returns the recent specific force, denoised.
func (m *motion) forceECEF(gravity geo.Vec3) geo.Vec3 {
	return m.denoise(Step{Seconds: 1, ForceECEF: m.forceSmooth}, gravity).ForceECEF
}

// rateECEF returns the recent rate of turn, denoised.
func (m *motion) rateECEF(bodyToECEF geo.Quat) geo.Vec3 {
	return bodyToECEF.Apply(m.rateSmooth.Times(m.rateShare))
}

func (m *motion) rotate(q geo.Quat) {
	m.forceSmooth, m.forceSlow = q.Apply(m.forceSmooth), q.Apply(m.forceSlow)
}

// HorizontalVariance returns the mean variance of the two axes square to down.
func HorizontalVariance(covariance geo.Mat3, down geo.Vec3) float64 {
	return max(0, covariance.Trace()-down.Dot(covariance.Apply(down))) / 2
}

// SteadyTurn returns the centripetal acceleration of a point on the body, in m/s², or zero
// unless the body is plainly turning.
func (n *INS) SteadyTurn(leverBody geo.Vec3) float64 {
	m, down := &n.motion, n.Down()
	rate := n.BodyToECEF.Apply(m.rateSmooth)
	_, vel := n.Point(leverBody, m.rateSmooth.Add(n.Gyro.Bias))
	if m.rateShare == (geo.Vec3{}) {
		return 0
	}
	return math.Abs(rate.Dot(down)) * vel.Cross(down).Norm()
}
