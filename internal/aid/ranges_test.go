package aid

import (
	"math"
	"testing"

	"navd/internal/ekf"
	"navd/internal/geo"
	"navd/internal/gnss"
	"navd/internal/imu"
	"navd/internal/mech"
)

// sky returns exact measurements of n satellites from home, at rest, with a clock's error.
func sky(r *rig, n int, clockM, driftMPerS float64) *gnss.View {
	view := &gnss.View{Time: r.Time, ZenithIonoSigmaM: 1}
	for i := range n {
		azimuth, elevation := 2.4*float64(i), (20+65*math.Mod(0.37*float64(i), 1))*geo.Degree
		toward := homeToNED.ApplyT(geo.Euler{YawRad: azimuth, PitchRad: elevation}.BodyToNED().Apply(geo.Vec3{X: 1}))
		vel := geo.Vec3{X: 900, Y: -2000, Z: 1500}
		view.Sights = append(view.Sights, gnss.Sight{
			Sat:     gnss.Sat{System: gnss.System(i / 10), PRN: uint8(i + 1)},
			PosECEF: home.ECEF().AddScaled(2.2e7, toward), VelECEF: vel, ElevationRad: elevation, CN0DBHz: 44,
			RangeM: 2.2e7 + clockM, IonoFactor: 1 / math.Sin(elevation), RateMPerS: toward.Dot(vel) + driftMPerS, HasRate: true,
		})
	}
	return view
}

// viewModel shows one of the two groups of Ranges to the test of Jacobians.
type viewModel struct {
	Standstill
	linearize func(m *ekf.Measurement)
}

func (v *viewModel) Linearize(_ mech.Process, m *ekf.Measurement) { v.linearize(m) }

func rangesModel(r *rig, doppler bool) Model {
	a, view := NewRanges(FixedAntenna(leverBody)), sky(r, 3, 0, 0)
	view.Sights[2].Sat.System = gnss.Galileo
	a.advance(r.Filter(), view)
	if doppler {
		return &viewModel{linearize: func(m *ekf.Measurement) { a.linearizeDoppler(r, m, view, &excluded{}) }}
	}
	return &viewModel{linearize: func(m *ekf.Measurement) { a.linearizeCode(r, m, view, &excluded{}) }}
}

// skyRig is a parked rig that has followed the sky for 20 s.
type skyRig struct {
	*rig
	ranges Ranges
	clockM float64
}

func newSkyRig(n int) *skyRig {
	s := &skyRig{rig: newRig(imu.Consumer.Spec()), clockM: 2e6}
	s.Unsettle(mech.Upset{PositionSigmaM: 100, VelocitySigmaMPerS: 1, TiltSigmaRad: 0.01})
	for range 100 {
		s.epoch(n, func(*gnss.View) {})
	}
	return s
}

func (s *skyRig) epoch(n int, spoil func(*gnss.View)) (code Result) {
	const dt, driftMPerS = 0.2, 170
	s.run(dt)
	s.clockM += driftMPerS * dt
	view := sky(s.rig, n, s.clockM, driftMPerS)
	spoil(view)
	s.Aim(s.Time)
	code, _ = s.ranges.Fuse(s.rig, s.m, view)
	return code
}

func TestReflectionsAreLeftOut(t *testing.T) {
	s := newSkyRig(8)
	for range 150 {
		s.epoch(8, func(v *gnss.View) {
			v.Sights[2].RangeM, v.Sights[5].RangeM = v.Sights[2].RangeM+25, v.Sights[5].RangeM+40
		})
	}
	near(t, "position, m", s.offsetNED().Norm(), 0, 0.05)
	if v := &s.ranges.Verdicts; v.Used() != 6 || v.Of[2].Used || math.Abs(float64(v.Of[5].ResidualM)-40) > 0.1 {
		t.Errorf("verdicts are %v", v.Of[:v.N])
	}
}

func TestClockStepMovesNothing(t *testing.T) {
	for _, n := range []int{2, 8} {
		s := newSkyRig(8)
		s.clockM -= gnss.LightMPerS / 1000
		if r := s.epoch(n, func(*gnss.View) {}); r.Outcome != Accepted || r.Rows != n {
			t.Errorf("with %d satellites: %+v", n, r)
		}
		near(t, "position, m", s.offsetNED().Norm(), 0, 0.05)
	}
}

func TestLastingErrorsKeepTheSigmaUp(t *testing.T) {
	s := newSkyRig(8)
	sigma := func() float64 { return math.Sqrt(s.Filter().Between(s.Position, s.Position).Diagonal().Norm()) }
	before := sigma()
	for range 300 {
		s.epoch(8, func(*gnss.View) {})
	}
	within(t, "sigma after four times as long, against that before; white errors give 0.5", sigma()/before, 0.7, 1)
}

func TestSkyWinsALongDispute(t *testing.T) {
	s := newSkyRig(10)
	s.PosECEF = s.PosECEF.Add(homeToNED.ApplyT(geo.Vec3{X: 60, Y: 30}))
	resets := 0
	for range 60 {
		if s.epoch(10, func(*gnss.View) {}).Outcome == Reset {
			resets++
		}
	}
	near(t, "resets", float64(resets), 1, 0)
	near(t, "position, m", s.offsetNED().Norm(), 0, 1)
}

// BenchmarkRanges times one update by the code and Doppler of 40 satellites.
func BenchmarkRanges(b *testing.B) {
	s := newSkyRig(gnss.MaxSights)
	view := sky(s.rig, gnss.MaxSights, s.clockM, 0)
	b.ReportAllocs()
	for b.Loop() {
		view.Time += 2e8
		s.ranges.Fuse(s.rig, s.m, view)
	}
}
