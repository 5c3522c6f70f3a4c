package analysis

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"navd/internal/ekf"
	"navd/internal/geo"
)

// The worked examples of Farrell, Aided Navigation, chapters 4 to 7, recomputed. Every figure
// is read from the ledger's accounts, and none from the filter's own covariance.

const room = 5

// system is a linear process on a filter with a ledger. Its states are called a, b, c and so on.
type system struct {
	*ekf.Filter
	x      []ekf.Block
	step   *ekf.Transition
	noises map[string]*mat.Dense // Qd, by source
	m      *ekf.Measurement
}

func newSystem(ledger ekf.Ledger, variances ...float64) *system {
	s := &system{Filter: ekf.New(room), step: ekf.NewTransition(room), m: ekf.NewMeasurement(4, room)}
	s.Keep(&ledger)
	s.Cite("sensor")
	for i, v := range variances {
		s.x = append(s.x, s.MustAdd(ekf.Prior{Name: string(rune('a' + i)), Size: 1, Sigma: math.Sqrt(v)}))
	}
	return s
}

// model sets Φ, and a Qd for each state's noise, for ẋ = F·x + w, by Van Loan's method.
func (s *system) model(dt float64, f []float64, densities ...float64) *system {
	n := len(s.x)
	s.noises = map[string]*mat.Dense{}
	var e mat.Dense
	for k, density := range densities {
		a, q := mat.NewDense(2*n, 2*n, nil), &mat.Dense{}
		a.Set(k, n+k, density*dt)
		for i, v := range f {
			a.Set(i/n, i%n, -v*dt)
			a.Set(n+i%n, n+i/n, v*dt)
		}
		e.Exp(a)
		q.Mul(e.Slice(n, 2*n, n, 2*n).T(), e.Slice(0, n, n, 2*n))
		s.noises[s.Name(k)+ekf.Drift] = q
	}
	s.step.Clear()
	for i, to := range s.x {
		row := s.step.Set(to)
		for j, from := range s.x {
			row.AddScalar(from, e.At(n+j, n+i))
		}
	}
	return s
}

// run takes steps, and after each measures the rows, if any, with noise of variance r.
func (s *system) run(steps int, r float64, rows ...[]float64) *system {
	for range steps {
		s.Apply(s.step)
		for source, q := range s.noises {
			s.Blame(source)
			for i, a := range s.x {
				for j := i; j < len(s.x); j++ {
					s.AddNoise(a, s.x[j], geo.Mat3{{X: q.At(i, j)}})
				}
			}
		}
		s.Blame("")
		s.measure(r, rows...)
	}
	return s
}

func (s *system) measure(r float64, rows ...[]float64) {
	s.m.Clear()
	for _, h := range rows {
		copy(s.m.Add(0, r), h)
	}
	if _, ok := s.Test(s.m); ok && len(rows) > 0 {
		s.Update(s.m, 1)
	}
}

func actual(f *ekf.Filter, k factors, i, j int) (sum float64) {
	for _, a := range f.Ledger().Accounts {
		sum += k.weight(a.Source) * a.Part.At(i, j)
	}
	return sum
}

func (s *system) sum(i, j int) float64 { return actual(s.Filter, nil, i, j) }

// from returns what some sources add to the first state's variance.
func (s *system) from(sources ...string) float64 {
	without := factors{}
	for _, source := range sources {
		without[source] = 0
	}
	return s.sum(0, 0) - actual(s.Filter, without, 0, 0)
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s: %.9g, want %.9g within %g", what, got, want, tolerance)
	}
}

var (
	chain       = []float64{0, 1, 0, 0, 0, 1, 0, 0, 0}                               // position, velocity, bias
	biasedChain = []float64{0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0, 0, 0, -1.0 / 300} // and the sensor's bias
	first       = []float64{1}
	biased      = []float64{1, 0, 0, 1}
)

func TestProcessNoise(t *testing.T) {
	s := newSystem(ekf.Ledger{}, 0, 0).model(1, []float64{0, 1, 0, 0}, 0, 0.01).run(1, 0)
	for i, want := range []float64{0.01 / 3, 0.005, 0.005, 0.01} {
		near(t, "example 4.21", s.sum(i/2, i%2), want, 1e-12)
	}
	s = newSystem(ekf.Ledger{}, 0, 0, 0).model(1, chain, 0, 2.5e-3, 1e-6).run(1, 0)
	for at, want := range map[[2]int]float64{{0, 0}: 8.333833e-4, {0, 1}: 1.250125e-3, {0, 2}: 1.666667e-7, {1, 1}: 2.500333e-3, {1, 2}: 5e-7, {2, 2}: 1e-6} {
		near(t, "4.9.3", s.sum(at[0], at[1])/want, 1, 1e-6)
	}
	s.run(59, 0)
	for i, want := range []float64{218.88, 0.222, 6e-5} {
		near(t, "unaided for 60 s", s.sum(i, i)/want, 1, 1e-6)
	}
}

func TestRadii(t *testing.T) {
	circle := func(minor float64) Errors { return Errors{Position: geo.Diag(geo.Vec3{X: 1, Y: minor * minor})} }
	for probability, want := range map[float64]float64{0.5: 1.17741, 0.95: 2.44775, 0.39347: 1, 0.63212: math.Sqrt2, 0.98168: 2 * math.Sqrt2} {
		near(t, "4.9.1", circle(1).RadiusM(probability), want, 1e-4)
	}
	for minor, want := range map[float64]float64{0.2: 0.70585, 0.3: 0.74994, 0.5: 0.87042} {
		near(t, "CEP of an ellipse", circle(minor).RadiusM(0.5), want, 1e-5)
	}
	near(t, "example 4.25", Errors{}.addScaled(50, circle(1)).RadiusM(0.95), 17.308, 1e-3)
	major2, minor2 := Errors{Position: geo.Mat3{{X: 1, Y: 3}, {X: 3, Y: 16}}}.ellipse()
	near(t, "example 4.24", math.Sqrt(major2), 4.07158, 1e-5)
	near(t, "example 4.24", math.Sqrt(minor2), 0.64981, 1e-5)
}

// A Kalman gain is P·Hᵀ/R, with P that after the update.
func TestSteadyFilters(t *testing.T) {
	s := newSystem(ekf.Ledger{}, 0, 0, 0).model(1, chain, 0, 2.5e-3, 1e-6).run(1500, 3, first)
	for i, want := range []float64{0.22852968, 0.02957481, 0.00050711} {
		near(t, "example 5.5", s.sum(i, 0)/3, want, 1e-8)
	}
	s = newSystem(ekf.Ledger{}, 0, 0).model(1, []float64{0, 1, -1, -0.2}, 0, 1).run(200, 10, first)
	near(t, "example 5.10", s.sum(0, 0)/10, 0.15713164, 1e-8)
	near(t, "example 5.10", s.sum(1, 0)/10, 0.01097608, 1e-8)

	s = newSystem(ekf.Ledger{}, 100, 100)
	s.measure(1, first, []float64{0, 1}, []float64{0.7, 0.3}, []float64{0.5, 0.5})
	for i, want := range []float64{0.62764424, -0.21386396, -0.21386396, 0.81361291} {
		near(t, "example 5.6", s.sum(i/2, i%2), want, 1e-8)
	}
}

func TestConsideredState(t *testing.T) {
	s := newSystem(ekf.Ledger{Consider: []string{"d"}}, 100, 1, 0.001, 625).model(1, biasedChain, 0, 2.5e-3, 1e-6, 4).run(8000, 10, biased)
	near(t, "example 5.9", math.Sqrt(s.sum(0, 0)), 24.592, 1e-3)
}

func TestOmittedState(t *testing.T) {
	const little = omittedShare * omittedShare
	for r, want := range map[float64][2]float64{10: {1.3363, 24.714}, 625: {6.9472, 25.225}} {
		s := newSystem(ekf.Ledger{}, 100, 1, 0.001, 625*little).model(1, biasedChain, 0, 2.5e-3, 1e-6, 4*little).run(4000, r, biased)
		k := factors{"d" + ekf.AtStart: 1 / omittedShare, "d" + ekf.Drift: 1 / omittedShare, "sensor noise": math.Sqrt(10 / r)}
		near(t, "example 6.1, believed", math.Sqrt(s.sum(0, 0)), want[0], 1e-4)
		near(t, "example 6.1, actual", math.Sqrt(actual(s.Filter, k, 0, 0)), want[1], 1e-3)
	}
}

func TestBudgetOfACoast(t *testing.T) {
	s := newSystem(ekf.Ledger{}, 10, 1, 0.01).model(1, chain, 0, 2.5e-3, 1e-6).run(100, 1, first)
	near(t, "example 6.2, aided", s.sum(0, 0), 0.28599, 1e-5)
	better := newSystem(ekf.Ledger{}, 10, 1, 0.01).model(1, chain, 0, 5e-6, 2e-9).run(100, 1, first)
	for s, want := range map[*system][5]float64{s: {3317.12, 1.91, 3111.87, 203.34, 0.01}, better: {18.799, 0.031, 9.977, 8.792, 0.001}} {
		s.run(100, 0)
		near(t, "example 6.2, total", s.sum(0, 0), want[0], want[4])
		near(t, "from the start", s.from("a at the start", "b at the start", "c at the start"), want[1], want[4])
		near(t, "from the process", s.from("b drift", "c drift"), want[2], want[4])
		near(t, "from the sensor", s.from("sensor noise"), want[3], want[4])
	}
}

func TestMistunedWalk(t *testing.T) {
	const trueDensity, dt, r, start, steps, runs = 0.5, 2, 5, 10, 100, 4000

	for density, want := range map[float64][2]float64{1e-14: {0.04975, 33.051}, 0.2: {1.22829, 2.02050}, 0.5: {1.79129, 1.79129}, 1: {2.31662, 1.91209}} {
		s, gains := newSystem(ekf.Ledger{}, start).model(dt, []float64{0}, density), make([]float64, steps)
		for i := range gains {
			gains[i] = s.run(1, r, first).At(0, 0) / r
		}
		predicted := actual(s.Filter, factors{"a drift": math.Sqrt(trueDensity / density)}, 0, 0)
		near(t, "example 6.3, believed", s.sum(0, 0), want[0], 1e-5)
		near(t, "example 6.3, actual", predicted/want[1], 1, 2e-5)

		random, drawn := rand.New(rand.NewPCG(1, 2)), 0.0
		for range runs {
			e := math.Sqrt(start) * random.NormFloat64()
			for _, gain := range gains {
				e = (1-gain)*(e+math.Sqrt(trueDensity*dt)*random.NormFloat64()) - gain*math.Sqrt(r)*random.NormFloat64()
			}
			drawn += e * e / runs
		}
		near(t, "drawn over predicted", drawn/predicted, 1, 0.1)
	}
}

// Farrell 7.2.6: position, velocity, the accelerometer's bias, the sensor's bias and the scale factor.
func TestAidedAccelerometer(t *testing.T) {
	play := func(withVelocity bool, each func(second int, s *system)) {
		s := newSystem(ekf.Ledger{}, 100, 25, 1e-4, 9, 1e-4)
		for second := 1; second <= 100; second++ {
			f := make([]float64, room*room)
			f[1], f[room+2], f[3*room+3], f[room+4] = 1, 1, -1.0/60, map[int]float64{6: 3, 16: -3}[(second-1)/5]
			if s.model(1, f, 0, 1e-6, 1e-4, 0.3).run(1, 0); second <= 50 {
				s.measure(1, biased)
			}
			if withVelocity {
				s.measure(0.36, []float64{0, 1})
			}
			each(second, s)
		}
	}
	play(false, func(second int, s *system) {
		if second == 50 {
			near(t, "position at 50 s", math.Sqrt(s.sum(0, 0)), 3.062, 1e-3)
		}
		if second >= 50 && s.sum(0, 0) > 100 != (second >= 67) {
			t.Errorf("%g m at %d s, want 10 m passed at 67 s", math.Sqrt(s.sum(0, 0)), second)
		}
	})
	play(true, func(second int, s *system) {
		if second == 100 {
			near(t, "position at 100 s", math.Sqrt(s.sum(0, 0)), 5.043, 1e-3)
			near(t, "velocity at 100 s", math.Sqrt(s.sum(1, 1)), 0.246, 1e-3)
		}
	})
}
