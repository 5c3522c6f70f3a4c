package checkup

import (
	"math"
	"strings"
	"testing"
	"time"

	"navd/internal/engine"
	"navd/internal/geo"
	"navd/internal/imu"
	"navd/internal/sim"
	"navd/internal/wheel"
)

// alteration changes an event, s seconds into the run, and reports whether it is delivered.
type alteration func(ev *engine.Event, s float64) bool

// observe plays a scenario, a car with unsigned wheel speeds at 10 Hz.
func observe(t *testing.T, s sim.Scenario, alter alteration) []string {
	t.Helper()
	s.IMU.RateHz = min(s.IMU.RateHz, 50)
	run, err := sim.New(s)
	if err != nil {
		t.Fatal(err)
	}
	o := New(s.Config())
	show := func(ev engine.Event) {
		if alter == nil || alter(&ev, ev.Time().SecondsSince(s.Start)) {
			o.Observe(&ev)
		}
	}
	for _, ev := range run.Events() {
		show(ev)
		if at := ev.IMU.Time; ev.Kind == engine.KindIMU && s.Vehicle == engine.Car && at.Sub(s.Start)%(100*time.Millisecond) == 0 {
			speed := run.Truth(at).VelECEF.Norm()
			show(engine.Event{Kind: engine.KindWheel, Wheel: wheel.Sample{Time: at, LeftMPerS: speed, RightMPerS: speed}})
		}
	}
	found := o.Findings()
	return found.Texts()
}

func scaled(accel, gyro geo.Vec3) alteration {
	return func(ev *engine.Event, _ float64) bool {
		ev.IMU.AccelMPerS2, ev.IMU.GyroRadPerS = ev.IMU.AccelMPerS2.Times(accel), ev.IMU.GyroRadPerS.Times(gyro)
		return true
	}
}

func wheelSpeed(change func(speed, s float64) float64) alteration {
	return func(ev *engine.Event, s float64) bool {
		ev.Wheel.LeftMPerS = change(ev.Wheel.LeftMPerS, s)
		ev.Wheel.RightMPerS = ev.Wheel.LeftMPerS
		return true
	}
}

// tumbling turns a resting IMU over and over, about an axis that wanders.
func tumbling(then alteration) alteration {
	attitude, lastS := geo.NoRotation(), 0.0
	return func(ev *engine.Event, s float64) bool {
		if ev.Kind == engine.KindIMU {
			rate := geo.Vec3{X: 2 * math.Sin(0.5*s), Y: 2 * math.Sin(0.31*s), Z: math.Cos(0.2 * s)}
			attitude, lastS = attitude.Mul(geo.Exp(rate.Scale(s-lastS))), s
			ev.IMU.AccelMPerS2, ev.IMU.GyroRadPerS = attitude.Inverse().Apply(ev.IMU.AccelMPerS2), rate
		}
		return then(ev, s)
	}
}

func TestRightSetUpGivesNoFinding(t *testing.T) {
	for seed := range uint64(3) {
		for _, named := range sim.Catalogue() {
			s := named.Make(seed)
			s.DurationS = min(s.DurationS, 2000) // the survey's first minutes in the air
			if got := observe(t, s, nil); got != nil {
				t.Errorf("%s, seed %d: %q", named.Name, seed, got)
			}
		}
	}
	reversing := sim.Car(1)
	reversing.Path.Loop = []sim.Leg{sim.SpeedTo(-5, 4), sim.Turn(1.5, 5), sim.Turn(-1.5, 5), sim.SpeedTo(0, 4)}
	if got := observe(t, reversing, nil); got != nil {
		t.Errorf("reversing: %q", got)
	}
	if got := observe(t, sim.Parked(1), tumbling(scaled(geo.Splat(1), geo.Splat(1)))); got != nil {
		t.Errorf("tumbling: %q", got)
	}
}

func TestEachFaultIsNamedAlone(t *testing.T) {
	same, zUp, degrees := geo.Splat(1), geo.Vec3{X: 1, Y: -1, Z: -1}, geo.Splat(1/geo.Degree)
	notX, notY, notZ := geo.Vec3{X: -1, Y: 1, Z: 1}, geo.Vec3{X: 1, Y: -1, Z: 1}, geo.Vec3{X: 1, Y: 1, Z: -1}
	car, rover := sim.Car(1), sim.Rover(1)
	rover.DurationS = 900
	for _, c := range []struct {
		scenario sim.Scenario
		alter    alteration
		want     string
	}{
		{car, scaled(zUp, zUp), `imu.axes = "x,-y,-z"`},
		{sim.Handheld(1), scaled(zUp, zUp), `imu.axes = "x,-y,-z"`},
		{car, scaled(geo.Splat(1/geo.StandardGravity), same), "like g;"},
		{car, scaled(same, degrees), "like deg/s"},
		{sim.Handheld(1), scaled(same, degrees), "like deg/s"},
		{car, scaled(same, notZ), "vertical axis"},
		{car, scaled(notX, same), "forward axis"},
		{car, scaled(notY, same), "lateral axis"},
		{rover, scaled(notY, same), "one of the two axes"},
		{sim.Parked(1), tumbling(scaled(same, notX)), "turning of gravity"},
		{sim.Parked(1), tumbling(scaled(notY, notY)), "turning of gravity"},
		{car, func(ev *engine.Event, s float64) bool {
			return ev.Kind != engine.KindIMU || int(math.Round(s*50))%10 == 0
		}, "gives 5 samples"},
		{car, func(ev *engine.Event, s float64) bool { return ev.Kind != engine.KindWheel || s < 30 }, "has stopped"},
		{car, wheelSpeed(func(float64, float64) float64 { return 8 }), "frozen at 8.00"},
		{car, wheelSpeed(func(v, _ float64) float64 { return v * 3.6 }), "km/h"},
		{car, wheelSpeed(func(v, _ float64) float64 { return v / 0.44704 }), "mph"},
	} {
		if got := observe(t, c.scenario, c.alter); len(got) != 1 || !strings.Contains(got[0], c.want) {
			t.Errorf("%v: want only %q, got %q", c.scenario.Vehicle, c.want, got)
		}
	}
}

func TestObserveDoesNotAllocate(t *testing.T) {
	o, ev := New(engine.Config{}), engine.Event{IMU: imu.Sample{AccelMPerS2: up()}}
	allocs := testing.AllocsPerRun(1, func() {
		for range 100 {
			ev.IMU.Time = ev.IMU.Time.Add(200 * time.Millisecond)
			o.Observe(&ev)
		}
	})
	if allocs != 0 || o.found.count != 2 {
		t.Errorf("%v allocations and %d findings, want 0 and 2", allocs, o.found.count)
	}
}
