package engine_test

import (
	"errors"
	"math"
	"os"
	"path/filepath"
	"testing"
	"time"

	"navd/internal/clock"
	"navd/internal/engine"
	"navd/internal/geo"
	"navd/internal/sensor"
	"navd/internal/sim"
)

func newStore(t *testing.T) *os.File {
	t.Helper()
	file, err := os.Create(filepath.Join(t.TempDir(), "store"))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = file.Close() })
	return file
}

// smooth returns the rows of both passes, which it requires to have the same times.
// Events on a later timeline are taken to be an hour early.
func (g rig) smooth(t *testing.T) (forward, smoothed trial) {
	t.Helper()
	run, err := sim.New(g.Scenario)
	if err != nil {
		t.Fatal(err)
	}
	cfg := g.Config()
	if g.configure != nil {
		g.configure(&cfg, run)
	}
	add := func(tr *trial, sol *engine.Solution) {
		at := sol.Time
		if at < g.Start {
			at = at.Add(time.Hour)
		}
		tr.rows = append(tr.rows, compare(sol, run.TruthAt(at, cfg.OutputBody), at.SecondsSince(g.Start)))
	}
	s := engine.NewSmoother(cfg, newStore(t))
	for _, ev := range run.Events() {
		if g.alter != nil {
			g.alter(&ev)
		}
		if sol := s.Step(&ev); sol != nil {
			s.Keep(sol)
			add(&forward, sol)
		}
	}
	forward.status = s.Status()
	if err := s.Rows(func(sol *engine.Solution) error { add(&smoothed, sol); return nil }); err != nil {
		t.Fatal(err)
	}
	if len(smoothed.rows) != len(forward.rows) {
		t.Fatalf("%d rows became %d", len(forward.rows), len(smoothed.rows))
	}
	for i := range forward.rows {
		if smoothed.rows[i].Time != forward.rows[i].Time {
			t.Fatalf("row %d moved from %v to %v", i, forward.rows[i].Time, smoothed.rows[i].Time)
		}
	}
	return forward, smoothed
}

func (r *row) placed() bool { return r.Known.Has(engine.KnownHorizontal) }

// worstStep returns the largest change of the error between two rows with no reset between them.
func (tr trial) worstStep() (metres, degrees float64) {
	for i := 1; i < len(tr.rows); i++ {
		a, b := &tr.rows[i-1], &tr.rows[i]
		if a.Resets != b.Resets || a.Mode == engine.ModeGNSS || b.Mode == engine.ModeGNSS {
			continue
		}
		if a.placed() && b.placed() {
			metres = max(metres, b.pos.Sub(a.pos).Norm())
		}
		if a.hasYaw() && b.hasYaw() {
			degrees = max(degrees, math.Abs(geo.WrapAngle(b.att.Z-a.att.Z))/geo.Degree)
		}
	}
	return metres, degrees
}

func shortDrive(seed uint64, faults ...sim.Fault) rig {
	s := sim.Car(seed)
	s.GNSS, s.DurationS, s.Faults = sim.RTKGNSS(), 100, faults
	return rig{Scenario: s}
}

func TestSmoothingBeatsTheFilter(t *testing.T) {
	outage := []sim.Fault{sim.Outage(60, 20)}
	wheeled, reckoned, auv, survey := shortDrive(2, outage...), sim.Encoders(1), sim.AUV(1), tight(sim.Car(3), 90, true)
	wheeled.Wheels = sim.Encoders(2).Wheels
	wheeled.Wheels.Form, survey.Faults = sim.WheelSides, outage
	reckoned.DurationS, reckoned.Faults, auv.DurationS = 100, outage, 80
	for name, c := range map[string]struct {
		rig
		aid   engine.AidID
		share float64 // of the forward error
	}{
		"fixes":       {shortDrive(1, outage...), engine.AidPosition, 0.6},
		"wheels":      {wheeled, engine.AidWheel, 0.9},
		"tight RTK":   {survey, engine.AidCarrier, 0.4},
		"DVL and LBL": {rig{Scenario: auv}, engine.AidOf(sensor.LBL), 0.95},
		"no IMU":      {rig{Scenario: reckoned}, engine.AidPosition, 0.6},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			forward, smoothed := c.smooth(t)
			within(t, "updates by the aid", float64(forward.status.Aids[c.aid].Accepted), 50, math.Inf(1))
			headed := smoothed.after(1)
			atMost(t, "rows with no heading or position", headed.share(func(r *row) bool { return !r.hasYaw() || !r.placed() }), 0)
			atMost(t, "heading, in sigmas", headed.worst(func(r *row) float64 { return math.Abs(r.att.Z) / r.AttitudeSigma.YawRad }), 4.5)
			atMost(t, "position, in sigmas RMS", headed.rms((*row).sigmas), 1.6)
			forward, smoothed = forward.after(30), smoothed.after(30)
			atMost(t, "position against forward", smoothed.rms((*row).horizontal)/forward.rms((*row).horizontal), c.share)
			atMost(t, "heading against forward", smoothed.rms((*row).yawDeg)/forward.rms((*row).yawDeg), 1)
			metres, degrees := headed.worstStep()
			atMost(t, "worst step, m", metres, 0.01)
			atMost(t, "worst step, degrees", degrees, 0.2)
		})
	}
}

func TestSmoothedUncertaintyIsTrue(t *testing.T) {
	t.Parallel()
	var n nees
	for seed := range uint64(6) {
		g := shortDrive(seed, sim.Outage(50, 15))
		g.GNSS = receivers["white positions"]()
		g.configure = func(cfg *engine.Config, _ *sim.Run) { cfg.Vehicle = engine.Handheld }
		_, smoothed := g.smooth(t)
		n.add(smoothed.after(1))
	}
	n.check(t, 0.4, 1.8)
}

func TestSmoothingKeepsAResetSharp(t *testing.T) {
	t.Parallel()
	_, tr := shortDrive(1, sim.Offset(60, sim.Forever, geo.NED{N: 30, E: 40})).smooth(t)
	atS := tr.first(func(r *row) bool { return r.Resets > 0 })
	within(t, "time of the reset", atS, 60, 70)
	within(t, "resets", float64(tr.last().Resets), 1, 1)
	within(t, "its size, m", tr.last().LastReset.StepNED.Vec().Norm(), 49, 51)
	atMost(t, "error before the fault, m", tr.between(1, 60).worst((*row).horizontal), 0.06)
	atMost(t, "error up to the reset, m", tr.between(60, atS).worst((*row).horizontal), 1)
	atMost(t, "error after it, m", tr.after(atS).worst(func(r *row) float64 { return math.Hypot(r.pos.X-30, r.pos.Y-40) }), 0.1)
}

func TestSmoothingGoesOnAfterABreak(t *testing.T) {
	newTimeline := func(g rig) rig {
		begun := false
		g.alter = func(ev *engine.Event) {
			if begun = begun || max(ev.IMU.Time, ev.Wheel.Time).SecondsSince(g.Start) >= 50; begun {
				for _, at := range []*clock.Time{&ev.IMU.Time, &ev.Fix.Time, &ev.Wheel.Time} {
					ev.Timeline, *at = 1, at.Add(-time.Hour)
				}
			}
		}
		return g
	}
	reckoned := func(faults ...sim.Fault) rig {
		s := sim.Encoders(2)
		s.DurationS, s.Faults = 100, faults
		return rig{Scenario: s}
	}
	restart := shortDrive(3)
	restart.alter = func(ev *engine.Event) { // a spin that never was
		if s := ev.IMU.Time.SecondsSince(restart.Start); s > 50 && s < 50.5 {
			ev.IMU.GyroRadPerS.X += 3
		}
	}
	for name, c := range map[string]struct {
		rig
		untilS, fromS float64
	}{
		"a hole in the IMU":      {shortDrive(1, sim.IMUHole(50, 5)), 50, 56},
		"a restart":              {restart, 45, 75},
		"a new timeline":         {newTimeline(shortDrive(2)), 50, 51},
		"a new timeline, no IMU": {newTimeline(reckoned()), 50, 51},
		"frozen wheels, no IMU":  {reckoned(sim.WheelFreeze(50, 5)), 49, 75},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			_, tr := c.smooth(t)
			within(t, "resets", float64(tr.last().Resets), 1, 5)
			for _, part := range []trial{tr.between(1, c.untilS), tr.after(c.fromS)} {
				atMost(t, "rows with no heading or position", part.share(func(r *row) bool { return !r.hasYaw() || !r.placed() }), 0)
				atMost(t, "worst heading, degrees", part.worst((*row).yawDeg), 3)
				atMost(t, "worst position, m", part.where(func(r *row) bool { return r.Mode != engine.ModeGNSS }).worst((*row).horizontal), 0.1)
			}
		})
	}
}

func TestSmoothingAttitudeAlone(t *testing.T) {
	t.Parallel()
	g := ahrs()
	g.DurationS = 60
	forward, smoothed := g.smooth(t)
	forward, smoothed = forward.after(1), smoothed.after(1)
	atMost(t, "rows with no heading, or a position", smoothed.share(func(r *row) bool { return !r.hasYaw() || r.Mode != engine.ModeAttitude }), 0)
	atMost(t, "tilt against forward", smoothed.rms((*row).tiltDeg)/forward.rms((*row).tiltDeg), 0.3)
	atMost(t, "heading, degrees RMS", smoothed.headingRMSDeg(t, g.Scenario), 1.2) // no pass can see the compass's own offset
	atMost(t, "heading, in sigmas RMS", smoothed.rms(func(r *row) float64 { return r.att.Z / r.AttitudeSigma.YawRad }), 1.5)
}

func TestSmoothedOdometryFollowsADVL(t *testing.T) {
	t.Parallel()
	g := rig{Scenario: sim.AUV(1)}
	g.Initial, g.DurationS, g.Faults = sim.Initial{}, 60, []sim.Fault{sim.Silence(0, sim.Forever, sensor.LBL)}
	forward, smoothed := g.smooth(t)
	wayM := forward.last().Odometry.Position.Vec().Norm()
	within(t, "way, m", wayM, 3, 200)
	within(t, "smoothed way against it", smoothed.last().Odometry.Position.Vec().Norm()/wayM, 0.9, 1.1)
}

func TestSmootherTellsOfAFailedStore(t *testing.T) {
	s, events := lateCar(t, 5)
	store := newStore(t)
	_ = store.Close()
	smoother := engine.NewSmoother(s.Config(), store)
	for i := range events {
		smoother.Step(&events[i])
	}
	if err := smoother.Rows(func(*engine.Solution) error { return nil }); !errors.Is(err, os.ErrClosed) {
		t.Errorf("got %v", err)
	}
}
