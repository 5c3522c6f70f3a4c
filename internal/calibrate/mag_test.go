package calibrate

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"navd/internal/clock"
	"navd/internal/geo"
	"navd/internal/imu"
)

var earthMicroT = geo.Vec3{X: 20, Z: 44}

// rig is a nine-axis sensor with iron, noise, poor gyros and a late magnetometer.
type rig struct {
	motion func(s float64) geo.Euler
	offset geo.Vec3
	strain geo.Mat3
	spoil  func(s float64, sample *imu.Sample)
}

func tumble(s float64) geo.Euler {
	return geo.Euler{RollRad: 0.37 * s, PitchRad: 1.4 * math.Sin(0.23*s), YawRad: 0.61 * s}
}

// circle stands for 10 s, and then goes round each way.
func circle(s float64) geo.Euler {
	return geo.Euler{YawRad: 3.3 * (1 - math.Cos(max(s-10, 0)*math.Pi/40))}
}

// ironRig has its magnetometer turned by 3.5°, which no ellipsoid shows.
func ironRig(motion func(float64) geo.Euler) rig {
	soft := geo.Mat3{{X: 1.15, Y: 0.06, Z: -0.04}, {X: 0.06, Y: 0.9, Z: 0.05}, {X: -0.04, Y: 0.05, Z: 1}}
	return rig{motion: motion, offset: geo.Vec3{X: 130, Y: -45, Z: 70}, strain: soft.Mul(geo.Exp(geo.Vec3{X: 0.03, Y: -0.02, Z: 0.05}).Mat())}
}

func (r rig) reading(pose geo.Euler) geo.Vec3 {
	return r.strain.Apply(pose.BodyToNED().Inverse().Apply(earthMicroT)).Add(r.offset)
}

func (r rig) fit() (Mag, error) {
	const dt, lateS = 0.01, 0.015
	random := rand.New(rand.NewPCG(3, 4))
	noise := func() geo.Vec3 {
		return geo.Vec3{X: random.NormFloat64(), Y: random.NormFloat64(), Z: random.NormFloat64()}
	}
	var w Swing
	for s := 0.0; s < 90; s += dt {
		toBody := r.motion(s).BodyToNED().Inverse()
		rate := toBody.Mul(r.motion(s - dt).BodyToNED()).Log().Scale(-1 / dt)
		sample := imu.Sample{
			Time:        clock.Time(clock.Seconds(s)),
			AccelMPerS2: toBody.Apply(geo.Vec3{X: 0.5 * math.Sin(3*s), Z: -9.8}).AddScaled(0.05, noise()),
			GyroRadPerS: rate.Scale(1.01).Add(geo.Vec3{X: 0.01, Y: -0.02, Z: 0.015}).AddScaled(0.002, noise()),
			MagMicroT:   r.reading(r.motion(s-lateS)).AddScaled(0.3, noise()),
			HasMag:      true,
		}
		if r.spoil != nil {
			r.spoil(s, &sample)
		}
		w.Add(&sample)
	}
	return w.Fit(imu.Axes{})
}

// check fits, and compares heading with the truth all along the motion.
func (r rig) check(t *testing.T, limitDeg float64) Mag {
	t.Helper()
	c, err := r.fit()
	if err != nil {
		t.Fatal(err)
	}
	var worstDeg float64
	for s := range 200 {
		pose := r.motion(float64(s))
		field := pose.BodyToNED().Apply(c.Iron.Correct(r.reading(pose)))
		worstDeg = max(worstDeg, math.Abs(math.Atan2(field.Y, field.X))/geo.Degree)
	}
	t.Logf("worst heading error %.2f°\n%s", worstDeg, c.Summary())
	if good := worstDeg < limitDeg && worstDeg < 3*c.HeadingErrorRad/geo.Degree; !good {
		t.Errorf("want under %v°, and under three times what is stated", limitDeg)
	}
	return c
}

func TestTumbleGivesAllTheIron(t *testing.T) {
	r := ironRig(tumble)
	if c := r.check(t, 0.3); c.Level || len(c.Missing) > 0 || c.LeftOut > 0.02 || c.Iron.OffsetMicroT.Sub(r.offset).Norm() > 0.1 {
		t.Errorf("got %+v", c)
	}
}

func TestDisturbancesAndHolesAreLeftOut(t *testing.T) {
	r := ironRig(tumble)
	r.spoil = func(s float64, sample *imu.Sample) {
		if s > 20 && s < 35 {
			sample.MagMicroT = sample.MagMicroT.Add(tumble(s).BodyToNED().Inverse().Apply(geo.Vec3{Y: 25, Z: 10 * math.Sin(s)}))
		}
		if math.Mod(s, 2) < 0.01 {
			sample.MagMicroT.X = 4900
		}
		if s > 60 {
			sample.Time -= clock.Time(clock.Seconds(1000))
		}
	}
	if c := r.check(t, 0.5); c.LeftOut < 0.15 || c.LeftOut > 0.3 {
		t.Errorf("left out %.2f", c.LeftOut)
	}
}

func TestMissingOrientationsAreNamed(t *testing.T) {
	c := ironRig(func(s float64) geo.Euler {
		return geo.Euler{RollRad: 0.6 + 0.9*math.Sin(0.37*s), PitchRad: 0.5 + 0.8*math.Sin(0.23*s), YawRad: 0.61 * s}
	}).check(t, 0.5)
	if want := []string{"upside down", "nose down", "left side down"}; !slices.Equal(c.Missing, want) {
		t.Errorf("missing %q, want %q", c.Missing, want)
	}
}

func TestLevelFit(t *testing.T) {
	r := ironRig(circle)
	r.strain = geo.Mat3{{X: 1.15, Y: 0.06, Z: -0.04}, {X: 0.06, Y: 0.9, Z: 0.05}, {X: -0.04, Y: 0.05, Z: 1}}
	if c := r.check(t, 0.7); !c.Level || c.VerticalKnown || !strings.Contains(c.Summary(), "only near level") {
		t.Errorf("got %+v", c)
	}
	driven := r
	driven.spoil = func(s float64, sample *imu.Sample) {
		sample.AccelMPerS2 = sample.AccelMPerS2.Add(geo.Vec3{X: 2 * math.Cos(0.4*s), Y: 6 * math.Abs(sample.GyroRadPerS.Z)})
		sample.GyroRadPerS.Y += 0.08
	}
	if c := driven.check(t, 1); !c.Level || c.VerticalKnown {
		t.Errorf("braking and cornering: got %+v", c)
	}
	r.motion = func(s float64) geo.Euler { return geo.Euler{RollRad: 0.17 * math.Sin(s), YawRad: circle(s).YawRad} }
	if c := r.check(t, 1); !c.Level || !c.VerticalKnown || math.Abs(c.Iron.OffsetMicroT.Z-r.offset.Z) > 2 {
		t.Errorf("rocking: got %+v", c)
	}
}

func TestRefusals(t *testing.T) {
	for _, c := range []struct {
		want   string
		motion func(float64) geo.Euler
		spoil  func(float64, *imu.Sample)
	}{
		{"no magnetometer", tumble, func(_ float64, s *imu.Sample) { s.HasMag = false }},
		{"hardly turned", func(float64) geo.Euler { return geo.Euler{} }, nil},
		{"did not change", tumble, func(_ float64, s *imu.Sample) { s.MagMicroT = geo.Splat(20) }},
		{"headings from 17", func(s float64) geo.Euler { return geo.Euler{YawRad: 1.5 + 1.55*math.Sin(0.3*s)} }, nil},
		{"stand for 10 s", func(s float64) geo.Euler { return geo.Euler{YawRad: 0.15 * s} }, nil},
		{"one axis", func(s float64) geo.Euler { return geo.Euler{PitchRad: 0.5 * s} }, nil},
		{"along the IMU's", tumble, func(_ float64, s *imu.Sample) { s.MagMicroT.Z *= -1 }},
		{"in µT", tumble, func(_ float64, s *imu.Sample) { s.MagMicroT = s.MagMicroT.Scale(1000) }},
		{"in µT", tumble, func(_ float64, s *imu.Sample) { s.MagMicroT = s.MagMicroT.Scale(0.01) }},
	} {
		r := ironRig(c.motion)
		r.spoil = c.spoil
		if _, err := r.fit(); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}
