package engine_test

import (
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"
	"time"

	"navd/internal/engine"
	"navd/internal/geo"
	"navd/internal/imu"
	"navd/internal/sim"
)

// lateCar returns a drive at 200 Hz with fixes 100 ms late, and its events.
func lateCar(tb testing.TB, seconds float64, faults ...sim.Fault) (sim.Scenario, []engine.Event) {
	s := sim.Car(5)
	s.DurationS, s.IMU.RateHz, s.GNSS.DelayS, s.Faults, s.Vehicle = seconds, 200, 0.1, faults, engine.Handheld
	run, err := sim.New(s)
	if err != nil {
		tb.Fatal(err)
	}
	var events []engine.Event
	for _, ev := range run.Events() {
		events = append(events, ev)
	}
	return s, events
}

func solve(cfg engine.Config, events []engine.Event) (rows []engine.Solution, status engine.Status) {
	e := engine.New(cfg)
	for i := range events {
		if sol := e.Step(&events[i]); sol != nil {
			rows = append(rows, *sol)
		}
	}
	return rows, e.Status()
}

// However late the corrections come, the loop carries them to the same present.
func TestSlowFilterChangesNoState(t *testing.T) {
	s, events := lateCar(t, 40)
	want, _ := solve(s.Config(), events)

	const behind = 300 // events, or a second and a half
	loop, filter := engine.NewLoop(s.Config()), engine.NewFilter(s.Config())
	var newest *engine.Correction
	var last *engine.Solution
	rows, next := 0, 0
	for i := range events {
		newest = nil
		for ; next <= i-behind || i == len(events)-1 && next <= i; next++ {
			if c := filter.Step(&events[next]); c != nil {
				kept := *c
				newest = &kept
			}
		}
		if sol := loop.Step(&events[i], newest); sol != nil {
			last = sol
			rows++
		}
	}
	last.Odometry = want[len(want)-1].Odometry // it depends on when corrections came
	if rows != len(want) || *last != want[len(want)-1] {
		t.Errorf("%d rows ending in %+v, want %d ending in %+v", rows, *last, len(want), want[len(want)-1])
	}
}

func TestNonsenseNeverEntersOrLeaves(t *testing.T) {
	s, events := lateCar(t, 40)
	want, _ := solve(s.Config(), events)

	var dirty []engine.Event
	for i, ev := range events {
		if i%97 == 0 {
			bad, value := ev, []float64{math.NaN(), math.Inf(1), -1e300}[i%3]
			bad.IMU.GyroRadPerS.Y, bad.Fix.Position.HeightM = value, value
			dirty = append(dirty, bad)
		}
		if dirty = append(dirty, ev); i%89 == 0 {
			dirty = append(dirty, ev) // twice
		}
	}
	got, status := solve(s.Config(), dirty)
	if len(got) != len(want) {
		t.Fatalf("%d rows, want %d", len(got), len(want))
	}
	if got[len(got)-1] != want[len(want)-1] {
		t.Errorf("the last row is %+v, want %+v", got[len(got)-1], want[len(want)-1])
	}
	if status.BadSamples == 0 || status.BadFixes == 0 || status.Aids[engine.AidPosition].Late == 0 {
		t.Errorf("not all were counted: %+v", status)
	}
}

// Values that are in range, but that no vehicle gives, must cost no more than an alignment.
func TestOutlivesWildReadings(t *testing.T) {
	t.Parallel()
	for seed := range uint64(12) {
		random := rand.New(rand.NewPCG(seed, 0))
		wild := func(limit float64) geo.Vec3 {
			return geo.Vec3{X: random.Float64() - 0.5, Y: random.Float64() - 0.5, Z: random.Float64() - 0.5}.Scale(2 * limit)
		}
		s := sim.Car(seed)
		s.DurationS = 170
		s.Faults = []sim.Fault{{StartS: 30, LengthS: 10, Effect: func(ev *engine.Event) bool {
			switch seed % 4 {
			case 0:
				ev.IMU.AccelMPerS2, ev.IMU.GyroRadPerS = wild(imu.MaxAccelMPerS2), wild(imu.MaxGyroRadPerS)
			case 1:
				ev.IMU.AccelMPerS2, ev.IMU.GyroRadPerS = geo.Vec3{}, geo.Vec3{}
			case 2:
				ev.Fix.Position.LatRad, ev.Fix.Position.LonRad, ev.Fix.Velocity = wild(1.5).X, wild(3).X, geo.AsNED(wild(1000))
			case 3:
				ev.Fix.PositionSigma = geo.AsNED(geo.Splat(math.Pow(10, wild(100).X)))
			}
			return true
		}}}
		tr := rig{Scenario: s, every: 3}.play(t)
		within(t, "share of finite rows", tr.share(func(r *row) bool {
			return r.pos.Add(r.vel).Add(r.att).Add(r.PositionSigma.Vec()).Add(r.VelocitySigma.Vec()).Finite()
		}), 1, 1)
		settled(t, s, tr.after(140))
	}
}

func TestNewTimelineStartsAgain(t *testing.T) {
	s, events := lateCar(t, 120)
	half := len(events) / 2
	for i := range events[half:] {
		ev := &events[half+i]
		ev.Timeline, ev.IMU.Time, ev.Fix.Time = 1, ev.IMU.Time.Add(-time.Hour), ev.Fix.Time.Add(-time.Hour)
	}
	rows, _ := solve(s.Config(), events)
	if last := rows[len(rows)-1]; last.Mode != engine.ModeAided || !last.Known.Has(engine.KnownYaw) || last.Resets != 1 {
		t.Errorf("the last row is %+v", last)
	}
}

func TestCoastingBeginsAfterTwoSecondsOrThreeIntervals(t *testing.T) {
	for rateHz, afterS := range map[float64]float64{5: 2, 0.5: 6} {
		s := sim.Car(1)
		s.DurationS, s.GNSS.RateHz, s.Faults = 80, rateHz, []sim.Fault{sim.Outage(60, 10)}
		tr := play(t, s)
		coasting := tr.where(func(r *row) bool { return r.Mode == engine.ModeCoasting && r.s > 10 })
		within(t, "age when coasting begins", coasting.rows[0].AgeS, afterS, afterS+0.011)
		within(t, "share of those rows with no fix", coasting.share(func(r *row) bool { return r.Fix.String() == "none" }), 1, 1)
		within(t, "aided again at", tr.after(69).first(func(r *row) bool { return r.Mode == engine.ModeAided }), 70, 70.1+1/rateHz)
	}
}

func TestFixWithAWildTimeSilencesNoSample(t *testing.T) {
	s, events := lateCar(t, 10)
	want, _ := solve(s.Config(), events)
	at := 1000 + slices.IndexFunc(events[1000:], func(ev engine.Event) bool { return ev.Kind == engine.KindFix })
	events[at].Fix.Time = events[at].Fix.Time.Add(time.Hour)
	if got, _ := solve(s.Config(), events); len(got) != len(want) {
		t.Errorf("%d rows, want %d", len(got), len(want))
	}
}

// The run takes in levelling, the search for heading, an outage, a reset and a hole.
func TestAllocatesNothing(t *testing.T) {
	s := sim.Car(5)
	s.DurationS, s.GNSS.DelayS, s.Wheels = 70, 0.1, sim.CarWheels(sim.WheelTicks)
	s.Faults = []sim.Fault{sim.Outage(30, 5), sim.Offset(40, sim.Forever, geo.NED{N: 50}), sim.IMUHole(55, 2)}
	for _, s.Vehicle = range []engine.Vehicle{engine.Handheld, engine.Car} {
		allocatesNothing(t, s, s.Config())
	}
	rtk := tight(sim.Car(5), 20, true)
	allocatesNothing(t, rtk.Scenario, rtk.Config())
}

// allocatesNothing runs a scenario through a new engine. The count takes in the runtime's own
// rare allocations, but the engine repeats itself exactly, so one clean run of a few is proof.
func allocatesNothing(t *testing.T, s sim.Scenario, cfg engine.Config) {
	t.Helper()
	run, err := sim.New(s)
	if err != nil {
		t.Fatal(err)
	}
	var events []engine.Event
	for _, ev := range run.Events() {
		events = append(events, ev)
	}
	var before, after runtime.MemStats
	for range 10 {
		e := engine.New(cfg)
		runtime.GC()
		runtime.ReadMemStats(&before)
		for i := range events {
			e.Step(&events[i])
		}
		if runtime.ReadMemStats(&after); after.Mallocs == before.Mallocs {
			return
		}
	}
	t.Errorf("%d allocations", after.Mallocs-before.Mallocs)
}

func TestRigWithNoIMUWaitsForNone(t *testing.T) {
	s, events := lateCar(t, 2, sim.IMUHole(0, sim.Forever))
	for noIMU, want := range map[bool]engine.Waiting{false: engine.WaitingIMU, true: engine.WaitingNothing} {
		cfg := s.Config()
		cfg.NoIMU = noIMU
		if rows, _ := solve(cfg, events); rows[0].Mode != engine.ModeGNSS || rows[0].Waiting != want {
			t.Errorf("NoIMU %v: %+v", noIMU, rows[0])
		}
	}
}
