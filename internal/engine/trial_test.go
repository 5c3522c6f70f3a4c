package engine_test

import (
	"math"
	"slices"
	"testing"

	"navd/internal/engine"
	"navd/internal/geo"
	"navd/internal/sim"
	"navd/internal/wheel"
)

// row is a solution beside the truth. Errors are solution − truth, in NED.
type row struct {
	engine.Solution
	s        float64 // since the start
	pos, vel geo.Vec3
	att      geo.Vec3 // of roll, pitch and yaw
	tilt     float64
}

func (r *row) horizontal() float64 { return math.Hypot(r.pos.X, r.pos.Y) }
func (r *row) hasYaw() bool        { return r.Known.Has(engine.KnownYaw) }
func (r *row) yawDeg() float64     { return math.Abs(r.att.Z) / geo.Degree }
func (r *row) tiltDeg() float64    { return r.tilt / geo.Degree }

// trial is a scenario's rows.
type trial struct {
	rows   []row
	status engine.Status
}

// rig is a scenario, with what a test changes between the simulator and the engine.
type rig struct {
	sim.Scenario
	configure func(*engine.Config, *sim.Run)
	wheeled   bool                               // declare the scenario's vehicle; otherwise no constraint helps
	wheel     func(trueMPerS, s float64) float64 // if set, what the wheels report at 50 Hz
	alter     func(*engine.Event)
	every     int // keep only every n-th row
}

func play(tb testing.TB, s sim.Scenario) trial { return rig{Scenario: s}.play(tb) }

func (g rig) play(tb testing.TB) trial {
	tb.Helper()
	run, err := sim.New(g.Scenario)
	if err != nil {
		tb.Fatal(err)
	}
	cfg := g.Config()
	if !g.wheeled {
		cfg.Vehicle = engine.Handheld
	}
	if g.configure != nil {
		g.configure(&cfg, run)
	}
	e := engine.New(cfg)
	var tr trial
	var event engine.Event
	n := 0
	for _, ev := range run.Events() {
		if at := ev.IMU.Time; g.wheel != nil && ev.Kind == engine.KindIMU && n%2 == 0 {
			speed := g.wheel(run.Truth(at).VelECEF.Norm(), at.SecondsSince(g.Start))
			event = engine.Event{Kind: engine.KindWheel, Wheel: wheel.Sample{Time: at, LeftMPerS: speed, RightMPerS: speed}}
			e.Step(&event)
		}
		if event = ev; g.alter != nil {
			g.alter(&event)
		}
		sol := e.Step(&event)
		if sol == nil {
			continue
		}
		if n++; g.every == 0 || n%g.every == 0 {
			tr.rows = append(tr.rows, compare(sol, run.TruthAt(sol.Time, cfg.OutputBody), sol.Time.SecondsSince(g.Start)))
		}
	}
	tr.status = e.Status()
	return tr
}

func compare(sol *engine.Solution, truth sim.Truth, s float64) row {
	ecefToNED := truth.Position.ECEFToNED()
	a, b := sol.Attitude, truth.Attitude
	down := func(e geo.Euler) geo.Vec3 { return e.BodyToNED().Inverse().Apply(geo.Vec3{Z: 1}) }
	return row{
		Solution: *sol, s: s,
		pos:  ecefToNED.Apply(sol.Position.ECEF().Sub(truth.PosECEF)),
		vel:  ecefToNED.Apply(sol.Position.ECEFToNED().ApplyT(sol.Velocity.Vec()).Sub(truth.VelECEF)),
		att:  geo.Vec3{X: geo.WrapAngle(a.RollRad - b.RollRad), Y: a.PitchRad - b.PitchRad, Z: geo.WrapAngle(a.YawRad - b.YawRad)},
		tilt: down(a).Sub(down(b)).Norm(),
	}
}

// fromTruth starts the engine at the true state.
func fromTruth(s sim.Scenario) rig {
	return rig{Scenario: s, configure: func(cfg *engine.Config, run *sim.Run) {
		at := run.Truth(s.Start)
		cfg.Initial = &engine.Initial{
			Position: at.Position, Velocity: at.Velocity, Attitude: at.Attitude,
			PositionSigmaM: 1, VelocitySigmaMPerS: 0.05, AttitudeSigmaRad: 0.1 * geo.Degree,
		}
	}}
}

// between returns the rows from one time up to another.
func (tr trial) between(fromS, toS float64) trial {
	return tr.where(func(r *row) bool { return r.s >= fromS && r.s < toS })
}

func (tr trial) after(s float64) trial { return tr.between(s, math.Inf(1)) }

func (tr trial) where(keep func(*row) bool) trial {
	tr.rows = slices.DeleteFunc(slices.Clone(tr.rows), func(r row) bool { return !keep(&r) })
	return tr
}

func (tr trial) last() *row { return &tr.rows[len(tr.rows)-1] }

// first returns the time of the first row that meets a condition, or infinity.
func (tr trial) first(is func(*row) bool) float64 {
	for i := range tr.rows {
		if is(&tr.rows[i]) {
			return tr.rows[i].s
		}
	}
	return math.Inf(1)
}

// mean is NaN with no rows, which fails every check.
func (tr trial) mean(of func(*row) float64) float64 {
	var sum float64
	for i := range tr.rows {
		sum += of(&tr.rows[i])
	}
	return sum / float64(len(tr.rows))
}

func (tr trial) rms(of func(*row) float64) float64 {
	return math.Sqrt(tr.mean(func(r *row) float64 { return of(r) * of(r) }))
}

// worst is NaN with no rows.
func (tr trial) worst(of func(*row) float64) float64 {
	if len(tr.rows) == 0 {
		return math.NaN()
	}
	worst := math.Inf(-1)
	for i := range tr.rows {
		worst = max(worst, of(&tr.rows[i]))
	}
	return worst
}

func (tr trial) share(is func(*row) bool) float64 {
	return float64(len(tr.where(is).rows)) / float64(len(tr.rows))
}

func atMost(tb testing.TB, what string, got, limit float64) {
	tb.Helper()
	within(tb, what, got, math.Inf(-1), limit)
}

func within(tb testing.TB, what string, got, low, high float64) {
	tb.Helper()
	if got >= low && got <= high {
		tb.Logf("%s: %.3g", what, got)
	} else {
		tb.Errorf("%s: %.4g, want %g to %g", what, got, low, high)
	}
}
