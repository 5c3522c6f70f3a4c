package ekf_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"navd/internal/ekf"
	"navd/internal/geo"
)

func TestApply(t *testing.T) {
	phi := ekf.NewTransition(capacity)
	forProblems(t, func(q *problem) {
		phi.Clear()
		dense := identity(q.n)
		for _, i := range q.rng.Perm(len(q.blocks))[:1+q.rng.IntN(len(q.blocks))] {
			b := q.blocks[i]
			dense.Slice(b.Index(), b.Index()+b.Size(), 0, q.n).(*mat.Dense).Copy(q.jacobian(phi.Set(b)))
		}
		q.f.Apply(phi)
		q.p = product(dense, q.p, dense.T())
		q.agree()
	})
}

func TestMap(t *testing.T) {
	forProblems(t, func(q *problem) {
		for _, b := range q.blocks {
			if b.Size() == 3 {
				m, dense := q.mat3(), identity(q.n)
				part(dense, b, b).Copy(corner(m, 3, 3))
				q.f.Map(b, m)
				q.transform(dense)
			}
		}
		q.agree()
	})
}

func TestRescale(t *testing.T) {
	forProblems(t, func(q *problem) {
		for _, keep := range []float64{1, 0.7, -2, 0} {
			b, variance, dense := q.block(), q.rng.Float64(), identity(q.n)
			part(dense, b, b).Scale(keep, identity(b.Size()))
			q.f.Rescale(b, keep, variance)
			q.transform(dense)
			for i := b.Index(); i < b.Index()+b.Size(); i++ {
				q.p.Set(i, i, q.p.At(i, i)+variance)
			}
			q.agree()
		}
	})
}

func TestAddNoise(t *testing.T) {
	forProblems(t, func(q *problem) {
		add := func(a, b ekf.Block, m geo.Mat3) {
			p := part(q.p, a, b)
			p.Add(p, corner(m, a.Size(), b.Size()))
		}
		for _, a := range q.blocks {
			b, m := q.block(), q.mat3()
			if a == b {
				m = m.MulT(m)
			} else {
				add(b, a, m.T())
			}
			add(a, b, m)
			q.f.AddNoise(a, b, m)
		}
		q.agree()
	})
}

func TestCovariance(t *testing.T) {
	forProblems(t, func(q *problem) {
		var ja, jb ekf.Jacobian
		want := product(q.jacobian(&ja), q.p, q.jacobian(&jb).T())
		if got := q.f.Covariance(&ja, &jb); !mat.EqualApprox(corner(got, 3, 3), want, rounding) {
			t.Errorf("Covariance = %v, want %v", got, want.RawMatrix().Data)
		}
		a, b, padded := q.block(), q.block(), mat.NewDense(3, 3, nil)
		padded.Copy(part(q.p, a, b))
		if got := q.f.Between(a, b); !mat.EqualApprox(corner(got, 3, 3), padded, rounding) {
			t.Errorf("Between = %v, want %v", got, padded.RawMatrix().Data)
		}
		q.agree()
	})
}

// measure fills m with a random group, and returns its residuals, H and R.
func (q *problem) measure(m *ekf.Measurement, correlated bool) (residual, h, r *mat.Dense) {
	rows := 1 + q.rng.IntN(5)
	root := q.dense(rows, rows)
	residual, h, r = q.dense(rows, 1), mat.NewDense(rows, q.n, nil), product(root, root.T())
	m.Clear()
	for i := range rows {
		var j ekf.Jacobian
		direction := q.vec()
		h.SetRow(i, product(corner(geo.Mat3{direction}, 1, 3), q.jacobian(&j)).RawRowView(0))
		m.Add(residual.At(i, 0), r.At(i, i)).AddAlong(direction, &j)
		for k := range i {
			switch {
			case !correlated:
				r.Set(i, k, 0)
				r.Set(k, i, 0)
			case k%2 == 0:
				m.Correlate(i, k, r.At(i, k))
			default:
				m.Correlate(k, i, r.At(i, k))
			}
		}
	}
	return residual, h, r
}

// The oracle is Joseph's form, which holds for any gain, and so for Schmidt's.
func TestUpdate(t *testing.T) {
	m := ekf.NewMeasurement(6, capacity) // shared, so that anything left over shows
	for _, c := range []struct {
		name       string
		weight     float64
		correlated bool
		held       int
	}{
		{"correlated", 1, true, 0},
		{"independent", 1, false, 0},
		{"de-weighted", 0.3, true, 0},
		{"held", 1, true, 2},
		{"held and de-weighted", 0.3, false, 3},
	} {
		t.Run(c.name, func(t *testing.T) {
			forProblems(t, func(q *problem) {
				residual, h, r := q.measure(m, c.correlated)
				s := product(h, q.p, h.T())
				s.Add(s, r)
				var inverse mat.Dense
				in, ok := q.f.Test(m)
				if err := inverse.Inverse(s); err != nil || !ok {
					t.Fatalf("Test passed: %v; inverse of S: %v", ok, err)
				}
				near(t, "NIS", in.NIS, product(residual.T(), &inverse, residual).At(0, 0), rounding)
				near(t, "LogDet", in.LogDet, math.Log(mat.Det(s)), rounding)
				for i := range m.Len() {
					near(t, "variance", m.Variance(i), s.At(i, i), rounding)
				}
				q.agree() // Test changes nothing

				gain := product(q.p, h.T(), &inverse)
				gain.Scale(c.weight, gain)
				s.Scale(1/c.weight-1, s)
				r.Add(r, s)
				for k, i := range q.rng.Perm(len(q.blocks)) {
					b := q.blocks[i]
					q.f.Hold(b, true)
					if k >= c.held {
						q.f.Hold(b, false)
						continue
					}
					gain.Slice(b.Index(), b.Index()+b.Size(), 0, m.Len()).(*mat.Dense).Zero()
				}
				q.f.Update(m, c.weight)

				keep := identity(q.n)
				keep.Sub(keep, product(gain, h))
				q.x.Add(q.x, product(gain, residual))
				q.p.Add(product(keep, q.p, keep.T()), product(gain, r, gain.T()))
				q.agree()
			})
		})
	}
}

func TestUnusableGroupsAreRefused(t *testing.T) {
	nan, inf := math.NaN(), math.Inf(1)
	for name, c := range map[string]struct{ residual, variance, h, covariance float64 }{
		"NaN residual":          {nan, 1, 1, 0},
		"infinite residual":     {inf, 1, 1, 0},
		"NaN variance":          {0, nan, 1, 0},
		"infinite variance":     {0, inf, 1, 0},
		"NaN in H":              {0, 1, nan, 0},
		"infinity in H":         {0, 1, inf, 0},
		"NaN covariance":        {0, 1, 1, nan},
		"S of zero":             {0, 0, 0, 0},
		"negative S":            {0, -1e6, 1, 0},
		"correlation above one": {0, 1, 0, 1.01},
	} {
		forProblems(t, func(q *problem) {
			m := ekf.NewMeasurement(2, capacity)
			m.Add(1, 1)
			m.Add(c.residual, c.variance).Add(q.block().State(0), c.h)
			m.Correlate(0, 1, c.covariance)
			if in, ok := q.f.Test(m); ok || in != (ekf.Innovation{}) {
				t.Errorf("%s gave %+v, %v", name, in, ok)
			}
			q.agree()
		})
	}
}
