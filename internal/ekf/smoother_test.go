package ekf

import (
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"

	"gonum.org/v1/gonum/mat"

	"navd/internal/geo"
)

// batch is a linear problem, written as functions of independent unit noises.
type batch struct {
	noises   int
	rows     [][]float64 // each measurement's
	measured []float64
}

const batchNoises = 400

// plus returns a + k·b + sigma times a fresh noise.
func (b *batch) plus(a []float64, k float64, other []float64, sigma float64) []float64 {
	sum := make([]float64, batchNoises)
	copy(sum, a)
	axpy(sum[:len(other)], k, other)
	sum[b.noises] = sigma
	b.noises++
	return sum
}

// solve returns the least-squares estimate of a quantity, and its variance.
func (b *batch) solve(quantity []float64) (estimate, variance float64) {
	h := mat.NewDense(len(b.rows), batchNoises, nil)
	for i, row := range b.rows {
		h.SetRow(i, row)
	}
	var s mat.Dense
	var cross, gain mat.VecDense
	s.Mul(h, h.T())
	cross.MulVec(h, mat.NewVecDense(batchNoises, quantity))
	if err := gain.SolveVec(&s, &cross); err != nil {
		panic(err)
	}
	return mat.Dot(&gain, mat.NewVecDense(len(b.measured), b.measured)), dot(quantity, quantity) - mat.Dot(&gain, &cross)
}

// A position, a velocity and a decaying bias, with a reset, a state that comes and goes, a
// copy of the filter, correlated rows, and several updates between marks.
func TestSmootherEqualsBatchLeastSquares(t *testing.T) {
	file, err := os.Create(filepath.Join(t.TempDir(), "records"))
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = file.Close() }()
	const capacity = 5
	rng, smoother, f, phi, m := rand.New(rand.NewPCG(4, 4)), NewSmoother(file), New(capacity), NewTransition(capacity), NewMeasurement(2, capacity)
	pos, vel := f.MustAdd(Prior{Size: 1, Sigma: 10}), f.MustAdd(Prior{Size: 1, Sigma: 2})
	bias := f.MustAdd(Prior{Size: 1, Sigma: 1})
	var extra Block
	var b batch
	p, v, c := b.plus(nil, 0, nil, 10), b.plus(nil, 0, nil, 2), b.plus(nil, 0, nil, 1)
	var e []float64
	var truths [][3][]float64
	for k := range 30 {
		if k%3 == 0 {
			smoother.Mark(f)
			truths = append(truths, [3][]float64{p, v, c})
		}
		if k%2 == 0 {
			f.Integrate(pos, vel, 0.5)
		} else {
			phi.Clear()
			row := phi.Set(pos)
			row.AddColumn(pos, geo.Vec3{X: 1})
			row.AddColumn(vel, geo.Vec3{X: 0.5})
			f.Apply(phi)
			f.SetValue(pos, f.Value(pos)+0.5*f.Value(vel))
		}
		f.Rescale(vel, 1, 0.04)
		f.Rescale(bias, 0.9, 0.09)
		p, v, c = b.plus(p, 0.5, v, 0), b.plus(v, 0, nil, 0.2), b.plus(nil, 0.9, c, 0.3)
		switch k {
		case 7:
			extra, e = f.MustAdd(Prior{Size: 1, Sigma: 3}), b.plus(nil, 0, nil, 3)
		case 13:
			f.Reset(bias, 2)
			c = b.plus(nil, 0, nil, 2)
		case 16:
			other := New(capacity)
			other.CopyFrom(f)
			f = other
		case 20:
			f.Drop(extra)
			extra, e = Block{}, nil
		}
		y0, y1, shared := 5*rng.NormFloat64(), rng.NormFloat64(), b.plus(nil, 0, nil, 0.5)
		m.Clear()
		row := m.Add(y0-f.Value(pos)-f.Value(bias), 1.25)
		row.Add(pos, 1)
		row.Add(bias, 1)
		row = m.Add(y1-f.Value(vel)-f.Vec(extra).X, 0.5)
		row.Add(vel, 1)
		row.AddVec(extra, geo.Vec3{X: 1})
		m.Correlate(0, 1, 0.25)
		f.Test(m)
		f.Update(m, 1)
		b.rows = append(b.rows, b.plus(b.plus(p, 1, c, 1), 1, shared, 0), b.plus(b.plus(v, 1, e, 0.5), 1, shared, 0))
		b.measured = append(b.measured, y0, y1)
	}
	last, visited := smoother.Mark(f), 0
	truths = append(truths, [3][]float64{p, v, c})
	err = smoother.Walk(last, f, func(mark Mark) {
		visited++
		for i, state := range []Block{pos, vel, bias} {
			estimate, variance := b.solve(truths[mark][i])
			if math.Abs(f.Value(state)-estimate) > 1e-9 || math.Abs(f.Variance(state)-variance) > 1e-9 {
				t.Errorf("mark %d, state %d: %g with variance %g, want %g with %g", mark, i, f.Value(state), f.Variance(state), estimate, variance)
			}
		}
	})
	if err != nil || visited != len(truths) {
		t.Errorf("visited %d of %d marks: %v", visited, len(truths), err)
	}
}
