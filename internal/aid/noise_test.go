package aid

import (
	"math"
	"testing"

	"navd/internal/clock"
	"navd/internal/geo"
	"navd/internal/imu"
	"navd/internal/mech"
)

func TestThirdDifference(t *testing.T) {
	last := func(f func(s float64) float64, times ...float64) (diff geo.Vec3, ok bool) {
		var d differencer
		for _, s := range times {
			diff, _, ok = d.add(clock.Time(clock.Seconds(s)), geo.Vec3{X: f(s)})
		}
		return diff, ok
	}
	parabola := func(s float64) float64 { return 7 - 3*s + 2*s*s }
	diff, ok := last(parabola, 0, 1, 2.25, 3.125)
	if !ok || diff.Norm() > 1e-9 {
		t.Errorf("of a parabola at uneven times: %v, %v", diff, ok)
	}
	diff, _ = last(func(s float64) float64 { return s * s * s }, 1, 1.5, 2, 2.5)
	near(t, "of a cube", diff.X, 6*0.5*0.5*0.5, 1e-9)
	for _, times := range [][]float64{{0, 1, 2}, {0, 1, 2, 4}, {0, 1, 1, 2}} {
		if _, ok := last(parabola, times...); ok {
			t.Errorf("times %v gave a difference", times)
		}
	}
}

func TestScatterTellsOutliersFromNoise(t *testing.T) {
	var s scatter
	add := func(n int, square float64) {
		for range n {
			s.add(square, 1e-6)
		}
	}
	near(t, "variance with no samples", s.variance(7), 7, 0)
	add(scatterSamples, 1)
	near(t, "burst in steady noise", s.burst(), 0, 0)
	add(4, 1e6)
	within(t, "variance with four outliers", s.variance(7), 1, 2.5)
	near(t, "burst", s.burst(), burstLimit*s.mean, 0)
	add(scatterSamples, 100)
	near(t, "variance after a lasting change", s.variance(7), 100, 1)
}

// Each estimate is averaged over a parked run, and compared as a deviation.
func TestPositionNoise(t *testing.T) {
	const everyS, settled, fixes = 0.2, 300, 3000
	for _, c := range []struct {
		name                     string
		whiteM, wanderM, statedM float64
		wantWhiteM, wantWanderM  [2]float64
	}{
		{"RTK, unstated", 0.01, 0, 0, [2]float64{0.009, 0.012}, [2]float64{0, 0.03}},
		{"white, unstated", 1, 0, 0, [2]float64{0.9, 1.15}, [2]float64{0, 2}},
		{"wandering, unstated", 0.05, 1.5, 0, [2]float64{0.05, 0.1}, [2]float64{1, 2.2}},
		{"white, stated", 0.5, 0, 0.5, [2]float64{0.45, 0.55}, [2]float64{0, 0.1}},
		{"wandering, stated", 0.05, 1.5, 1.5, [2]float64{0.05, 0.1}, [2]float64{1.4, 1.55}},
		{"white, understated", 0.5, 0, 0.05, [2]float64{0.35, 0.55}, [2]float64{0, 0.05}},
	} {
		t.Run(c.name, func(t *testing.T) {
			r := newRig(imu.Consumer.Spec())
			a, keep := NewPosition(r, geo.Vec3{}), math.Exp(-everyS/wanderTimeS)
			slow := r.random(c.wanderM)
			var white, wander float64
			var status Status
			for i := range settled + fixes {
				r.run(everyS)
				slow = slow.Scale(keep).Add(r.random(c.wanderM * math.Sqrt(1-keep*keep)))
				result := a.Fuse(r, r.m, r.fix(slow.Add(r.random(c.whiteM)), c.statedM))
				if i >= settled {
					white, wander = white+a.white.X/fixes, wander+a.wander.variance.X/fixes
					status.Record(result, r.Time)
				}
			}
			within(t, "white noise", math.Sqrt(white), c.wantWhiteM[0], c.wantWhiteM[1])
			within(t, "wander", math.Sqrt(wander), c.wantWanderM[0], c.wantWanderM[1])
			if status.Rejected+status.Resets > 0 {
				t.Errorf("honest fixes were refused: %+v", status)
			}
		})
	}
}

func TestVelocityNoise(t *testing.T) {
	const settled, fixes = 100, 1000
	for _, c := range []struct{ actual, stated, want float64 }{
		{0.2, 0, 0.2},
		{0.001, 0, leastSpeedSigmaMPerS},
		{0.05, 0.3, 0.3},
		{0.3, 0.05, 0.3 / math.Sqrt(beyondStated)},
	} {
		r := newRig(imu.Tactical.Spec())
		a := NewVelocity(r, geo.Vec3{})
		var variance geo.Vec3
		for i := range settled + fixes {
			r.run(0.2)
			fix := r.fix(geo.Vec3{}, 0)
			fix.Velocity, fix.VelocitySigma = geo.AsNED(r.random(c.actual)), geo.AsNED(geo.Splat(c.stated))
			fix.HasVelocity, fix.HasVelocityDown = true, true
			if a.Fuse(r, r.m, fix); i >= settled {
				variance = variance.AddScaled(1.0/fixes, a.variance)
			}
		}
		for _, v := range variance.Array() {
			near(t, "deviation", math.Sqrt(v), c.want, 0.1*c.want)
		}
	}
}

func TestAbsentIsNotZero(t *testing.T) {
	r := newRig(imu.Spec{})
	position, velocity := NewPosition(r, geo.Vec3{}), NewVelocity(r, geo.Vec3{})
	r.Unsettle(mech.Upset{VelStepECEF: homeToNED[2].Scale(3), PositionSigmaM: 100, VelocitySigmaMPerS: 10})
	fix := r.fix(geo.Vec3{X: 5}, 1)
	fix.HasHeight, fix.Position.HeightM = false, 0
	if got := velocity.Fuse(r, r.m, fix); got.Outcome != Unused {
		t.Errorf("no velocity gave %+v", got)
	}
	fix.HasVelocity, fix.Velocity = true, geo.NED{E: 2}
	position.Fuse(r, r.m, fix)
	velocity.Fuse(r, r.m, fix)
	near(t, "position error", r.offsetNED().Sub(geo.Vec3{X: 5}).Norm(), 0, 0.01)
	near(t, "velocity error", homeToNED.Apply(r.VelECEF).Sub(geo.Vec3{Y: 2, Z: 3}).Norm(), 0, 0.01)
}

func TestScatterDropsOutliersThatCameFirst(t *testing.T) {
	var s scatter
	for range 3 {
		s.add(1e6, 1e-6)
	}
	for range scatterSamples / 2 {
		s.add(1, 1e-6)
	}
	within(t, "variance", s.variance(7), 1, 1.5)
}
