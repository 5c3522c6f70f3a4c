package engine_test

import (
	"math"
	"testing"

	"navd/internal/engine"
	"navd/internal/geo"
	"navd/internal/sim"
	"navd/internal/wheel"
)

// robot is a scenario with no IMU, and what a test changes on the way to the engine.
type robot struct {
	sim.Scenario
	cfg    engine.Config
	rewire func(*wheel.Sample)
}

// newRobot returns the scenario encoders, with nothing said of its wheels.
func newRobot(seed uint64, changes ...func(*sim.Scenario)) robot {
	s := sim.Encoders(seed)
	for _, change := range changes {
		change(&s)
	}
	r := robot{Scenario: s, cfg: s.Config()}
	r.cfg.Wheels = wheel.Geometry{}
	return r
}

func withFaults(faults ...sim.Fault) func(*sim.Scenario) {
	return func(s *sim.Scenario) { s.Faults = append(s.Faults, faults...) }
}

// reckoning sums up a run. Errors and NEES are over the rows with a heading.
type reckoning struct {
	rows                     []row
	status                   engine.Status
	headedS, rmsM, yawDeg    float64
	posNEES, yawNEES         float64
	leftShare, rightShare    float64 // errors of the radii
	worstCoastM, worstYawDeg float64
}

func (r robot) play(t *testing.T) reckoning {
	t.Helper()
	run, err := sim.New(r.Scenario)
	if err != nil {
		t.Fatal(err)
	}
	e := engine.New(r.cfg)
	var k reckoning
	var n float64
	for _, ev := range run.Events() {
		if r.rewire != nil && ev.Kind == engine.KindWheel {
			r.rewire(&ev.Wheel)
		}
		sol := e.Step(&ev)
		if sol == nil {
			continue
		}
		w := compare(sol, run.TruthAt(sol.Time, r.cfg.OutputBody), sol.Time.SecondsSince(r.Start))
		if k.rows = append(k.rows, w); !w.hasYaw() {
			continue
		}
		if n++; n == 1 {
			k.headedS = w.s
		}
		k.rmsM, k.yawDeg, k.worstYawDeg = k.rmsM+w.horizontal()*w.horizontal(), k.yawDeg+w.yawDeg()*w.yawDeg(), max(k.worstYawDeg, w.yawDeg())
		north, east, yaw := w.pos.X/w.PositionSigma.N, w.pos.Y/w.PositionSigma.E, w.att.Z/w.AttitudeSigma.YawRad
		k.posNEES, k.yawNEES = k.posNEES+(north*north+east*east)/2, k.yawNEES+yaw*yaw
		if w.Mode == engine.ModeCoasting {
			k.worstCoastM = max(k.worstCoastM, w.horizontal())
		}
	}
	k.rmsM, k.yawDeg, k.posNEES, k.yawNEES, k.status = math.Sqrt(k.rmsM/n), math.Sqrt(k.yawDeg/n), k.posNEES/n, k.yawNEES/n, e.Status()
	learned, truth := k.status.Calibration.Wheels, &r.Wheels
	radius := truth.Nominal.RadiusM / (1 + learned.Scale.Value)
	if truth.Form == sim.WheelTicks {
		radius = learned.MetresPerTick.Value * truth.Nominal.TicksPerTurn / (2 * math.Pi)
	}
	k.leftShare, k.rightShare = radius*(1-learned.Imbalance.Value)/truth.LeftRadiusM-1, radius*(1+learned.Imbalance.Value)/truth.RightRadiusM-1
	t.Logf("heading at %.1f s; %.3f m, %.2f° (worst %.1f°); NEES %.2f, %.2f; radii %+.3f%% %+.3f%%; track %.4f; coasting %.2f m; %d resets",
		k.headedS, k.rmsM, k.yawDeg, k.worstYawDeg, k.posNEES, k.yawNEES, 100*k.leftShare, 100*k.rightShare, learned.TrackM.Value, k.worstCoastM, k.last().Resets)
	return k
}

func (k *reckoning) last() *row { return &k.rows[len(k.rows)-1] }

func (k *reckoning) at(s float64) *row {
	for i := range k.rows {
		if k.rows[i].s >= s {
			return &k.rows[i]
		}
	}
	return k.last()
}

func TestEncodersCalibrateThemselves(t *testing.T) {
	for _, c := range []struct {
		name                string
		change              func(*sim.Scenario)
		radii, rmsM, yawDeg float64
	}{
		{"RTK", func(*sim.Scenario) {}, 0.002, 0.03, 1},
		{"speeds", func(s *sim.Scenario) { s.Wheels.Form = sim.WheelSides }, 0.002, 0.03, 1},
		{"late wheels", func(s *sim.Scenario) { s.Wheels.LagS = 0.1 }, 0.002, 0.03, 1},
		{"coarse slow ticks", func(s *sim.Scenario) { s.Wheels.Nominal.TicksPerTurn, s.Wheels.RateHz = 60, 10 }, 0.002, 0.04, 2},
		{"outages", withFaults(sim.Outage(60, 15), sim.Outage(95, 15)), 0.002, 0.1, 1},
		{"hills", func(s *sim.Scenario) {
			s.Path.Loop = []sim.Leg{
				sim.SpeedTo(1, 2), sim.Climb(0.15, 3), sim.Cruise(10), sim.Climb(-0.3, 5), sim.Cruise(10), sim.Climb(0.15, 3), sim.Turn(2, 5), sim.Turn(-1, 4),
			}
			s.GNSS.HasVelocity, s.GNSS.HasVelocityDown = true, true
		}, 0.002, 0.03, 1},
		{"standalone", func(s *sim.Scenario) { s.GNSS = sim.StandaloneGNSS() }, 0.02, 3, 4},
	} {
		t.Run(c.name, func(t *testing.T) {
			const seeds = 3
			var posNEES, yawNEES float64
			for seed := range uint64(seeds) {
				k := newRobot(seed+1, c.change).play(t)
				if !(max(math.Abs(k.leftShare), math.Abs(k.rightShare)) < c.radii && k.rmsM < c.rmsM && k.yawDeg < c.yawDeg) || k.last().Resets != 1 {
					t.Errorf("seed %d misses its limits", seed+1)
				}
				if last := k.last(); last.Known.Has(engine.KnownTilt) || last.Mode != engine.ModeAided {
					t.Errorf("the last row is %+v", last.Solution)
				}
				posNEES, yawNEES = posNEES+k.posNEES/seeds, yawNEES+k.yawNEES/seeds
			}
			if posNEES < 0.1 || yawNEES < 0.05 || posNEES > 2 || yawNEES > 2 {
				t.Errorf("NEES %.2f of position, %.2f of heading", posNEES, yawNEES)
			}
		})
	}
}

func TestEncodersOnLooseGround(t *testing.T) {
	k := newRobot(1, func(s *sim.Scenario) { s.Path = sim.SkiddingRover(1).Path }).play(t)
	if !(k.rmsM < 0.2 && k.yawNEES < 12) {
		t.Error("the skids drag the position, or do not show in the sigma of yaw")
	}
}

func TestEncodersReversingFirstKeepTheirFront(t *testing.T) {
	k := newRobot(1, func(s *sim.Scenario) {
		s.Path.Legs, s.DurationS = []sim.Leg{sim.Rest(2), sim.SpeedTo(-0.8, 2), sim.Cruise(5), sim.Turn(1.5, 5), sim.Cruise(10)}, 24
	}).play(t)
	if early := k.at(6); early.hasYaw() || early.Mode != engine.ModeGNSS || early.Waiting != engine.WaitingMotion {
		t.Errorf("before any turn: %+v", early.Solution)
	}
	if !k.last().hasYaw() || k.worstYawDeg > 10 {
		t.Error("no heading, or a wrong one")
	}
}

func TestMiswiredEncodersGiveNoHeading(t *testing.T) {
	for name, rewire := range map[string]func(l, r float64) (float64, float64){
		"swapped":       func(l, r float64) (float64, float64) { return r, l },
		"negated":       func(l, r float64) (float64, float64) { return -l, -r },
		"left negated":  func(l, r float64) (float64, float64) { return -l, r },
		"right negated": func(l, r float64) (float64, float64) { return l, -r },
		"one speed":     func(l, r float64) (float64, float64) { return (l + r) / 2, (l + r) / 2 },
	} {
		t.Run(name, func(t *testing.T) {
			r := newRobot(1, func(s *sim.Scenario) { s.Wheels.Form, s.DurationS = sim.WheelSides, 60 })
			r.rewire = func(s *wheel.Sample) { s.LeftMPerS, s.RightMPerS = rewire(s.LeftMPerS, s.RightMPerS) }
			k := r.play(t)
			if last := k.last(); k.headedS != 0 || last.Mode != engine.ModeGNSS || (last.Waiting == engine.WaitingNothing) != (name == "one speed") {
				t.Errorf("the last row is %+v", last.Solution)
			}
		})
	}
}

func TestEncodersRecover(t *testing.T) {
	for name, fault := range map[string]sim.Fault{
		"a wheel spins": sim.WheelSlip(60, 1, 2, 1),
		"frozen":        sim.WheelFreeze(60, 8),
		"silent":        sim.WheelHole(60, 8),
		"short silence": sim.WheelHole(60, 1.5),
		"fixes step":    sim.Offset(60, 8, geo.NED{N: 3}),
	} {
		t.Run(name, func(t *testing.T) {
			k := newRobot(2, withFaults(fault)).play(t)
			if r := k.at(90); !r.hasYaw() || r.yawDeg() > 3 || r.horizontal() > 0.1 || math.Abs(k.leftShare) > 0.005 {
				t.Errorf("at 90 s: %.2f m, %.1f°, %v", r.horizontal(), r.yawDeg(), r.Mode)
			}
			if r := k.at(66); (name == "silent" || name == "frozen") && (r.Mode != engine.ModeGNSS || r.s > 66.5) {
				t.Errorf("at %.1f s the mode is %v", r.s, r.Mode)
			}
		})
	}
}

func TestEncodersStartFromWhatTheyLearned(t *testing.T) {
	short := func(s *sim.Scenario) {
		s.Path.Legs, s.DurationS = []sim.Leg{sim.Rest(3), sim.SpeedTo(1, 2), sim.Cruise(10), sim.SpeedTo(0, 2), sim.Rest(3)}, 20
	}
	learned := newRobot(1).play(t).status.Calibration
	r := newRobot(2, short)
	r.cfg.Calibration = &learned
	k := r.play(t)
	if k.headedS == 0 || k.headedS > 7 || !k.status.Parked {
		t.Fatalf("on a straight: heading at %.1f s, parked %v", k.headedS, k.status.Parked)
	}
	run, err := sim.New(r.Scenario)
	if err != nil {
		t.Fatal(err)
	}
	truth := run.Truth(r.Start)
	at, ecefToNED := geo.Locate(truth.PosECEF)
	yaw := geo.EulerOf(ecefToNED.Mul(truth.BodyToECEF.Mat())).YawRad
	for name, c := range map[string]struct {
		northRad, turnRad float64
		fate              engine.Restoration
	}{"as left": {0, 0, engine.Confirmed}, "carried off": {1e-6, 0, engine.Contradicted}, "turned": {0, 0.5, engine.Contradicted}} {
		pose := engine.Pose{Position: at, Attitude: geo.Euler{YawRad: yaw + c.turnRad}, PositionSigmaM: 0.02, YawSigmaRad: 0.01}
		pose.Position.LatRad += c.northRad
		r.cfg.Parked = &pose
		k := r.play(t)
		if k.status.Restored != c.fate || !k.last().hasYaw() || k.last().yawDeg() > 2 ||
			(k.at(2).Waiting == engine.WaitingConfirmation) != (c.northRad == 0) {
			t.Errorf("%s: fate %v, waiting %q, %.1f° at the end", name, k.status.Restored, k.at(2).Waiting, k.last().yawDeg())
		}
	}
}

func TestEncodersAllocateNothing(t *testing.T) {
	r := newRobot(1, func(s *sim.Scenario) { s.DurationS = 40 })
	allocatesNothing(t, r.Scenario, r.cfg)
}

func TestRowsBeforeTheHeadingAreOfTheOutputPoint(t *testing.T) {
	t.Parallel()
	s := sim.Encoders(1)
	s.DurationS, s.GNSS.AntennaBody = 4.5, geo.Vec3{X: 0.3, Z: -0.6} // it stands all that time
	tr := rig{Scenario: s, wheeled: true}.play(t).after(0.5)
	within(t, "share with a heading", tr.share((*row).hasYaw), 0, 0)
	atMost(t, "height, m", tr.worst(func(r *row) float64 { return math.Abs(r.pos.Z) }), 0.1)
	atMost(t, "error in sigmas", tr.worst((*row).sigmas), 1.5)
}
