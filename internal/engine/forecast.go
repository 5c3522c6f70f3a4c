package engine

import (
	"math"

	"navd/internal/aid"
	"navd/internal/ekf"
	"navd/internal/geo"
	"navd/internal/mech"
)

// forecast gives the covariance of the output, in NED, as polynomials in the time since
// a correction. It takes the error of the acceleration as constant over that short time.
type forecast struct {
	position      [5]geo.Vec3 // variances
	positionPairs [5]geo.Vec3 // north with east, north with down, east with down
	velocity      [3]geo.Vec3
	attitude      [3]geo.Mat3

	// An error in the offset of the stamps is one of attitude too, at the rate of the moment.
	late             float64
	lateWithAttitude geo.Vec3
}

// set computes the polynomials for a point on the body, with the spread of the
// hypotheses added.
func (c *forecast) set(ins *mech.INS, point *aid.Antenna, extra *spread, scratch *[2]ekf.Jacobian) {
	p, v := &scratch[0], &scratch[1] // of its own, they would go to the heap
	var a ekf.Jacobian
	_, ecefToNED := geo.Locate(point.PositionOf(ins, p))
	point.VelocityOf(ins, 0, v)
	ins.AccelerationError(&a)
	f := ins.Filter()
	ned, withV, withA := ecefToNED.Transform, f.CovariancesWith(v, p, v), f.CovariancesWith(&a, p, v, &a)
	accelNoise, gyroNoise := ins.NoiseECEF()
	pp, vv := ned(f.Covariance(p, p).Add(extra.position)), ned(withV[1].Add(extra.velocity))
	va, aa, q := ned(withA[1]), ned(withA[2]), ned(accelNoise)
	for i, m := range [...]geo.Mat3{pp, ned(withV[0]).Scale(2), vv.Add(ned(withA[0])), va.AddScaled(1.0/3, q), aa.Scale(0.25)} {
		c.position[i], c.positionPairs[i] = m.Diagonal(), geo.Vec3{X: m[0].Y + m[1].X, Y: m[0].Z + m[2].X, Z: m[1].Z + m[2].Y}.Scale(0.5)
	}
	c.velocity = [3]geo.Vec3{vv.Diagonal(), q.AddScaled(2, va).Diagonal(), aa.Diagonal()}

	bodyToECEF := ins.BodyToECEF.Mat()
	byBias := f.Between(ins.Attitude, ins.GyroBias).MulT(bodyToECEF)
	c.late, c.lateWithAttitude = f.Variance(ins.Late), ecefToNED.Apply(f.Between(ins.Late, ins.Attitude)[0])
	c.attitude = [3]geo.Mat3{
		ecefToNED.Transform(f.Between(ins.Attitude, ins.Attitude).Add(extra.tilt)),
		ecefToNED.Transform(gyroNoise.AddScaled(-1, byBias.Add(byBias.T()))),
		ecefToNED.Mul(bodyToECEF).Transform(f.Between(ins.GyroBias, ins.GyroBias)),
	}
}

func evaluate(coefficients []geo.Vec3, seconds float64) (v geo.Vec3) {
	for i := len(coefficients) - 1; i >= 0; i-- {
		v = coefficients[i].AddScaled(seconds, v)
	}
	return v
}

func deviations(variances geo.Vec3) geo.NED {
	return geo.NED{N: root(variances.X), E: root(variances.Y), D: root(variances.Z)}
}

func (c *forecast) positionCov(seconds float64) geo.Mat3 {
	own, pairs := evaluate(c.position[:], seconds), evaluate(c.positionPairs[:], seconds)
	return geo.Mat3{{X: own.X, Y: pairs.X, Z: pairs.Y}, {X: pairs.X, Y: own.Y, Z: pairs.Z}, {X: pairs.Y, Y: pairs.Z, Z: own.Z}}
}

// attitudeSigma returns the deviations of the Euler angles at an attitude and rate.
func (c *forecast) attitudeSigma(bodyToNED *geo.Mat3, rateBody geo.Vec3, seconds float64) geo.Euler {
	const leastCos2 = 1e-6 // pointing straight up, roll and yaw mean nothing
	north, east, sinPitch := bodyToNED[0].X, bodyToNED[1].X, -bodyToNED[2].X
	cos2 := max(north*north+east*east, leastCos2)
	covariance := c.attitude[0].AddScaled(seconds, c.attitude[1].AddScaled(seconds, c.attitude[2]))
	rateNED := bodyToNED.Apply(rateBody)
	along := func(axis geo.Vec3) float64 {
		rate := axis.Dot(rateNED)
		return min(root(axis.Dot(covariance.Apply(axis))+rate*(2*axis.Dot(c.lateWithAttitude)+rate*c.late)), math.Pi)
	}

	roll := geo.Vec3{X: north / cos2, Y: east / cos2}
	return geo.Euler{
		RollRad:  along(roll),
		PitchRad: along(geo.Vec3{X: -east, Y: north}.Scale(1 / math.Sqrt(cos2))),
		YawRad:   along(geo.Vec3{Z: 1}.AddScaled(sinPitch, roll)),
	}
}

func root(variance float64) float64 { return math.Sqrt(max(variance, 0)) }

// leadTo makes the covariance run straight to that of a later forecast.
func (c *forecast) leadTo(later *forecast, seconds float64) {
	slope := func(from, to geo.Vec3) geo.Vec3 { return to.Sub(from).Scale(1 / seconds) }
	c.position = [5]geo.Vec3{c.position[0], slope(c.position[0], later.position[0])}
	c.positionPairs = [5]geo.Vec3{c.positionPairs[0], slope(c.positionPairs[0], later.positionPairs[0])}
	c.velocity = [3]geo.Vec3{c.velocity[0], slope(c.velocity[0], later.velocity[0])}
	c.attitude = [3]geo.Mat3{c.attitude[0], later.attitude[0].AddScaled(-1, c.attitude[0]).Scale(1 / seconds)}
}
