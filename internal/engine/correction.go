package engine

import (
	"math"

	"navd/internal/clock"
	"navd/internal/ekf"
	"navd/internal/geo"
	"navd/internal/gnss"
	"navd/internal/mech"
)

// Correction is the filter's estimate at some past time, with all that the loop needs to
// carry it to the present. It is a plain value, and only the newest matters.
type Correction struct {
	events   uint64
	timeline uint32
	state    mech.State
	known    Known
	forecast forecast
	resets   uint32
	position positionRecord
}

// Events returns how many events the Filter had been given when it issued the correction.
func (c *Correction) Events() uint64 { return c.events }

// Timeline returns the timeline of the last of those events.
func (c *Correction) Timeline() uint32 { return c.timeline }

// positionRecord tells of the last accepted position.
type positionRecord struct {
	time        clock.Time
	quality     gnss.Quality
	coastAfterS float64
	any         bool
}

// forecast gives the covariance of the output, in NED, as polynomials in the time since
// a correction. It takes the error of the acceleration as constant over that short time.
type forecast struct {
	position [5]geo.Vec3 // variances
	velocity [3]geo.Vec3
	attitude [3]geo.Mat3

	// An error in the offset of the stamps is one of attitude too, at the rate of the moment.
	late             float64
	lateWithAttitude geo.Vec3
}

// set computes the polynomials for a point on the body, with the spread of the
// hypotheses added.
func (c *forecast) set(ins *mech.INS, leverBody geo.Vec3, extra *spread) {
	var p, v, a ekf.Jacobian
	_, ecefToNED := geo.Locate(ins.PositionOf(leverBody, &p))
	ins.VelocityOf(leverBody, 0, &v)
	ins.AccelerationError(&a)
	f := ins.Filter()
	ned := func(ecef geo.Mat3) geo.Vec3 { return ecefToNED.Transform(ecef).Diagonal() }
	accelNoise, gyroNoise := ins.NoiseECEF()
	pp, vv, aa := ned(f.Covariance(&p, &p).Add(extra.position)), ned(f.Covariance(&v, &v).Add(extra.velocity)), ned(f.Covariance(&a, &a))
	pv, pa, va, q := ned(f.Covariance(&p, &v)), ned(f.Covariance(&p, &a)), ned(f.Covariance(&v, &a)), ned(accelNoise)
	c.position = [5]geo.Vec3{pp, pv.Scale(2), vv.Add(pa), va.AddScaled(1.0/3, q), aa.Scale(0.25)}
	c.velocity = [3]geo.Vec3{vv, q.AddScaled(2, va), aa}

	bodyToECEF := ins.BodyToECEF.Mat()
	byBias := f.Between(ins.Attitude, ins.GyroBias).MulT(bodyToECEF)
	c.late, c.lateWithAttitude = f.Variance(ins.Late), ecefToNED.Apply(f.Between(ins.Late, ins.Attitude)[0])
	c.attitude = [3]geo.Mat3{
		ecefToNED.Transform(f.Between(ins.Attitude, ins.Attitude).Add(extra.tilt)),
		ecefToNED.Transform(gyroNoise.AddScaled(-1, byBias.Add(byBias.T()))),
		ecefToNED.Mul(bodyToECEF).Transform(f.Between(ins.GyroBias, ins.GyroBias)),
	}
}

// deviations returns the square roots of a polynomial's value.
func deviations(coefficients []geo.Vec3, seconds float64) geo.NED {
	var v geo.Vec3
	for i := len(coefficients) - 1; i >= 0; i-- {
		v = coefficients[i].AddScaled(seconds, v)
	}
	return geo.NED{N: root(v.X), E: root(v.Y), D: root(v.Z)}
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
