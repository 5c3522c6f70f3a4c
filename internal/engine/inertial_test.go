package engine_test

import (
	"math"
	"testing"

	"navd/internal/engine"
	"navd/internal/geo"
	"navd/internal/imu"
	"navd/internal/sim"
)

func TestPerfectSensorsNeedNoAiding(t *testing.T) {
	t.Parallel()
	for name, s := range map[string]sim.Scenario{"car": sim.Car(1), "rover": sim.Rover(1), "handheld": sim.Handheld(1)} {
		s.DurationS, s.GNSS.RateHz, s.IMU.Errors, s.IMU.RateHz = 600, 0, imu.Spec{}, 200
		g := fromTruth(s)
		g.every = 100
		tr := g.play(t)
		within(t, name+": share coasting with a heading", tr.share(func(r *row) bool { return r.Mode == engine.ModeCoasting && r.hasYaw() }), 1, 1)
		atMost(t, name+": worst position in ten minutes, m", tr.worst(func(r *row) float64 { return r.pos.Norm() }), 1)
	}
}

// An error of velocity swings the position back and forth with the Schuler period.
func TestSchulerPeriod(t *testing.T) {
	t.Parallel()
	const (
		errorMPerS = 0.001 // small, since nothing here holds the unstable vertical channel
		periodS    = 84.4 * 60
	)
	s := sim.Parked(1)
	s.DurationS, s.GNSS.RateHz, s.IMU.Errors, s.IMU.RateHz, s.Grade = 1.1*periodS, 0, imu.Spec{}, 10, imu.Navigation
	s.Origin.LatRad = 0 // no Foucault turning, and no coupling of north into height
	g := fromTruth(s)
	exact := g.configure
	g.configure = func(cfg *engine.Config, run *sim.Run) {
		exact(cfg, run)
		cfg.Initial.Velocity.N += errorMPerS
	}
	g.every = 10
	tr := g.play(t)
	back := tr.after(0.75 * periodS).first(func(r *row) bool { return r.pos.X > 0 })
	within(t, "period, minutes", back/60, 84, 84.8)
	within(t, "amplitude over its theory", tr.worst(func(r *row) float64 { return r.pos.X })/(errorMPerS*periodS/(2*math.Pi)), 0.99, 1.01)
}

func TestOutputPointFollowsTheSetting(t *testing.T) {
	t.Parallel()
	s := sim.Car(3)
	s.GNSS, s.DurationS = sim.RTKGNSS(), 120
	tr := rig{Scenario: s, configure: func(cfg *engine.Config, _ *sim.Run) {
		cfg.OutputBody = geo.Vec3{X: 3, Y: -1, Z: 0.5}
	}}.play(t).after(60)
	atMost(t, "horizontal RMS, m", tr.rms((*row).horizontal), 0.04)
	atMost(t, "velocity RMS, m/s", tr.rms(func(r *row) float64 { return r.vel.Norm() }), 0.04)
	within(t, "north error in sigmas", tr.rms(func(r *row) float64 { return r.pos.X / r.PositionSigma.N }), 0.5, 1.6)
}
