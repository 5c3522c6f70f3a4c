package analysis

import (
	"math"
	"slices"
	"strings"
	"testing"

	"navd/internal/ekf"
	"navd/internal/engine"
	"navd/internal/geo"
	"navd/internal/imu"
	"navd/internal/sim"
)

func designOf(s sim.Scenario, seconds float64) Design {
	s.DurationS = seconds
	return Design{Scenario: s, Config: s.Config()}
}

func predict(t *testing.T, d Design, m Mismatch) Prediction {
	t.Helper()
	p, err := Predict(t.Context(), d, m, math.Inf(1))
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// Between them the scenarios hold, confine, reset, drop and deweight.
func TestBudgetSumsToTheFiltersOwnCovariance(t *testing.T) {
	raw := sim.Car(1)
	raw.Raw = sim.OpenSky()
	for name, d := range map[string]Design{
		"car": designOf(sim.Car(1), 25), "auv": designOf(sim.AUV(1), 12), "multirotor": designOf(sim.Multirotor(1), 15),
		"encoders": designOf(sim.Encoders(1), 30), "raw": designOf(raw, 4),
	} {
		p := predict(t, d, Mismatch{})
		var sum Errors
		for _, part := range p.Budget {
			sum = sum.addScaled(1, part.Errors)
			if least := part.Position.Diagonal().Min(part.Attitude.Diagonal()); min(least.X, least.Y, least.Z) < -1e-12 || strings.HasPrefix(part.Source, " ") {
				t.Errorf("%s: the source %q has the variances %v", name, part.Source, least)
			}
		}
		for i, want := range p.BudgetAt.Believed.Figures().Values() {
			near(t, name, sum.Figures().Values()[i]/want, 1, 1e-6)
		}
	}
}

// A filter that takes its IMU for better than it is coasts for 10 s.
func TestMismatchAgainstMonteCarlo(t *testing.T) {
	const runs, seconds = 100, 10
	d := designOf(sim.Parked(1), seconds)
	d.Scenario.IMU.RateHz, d.Scenario.GNSS.RateHz, d.Config.Grade = 25, 0, imu.Tactical
	d.Config.Initial = &engine.Initial{PositionSigmaM: 1e-3, VelocitySigmaMPerS: 1e-4, AttitudeSigmaRad: 1e-5}
	truth := imu.Industrial.Spec()
	p := predict(t, d, Mismatch{TrueIMU: &truth}).BudgetAt

	var drawn Errors
	for seed := range uint64(runs) {
		d.Scenario.Seed, d.Scenario.IMU.Errors = seed, truth
		var off geo.Vec3
		if _, err := d.run(t.Context(), noLedger, func(now *engine.Audited) {
			off = d.Scenario.Origin.ECEFToNED().Apply(now.PosECEF.Sub(d.Scenario.Origin.ECEF()))
		}); err != nil {
			t.Fatal(err)
		}
		drawn.Position = drawn.Position.AddScaled(1.0/runs, geo.Outer(off, off))
	}
	got, want := drawn.Figures(), p.Actual.Figures()
	t.Logf("drawn %.3g and %.3g m, predicted %.3g and %.3g m, believed %.3g m", got.HorizontalM, got.VerticalM, want.HorizontalM, want.VerticalM, p.Believed.Figures().HorizontalM)
	near(t, "horizontal", got.HorizontalM/want.HorizontalM, 1, 0.15)
	near(t, "vertical", got.VerticalM/want.VerticalM, 1, 0.2)
	if want.HorizontalM < 4*p.Believed.Figures().HorizontalM {
		t.Error("the mismatch does not show")
	}
}

func TestEstimatingBeatsConsideringBeatsOmitting(t *testing.T) {
	d, name := designOf(sim.Handheld(1), 15), []string{"accelerometer bias"}
	var speeds []float64
	for _, m := range []Mismatch{{}, {Consider: name}, {Omit: name}} {
		speeds = append(speeds, predict(t, d, m).BudgetAt.Actual.Figures().VelocityMPerS)
	}
	if !(1.1*speeds[0] < speeds[1] && 1.1*speeds[1] < speeds[2]) {
		t.Errorf("errors of velocity %.3g", speeds)
	}
}

func TestUnknownNamesAreRefused(t *testing.T) {
	for _, m := range []Mismatch{{Consider: []string{"gyro"}}, {Omit: []string{"gyro"}}, {Factors: map[string]float64{"gyro": 2}}} {
		if _, err := Predict(t.Context(), designOf(sim.Parked(1), 1), m, -1); err == nil || !strings.Contains(err.Error(), "gyro bias") {
			t.Errorf("%+v: %v, want a list of names", m, err)
		}
	}
}

func TestMotionRevealsTheHeading(t *testing.T) {
	for hidden, s := range map[bool]sim.Scenario{true: sim.Parked(1), false: sim.Handheld(1)} {
		o, err := Observe(t.Context(), designOf(s, 40))
		if err != nil {
			t.Fatal(err)
		}
		if slices.ContainsFunc(o.Unobservable, func(d Direction) bool { return d[0].State == "heading" }) != hidden {
			t.Errorf("unobservable: %v; want the heading among them: %t", o.Unobservable, hidden)
		}
	}
}

func noLedger(int) *ekf.Ledger { return nil }
