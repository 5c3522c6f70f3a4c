package mech_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"navd/internal/ekf"
	"navd/internal/geo"
	"navd/internal/imu"
	"navd/internal/mech"
)

var leverBody = geo.Vec3{X: 0.9, Y: -0.4, Z: -1.2}

const sampleS = 0.005

// tumbled returns a model after some tumbling, with an error in one block. An error of a
// sensor has been there all along, since a lagging velocity depends on past readings.
func tumbled(steps, block int, nudge geo.Vec3) *mech.INS {
	start, iv := tumbling()
	n := newINS(start)
	run(n, iv, steps, sampleS)
	if block <= attitude {
		inject(n, block, nudge)
		return n
	}
	truth := newINS(start)
	inject(truth, block, nudge)
	run(truth, iv, steps, sampleS)
	for b := position; b <= attitude; b++ {
		inject(truth, b, errorsBetween(n, truth)[b])
	}
	return truth
}

// derivative returns the part of j that belongs to a block.
func derivative(n *mech.INS, j *ekf.Jacobian, block int) geo.Mat3 {
	var probed ekf.Jacobian
	b := probe(n, block)
	defer n.Filter().Drop(b)
	probed.AddScalar(b, 1)
	return n.Filter().Covariance(j, &probed)
}

func TestJacobiansAgainstDifferences(t *testing.T) {
	const (
		exact   = 1e-4 // but for the differences' own truncation
		byScale = 1.1 * largestScale
		lagged  = 0.06 // the turn and the tilt gained during the lag are left out
		nothing = 2e-6 // the gravity gradient over the lag, and rounding
	)
	_, iv := tumbling()
	velocityOf := func(lagS float64) func(*mech.INS, *ekf.Jacobian) geo.Vec3 {
		return func(n *mech.INS, j *ekf.Jacobian) geo.Vec3 {
			vel, _ := n.VelocityOf(leverBody, lagS, j)
			return vel
		}
	}
	velocityShares := [blockCount]float64{0, exact, exact, lagged, lagged, lagged + byScale, lagged + byScale}
	for _, c := range []struct {
		name   string
		f      func(*mech.INS, *ekf.Jacobian) geo.Vec3
		shares [blockCount]float64 // of each block's derivative, by which it may be off
	}{
		{"PositionOf", func(n *mech.INS, j *ekf.Jacobian) geo.Vec3 { return n.PositionOf(leverBody, j) }, [blockCount]float64{exact, 0, exact}},
		{"RateOf", func(n *mech.INS, j *ekf.Jacobian) geo.Vec3 { return n.RateOf(iv.Gyro, j) }, [blockCount]float64{attitude: exact, gyroBias: exact, gyroScale: byScale}},
		{"VelocityOf", velocityOf(0.04), velocityShares},
	} {
		n := tumbled(40, position, geo.Vec3{})
		var j, unused ekf.Jacobian
		c.f(n, &j)
		for block := range blockCount {
			want := differentiate(block, func(nudge geo.Vec3) geo.Vec3 { return c.f(tumbled(40, block, nudge), &unused) })
			tolerance := nothing
			if c.shares[block] > 0 {
				tolerance = c.shares[block] * norm(want)
			}
			near(t, c.name+": error by "+blockNames[block], norm(derivative(n, &j, block).AddScaled(-1, want)), 0, tolerance)
		}
	}
}

func TestAccelerationErrorAgainstDifferences(t *testing.T) {
	const (
		instantS = 1e-4
		leftOut  = 1e-3 // Coriolis, the gravity gradient, and the tilt gained in an instant
	)
	start, iv := tumbling()
	iv.Gyro = start.Gyro.Bias // the Jacobian is taken at the smoothed force, so let that settle
	n := newINS(start)
	run(n, iv, 200, 0.02)
	var j ekf.Jacobian
	n.AccelerationError(&j)
	for block, share := range [blockCount]float64{accelScale: 1.1 * largestScale, attitude: 1e-4} {
		want := differentiate(block, func(nudge geo.Vec3) geo.Vec3 {
			truth := newINS(n.State)
			inject(truth, block, nudge)
			before := truth.VelECEF
			run(truth, iv, 1, instantS)
			return truth.VelECEF.Sub(before).Scale(1 / instantS)
		})
		near(t, "error by "+blockNames[block], norm(derivative(n, &j, block).AddScaled(-1, want)), 0, leftOut+share*norm(want))
	}
}

// A lagging velocity is the point's displacement over twice the lag.
func TestVelocityOfIsTheMeanOverTheLag(t *testing.T) {
	const (
		steps          = 400
		toleranceMPerS = 2e-3 // Coriolis, which the trail leaves out, is 3e-3 m/s²
		perLagShare    = 0.01
		nudgeS         = 1e-4
	)
	var j ekf.Jacobian
	n := tumbled(steps, position, geo.Vec3{})
	for _, lagS := range []float64{0.025, 0.065, 0.2, 0.45} {
		then := tumbled(steps-int(math.Round(2*lagS/sampleS)), position, geo.Vec3{})
		want := n.PositionOf(leverBody, &j).Sub(then.PositionOf(leverBody, &j)).Scale(0.5 / lagS)
		vel, _ := n.VelocityOf(leverBody, lagS, &j)
		near(t, "velocity error", vel.Sub(want).Norm(), 0, toleranceMPerS)
	}

	_, iv := tumbling()
	_, want := n.Point(leverBody, iv.Gyro)
	vel, _ := n.VelocityOf(leverBody, 0, &j)
	near(t, "velocity error with no lag", vel.Sub(want).Norm(), 0, toleranceMPerS)

	for _, lagS := range []float64{-0.03, 0, 0.065, 0.2, 0.6} {
		_, perLag := n.VelocityOf(leverBody, lagS, &j)
		later, _ := n.VelocityOf(leverBody, lagS+nudgeS, &j)
		earlier, _ := n.VelocityOf(leverBody, lagS-nudgeS, &j)
		near(t, "error of perLag", later.Sub(earlier).Scale(0.5/nudgeS).Sub(perLag).Norm(), 0, perLagShare*perLag.Norm())
	}
}

func TestSwingKeepsItsPivot(t *testing.T) {
	const angleRad, sigmaRad, tiltRad = 2.1, 0.3, 0.02
	start, iv := tumbling()
	n := newINS(start)
	run(n, iv, 200, 0.02)
	n.Unsettle(mech.Upset{TiltSigmaRad: tiltRad, HeadingSigmaRad: 1})
	before := n.State
	n.Swing(angleRad, sigmaRad, leverBody)

	pos, vel := n.Point(leverBody, iv.Gyro)
	wantPos, wantVel := before.Point(leverBody, iv.Gyro)
	near(t, "pivot's step", pos.Sub(wantPos).Norm(), 0, 1e-8)
	near(t, "pivot's velocity step", vel.Sub(wantVel).Norm(), 0, 2*geo.EarthRateRadPerS*leverBody.Norm())
	near(t, "error of the turn", turnBetween(n.BodyToECEF, before.BodyToECEF).AddScaled(-angleRad, n.Down()).Norm(), 0, 1e-5)
	near(t, "heading sigma", n.HeadingSigma(), sigmaRad, 1e-9)
	near(t, "tilt sigma", n.TiltSigma(), tiltRad, 1e-9)
}

// Parked, noise must not pass for the motion that would show heading and scale.
func TestNoiseIsNotTakenForMotion(t *testing.T) {
	const dt, accelSigma, gyroSigma = 0.01, 0.3, 0.02
	rng := rand.New(rand.NewPCG(1, 2))
	vec := func() geo.Vec3 { return geo.Vec3{X: rng.NormFloat64(), Y: rng.NormFloat64(), Z: rng.NormFloat64()} }
	start, still := parked()
	var n mech.INS
	n.Init(ekf.New(capacity), ekf.NewTransition(capacity), start, imu.Consumer.Spec())
	n.Unsettle(mech.Upset{HeadingSigmaRad: 0.3})
	noise := mech.Noise{Accel: geo.Splat(accelSigma * accelSigma * dt), Gyro: geo.Splat(gyroSigma * gyroSigma * dt)}
	for range 200 {
		iv := mech.Interval{Start: n.Time, End: n.Time + at(dt), Accel: still.Accel.AddScaled(accelSigma, vec()), Gyro: still.Gyro.AddScaled(gyroSigma, vec())}
		n.Advance(&iv, iv.End, &noise)
	}
	near(t, "covariance of attitude and gyro scale", norm(n.Filter().Between(n.Attitude, n.GyroScale)), 0, 0)
	var j ekf.Jacobian
	n.AccelerationError(&j)
	near(t, "acceleration by heading", derivative(&n, &j, attitude).Apply(n.Down()).Norm(), 0, 1e-12)
}
