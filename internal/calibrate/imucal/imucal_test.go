package imucal

import (
	"math"
	"strings"
	"testing"

	"navd/internal/geo"
	"navd/internal/sim"
)

func record(t *testing.T, s sim.Scenario) *Recording {
	t.Helper()
	run, err := sim.New(s)
	if err != nil {
		t.Fatal(err)
	}
	var r Recording
	for _, ev := range run.Events() {
		r.Add(&ev)
	}
	return &r
}

func fitRun(t *testing.T, s sim.Scenario, drift bool) Result {
	t.Helper()
	found, err := record(t, s).FitRun(t.Context(), RunOptions{Rig: s.Config(), Spec: s.Grade.Spec(), DriftRate: drift})
	if err != nil {
		t.Fatal(err)
	}
	return found
}

// truthOf lists a simulated IMU's set errors in the order of Result.Values.
func truthOf(u *sim.IMU) []float64 {
	a, g, ab, gb, d := u.AccelCoupling, u.GyroCoupling, u.AccelBiasMPerS2, u.GyroBiasRadPerS, u.GyroDriftRadPerS2
	return []float64{
		ab.X, ab.Y, ab.Z, a[0].X, a[1].Y, a[2].Z, a[1].Z, a[0].Z, a[0].Y,
		gb.X, gb.Y, gb.Z, g[0].X, g[1].Y, g[2].Z, g[0].Y, g[1].Z, g[2].X, g[0].Z, g[1].X, g[2].Y, d.X, d.Y, d.Z,
	}
}

// spoil replaces the drawn errors by large known ones.
func spoil(s sim.Scenario) sim.Scenario {
	u, skewed := &s.IMU, sim.Poses(0).IMU
	u.Errors.Accel.Bias, u.Errors.Accel.Scale, u.Errors.Gyro.Bias, u.Errors.Gyro.Scale = 0, 0, 0, 0
	u.AccelBiasMPerS2, u.GyroBiasRadPerS, u.GyroDriftRadPerS2 = geo.Vec3{X: 0.4, Y: -0.3, Z: 0.6}, geo.Vec3{X: 0.03, Y: -0.05, Z: 0.02}, geo.Vec3{}
	u.AccelCoupling = skewed.AccelCoupling.Add(geo.Diag(geo.Vec3{X: 0.02, Y: -0.03, Z: 0.01}))
	u.GyroCoupling = skewed.GyroCoupling.Add(geo.Diag(geo.Vec3{X: -0.03, Y: 0.02, Z: 0.04}))
	return s
}

func wantHonest(t *testing.T, s sim.Scenario, found Result) {
	t.Helper()
	for i, v := range found.Values {
		if truth := truthOf(&s.IMU)[i]; !(math.Abs(v.Value-truth) < 4*v.Sigma) {
			t.Errorf("%+v: the truth is %g", v, truth)
		}
	}
}

func TestSeywaldsTwelveParameters(t *testing.T) {
	for seed := range uint64(2) {
		s := sim.Seywald(seed + 1)
		found, count, worst := fitRun(t, s, true), 0, 0.0
		wantHonest(t, s, found)
		for i, truth := range truthOf(&s.IMU) {
			if v := found.Values[i]; truth != 0 {
				count, worst = count+1, max(worst, math.Abs(v.Value/truth-1))
				if !v.Observed || math.Abs(v.Value/truth-1) > 0.05 {
					t.Errorf("%+v: the truth is %g", v, truth)
				}
			}
		}
		if t.Logf("seed %d: the worst of %d is off by %.2f%%", s.Seed, count, 100*worst); count != 12 {
			t.Error("want twelve")
		}
	}
}

func TestAConstantRateHidesGyroScale(t *testing.T) {
	s := sim.Seywald(1)
	s.DurationS, s.IMU.GyroDriftRadPerS2 = 120, geo.Vec3{}
	s.IMU.GyroCoupling = geo.Diag(geo.Vec3{X: 100e-6, Y: -200e-6, Z: 150e-6})
	s.IMU.Mount = geo.Euler{PitchRad: 0.6, YawRad: 0.8} // so that every gyro sees the roll
	s.Path.Legs, s.Path.Loop = []sim.Leg{{Seconds: 200, EaseS: 0.01, RollRad: 60}}, nil
	found := fitRun(t, s, false)
	wantHonest(t, s, found)
	if text := found.Text(); !strings.Contains(text, "gyro scale (x, y, z) is unobservable") || found.Correction.Gyro.Matrix != geo.Identity() {
		t.Error(text)
	}
}

func TestLargeErrorsAreAllFound(t *testing.T) {
	run, poses := sim.Seywald(2), spoil(sim.Poses(3))
	run.SetGrade(poses.Grade)
	run.DurationS, run.Path.HeadingRad, run.GNSS.AntennaBody = 150, 3.6, geo.Vec3{X: 0.3, Z: -0.2}
	run = spoil(run)
	atRest, err := record(t, poses).FitPoses(t.Context(), poses.Grade.Spec(), 9.8070)
	if err != nil {
		t.Fatal(err)
	}
	for _, found := range []Result{atRest, fitRun(t, run, false)} {
		wantHonest(t, poses, found)
		u, force := &poses.IMU, geo.Vec3{X: 5, Y: -6, Z: 6}
		left := found.Correction.Accel.Correct(force.Add(u.AccelCoupling.Apply(force)).Add(u.AccelBiasMPerS2)).Sub(force)
		if len(found.Unobservable) > 0 || left.Norm() > 0.05 {
			t.Errorf("%.3f m/s² is left by\n%s", left.Norm(), found.Text())
		}
	}
}

func TestACarShowsOnlySomeErrors(t *testing.T) {
	s := spoil(sim.Car(1))
	s.DurationS, s.GNSS.VelocityLagS = 150, 0.1
	found := fitRun(t, s, false)
	wantHonest(t, s, found)
	if found.Values[3*accelScale+2].Applied || !found.Values[3*gyroScale+2].Applied {
		t.Errorf("want the scale of the z gyro, and not that of the z accelerometer:\n%s", found.Text())
	}
}

func TestOnePoseShowsOnlyGyroBias(t *testing.T) {
	s := sim.Parked(1)
	s.DurationS = 30
	atRest, err := record(t, s).FitPoses(t.Context(), s.Grade.Spec(), 0)
	if err != nil {
		t.Fatal(err)
	}
	for _, v := range atRest.Values {
		if v.Applied != (v.Name == "gyro bias") {
			t.Errorf("%+v", v)
		}
	}
}
