package aid

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"navd/internal/ekf"
	"navd/internal/geo"
	"navd/internal/imu"
	"navd/internal/mech"
)

// ruler measures one state of its own, with unit noise.
type ruler struct {
	Gate
	*rig
	state    ekf.Block
	reading  []float64 // a row for each
	verdict  Outcome   // of Recover
	disputes []Dispute
}

func newRuler(sigma float64, verdict Outcome) *ruler {
	r := newRig(imu.Spec{})
	return &ruler{rig: r, state: r.Filter().MustAdd(ekf.Prior{Size: 1, Sigma: sigma}), verdict: verdict}
}

func (a *ruler) Linearize(_ mech.Process, m *ekf.Measurement) {
	for _, v := range a.reading {
		m.Add(v-a.value(), 1).Add(a.state, 1)
	}
}

func (a *ruler) Recover(_ mech.Process, d Dispute) Outcome {
	if a.disputes = append(a.disputes, d); a.verdict.Stepped() {
		a.Filter().Reset(a.state, 1e4)
	}
	return a.verdict
}

func (a *ruler) value() float64 { return a.Filter().Value(a.state) }

func (a *ruler) expect(t *testing.T, afterS float64, want Outcome, reading ...float64) Result {
	t.Helper()
	a.run(afterS)
	a.reading = reading
	r := a.Fuse(a.rig, a, a.m, a.Time)
	if r.Outcome != want {
		t.Fatalf("%v at %v s: outcome %d, want %d", reading, a.Time.SecondsSince(0), r.Outcome, want)
	}
	return r
}

func TestChiSquare99(t *testing.T) {
	for k := 1; k <= 40; k++ {
		want := distuv.ChiSquared{K: float64(k)}.Quantile(0.99)
		near(t, "percentile", chiSquare99(k), want, 0.01*want)
	}
}

func TestGateWeighsByExcess(t *testing.T) {
	for _, c := range []struct {
		excess, weight float64
		want           Outcome
	}{{0.99, 1, Accepted}, {1.25, 0.8, Deweighted}, {8, 0.125, Deweighted}, {10.1, 0, Rejected}} {
		a, nis := newRuler(1, Rejected), c.excess*chiSquare99(1)
		reading := math.Sqrt(2 * nis)
		r := a.expect(t, 1, c.want, reading)
		near(t, "NIS", r.NIS, nis, 1e-12)
		near(t, "log likelihood, against Student's t", r.LogLikelihood,
			distuv.StudentsT{Sigma: math.Sqrt2, Nu: tailFreedom}.LogProb(reading)-distuv.StudentsT{Sigma: 1, Nu: tailFreedom}.LogProb(0), 1e-12)
		near(t, "estimate", a.value(), c.weight*reading/2, 1e-12)
		near(t, "variance", a.Filter().Variance(a.state), 1-c.weight/2, 1e-12)
	}
}

func TestGateLeavesTheStateAloneWithoutAMeasurement(t *testing.T) {
	a := newRuler(1, Reset)
	var status Status
	for range 10 {
		status.Record(a.expect(t, 1, Rejected, math.NaN()), a.Time)
		status.Record(a.expect(t, 1, Unused), a.Time)
	}
	if a.value() != 0 || a.Filter().Variance(a.state) != 1 || status != (Status{Rejected: 10}) {
		t.Errorf("estimate %v, variance %v, status %+v", a.value(), a.Filter().Variance(a.state), status)
	}
}

func TestDisputeEndsOnlyOnAGoodFit(t *testing.T) {
	a := newRuler(0, Reset)
	doubtful, fair := math.Sqrt(5*chiSquare99(1)), math.Sqrt(1.5*chiSquare99(1))
	for range 5 { // each dispute starts its own clock
		a.expect(t, 1, Deweighted, doubtful)
		a.expect(t, 1, Rejected, 50)
		a.expect(t, 1, Rejected, doubtful)
		a.expect(t, 1, Rejected, 50)
		a.expect(t, 1, Deweighted, fair)
	}
}

func TestRecovery(t *testing.T) {
	for _, c := range []struct {
		name               string
		everyS, growthPerS float64
		refused            int
		steady             bool
		verdict            Outcome
	}{
		{"a step", 1, 0, 5, true, Reset},
		{"a slow drift", 1, 2, 5, false, Repaired},
		{"a runaway", 0.4, 40, 4, false, Repaired},
		{"rare readings", 10, 0, 3, true, Reset},
		{"a model that gives up", 1, 0, 5, true, Lost},
		{"a model that declines", 1, 0, 5, true, Rejected},
	} {
		t.Run(c.name, func(t *testing.T) {
			a, reading := newRuler(0, c.verdict), 50.0
			for range c.refused {
				a.expect(t, c.everyS, Rejected, reading)
				reading += c.growthPerS * c.everyS
			}
			a.expect(t, c.everyS, c.verdict, reading)
			if len(a.disputes) != 1 || a.disputes[0].Steady != c.steady || a.Disputed() == c.verdict.Stepped() {
				t.Fatalf("disputes %+v, still disputed: %v", a.disputes, a.Disputed())
			}
			near(t, "seconds", a.disputes[0].Seconds, float64(c.refused)*c.everyS, 1e-6)
			near(t, "moved", a.disputes[0].Moved, reading-50, 1e-9)
			if !c.verdict.Stepped() {
				reading = 0
			}
			near(t, "estimate", a.value(), reading, 1e-4)
			a.expect(t, c.everyS, Accepted, reading)
		})
	}
}

func TestPositionFollowsAStepOnce(t *testing.T) {
	r, step := newRig(imu.Consumer.Spec()), geo.Vec3{X: 30, Y: -40}
	a := NewPosition(r, geo.Vec3{})
	var status Status
	fuse := func(fixes int, offset geo.Vec3) {
		for range fixes {
			r.run(0.2)
			status.Record(a.Fuse(r, r.m, r.fix(offset.Add(r.random(0.02)), 0.02)), r.Time)
		}
	}
	fuse(150, geo.Vec3{})
	fuse(20, step)
	near(t, "move while in dispute", r.offsetNED().Norm(), 0, 0.5)
	fuse(30, step)
	near(t, "distance from the new fixes", r.offsetNED().Sub(step).Norm(), 0, 0.1)
	near(t, "speed", r.VelECEF.Norm(), 0, 0.05)
	if status.Resets != 1 || status.Rejected != 25 || status.LastUsed != r.Time {
		t.Errorf("status %+v, want one reset after 25 refusals", status)
	}
}

func TestRestFindsTheBiasAndPrefersTheSlowerReading(t *testing.T) {
	slow, fast := geo.Vec3{X: 0.01, Z: -0.01}, geo.Vec3{X: 0.01, Z: 0.05}
	for _, c := range []struct {
		first, second geo.Vec3
		want          Outcome
	}{{slow, fast, Rejected}, {fast, slow, Lost}} {
		r := newRig(imu.Consumer.Spec())
		var a Rest
		rest := func(gyro geo.Vec3) (last Outcome) {
			for range 7 {
				r.reading.Gyro = homeToNED.Apply(geo.EarthRateECEF()).Add(r.Gyro.Bias)
				r.run(1)
				last = a.Fuse(r, r.m, r.Time, gyro.Add(homeToNED.Apply(geo.EarthRateECEF())), geo.Splat(1e-8)).Outcome
			}
			return last
		}
		rest(c.first)
		near(t, "error of the bias", r.Gyro.Bias.Sub(c.first).Norm(), 0, geo.EarthRateRadPerS/10)
		if got := rest(c.second); got != c.want {
			t.Errorf("%v after %v: outcome %d, want %d", c.second, c.first, got, c.want)
		}
	}
}
