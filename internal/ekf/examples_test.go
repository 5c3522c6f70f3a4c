package ekf_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"navd/internal/ekf"
	"navd/internal/geo"
)

// The worked examples of Farrell, Aided Navigation, recomputed. Each tolerance is a unit
// of the figure's last digit.

// steadySteps is enough for the slowest of the examples to settle.
const steadySteps = 8000

// system is a linear process on a filter, with a block for each state.
type system struct {
	*ekf.Filter
	x      []ekf.Block
	phi, q *mat.Dense
}

func newSystem(variances ...float64) *system {
	s := &system{Filter: ekf.New(capacity)}
	for _, v := range variances {
		s.x = append(s.x, s.MustAdd(ekf.Prior{Size: 1, Sigma: math.Sqrt(v)}))
	}
	return s
}

// model sets Φ and Qd over dt for ẋ = F·x + w, by Van Loan's method.
func (s *system) model(dt float64, f, densities []float64) *system {
	n := len(s.x)
	a := mat.NewDense(2*n, 2*n, nil)
	for i := range n {
		a.Set(i, n+i, densities[i]*dt)
		for j := range n {
			a.Set(i, j, -f[i*n+j]*dt)
			a.Set(n+j, n+i, f[i*n+j]*dt)
		}
	}
	var e mat.Dense
	e.Exp(a)
	s.phi = mat.DenseCopyOf(e.Slice(n, 2*n, n, 2*n).T())
	s.q = product(s.phi, e.Slice(0, n, n, 2*n))
	return s
}

// chain is the position, velocity and accelerometer bias of §4.9.3.
func chain(velocityPSD, biasPSD float64, variances ...float64) *system {
	return newSystem(variances...).model(1, []float64{0, 1, 0, 0, 0, 1, 0, 0, 0}, []float64{0, velocityPSD, biasPSD})
}

// run takes steps, and after each calls aid, if there is one.
func (s *system) run(steps int, aid func()) {
	phi := ekf.NewTransition(capacity)
	for i, to := range s.x {
		row := phi.Set(to)
		for j, from := range s.x {
			row.AddScalar(from, s.phi.At(i, j))
		}
	}
	for range steps {
		s.Apply(phi)
		s.Age(1)
		for i := range s.x {
			for j := i; j < len(s.x); j++ {
				s.AddNoise(s.x[i], s.x[j], geo.Mat3{{X: s.q.At(i, j)}})
			}
		}
		if aid != nil {
			aid()
		}
	}
}

func (s *system) sigma(i int) float64 { return math.Sqrt(s.Variance(s.x[i])) }

// steadyGain checks the gain for a measurement of the first state: it is the estimate
// that a residual of one leaves.
func (s *system) steadyGain(t *testing.T, variance float64, want ...float64) {
	t.Helper()
	s.run(steadySteps, func() { observe(t, s.Filter, 0, variance, s.x[0]) })
	s.run(1, func() { observe(t, s.Filter, 1, variance, s.x[0]) })
	for i, k := range want {
		near(t, "gain", s.Value(s.x[i]), k, 1e-8)
	}
}

// Ex. 4.21 to 4.23: white noise on a rate, in short steps, adds up to the exact Qd.
func TestIntegratedRandomWalk(t *testing.T) {
	const steps, stepError = 10000, 0.01 / 10000
	f, phi := ekf.New(2), ekf.NewTransition(2)
	pos, vel := f.MustAdd(ekf.Prior{Size: 1}), f.MustAdd(ekf.Prior{Size: 1, Walk: 0.1})
	j := phi.Set(pos)
	j.AddScalar(pos, 1)
	j.AddScalar(vel, 1.0/steps)
	for range steps {
		f.Apply(phi)
		f.Age(1.0 / steps)
	}
	near(t, "Qd11", f.At(0, 0), 0.01/3, stepError)
	near(t, "Qd12", f.At(0, 1), 0.01/2, stepError)
	near(t, "Qd22", f.At(1, 1), 0.01, rounding)
}

func TestUnaidedChain(t *testing.T) { // §4.9.3
	s := chain(2.5e-3, 1e-6, 0, 0, 0)
	s.run(1, nil)
	near(t, "Qd11", s.At(0, 0), 8.333833e-4, 1e-10)
	near(t, "Qd12", s.At(0, 1), 1.250125e-3, 1e-9)
	near(t, "Qd13", s.At(0, 2), 1.666667e-7, 1e-13)
	s.run(59, nil)
	for i, want := range []float64{218.88, 0.222, 6e-5} {
		near(t, "variance at 60 s", s.At(i, i), want, rounding*want)
	}
}

func TestSteadyGains(t *testing.T) {
	s := chain(2.5e-3, 1e-6, 0, 0, 0) // Ex. 5.5
	s.steadyGain(t, 3, 0.22852968, 0.02957481, 0.00050711)
	near(t, "P11", s.At(0, 0), 0.685589, 1e-6)

	oscillator := newSystem(1, 1).model(1, []float64{0, 1, -1, -0.2}, []float64{0, 1}) // Ex. 5.10
	oscillator.steadyGain(t, 10, 0.15713164, 0.01097608)
}

func TestScalarsAndGroupsAgree(t *testing.T) { // Ex. 5.6
	h, y := []geo.Vec3{{X: 1}, {Y: 1}, {X: 0.7, Y: 0.3}, {X: 0.5, Y: 0.5}}, []float64{10.24, 21.20, 13.91, 14.84}
	for _, group := range []int{1, 2, 4} {
		f, m := ekf.New(2), ekf.NewMeasurement(4, 2)
		b := f.MustAdd(ekf.Prior{Size: 2, Sigma: 10})
		for i := range h {
			if m.Add(y[i]-h[i].Dot(f.Vec(b)), 1).AddVec(b, h[i]); m.Len() == group {
				update(t, f, m)
				m.Clear()
			}
		}
		near(t, "x1", f.Vec(b).X, 10.18232833, 1e-8)
		near(t, "x2", f.Vec(b).Y, 20.82157701, 1e-8)
		near(t, "P11", f.At(0, 0), 0.62764424, 1e-8)
		near(t, "P12", f.At(0, 1), -0.21386396, 1e-8)
		near(t, "P22", f.At(1, 1), 0.81361291, 1e-8)
	}
}

func TestSchmidt(t *testing.T) { // Ex. 5.9
	const timeS, density = 300, 4
	s := chain(2.5e-3, 1e-6, 100, 1, 0.001)
	bias := s.MustAdd(ekf.Prior{Size: 1, Sigma: math.Sqrt(density * timeS / 2), TimeConstantS: timeS})
	s.Hold(bias, true)
	s.run(steadySteps, func() { observe(t, s.Filter, 0, 10, s.x[0], bias) })
	near(t, "σp", s.sigma(0), 24.592, 1e-3)
	near(t, "the held variance", s.Variance(bias), density*timeS/2, 1e-8)
}

func TestOutage(t *testing.T) { // Ex. 6.2
	aided := func(s *system) *system {
		s.run(100, func() { observe(t, s.Filter, 0, 1, s.x[0]) })
		return s
	}
	s, better := aided(chain(2.5e-3, 1e-6, 10, 1, 0.01)), aided(chain(5e-6, 2e-9, 10, 1, 0.01))
	near(t, "P11(100)", s.At(0, 0), 0.28599, 1e-5)
	s.run(100, nil)
	better.run(100, nil)
	near(t, "P11(200)", s.At(0, 0), 3317.12, 1e-2)
	near(t, "P11(200) with the better IMU", better.At(0, 0), 18.799, 1e-3)
}

func TestMistunedRandomWalk(t *testing.T) { // Ex. 6.3
	const density, dt, noise = 0.5, 2, 5
	for _, c := range []struct{ assumed, believed, actual, digit float64 }{
		{0, 0.04975, 33.051, 1e-3}, {0.2, 1.22829, 2.02050, 1e-5}, {0.5, 1.79129, 1.79129, 1e-5}, {1, 2.31662, 1.91209, 1e-5},
	} {
		f, actual := ekf.New(1), 10.0
		b := f.MustAdd(ekf.Prior{Size: 1, Sigma: math.Sqrt(actual), Walk: math.Sqrt(c.assumed)})
		for range 100 {
			f.Age(dt)
			observe(t, f, 1, noise, b)
			gain := f.Take(b).X
			actual = (1-gain)*(1-gain)*(actual+density*dt) + gain*gain*noise
		}
		near(t, "believed variance", f.Variance(b), c.believed, 1e-5)
		near(t, "actual variance", actual, c.actual, c.digit)
	}
}

// §7.2.6: position, velocity, accelerometer bias, fix bias and accelerometer scale.
func TestOneAxisINS(t *testing.T) {
	run := func(withVelocity bool) (sigmaP [101]float64, sigmaV float64) {
		s := newSystem(100, 25, 1e-4, 9, 1e-4)
		for second := 1; second <= 100; second++ {
			f := make([]float64, 25)
			f[0*5+1], f[1*5+2], f[3*5+3] = 1, 1, -1.0/60
			f[1*5+4] = map[int]float64{30: 3, 80: -3}[(second-1)/5*5]
			s.model(1, f, []float64{0, 1e-6, 1e-4, 0.3, 0}).run(1, nil)
			if second <= 50 {
				observe(t, s.Filter, 0, 1, s.x[0], s.x[3])
			}
			if withVelocity {
				observe(t, s.Filter, 0, 0.36, s.x[1])
			}
			sigmaP[second] = s.sigma(0)
		}
		return sigmaP, s.sigma(1)
	}
	sigmaP, _ := run(false)
	near(t, "σp(50)", sigmaP[50], 3.062, 1e-3)
	if sigmaP[66] > 10 || sigmaP[67] <= 10 {
		t.Errorf("σp is %.2f at 66 s and %.2f at 67 s, want 10 m between", sigmaP[66], sigmaP[67])
	}
	sigmaP, sigmaV := run(true)
	near(t, "σp(100)", sigmaP[100], 5.043, 1e-3)
	near(t, "σv(100)", sigmaV, 0.246, 1e-3)
}
