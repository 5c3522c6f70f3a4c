package engine_test

import (
	"math"
	"strings"
	"testing"

	"navd/internal/engine"
	"navd/internal/geo"
	"navd/internal/imu"
	"navd/internal/sim"
)

// resting is five minutes in one place, at a heading that follows from the seed.
func resting(seed uint64, grade imu.Grade, latDeg float64) sim.Scenario {
	s := sim.Parked(seed)
	s.SetGrade(grade)
	s.DurationS, s.IMU.RateHz, s.Origin.LatRad, s.Path.HeadingRad = 300, 50, latDeg*geo.Degree, 1.9*float64(seed)
	return s
}

// placed has no fixes, and is told its position alone.
func placed(s sim.Scenario) rig {
	s.GNSS.RateHz = 0
	return rig{Scenario: s, every: 25, configure: func(cfg *engine.Config, _ *sim.Run) {
		cfg.Initial = &engine.Initial{Position: s.Origin, NoAttitude: true, PositionSigmaM: 1, VelocitySigmaMPerS: 0.05}
	}}
}

func withFixes(s sim.Scenario) rig { return rig{Scenario: s, every: 25} }

// moored rolls, yaws and heaves in a swell, and surges at 0.1 m/s.
func moored(g rig) rig {
	g.alter = func(ev *engine.Event) {
		if ev.Kind == engine.KindIMU {
			ev.IMU.AccelMPerS2.X += 0.09 * math.Cos(0.9*ev.IMU.Time.SecondsSince(g.Start))
		}
	}
	g.IMU.Mount.RollRad = 5 * geo.Degree
	g.Path.Loop = []sim.Leg{
		{Seconds: 4, EaseS: 2, RollRad: 6 * geo.Degree, TurnRad: 4 * geo.Degree},
		{Seconds: 4, EaseS: 2, RollRad: -6 * geo.Degree, TurnRad: -4 * geo.Degree},
	}
	return g
}

func yawSigmas(r *row) float64 { return math.Abs(r.att.Z) / r.AttitudeSigma.YawRad }

func TestGyrocompassFindsNorth(t *testing.T) {
	t.Parallel()
	nav := func(seed uint64, latDeg float64) sim.Scenario { return resting(seed, imu.Navigation, latDeg) }
	bare, car, leaves := withFixes(nav(7, 45)), withFixes(nav(8, 45)), nav(10, 45)
	bare.GNSS.HasVelocity, bare.GNSS.HasVelocityDown, bare.GNSS.RateHz = false, false, 1
	car.Vehicle, car.wheeled, car.GNSS.AntennaBody = engine.Car, true, geo.Vec3{X: 1, Z: -1}
	leaves.Path.Legs = []sim.Leg{sim.Rest(240), sim.SpeedTo(1, 30)}
	for name, g := range map[string]rig{
		"fixes": withFixes(nav(1, 45)), "placed": placed(nav(2, 45)),
		"fixes, south, shaken": shake(withFixes(nav(3, -45))), "placed, south": placed(nav(4, -35)),
		"placed, shaken": shake(placed(nav(5, 45))), "moored": moored(placed(nav(6, 45))),
		"positions alone": bare, "car": car, "leaves gently": placed(leaves),
	} {
		tr := g.play(t)
		t.Logf("%s: heading after %.0f s, sigma %.3f°", name, tr.first((*row).hasYaw), tr.last().AttitudeSigma.YawRad/geo.Degree)
		atMost(t, name+": heading at the end, degrees", tr.after(295).where((*row).hasYaw).worst((*row).yawDeg), 0.2)
		atMost(t, name+": worst heading, in sigmas", tr.where((*row).hasYaw).worst(yawSigmas), 3.5)
		atMost(t, name+": position at the end, m", tr.last().horizontal(), 4)
		if tr.status.North.Verdict != engine.NorthFound {
			t.Errorf("%s: %q", name, tr.status.North)
		}
		if g.GNSS.RateHz == 0 {
			within(t, name+": share coasting", tr.after(1).share(func(r *row) bool { return r.Mode == engine.ModeCoasting }), 1, 1)
		}
	}
}

func TestGyrocompassOwnsUpToNoise(t *testing.T) {
	t.Parallel()
	s := resting(3, imu.Navigation, 45)
	s.IMU.AccelVibration.Noise = geo.Splat(0.003)
	atMost(t, "worst heading, in sigmas", placed(s).play(t).where((*row).hasYaw).worst(yawSigmas), 3.5)
}

func TestGyrocompassOfATacticalGradeIsHonest(t *testing.T) {
	t.Parallel()
	for seed, start := range []func(sim.Scenario) rig{placed, withFixes} {
		s := resting(uint64(seed+1), imu.Tactical, 45)
		s.DurationS, s.Faults = 220, []sim.Fault{sim.Outage(0, 150)} // a long wait for a fix teaches no false bias
		last := start(s).play(t).where((*row).hasYaw).after(200)
		within(t, "sigma, degrees", last.mean(func(r *row) float64 { return r.AttitudeSigma.YawRad / geo.Degree }), 14, 20)
		atMost(t, "heading, in sigmas", last.worst(yawSigmas), 3)
	}
}

func TestGyrocompassDeclinesAndSaysWhy(t *testing.T) {
	t.Parallel()
	unplaced, cruising, overrated := resting(1, imu.Navigation, 45), resting(1, imu.Navigation, 45), resting(1, imu.Navigation, 45)
	unplaced.GNSS.RateHz, cruising.Path.SpeedMPerS, overrated.IMU.GyroBiasRadPerS = 0, 5, geo.Splat(1e-4)
	for why, g := range map[string]rig{
		"gyro bias of imu.grade consumer, 9000°/h": placed(resting(1, imu.Consumer, 45)),
		"beyond 80° of latitude":                   withFixes(resting(1, imu.Navigation, -86)),
		"beyond 55° of latitude":                   placed(resting(1, imu.Tactical, 70)),
		"set initial.position":                     withFixes(unplaced),
		"not known to be at rest":                  withFixes(cruising),
		"check imu.grade":                          placed(overrated),
	} {
		g.DurationS = 30
		if tr := g.play(t); tr.share((*row).hasYaw) > 0 || !strings.Contains(tr.status.North.String(), why) {
			t.Errorf("want no heading and %q, got one after %g s and %q", why, tr.first((*row).hasYaw), tr.status.North)
		}
	}
}
