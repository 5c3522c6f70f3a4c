// Package lambda finds the integer vectors nearest to a real one, in the metric of its
// covariance, by Teunissen's least-squares ambiguity decorrelation adjustment.
//
// Its work is bounded, and nothing allocates after New.
package lambda

import "math"

const (
	// Forty carrier ambiguities take a few thousand swaps, and a few hundred steps of search
	// if they can be told apart at all.
	maxSwaps, maxSteps = 20000, 20000

	// A swap must shrink a variance to this share, so that rounding cannot undo it for ever.
	swapGain = 0.999
)

// Solution is the outcome of a search. Its vectors hold until the next one.
type Solution struct {
	Best, Second         []float64 // whole numbers
	BestNorm, SecondNorm float64   // (a − z)ᵀ·Q⁻¹·(a − z)

	// SuccessRate is the chance that rounding one after another is right, if Q is true.
	// That of Best is no lower.
	SuccessRate float64
}

// Solver is the room for problems up to a size.
type Solver struct {
	n int

	// The problem in its present basis: the vector, and its covariance L·D·Lᵀ, where d[i] is
	// the variance of element i given those before it.
	a, d  []float64
	l     [][]float64
	basis [][]float64 // what one unit of each element is in the caller's basis

	centre, z, step, norm []float64 // for each level of the search
	found, out            [2][]float64
}

// New returns a solver for up to size unknowns.
func New(size int) *Solver {
	vec := func() []float64 { return make([]float64, size) }
	s := &Solver{
		a: vec(), d: vec(), centre: vec(), z: vec(), step: vec(), norm: vec(),
		found: [2][]float64{vec(), vec()}, out: [2][]float64{vec(), vec()},
	}
	for range size {
		s.l, s.basis = append(s.l, vec()), append(s.basis, vec())
	}
	return s
}

// Solve returns the two integer vectors nearest to a. Its covariance q is in rows of len(a),
// of which the lower triangle is read. Solve reports false if a is empty, too long or not
// finite, if q is not positive, or if the search would take too long.
func (s *Solver) Solve(a, q []float64) (Solution, bool) {
	if s.n = len(a); s.n == 0 || s.n > len(s.a) || !s.factor(a, q) {
		return Solution{}, false
	}
	s.decorrelate()
	norms, ok := s.search()
	if !ok {
		return Solution{}, false
	}
	for k, out := range s.out {
		for i, v := range a {
			out[i] = math.Round(v)
			for j, z := range s.found[k][:s.n] {
				out[i] += z * s.basis[j][i]
			}
		}
	}
	success := 1.0
	for _, d := range s.d[:s.n] {
		success *= math.Erf(1 / math.Sqrt(8*d))
	}
	return Solution{s.out[0][:s.n], s.out[1][:s.n], norms[0], norms[1], success}, true
}

// factor sets up the problem, less the whole part of a, which would only cost precision.
func (s *Solver) factor(a, q []float64) bool {
	for i := range s.n {
		row := s.l[i]
		for j := range i + 1 {
			sum := q[i*s.n+j]
			for k := range j {
				sum -= row[k] * s.l[j][k] * s.d[k]
			}
			if j == i {
				s.d[i] = sum
			}
			row[j] = sum / s.d[j]
		}
		s.a[i] = a[i] - math.Round(a[i])
		if !(s.d[i] > 0) || math.IsNaN(s.a[i]+row[i]) {
			return false
		}
		clear(s.basis[i])
		s.basis[i][i] = 1
	}
	return true
}

// decorrelate changes the basis, integers to integers, so that the best known elements come
// first. To stop early slows the search, but does not change its answer.
func (s *Solver) decorrelate() {
	for i, swaps := 1, 0; i < s.n && swaps < maxSwaps; {
		for j := i - 1; j >= 0; j-- {
			s.reduce(i, j)
		}
		l := s.l[i][i-1]
		if first := s.d[i] + l*l*s.d[i-1]; first < swapGain*s.d[i-1] {
			s.swap(i-1, first)
			i, swaps = max(i-1, 1), swaps+1
		} else {
			i++
		}
	}
}

// reduce takes from element i the whole multiple of the earlier j that it leans on.
func (s *Solver) reduce(i, j int) {
	if math.Abs(s.l[i][j]) <= 0.5 {
		return
	}
	times := math.Round(s.l[i][j])
	for k, v := range s.l[j][:j+1] {
		s.l[i][k] -= times * v
	}
	for k, v := range s.basis[i][:s.n] {
		s.basis[j][k] += times * v
	}
	s.a[i] -= times * s.a[j]
}

// swap exchanges elements k and k+1. first is the variance of the latter when it comes first.
func (s *Solver) swap(k int, first float64) {
	was := s.l[k+1][k]
	now := was * s.d[k] / first
	s.d[k], s.d[k+1] = first, s.d[k]*s.d[k+1]/first
	s.l[k], s.l[k+1] = s.l[k+1], s.l[k]
	s.l[k][k], s.l[k+1][k], s.l[k+1][k+1] = 1, now, 1
	for _, row := range s.l[k+2 : s.n] {
		row[k], row[k+1] = row[k]*now+row[k+1]*(1-was*now), row[k]-row[k+1]*was
	}
	s.a[k], s.a[k+1] = s.a[k+1], s.a[k]
	s.basis[k], s.basis[k+1] = s.basis[k+1], s.basis[k]
}

// search goes depth first, at each level outwards from the centre, within the norm of the
// second best so far.
func (s *Solver) search() (norms [2]float64, ok bool) {
	norms = [2]float64{math.Inf(1), math.Inf(1)}
	level := 0
	s.enter(0, 0)
	for range maxSteps {
		miss := s.centre[level] - s.z[level]
		switch norm := s.norm[level] + miss*miss/s.d[level]; {
		case norm >= norms[1]:
			if level--; level < 0 {
				return norms, !math.IsInf(norms[1], 1)
			}
		case level < s.n-1:
			level++
			s.enter(level, norm)
			continue
		default:
			copy(s.found[1], s.z)
			if norms[1] = norm; norm < norms[0] {
				norms[0], norms[1] = norm, norms[0]
				s.found[0], s.found[1] = s.found[1], s.found[0]
			}
		}
		s.z[level] += s.step[level]
		s.step[level] = -s.step[level] - math.Copysign(1, s.step[level])
	}
	return norms, false
}

// enter starts a level at the integer nearest to its estimate, given the levels above.
func (s *Solver) enter(level int, norm float64) {
	centre := s.a[level]
	for j, l := range s.l[level][:level] {
		centre -= l * (s.centre[j] - s.z[j])
	}
	s.centre[level], s.z[level], s.norm[level] = centre, math.Round(centre), norm
	s.step[level] = math.Copysign(1, centre-s.z[level])
}
