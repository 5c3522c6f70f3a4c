package engine_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"navd/internal/engine"
	"navd/internal/geo"
	"navd/internal/gnss"
	"navd/internal/sim"
)

// biased gives the IMU 5°/s and 0.5 m/s² of bias on every axis, with signs by seed.
func biased(s *sim.Scenario) {
	sign := func(bit int) float64 { return 1 - 2*float64(s.Seed>>bit&1) }
	s.IMU.Errors.Accel.Bias, s.IMU.Errors.Gyro.Bias = 0, 0
	s.IMU.AccelBiasMPerS2 = geo.Vec3{X: sign(1), Y: sign(2), Z: sign(0)}.Scale(0.5)
	s.IMU.GyroBiasRadPerS = geo.Vec3{X: sign(2), Y: sign(1), Z: sign(0)}.Scale(5 * geo.Degree)
}

func TestAlignsFromAnyFirstMotion(t *testing.T) {
	const never = math.MaxFloat64
	for _, c := range []struct {
		name     string
		path     sim.Path
		notUntil float64 // heading cannot be known before
		byRTK    float64 // and must be by then, with centimetre fixes
		byOthers float64
	}{
		{"5 m in reverse", sim.Path{Legs: []sim.Leg{sim.Rest(5), sim.SpeedTo(-1, 2), sim.Cruise(3), sim.Rest(2)}}, 5, 15, never},
		{"straight at 0.5 m/s", sim.Path{Legs: []sim.Leg{sim.Rest(10), sim.SpeedTo(0.5, 1)}}, 10, 15, never},
		{"at 15 m/s", sim.Path{SpeedMPerS: 15, Legs: []sim.Leg{sim.Cruise(20)}, Loop: []sim.Leg{sim.Turn(0.8, 6), sim.Cruise(2), sim.Turn(-0.8, 6)}}, 20, 30, 50},
		{"in a curve", sim.Path{SpeedMPerS: 12, Loop: []sim.Leg{sim.Turn(1.5, 8), sim.SpeedTo(6, 4), sim.Turn(-1, 5), sim.SpeedTo(12, 4)}}, 0, 22, 48},
		{"after ten minutes parked", sim.Path{Legs: []sim.Leg{sim.Rest(600), sim.SpeedTo(10, 6), sim.Turn(1.5, 8)}}, 600, 605, 620},
	} {
		for name, receiver := range receivers {
			t.Run(c.name+", "+name, func(t *testing.T) {
				t.Parallel()
				seeds := uint64(8)
				if c.notUntil > 100 {
					seeds = 1
				}
				for seed := range seeds {
					s := sim.Parked(seed)
					s.Path, s.GNSS, s.DurationS = c.path, receiver(), c.notUntil+50
					s.Path.HeadingRad = 0.83 * float64(seed+1)
					biased(&s)
					by, worstDeg := c.byOthers, 30.0
					if sigmaOf(s) < 0.1 {
						by, worstDeg = c.byRTK, 15
					}
					tr := rig{Scenario: s, every: 5}.play(t)
					what := fmt.Sprint("seed ", seed, ": ")
					found := tr.first((*row).hasYaw)
					within(t, what+"heading known at", min(found, never), c.notUntil, by)
					if found < never {
						atMost(t, what+"worst heading, degrees", tr.where((*row).hasYaw).worst((*row).yawDeg), worstDeg)
					}
					checkWithoutHeading(t, what, s, tr.between(4, found))
				}
			})
		}
	}
}

// checkWithoutHeading checks rows from before the heading is known.
func checkWithoutHeading(t *testing.T, what string, s sim.Scenario, tr trial) {
	t.Helper()
	if len(tr.rows) == 0 {
		return
	}
	const rest = engine.KnownHorizontal | engine.KnownHeight | engine.KnownVelocity | engine.KnownVelocityDown | engine.KnownTilt
	within(t, what+"share that gives the rest and asks for motion", tr.share(func(r *row) bool {
		return r.Known.Has(rest) && r.Waiting == engine.WaitingMotion
	}), 1, 1)
	atMost(t, what+"horizontal RMS without heading, m", tr.rms((*row).horizontal), 0.1+3.5*sigmaOf(s))
	atMost(t, what+"roll error without heading, in sigmas", tr.rms(func(r *row) float64 { return r.att.X / r.AttitudeSigma.RollRad }), 3.5)
}

func TestSpinningOnTheSpotLeavesTheIMUStill(t *testing.T) {
	t.Parallel()
	for seed := range uint64(4) {
		s := sim.Parked(seed)
		s.GNSS = sim.RTKGNSS()
		s.GNSS.AntennaBody, s.DurationS = geo.Vec3{X: 0.5, Z: -1}, 60
		s.Path = sim.Path{HeadingRad: float64(seed) * 1.7, Legs: []sim.Leg{sim.Rest(5), sim.Spin(45*geo.Degree*69, 70)}}
		tr := play(t, s).after(20)
		within(t, "share with a heading", tr.share((*row).hasYaw), 1, 1)
		atMost(t, "worst position, m", tr.worst((*row).horizontal), 0.06)
		atMost(t, "speed RMS, m/s; the antenna has 0.39", tr.rms(func(r *row) float64 { return r.vel.Norm() }), 0.04)
		within(t, "velocities refused", float64(tr.status.Aids[engine.AidVelocity].Rejected), 0, 3)

		// With no rest first, the antenna's circle cannot be told from an accelerometer bias.
		// The sigmas must say so.
		s.Faults = []sim.Fault{sim.IMUHole(0, 7), sim.Outage(0, 7)}
		tr = play(t, s).after(20)
		atMost(t, "position error with no rest, in sigmas", tr.rms(func(r *row) float64 { return r.pos.X / r.PositionSigma.N }), 2)
	}
}

func TestSteadyCircleShowsNoHeading(t *testing.T) {
	t.Parallel()
	for seed := range uint64(6) {
		s := sim.Parked(seed)
		s.GNSS, s.DurationS = receivers["bare RTK positions"](), 130
		s.Path = sim.Path{SpeedMPerS: 1, HeadingRad: float64(seed), Legs: []sim.Leg{
			sim.Turn(10*geo.Degree*100, 101), sim.Rest(2), sim.SpeedTo(1, 2), sim.Turn(-2, 5), sim.Rest(2), sim.SpeedTo(-1, 2),
		}}
		s.Faults = []sim.Fault{sim.IMUHole(0, 2), sim.Outage(0, 2)} // begin once the turn is steady
		biased(&s)
		tr := rig{Scenario: s, every: 5}.play(t)
		within(t, "heading known at", tr.first((*row).hasYaw), 100, 120)
		atMost(t, "worst heading, degrees", tr.where((*row).hasYaw).worst((*row).yawDeg), 20)
		within(t, "resets", float64(tr.last().Resets), 0, 0)
	}
}

// Vibration is no motion, so it must not make the filter sure of its heading.
func TestParkedHeadingStaysHonest(t *testing.T) {
	t.Parallel()
	var n nees
	for seed := range uint64(16) {
		s := sim.Car(seed)
		s.GNSS, s.DurationS = sim.RTKGNSS(), 400
		s.Path = sim.Path{Legs: []sim.Leg{sim.Rest(5), sim.SpeedTo(8, 5), sim.Turn(1.5, 6), sim.Rest(5)}}
		s.IMU.AccelVibration.Noise = geo.Splat(0.01)
		n.add(rig{Scenario: s, every: 50}.play(t).after(300))
	}
	within(t, "heading NEES", n.sum[2].Z/n.rows, 0.3, 2.2)
}

func TestTiltWithNoFixes(t *testing.T) {
	t.Parallel()
	s := sim.Handheld(3)
	s.GNSS.RateHz, s.IMU.Mount = 0, geo.Euler{RollRad: 2.5, PitchRad: -0.6}
	biased(&s)
	tr := play(t, s).after(0.3)
	within(t, "share in mode attitude", tr.share(func(r *row) bool {
		return r.Mode == engine.ModeAttitude && r.Known == engine.KnownTilt|engine.KnownInertial && r.Waiting == engine.WaitingFix
	}), 1, 1)
	atMost(t, "worst tilt, degrees; the bias alone is worth 5", tr.after(5).worst((*row).tiltDeg), 7)
}

func TestNoHeightFrom2DFixes(t *testing.T) {
	t.Parallel()
	s := sim.Car(4)
	s.Faults = []sim.Fault{{LengthS: 80, Effect: func(ev *engine.Event) bool {
		ev.Fix.HasHeight, ev.Fix.HasVelocityDown, ev.Fix.Position.HeightM, ev.Fix.Velocity.D = false, false, 0, 0
		return true
	}}}
	tr := play(t, s)
	within(t, "height known at", tr.first(func(r *row) bool { return r.Known.Has(engine.KnownHeight) }), 80, 80.3)
	settled(t, s, tr.after(40))
	atMost(t, "height error afterwards, m", tr.after(82).worst(func(r *row) float64 { return math.Abs(r.pos.Z) }), 7)
}

func TestNoiseOfBareFixesIsFoundFromTheData(t *testing.T) {
	for name, c := range map[string]struct{ white, wander, lowRatio float64 }{
		"a centimetre": {0.01, 0, 0.3}, "a decimetre of wander": {0.01, 0.2, 0.4},
		"metres of wander": {0.05, 2, 0.4}, "white metres": {1.5, 0, 0.15},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			var all trial
			for seed := range uint64(12) {
				s := sim.Car(seed)
				s.DurationS = 180
				s.GNSS = sim.GNSS{
					RateHz: 5, PhaseS: 0.033, Quality: gnss.Unstated, WanderS: 60,
					NoiseM: geo.AsNED(geo.Splat(c.white)), WanderM: geo.AsNED(geo.Splat(c.wander)),
				}
				tr := rig{Scenario: s, every: 20}.play(t)
				within(t, fmt.Sprint("seed ", seed, ": first reset"), tr.first(func(r *row) bool { return r.Resets > 0 }), s.DurationS, math.Inf(1))
				all.rows = append(all.rows, tr.after(60).rows...)
			}
			within(t, "share with a heading", all.share((*row).hasYaw), 0.95, 1)
			within(t, "north error in sigmas", all.rms(func(r *row) float64 { return r.pos.X / r.PositionSigma.N }), c.lowRatio, 1.5)
			within(t, "heading error in sigmas", all.rms(func(r *row) float64 { return r.att.Z / r.AttitudeSigma.YawRad }), 0.5, 1.5)
			atMost(t, "horizontal RMS, m", all.rms((*row).horizontal), 1.8*math.Hypot(c.white, c.wander))
		})
	}
}

func TestSmoothWanderShowsAtRest(t *testing.T) {
	t.Parallel()
	s := sim.Car(1)
	s.GNSS = receivers["bare RTK positions"]()
	s.Faults = []sim.Fault{{LengthS: sim.Forever, Effect: func(ev *engine.Event) bool {
		const radPerM = 1 / geo.SemiMajorM
		at := ev.Fix.Time.SecondsSince(s.Start)
		ev.Fix.Position.LatRad += 1.5 * radPerM * math.Sin(at/15)
		ev.Fix.Position.LonRad += 1.5 * radPerM * math.Cos(at/11)
		return true
	}}}
	tr := rig{Scenario: s, every: 10}.play(t).after(30)
	within(t, "north error in sigmas", tr.rms(func(r *row) float64 { return r.pos.X / r.PositionSigma.N }), 0.5, 2)
	within(t, "resets", float64(tr.last().Resets), 0, 0)
}

func TestFixesThatTurnNoisyAreFollowed(t *testing.T) {
	t.Parallel()
	for seed := range uint64(6) {
		s, random := sim.Car(seed), rand.New(rand.NewPCG(seed, 1))
		s.GNSS = receivers["bare RTK positions"]()
		s.GNSS.RateHz, s.DurationS = 1, 160
		s.Faults = []sim.Fault{{StartS: 80, LengthS: sim.Forever, Effect: func(ev *engine.Event) bool {
			if ev.Kind == engine.KindFix {
				noise := geo.Vec3{X: random.NormFloat64(), Y: random.NormFloat64(), Z: random.NormFloat64()}
				ev.Fix.Position, _ = geo.Locate(ev.Fix.Position.ECEF().AddScaled(1.5, noise))
			}
			return true
		}}}
		tr := rig{Scenario: s, every: 10}.play(t).after(80)
		atMost(t, "worst position, m", tr.worst((*row).horizontal), 5)
		within(t, "resets", float64(tr.last().Resets), 0, 0)
	}
}

func TestGlidingIsForgivenAtTheNextStop(t *testing.T) {
	t.Parallel()
	s := sim.Parked(1)
	s.GNSS, s.DurationS = receivers["bare RTK positions"](), 50
	s.GNSS.AntennaBody = geo.Vec3{}
	s.Path = sim.Path{Legs: []sim.Leg{sim.Rest(5), sim.SpeedTo(0.15, 1), sim.Cruise(15), sim.Rest(1)}}
	tr := play(t, s)
	sigma := func(r *row) float64 { return r.PositionSigma.N }
	within(t, "sigma while gliding, m", tr.between(18, 21).mean(sigma), 0.5, 2)
	atMost(t, "sigma after the stop, m", tr.after(35).worst(sigma), 0.05)
}
