// Package imucal finds an IMU's biases, scale factors and misalignment (Farrell 11.6), from
// resting poses or from a run with GNSS (Seywald & Gunter).
//
// In the sensor's axes, a triad reads (I + E)·truth + bias. A rotation of both triads together
// is only another choice of axes, so the accelerometers' E is taken to be symmetric.
package imucal

import (
	"navd/internal/geo"
	"navd/internal/imu"
)

// The groups of three unknowns.
const (
	accelBias = iota
	accelScale
	accelSkew // E's yz, xz and xy
	gyroBias
	gyroScale
	gyroNext // E's xy, yz and zx: what each gyro reads of the next axis
	gyroLast // E's xz, yx and zy
	gyroDrift
	groups

	unknowns = 3 * groups
)

// priors are the deviations of each group before any data, in SI: wider than the cheapest
// part's, so that a result owes little to them. That of the drift rate is the size of Seywald's.
var priors = [groups]float64{
	accelBias: 0.5, accelScale: 0.02, accelSkew: 0.01,
	gyroBias: 0.05, gyroScale: 0.02, gyroNext: 0.01, gyroLast: 0.01, gyroDrift: 1e-3,
}

// errorSet is a value for each unknown.
type errorSet [unknowns]float64

func (e *errorSet) vec(group int) geo.Vec3 { return geo.FromArray([3]float64(e[3*group:])) }

// correction undoes all but the drift rate.
func (e *errorSet) correction() imu.Correction {
	s, n, l := e.vec(accelSkew), e.vec(gyroNext), e.vec(gyroLast)
	gain := func(scale int, off geo.Mat3) geo.Mat3 { return off.Add(geo.Diag(e.vec(scale).Add(geo.Splat(1)))) }
	return imu.Correction{
		Accel: imu.Linear{Bias: e.vec(accelBias), Matrix: inverse(gain(accelScale, hollow(s)))},
		Gyro:  imu.Linear{Bias: e.vec(gyroBias), Matrix: inverse(gain(gyroScale, geo.Mat3{{Y: n.X, Z: l.X}, {X: l.Y, Z: n.Y}, {X: n.Z, Y: l.Z}}))},
	}
}

func inverse(m geo.Mat3) geo.Mat3 {
	cofactors := geo.Mat3{m[1].Cross(m[2]), m[2].Cross(m[0]), m[0].Cross(m[1])}
	return cofactors.T().Scale(1 / m[0].Dot(cofactors[0]))
}

// hollow returns the symmetric matrix whose yz, xz and xy are v. As hollow(a)·b = hollow(b)·a,
// hollow(force) is also the derivative of the accelerometers' reading by accelSkew.
func hollow(v geo.Vec3) geo.Mat3 {
	return geo.Mat3{{Y: v.Z, Z: v.Y}, {X: v.Z, Z: v.X}, {X: v.Y, Y: v.X}}
}

// byNext and byLast return the derivatives of the gyros' reading by gyroNext and gyroLast.
func byNext(rate geo.Vec3) geo.Mat3 { return geo.Diag(geo.Vec3{X: rate.Y, Y: rate.Z, Z: rate.X}) }
func byLast(rate geo.Vec3) geo.Mat3 { return geo.Diag(geo.Vec3{X: rate.Z, Y: rate.X, Z: rate.Y}) }
