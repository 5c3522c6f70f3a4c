package engine_test

import (
	"fmt"
	"math"
	"testing"

	"navd/internal/engine"
	"navd/internal/geo"
	"navd/internal/gnss"
	"navd/internal/sim"
)

// receivers are the kinds of fix that every fault is tried with.
var receivers = map[string]func() sim.GNSS{
	"RTK":        sim.RTKGNSS,
	"standalone": sim.StandaloneGNSS,
	"bare RTK positions": func() sim.GNSS {
		g := sim.RTKGNSS()
		g.HasVelocity, g.HasVelocityDown, g.HasSigmas, g.Quality = false, false, false, gnss.Unstated
		return g
	},
	"white positions": func() sim.GNSS {
		return sim.GNSS{RateHz: 5, PhaseS: 0.033, Quality: gnss.Single, NoiseM: geo.NED{N: 1, E: 1, D: 2}, HasSigmas: true}
	},
}

// forEachReceiver runs a test on the car scenario with each kind of fix, for a few seeds.
func forEachReceiver(t *testing.T, test func(t *testing.T, s sim.Scenario)) {
	t.Parallel()
	for name, receiver := range receivers {
		for seed := range uint64(3) {
			t.Run(fmt.Sprint(name, " ", seed), func(t *testing.T) {
				s := sim.Car(seed)
				s.GNSS = receiver()
				test(t, s)
			})
		}
	}
}

func sigmaOf(s sim.Scenario) float64 { return math.Hypot(s.GNSS.NoiseM.N, s.GNSS.WanderM.N) }

// settled checks that a trial is aided, with a heading, and as good as its fixes.
func settled(t *testing.T, s sim.Scenario, tr trial) {
	t.Helper()
	within(t, "share aided with a heading", tr.share(func(r *row) bool { return r.Mode == engine.ModeAided && r.hasYaw() }), 1, 1)
	atMost(t, "horizontal RMS, m", tr.rms((*row).horizontal), 0.03+3.5*sigmaOf(s))
	atMost(t, "worst heading, degrees", tr.worst((*row).yawDeg), 10)
}

func TestOneWildFixHardlyMovesTheOutput(t *testing.T) {
	forEachReceiver(t, func(t *testing.T, s sim.Scenario) {
		clean := play(t, s)
		s.Faults = []sim.Fault{sim.Offset(60, 0.2, geo.NED{N: 9, E: 12})}
		tr := play(t, s)
		var moved float64
		for i := range tr.rows {
			moved = max(moved, tr.rows[i].pos.Sub(clean.rows[i].pos).Norm())
		}
		within(t, "moved by, m", moved, 1e-9, 1)
		within(t, "resets", float64(tr.last().Resets), 0, 0)
	})
}

func TestLastingStepGivesOneReset(t *testing.T) {
	forEachReceiver(t, func(t *testing.T, s sim.Scenario) {
		s.Faults = []sim.Fault{sim.Offset(60, sim.Forever, geo.NED{N: 30, E: 40})}
		tr := play(t, s)
		within(t, "time of the reset", tr.first(func(r *row) bool { return r.Resets > 0 }), 60, 70)
		within(t, "resets", float64(tr.last().Resets), 1, 1)
		for i := range tr.rows {
			tr.rows[i].pos = tr.rows[i].pos.Sub(geo.Vec3{X: 30, Y: 40})
		}
		settled(t, s, tr.after(70))
	})
}

func TestNoGateLocksGNSSOut(t *testing.T) {
	for _, outageS := range []float64{30, 120, 600} {
		t.Run(fmt.Sprint(outageS), func(t *testing.T) {
			forEachReceiver(t, func(t *testing.T, s sim.Scenario) {
				good := 60 + outageS + 20
				s.DurationS = good + 90
				s.Faults = []sim.Fault{sim.Outage(60, outageS), sim.Offset(good-20, 20, geo.NED{E: 700})}
				tr := rig{Scenario: s, every: 5}.play(t)
				atMost(t, "horizontal error from 15 s after the good fixes, m", tr.after(good+15).worst((*row).horizontal), 0.2+6*sigmaOf(s))
				settled(t, s, tr.after(good+60))
			})
		})
	}
}

func TestHoleInTheIMUDataIsNotIntegrated(t *testing.T) {
	forEachReceiver(t, func(t *testing.T, s sim.Scenario) {
		s.DurationS, s.Faults = 150, []sim.Fault{sim.IMUHole(50, 5)}
		tr := play(t, s)
		hole := tr.between(50, 55)
		within(t, "rows in the hole", float64(len(hole.rows)), 22, 23)
		within(t, "share of them in mode gnss", hole.share(func(r *row) bool { return r.Mode == engine.ModeGNSS && !r.hasYaw() }), 1, 1)
		placed := tr.after(55).where(func(r *row) bool { return r.Known.Has(engine.KnownHorizontal) })
		atMost(t, "position returns at", placed.rows[0].s, 55.5)
		atMost(t, "error after the hole, in sigmas", placed.worst(func(r *row) float64 { return math.Abs(r.pos.X) / r.PositionSigma.N }), 6)
		atMost(t, "worst heading, degrees", tr.where((*row).hasYaw).worst((*row).yawDeg), 15)
		settled(t, s, tr.after(120))
	})
}

func TestShortHolesAreBridged(t *testing.T) {
	forEachReceiver(t, func(t *testing.T, s sim.Scenario) {
		hole := sim.IMUHole(50, 0.3)
		hole.EveryS = 7
		s.Faults = []sim.Fault{hole}
		tr := play(t, s)
		within(t, "resets", float64(tr.last().Resets), 0, 0)
		settled(t, s, tr.after(60))
	})
}

// A knock that the gyros misreport leaves the filter sure of a wrong attitude.
func TestRecoversFromAKnock(t *testing.T) {
	for _, knockDeg := range []geo.Vec3{{Z: 25}, {Z: 90}, {Z: 180}, {X: 5}, {Y: 60}, {X: 180}} {
		t.Run(fmt.Sprint(knockDeg), func(t *testing.T) {
			forEachReceiver(t, func(t *testing.T, s sim.Scenario) {
				s.DurationS = 190
				s.Faults = []sim.Fault{{StartS: 60, LengthS: 0.2, Effect: func(ev *engine.Event) bool {
					ev.IMU.GyroRadPerS = ev.IMU.GyroRadPerS.AddScaled(geo.Degree/0.2, knockDeg)
					return true
				}}}
				settled(t, s, rig{Scenario: s, every: 5}.play(t).after(150))
			})
		})
	}
}

func TestLateFixesCostNothingOnceTheyArrive(t *testing.T) {
	t.Parallel()
	s := sim.Car(1)
	s.GNSS = sim.RTKGNSS()
	s.Path = sim.Path{SpeedMPerS: 20, Loop: []sim.Leg{sim.Turn(1, 8), sim.Cruise(3), sim.Turn(-1, 8)}}
	prompt := play(t, s)
	s.GNSS.DelayS, s.GNSS.JitterS = 0.12, 0.07
	late := play(t, s)

	// By the last sample before the next fix's time, each late fix has arrived.
	arrived := func(r *row) bool { return r.s > 30 && math.Mod(r.s-s.GNSS.PhaseS, 0.2) > 0.19 }
	ratio := late.where(arrived).rms((*row).horizontal) / prompt.where(arrived).rms((*row).horizontal)
	within(t, "error against that with no delay", ratio, 0.9, 1.1)
	within(t, "fixes dropped", float64(late.status.Aids[engine.AidPosition].Late), 0, 0)

	s.GNSS.DelayS = 0.6
	tooLate := rig{Scenario: s, configure: func(cfg *engine.Config, _ *sim.Run) { cfg.MaxDelay = engine.DefaultMaxDelay }}.play(t)
	within(t, "fixes dropped beyond the greatest delay", float64(tooLate.status.Aids[engine.AidPosition].Late), 5*s.DurationS-5, 5*s.DurationS)
	within(t, "share with no position", tooLate.after(1).share(func(r *row) bool { return r.Mode == engine.ModeAttitude }), 1, 1)
}

func TestNoSeamOnTheGlobe(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct{ lat, lon, heading float64 }{
		"180°": {-17, 179.995, 90}, "equator": {-0.005, 30, 0}, "north pole": {89.995, 10, 0}, "south pole": {-89.995, -100, 180},
	} {
		t.Run(name, func(t *testing.T) {
			s := sim.Car(2)
			s.GNSS, s.DurationS = sim.RTKGNSS(), 80
			s.Origin = geo.Geodetic{LatRad: c.lat * geo.Degree, LonRad: c.lon * geo.Degree, HeightM: 20}
			s.Path = sim.Path{HeadingRad: c.heading * geo.Degree, Legs: []sim.Leg{sim.Rest(5), sim.SpeedTo(15, 8)}}
			tr := play(t, s).after(15)
			first, last := tr.rows[0].Position, tr.last().Position
			if first.LatRad*last.LatRad > 0 && math.Abs(first.LonRad-last.LonRad) < 3 {
				t.Fatalf("the drive from %v to %v crosses nothing", first, last)
			}
			atMost(t, "worst position, m", tr.worst(func(r *row) float64 { return r.pos.Norm() }), 0.12)
			atMost(t, "worst roll, in sigmas", tr.worst(func(r *row) float64 { return math.Abs(r.att.X) / r.AttitudeSigma.RollRad }), 3)
			atMost(t, "heading at the end, degrees", tr.last().yawDeg(), 8)
			within(t, "resets", float64(tr.last().Resets), 0, 0)
		})
	}
}

func TestFollowsAJumpOfTheBiases(t *testing.T) {
	forEachReceiver(t, func(t *testing.T, s sim.Scenario) {
		s.DurationS = 200
		s.Faults = []sim.Fault{{StartS: 70, LengthS: sim.Forever, Effect: func(ev *engine.Event) bool {
			ev.IMU.AccelMPerS2.X += 0.1
			ev.IMU.GyroRadPerS.Z += 0.2 * geo.Degree
			return true
		}}}
		settled(t, s, rig{Scenario: s, every: 5}.play(t).after(160))
	})
}
