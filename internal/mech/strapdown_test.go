package mech_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"navd/internal/clock"
	"navd/internal/geo"
	"navd/internal/mech"
)

var home = geo.Geodetic{LatRad: 45 * geo.Degree, LonRad: 20 * geo.Degree}

func at(seconds float64) clock.Time { return clock.Time(math.Round(seconds * 1e9)) }

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %.7g, want %.7g within %.3g", what, got, want, tolerance)
	}
}

// turnBetween returns the rotation vector, in the outer frame, that takes b to a.
func turnBetween(a, b geo.Quat) geo.Vec3 { return a.Mul(b.Inverse()).Log() }

func ecefToStars(seconds float64) geo.Quat { return geo.Exp(geo.EarthRateECEF().Scale(seconds)) }

// sampled returns sample k of signals whose integrals are given.
func sampled(k int, hz float64, integrals func(s float64) (accel, gyro geo.Vec3)) *mech.Interval {
	one := func(k int) *mech.Interval {
		start, end := float64(k)/hz, float64(k+1)/hz
		a0, g0 := integrals(start)
		a1, g1 := integrals(end)
		return &mech.Interval{Start: at(start), End: at(end), Accel: a1.Sub(a0).Scale(hz), Gyro: g1.Sub(g0).Scale(hz)}
	}
	iv := one(k)
	iv.Follow(one(k - 1))
	return iv
}

// The errors after 60 s are those of the classical two-sample correction, which has the same
// leading term. With no correction they are over a thousand times as large.
func TestConing(t *testing.T) {
	for _, c := range []struct{ halfAngleDeg, coneHz, sampleHz, wantRad, share float64 }{
		{1, 1, 100, 2.981e-8, 0.01},
		{1, 1, 200, 1.863e-9, 0.01},
		{10, 0.1, 100, 2.9e-11, 0.05},
	} {
		alpha, omega := c.halfAngleDeg*geo.Degree, 2*math.Pi*c.coneHz
		start := geo.Exp(geo.Vec3{Y: alpha})
		s := mech.State{PosECEF: home.ECEF(), BodyToECEF: start}
		for k := range int(60 * c.sampleHz) {
			iv := sampled(k, c.sampleHz, func(s float64) (accel, gyro geo.Vec3) {
				sin, cos := math.Sincos(omega * s)
				return accel, geo.Vec3{X: omega * s * (math.Cos(alpha) - 1), Y: math.Sin(alpha) * cos, Z: math.Sin(alpha) * sin}
			})
			s.Advance(iv, iv.End)
		}
		near(t, "attitude error", turnBetween(ecefToStars(60).Mul(s.BodyToECEF), start).Norm(), c.wantRad, c.share*c.wantRad)
	}
}

// A roll of A·sin Ωt in phase with a sideways force of B·sin Ωt gains B·J₁(A) along z.
func TestSculling(t *testing.T) {
	const (
		rollRad, force, omega = 0.05, 10.0, 2 * math.Pi * 2
		hz, seconds           = 100, 10
		toleranceMPerS        = 3e-5 // the correction is worth 6.6e-3
	)
	s := mech.State{PosECEF: home.ECEF(), BodyToECEF: geo.NoRotation()}
	var gained geo.Vec3
	for k := range hz * seconds {
		iv := sampled(k, hz, func(s float64) (accel, gyro geo.Vec3) {
			return geo.Vec3{Y: -force / omega * math.Cos(omega*s)}, geo.Vec3{X: rollRad * math.Sin(omega*s)}
		})
		gained = gained.Add(ecefToStars((float64(k) + 0.5) / hz).Apply(s.Advance(iv, iv.End).ForceECEF))
	}
	near(t, "velocity error", gained.Sub(geo.Vec3{Z: force * math.J1(rollRad) * seconds}).Norm(), 0, toleranceMPerS)
}

func TestSplittingASample(t *testing.T) {
	// What is left is of the fourth order in time, but for position, which is of the third.
	const toleranceM, toleranceMPerS, toleranceRad = 2e-5, 1e-6, 1e-8
	rng := rand.New(rand.NewPCG(1, 1))
	vec := func(sigma float64) geo.Vec3 {
		return geo.Vec3{X: rng.NormFloat64(), Y: rng.NormFloat64(), Z: rng.NormFloat64()}.Scale(sigma)
	}
	for range 200 {
		iv := mech.Interval{End: at(0.01), Accel: vec(5), Gyro: vec(1), AccelSlope: vec(30), GyroSlope: vec(5)}
		whole := mech.State{PosECEF: home.ECEF(), VelECEF: vec(20), BodyToECEF: geo.Exp(vec(2))}
		whole.Accel.Bias, whole.Gyro.Bias = vec(0.3), vec(0.05)
		split := whole
		whole.Advance(&iv, iv.End)
		split.Advance(&iv, clock.Time(rng.Int64N(int64(iv.End))))
		split.Advance(&iv, iv.End)
		near(t, "position", split.PosECEF.Sub(whole.PosECEF).Norm(), 0, toleranceM)
		near(t, "velocity", split.VelECEF.Sub(whole.VelECEF).Norm(), 0, toleranceMPerS)
		near(t, "attitude", turnBetween(split.BodyToECEF, whole.BodyToECEF).Norm(), 0, toleranceRad)
	}
}

// Farrell's Ex. D.1, whose quaternion is the inverse of this one: quarter turns about z, y
// and x end nose up.
func TestQuarterTurns(t *testing.T) {
	s := mech.State{PosECEF: home.ECEF(), BodyToECEF: geo.NoRotation()}
	for i, axis := range []geo.Vec3{{Z: 1}, {Y: 1}, {X: 1}} {
		iv := mech.Interval{Start: s.Time, End: at(float64(i + 1)), Gyro: axis.Scale(math.Pi / 2)}
		s.Advance(&iv, iv.End)
	}
	want := geo.Quat{W: math.Sqrt2 / 2, Y: -math.Sqrt2 / 2}.Inverse()
	near(t, "attitude error", turnBetween(ecefToStars(3).Mul(s.BodyToECEF), want).Norm(), 0, 1e-12)
}

// parked returns a level state at home that faces north, and what its IMU reads.
func parked() (mech.State, mech.Interval) {
	toNED := home.ECEFToNED()
	return mech.State{PosECEF: home.ECEF(), BodyToECEF: toNED.T().Quat()},
		mech.Interval{Accel: toNED.Apply(geo.Gravity(home.ECEF())).Scale(-1), Gyro: toNED.Apply(geo.EarthRateECEF())}
}

// levelErrors runs a parked INS, its height held, from the given errors. It returns those of
// position and velocity at each second. All are true − estimate, in NED axes.
func levelErrors(seconds int, velNED, attitudeNED geo.Vec3) (pos, vel []geo.Vec3) {
	const stepsPerS, linear = 4, 1e-2 // small errors, scaled back up, stay linear
	s, iv := parked()
	toNED := home.ECEFToNED()
	s.VelECEF = toNED.ApplyT(velNED).Scale(-linear)
	s.BodyToECEF = geo.Exp(toNED.ApplyT(attitudeNED).Scale(-linear)).Mul(s.BodyToECEF)
	for k := range seconds*stepsPerS + 1 {
		if k%stepsPerS == 0 {
			pos = append(pos, toNED.Apply(home.ECEF().Sub(s.PosECEF)).Scale(1/linear))
			vel = append(vel, toNED.Apply(s.VelECEF).Scale(-1/linear))
		}
		iv.Start, iv.End = s.Time, s.Time+at(1.0/stepsPerS)
		s.Advance(&iv, iv.End)
		here, axes := geo.Locate(s.PosECEF)
		s.PosECEF, s.VelECEF = s.PosECEF.AddScaled(here.HeightM, axes[2]), s.VelECEF.AddScaled(-s.VelECEF.Dot(axes[2]), axes[2])
	}
	return pos, vel
}

// The figures of Farrell's chapter 11 are for a sphere. At 45° the ellipsoid's two radii
// differ from its radius by 0.17%, which an hour's phase multiplies.
const ellipsoidShare, ellipsoidShareAfterAnHour = 0.003, 0.01

func TestSchulerOscillation(t *testing.T) {
	pos, vel := levelErrors(6000, geo.Vec3{X: 1}, geo.Vec3{})
	var peakM float64
	var back int // when the error next passes through zero in the same direction
	for i, p := range pos {
		peakM = max(peakM, p.Norm())
		if i > 1 && pos[i-1].Dot(vel[i]) < 0 && p.Dot(vel[i]) >= 0 {
			back = i
		}
	}
	near(t, "period in minutes", float64(back)/60, 84.453, 84.453*ellipsoidShare)
	near(t, "peak from 1 m/s", peakM, 806.5, 806.5*ellipsoidShare)

	_, vel = levelErrors(1267, geo.Vec3{}, geo.Vec3{Y: 1e-3})
	near(t, "peak from 1 mrad", vel[1267].Norm(), 7.909, 7.909*ellipsoidShare)
}

func TestErrorsAfterAnHour(t *testing.T) {
	const schulerRadPerS = 1.24e-3 // puts velocity on the scale of position
	for _, c := range []struct{ vel, attitude, wantPos, wantVel geo.Vec3 }{
		{vel: geo.Vec3{X: 1}, wantPos: geo.Vec3{X: -768.353, Y: -144.288}, wantVel: geo.Vec3{X: -0.230583, Y: -0.084317}},
		{attitude: geo.Vec3{Y: geo.Degree}, wantPos: geo.Vec3{X: -134006.8, Y: -25316.95}, wantVel: geo.Vec3{X: 134.1005, Y: 17.85337}},
		{attitude: geo.Vec3{Z: geo.Degree}, wantPos: geo.Vec3{X: -24837.01, Y: -2969.085}, wantVel: geo.Vec3{X: -6.909799, Y: -1.305419}},
	} {
		pos, vel := levelErrors(3600, c.vel, c.attitude)
		toleranceM := ellipsoidShareAfterAnHour * c.wantPos.Norm()
		if !(pos[3600].Sub(c.wantPos).Norm() < toleranceM && vel[3600].Sub(c.wantVel).Norm() < toleranceM*schulerRadPerS) {
			t.Errorf("%+v: got %v and %v", c, pos[3600], vel[3600])
		}
	}
}
