package solver

import (
	"cmp"
	"math"
	"slices"
)

const (
	// fewest is the number of satellites that give a position, or a velocity.
	fewest = 4

	// Exclusion leaves one satellite to spare: with none, any four would seem to agree.
	fewestAfterExclusion = fewest + 1

	// maxSuspects bounds the work of an epoch with many faults.
	maxSuspects = 6
)

// gate is how many standard deviations a measurement may be below and above the others' verdict.
type gate struct{ below, above float64 }

// excess returns a surprise over the gate's limit: beyond one it fails.
func (g gate) excess(surprise float64) float64 { return max(surprise/g.above, -surprise/g.below) }

// screened is an estimate from the measurements that agree.
type screened struct {
	estimate
	used int

	// scale is by how much the residuals show its standard deviations to be too small.
	scale float64
}

// screen solves equations, of which the first m are measurements and the rest are priors, and
// marks the measurements that are faulty.
func screen(equations []equation, m, unknowns int, g gate) (screened, bool) {
	measurements := equations[:m]
	best, ok := peel(equations, m, unknowns, g, -1)
	if !ok {
		return best, false
	}
	// Several faults can pull the solution so far that a sound satellite looks the worst. So if more
	// than one had to go, each suspect is tried as the first, and the largest agreement wins.
	if m-best.used > 1 {
		trial, bestCost := make([]equation, len(equations)), best.cost(measurements, g)
		for _, first := range suspects(equations, m, unknowns) {
			copy(trial, equations)
			if s, ok := peel(trial, m, unknowns, g, first); ok && s.cost(trial[:m], g) < bestCost {
				best, bestCost = s, s.cost(trial[:m], g)
				copy(equations, trial)
			}
		}
	}
	// Where many had to go, those that stay are suspect too: the cost counts both.
	best.scale = math.Sqrt(max(best.cost(measurements, g)/float64(max(m-fewest, 1)), 1))
	return best, true
}

// suspects returns the measurements that fit a solution from all of them worst.
func suspects(equations []equation, m, unknowns int) []int {
	all, order, surprises := slices.Clone(equations), make([]int, m), make([]float64, m)
	for i := range m {
		all[i].out = false
	}
	e, _ := leastSquares(all, unknowns)
	for i := range m {
		order[i], surprises[i] = i, math.Abs(e.surprise(&all[i]))
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(surprises[b], surprises[a]) })
	return order[:min(m, maxSuspects)]
}

// cost is the sum of squared residuals, in which an excluded measurement counts as one at the gate.
func (e *estimate) cost(measurements []equation, g gate) (sum float64) {
	for i := range measurements {
		q := &measurements[i]
		r := e.residual(q) / q.sigma
		if q.out {
			r /= max(g.excess(r), 1)
		}
		sum += r * r
	}
	return sum
}

// peel leaves out the measurement first, unless that is negative, and then the worst, one at a time.
// At the end it takes back those that turn out to agree.
func peel(equations []equation, m, unknowns int, g gate, first int) (s screened, ok bool) {
	s.used = m
	for i := range m {
		if equations[i].out = i == first; i == first {
			s.used--
		}
	}
	for {
		if s.estimate, ok = leastSquares(equations, unknowns); !ok {
			return s, false
		}
		worst, worstExcess := -1, 1.0
		for i := range m {
			if excess := g.excess(s.surprise(&equations[i])); !equations[i].out && excess > worstExcess {
				worst, worstExcess = i, excess
			}
		}
		if worst < 0 || s.used <= fewestAfterExclusion {
			break
		}
		equations[worst].out = true
		s.used--
	}
	for i := range m {
		if q := &equations[i]; ok && q.out && g.excess(s.surprise(q)) < 1 {
			q.out = false
			s.used++
			s.estimate, ok = leastSquares(equations, unknowns)
		}
	}
	return s, ok
}
