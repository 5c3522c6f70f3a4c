package ekf_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"navd/internal/ekf"
	"navd/internal/geo"
)

const (
	capacity = 16    // more than a problem's states, so that a wrong stride shows
	rounding = 1e-10 // entries are of the order of 1 to 100
)

// problem is a filter in a random state, and the same estimate and covariance as dense
// matrices, on which a test repeats each operation in its textbook form.
type problem struct {
	*testing.T
	rng    *rand.Rand
	f      *ekf.Filter
	blocks []ekf.Block // of 1, 2 and 3 states, in random order
	n      int
	x, p   *mat.Dense
}

func forProblems(t *testing.T, check func(q *problem)) {
	for seed := range uint64(40) {
		q := &problem{T: t, rng: rand.New(rand.NewPCG(seed, 1)), f: ekf.New(capacity)}
		for _, i := range q.rng.Perm(6) {
			q.blocks = append(q.blocks, q.f.MustAdd(ekf.Prior{Size: 1 + i%3}))
		}
		q.n = q.f.Len()
		root := q.dense(q.n, q.n)
		q.x, q.p = q.dense(q.n, 1), product(root, root.T())
		all := states(q.blocks...)
		for i, a := range all {
			q.f.SetValue(a, q.x.At(i, 0))
			for j := i; j < q.n; j++ {
				q.f.AddNoise(a, all[j], geo.Mat3{{X: q.p.At(i, j)}})
			}
		}
		if check(q); t.Failed() {
			t.Fatalf("with seed %d", seed)
		}
	}
}

func states(blocks ...ekf.Block) (all []ekf.Block) {
	for _, b := range blocks {
		for i := range b.Size() {
			all = append(all, b.State(i))
		}
	}
	return all
}

func (q *problem) dense(rows, columns int) *mat.Dense {
	m := mat.NewDense(rows, columns, nil)
	m.Apply(func(int, int, float64) float64 { return q.rng.NormFloat64() }, m)
	return m
}

func (q *problem) vec() geo.Vec3 {
	return geo.Vec3{X: q.rng.NormFloat64(), Y: q.rng.NormFloat64(), Z: q.rng.NormFloat64()}
}

func (q *problem) mat3() geo.Mat3 { return geo.Mat3{q.vec(), q.vec(), q.vec()} }

func (q *problem) block() ekf.Block { return q.blocks[q.rng.IntN(len(q.blocks))] }

// jacobian fills j with terms of every kind, some by the same block, and returns it dense.
func (q *problem) jacobian(j *ekf.Jacobian) *mat.Dense {
	d := mat.NewDense(3, q.n, nil)
	for range 1 + q.rng.IntN(8) {
		b, m := q.block(), q.mat3()
		switch {
		case q.rng.IntN(3) == 0:
			j.AddScalar(b, m[0].X)
			m = geo.Identity().Scale(m[0].X)
		case b.Size() == 1:
			j.AddColumn(b, m.T()[0])
		default:
			j.Add(b, m)
		}
		columns := d.Slice(0, 3, b.Index(), b.Index()+b.Size()).(*mat.Dense)
		columns.Add(columns, corner(m, 3, b.Size()))
	}
	return d
}

// transform repeats x ← m·x and P ← m·P·mᵀ.
func (q *problem) transform(m *mat.Dense) { q.x, q.p = product(m, q.x), product(m, q.p, m.T()) }

// agree compares the filter with the dense form.
func (q *problem) agree() {
	q.Helper()
	for i, b := range states(q.blocks...) {
		near(q.T, "estimate", q.f.Value(b), q.x.At(i, 0), rounding)
		for j := range q.n {
			if got := q.f.At(i, j); !(math.Abs(got-q.p.At(i, j)) <= rounding) || got != q.f.At(j, i) {
				q.Errorf("P[%d,%d] = %v and its mirror %v, want %v", i, j, got, q.f.At(j, i), q.p.At(i, j))
				return
			}
		}
	}
}

func corner(m geo.Mat3, rows, columns int) *mat.Dense {
	d := mat.NewDense(rows, columns, nil)
	d.Apply(func(i, j int, _ float64) float64 { return m[i].Array()[j] }, d)
	return d
}

func part(m *mat.Dense, a, b ekf.Block) *mat.Dense {
	return m.Slice(a.Index(), a.Index()+a.Size(), b.Index(), b.Index()+b.Size()).(*mat.Dense)
}

func identity(n int) *mat.Dense {
	m := mat.NewDense(n, n, nil)
	for i := range n {
		m.Set(i, i, 1)
	}
	return m
}

func product(factors ...mat.Matrix) *mat.Dense {
	var m mat.Dense
	m.Product(factors...)
	return &m
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %.10g, want %.10g within %g", what, got, want, tolerance)
	}
}
