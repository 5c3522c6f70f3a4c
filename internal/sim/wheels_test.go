package sim

import (
	"math"
	"testing"

	"navd/internal/engine"
	"navd/internal/geo"
	"navd/internal/wheel"
)

func wheelSamples(t *testing.T, s Scenario) (list []wheel.Sample) {
	t.Helper()
	run, err := New(s)
	if err != nil {
		t.Fatal(err)
	}
	for _, ev := range run.Events() {
		if ev.Kind == engine.KindWheel {
			list = append(list, ev.Wheel)
		}
	}
	return list
}

func TestTicksAddUpToEachWheelsWay(t *testing.T) {
	s := Encoders(1)
	s.DurationS, s.AxleVehicle, s.Wheels.NoiseMPerS, s.Wheels.CounterBits = 20, geo.Vec3{X: -1, Y: 0.2}, 0, 10
	s.Path = Path{Legs: []Leg{Rest(1), SpeedTo(1, 2), Turn(math.Pi, 10), SpeedTo(0, 2)}}
	var meter wheel.Meter
	var left, right float64
	for _, sample := range wheelSamples(t, s) {
		roll, _ := meter.Add(&sample)
		turns := roll.End.SecondsSince(roll.Start) / 2048
		left, right = left+roll.Left*turns, right+roll.Right*turns
	}
	if l, r := left*2*math.Pi*0.102, right*2*math.Pi*0.099; math.Abs(l-12-math.Pi/4) > 1e-3 || math.Abs(r-12+math.Pi/4) > 1e-3 {
		t.Errorf("the wheels rolled %.4f m and %.4f m, want 12 ± π/4", l, r)
	}
}

func TestTheSkiddingRoversAxleSlidesWithinItsLimits(t *testing.T) {
	s := SkiddingRover(1)
	run, err := New(s)
	if err != nil {
		t.Fatal(err)
	}
	var most float64
	var gripping, reversing bool
	for at := 0.0; at < s.DurationS; at += 0.25 {
		axle := run.TruthAt(s.Start.Add(stamp(at)), s.AxleVehicle)
		if v := axle.BodyToECEF.Mat().ApplyT(axle.VelECEF); math.Abs(v.X) > 0.1 {
			skid := math.Abs(math.Atan(v.Y / v.X))
			most, gripping, reversing = max(most, skid), gripping || skid < 1e-5, reversing || v.X < 0
		}
	}
	if most < 20*deg || most > 25*deg || !gripping || !reversing {
		t.Errorf("skids up to %.1f°; grips: %v; reverses: %v", most/deg, gripping, reversing)
	}
}

func TestWheelFaults(t *testing.T) {
	for text, want := range map[string]float64{"wheel-lock:2:2": 0, "wheel-freeze:2:2": 1.48, "wheel-slip:2:2=2,1": 5} {
		fault, err := ParseFault(text)
		if err != nil {
			t.Fatal(err)
		}
		s := Parked(1)
		s.DurationS, s.Faults, s.Path.Legs = 5, []Fault{fault}, []Leg{SpeedTo(9, 10)}
		s.Wheels = Wheels{RateHz: 50, Form: WheelSides, Nominal: wheel.Geometry{RadiusM: 0.1}}
		list := wheelSamples(t, s)
		if during, after := list[150].LeftMPerS, list[200].LeftMPerS; math.Abs(during-want) > 0.01 || math.Abs(after-3.5) > 0.01 {
			t.Errorf("%s: %.3f m/s during and %.3f m/s after", text, during, after)
		}
	}
}
