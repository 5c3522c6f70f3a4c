package mech

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"navd/internal/clock"
	"navd/internal/ekf"
	"navd/internal/geo"
)

var encoderSite = geo.Geodetic{LatRad: 0.6, LonRad: -2}

func newEncoder(drive Drive, slip Slip) *Encoder {
	var n Encoder
	state := EncoderState{PosECEF: encoderSite.ECEF(), LevelToECEF: encoderSite.ECEFToNED().T().Quat(), Drive: drive}
	n.Init(ekf.New(EncoderStates), ekf.NewTransition(EncoderStates), state, slip)
	return &n
}

func (n *Encoder) roll(rates Sides, seconds float64) {
	n.Advance(rates, n.Time.Add(clock.Seconds(seconds)))
}

// displaced returns a turning, climbing model with an error fed into its i-th state, whose
// variance is 1. Column i of the covariance is then the derivative by that state.
func displaced(i int, by float64) *Encoder {
	n := newEncoder(Drive{0.102, 0.099, 0.5}, Slip{})
	n.SlopeRad, n.BankRad, n.LateS, n.fast, n.slow = 0.1, -0.05, 0.03, Sides{12, 9}, Sides{11.9, 9.05}
	n.filter.SetValue(n.Position.State(i), by)
	n.Feedback()
	n.filter.Reset(n.Position.State(i), 1)
	return n
}

func TestEncoderJacobiansMatchFiniteDifferences(t *testing.T) {
	const h = 1e-3
	lever := geo.Vec3{X: 0.4, Y: -0.2, Z: -0.6}
	outputs := map[string]func(*Encoder, *ekf.Jacobian) geo.Vec3{
		"position": func(n *Encoder, j *ekf.Jacobian) geo.Vec3 { return n.PositionOf(lever, j) },
		"velocity": func(n *Encoder, j *ekf.Jacobian) geo.Vec3 { v, _ := n.VelocityOf(lever, 0.1, j); return v },
		"body":     func(n *Encoder, j *ekf.Jacobian) geo.Vec3 { return n.BodyMotion(lever, j).Vel },
		"rate":     func(n *Encoder, j *ekf.Jacobian) geo.Vec3 { return n.RateOf(geo.Vec3{}, j) },
	}
	for _, steps := range []int{0, 20} { // with steps, the transition is in the chain too
		for name, output := range outputs {
			for i := range lastingStates {
				var j, own ekf.Jacobian
				at := func(by float64) (*Encoder, geo.Vec3) {
					n := displaced(i, by)
					n.filter.Reset(n.Sway, 0)
					n.filter.Rescale(n.Sway.State(0), 1, 1) // a copy of the first error, which no step changes
					n.filter.AddNoise(n.Sway.State(0), n.Position.State(i), geo.Mat3{{X: 1}})
					for range steps {
						n.roll(Sides{12, 9}, 0.1)
					}
					return n, output(n, &j)
				}
				_, above := at(h)
				_, below := at(-h)
				n, _ := at(0)
				own.AddScalar(n.Sway.State(0), 1)
				got := n.filter.Covariance(&j, &own).T()[0]
				if name == "velocity" {
					got.X-- // its own sway
				}
				if want := above.Sub(below).Scale(0.5 / h); got.Sub(want).Norm() > 2e-3*(1+want.Norm()) {
					t.Errorf("%s by state %d after %d steps: %v, want %v", name, i, steps, got, want)
				}
			}
		}
	}
}

func TestEncoderClosesACircle(t *testing.T) {
	n := newEncoder(Drive{1, 1, 0.5}, Slip{})
	for range 8 {
		n.roll(Sides{5.25, 4.75}, math.Pi/4) // 5 m in radius, in coarse steps
	}
	if off := n.PosECEF.Sub(encoderSite.ECEF()).Norm(); off > 1e-4 {
		t.Errorf("%g m from the start", off)
	}
}

// The example of Farrell 9.6, whose radii of 0.1 m are here relative errors.
func TestEncoderAgreesWithTheTextbookOval(t *testing.T) {
	const dt, radiusM, lastsS = 0.01, 0.1, 36000.0
	n := newEncoder(Drive{radiusM, radiusM, 1}, Slip{Along: 1e-6, Across: 1e-6, Heading: 1e-8})
	f, m, ned := n.filter, ekf.NewMeasurement(2, EncoderStates), encoderSite.ECEFToNED()
	n.Unsettle(Upset{PositionSigmaM: 1, HeadingSigmaRad: 1})
	radii := [2]ekf.Block{n.Wheels.State(0), n.Wheels.State(1)}
	for _, b := range radii {
		f.Reset(b, math.Sqrt(1e-9)/radiusM)
	}
	want := map[int][5]float64{
		10:  {0.10219, 0.13753, 0.035999, 3.1700e-5, 3.1699e-5},
		100: {0.032747, 0.072168, 0.016956, 2.5053e-5, 2.8748e-5},
	}
	for second := 1; second <= 100; second++ {
		var half float64
		if (second-1)%10 >= 8 {
			half = math.Pi / 4
		}
		for range 100 {
			n.roll(Sides{(1 + half) / radiusM, (1 - half) / radiusM}, dt)
			for _, b := range radii {
				f.Rescale(b, math.Exp(-dt/lastsS), 2*1e-8/lastsS*dt/(radiusM*radiusM))
			}
		}
		m.Clear()
		for _, axis := range ned[:2] {
			m.Add(0, 0.3*0.3).AddVec(n.Position, axis)
		}
		if _, ok := f.Test(m); !ok {
			t.Fatal("the fix is refused")
		}
		f.Update(m, 1)
		if sigmas, ok := want[second]; ok {
			p := ned.Transform(f.Between(n.Position, n.Position))
			for i, variance := range []float64{p[0].X, p[1].Y, f.Variance(n.Heading), f.Variance(radii[0]) * radiusM * radiusM, f.Variance(radii[1]) * radiusM * radiusM} {
				if got := math.Sqrt(variance); math.Abs(got/sigmas[i]-1) > 0.005 {
					t.Errorf("at %d s, sigma %d is %.5g, want %.5g", second, i, got, sigmas[i])
				}
			}
		}
	}
}

// Each column is what an error of north, east, heading or a radius does to later fixes.
func TestEncoderObservabilityRanks(t *testing.T) {
	ned := encoderSite.ECEFToNED()
	for _, c := range []struct {
		name  string
		rates Sides
		rank  int
	}{{"at rest", Sides{}, 2}, {"straight", Sides{1, 1}, 5}, {"turning", Sides{1.7, 0.3}, 5}, {"spinning", Sides{1, -1}, 3}} {
		const epochs = 6
		o := mat.NewDense(2*epochs, 5, nil)
		for col := range 5 {
			n := newEncoder(Drive{1, 1, 1}, Slip{})
			first := n.Sway.State(0) // holds the error at the start
			block, along := [...]ekf.Block{n.Position, n.Position, n.Heading, n.Wheels, n.Wheels}[col], [...]geo.Vec3{ned[0], ned[1], {X: 1}, {X: 1}, {Y: 1}}[col]
			n.filter.AddNoise(first, block, geo.Mat3{along})
			for k := range epochs {
				moved := ned.Apply(n.filter.Between(first, n.Position)[0])
				o.Set(2*k, col, moved.X)
				o.Set(2*k+1, col, moved.Y)
				for range 50 {
					n.roll(c.rates, 0.01)
				}
			}
		}
		var svd mat.SVD
		if svd.Factorize(o, mat.SVDNone); svd.Rank(1e-5) != c.rank {
			t.Errorf("%s: singular values %.3g, want rank %d", c.name, svd.Values(nil), c.rank)
		}
	}
}
