package engine_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"navd/internal/engine"
	"navd/internal/geo"
	"navd/internal/imu"
	"navd/internal/sim"
)

// shake adds true vibration to a rig: an engine's tones, and a broad band whose velocity and
// angle stay bounded, as those of anything on mounts do.
func shake(g rig) rig {
	g.IMU.AccelVibration = sim.Vibration{Tones: []sim.Tone{{Hz: 17, Amplitude: geo.Splat(1)}, {Hz: 31.3, Amplitude: geo.Splat(0.7)}}}
	g.IMU.GyroVibration = sim.Vibration{Tones: []sim.Tone{{Hz: 23.7, Amplitude: geo.Splat(0.5 * geo.Degree)}}}
	r := rand.New(rand.NewPCG(g.Seed, 7))
	var vel, angle geo.Vec3
	step := func(x *geo.Vec3, sigma float64) geo.Vec3 {
		was := *x
		*x = geo.Vec3{X: r.NormFloat64(), Y: r.NormFloat64(), Z: r.NormFloat64()}.Scale(sigma)
		return x.Sub(was).Scale(g.IMU.RateHz)
	}
	first := true
	g.alter = func(ev *engine.Event) {
		if ev.Kind == engine.KindIMU && !first {
			ev.IMU.AccelMPerS2 = ev.IMU.AccelMPerS2.Add(step(&vel, 0.003))
			ev.IMU.GyroRadPerS = ev.IMU.GyroRadPerS.Add(step(&angle, 1e-5))
		}
		first = first && ev.Kind != engine.KindIMU
	}
	return g
}

// navigationGrade gives a scenario such an IMU, free of vibration.
func navigationGrade(s sim.Scenario, seconds float64) sim.Scenario {
	s.SetGrade(imu.Navigation)
	s.DurationS, s.IMU.RateHz, s.IMU.AccelVibration, s.IMU.GyroVibration = seconds, 100, sim.Vibration{}, sim.Vibration{}
	return s
}

func TestVibrationCostsANavigationGradeNothing(t *testing.T) {
	t.Parallel()
	for name, fixesS := range map[string]float64{"unaided": 0, "after fixes": 200} {
		s := navigationGrade(sim.Car(1), fixesS+600)
		if s.GNSS.RateHz = 0; fixesS > 0 {
			s.GNSS.RateHz, s.Faults = 1, []sim.Fault{sim.Outage(fixesS, sim.Forever)}
		}
		g := fromTruth(s)
		exact := g.configure
		g.every, g.configure = 100, func(cfg *engine.Config, run *sim.Run) {
			exact(cfg, run) // and known to be, so that only the IMU's errors count
			cfg.Initial.VelocitySigmaMPerS, cfg.Initial.AttitudeSigmaRad = 0.005, 0.001*geo.Degree
		}
		calm, shaken := g.play(t).last(), shake(g).play(t).last()
		sigma := func(r *row) float64 { return math.Hypot(r.PositionSigma.N, r.PositionSigma.E) }
		t.Logf("%s: error %.1f m, sigma %.1f m", name, shaken.horizontal(), sigma(shaken))
		within(t, name+": sigma over that with no vibration", sigma(shaken)/sigma(calm), 0.9, 1.2)
		atMost(t, name+": error that vibration adds, in sigmas", shaken.pos.Sub(calm.pos).Cross(geo.Vec3{Z: 1}).Norm()/sigma(calm), 0.3)
		atMost(t, name+": error in sigmas", shaken.horizontal()/sigma(shaken), 2)
	}
}

func TestFixesExposeNoiseInANavigationGrade(t *testing.T) {
	t.Parallel()
	s := navigationGrade(sim.Car(2), 120)
	s.GNSS, s.IMU.AccelVibration.Noise = sim.RTKGNSS(), geo.Splat(0.02)
	tr := fromTruth(s).play(t).after(60)
	within(t, "share of the vibration that is noise", tr.status.AccelShare, 0.3, 1)
	atMost(t, "horizontal RMS, m", tr.rms((*row).horizontal), 0.05)
}
