package lambda

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"navd/internal/geo"
)

// problem is a float vector whose covariance is root·rootᵀ, with root lower triangular.
type problem struct {
	a, q []float64
	root [][]float64
}

// draw returns a correlated problem, scattered about truth as its covariance says.
func draw(r *rand.Rand, truth []float64, sigma float64) problem {
	n := len(truth)
	p := problem{a: slices.Clone(truth), q: make([]float64, n*n)}
	noise := make([]float64, n)
	for i := range n {
		row := make([]float64, i+1)
		for j := range i {
			row[j] = 2 * sigma * r.NormFloat64() / float64(j+1)
		}
		row[i], noise[i] = sigma*(0.3+r.Float64()), r.NormFloat64()
		p.root = append(p.root, row)
		for j := range row {
			p.a[i] += row[j] * noise[j]
			for k, v := range p.root[j] {
				p.q[i*n+j] += row[k] * v
			}
		}
	}
	return p
}

func (p *problem) norm(z []float64) (sum float64) {
	var white [8]float64
	for i, row := range p.root {
		white[i] = p.a[i] - z[i]
		for j := range i {
			white[i] -= row[j] * white[j]
		}
		white[i] /= row[i]
		sum += white[i] * white[i]
	}
	return sum
}

// bruteForce returns the two least norms in the box that holds every vector within limit.
func (p *problem) bruteForce(limit float64) (best, second float64) {
	n := len(p.a)
	best, second = math.Inf(1), math.Inf(1)
	z := make([]float64, n)
	var visit func(i int)
	visit = func(i int) {
		if i == n {
			norm := p.norm(z)
			best, second = min(best, norm), min(second, max(best, norm))
			return
		}
		reach := math.Sqrt(limit*p.q[i*n+i]) + 1e-6
		for z[i] = math.Ceil(p.a[i] - reach); z[i] <= p.a[i]+reach; z[i]++ {
			visit(i + 1)
		}
	}
	visit(0)
	return best, second
}

func TestAgreesWithBruteForce(t *testing.T) {
	r, s := rand.New(rand.NewPCG(1, 2)), New(6)
	for trial := range 600 {
		truth := make([]float64, 1+trial%6)
		for i := range truth {
			truth[i] = float64(r.IntN(2000) - 1000)
		}
		p := draw(r, truth, 0.1+0.5*r.Float64())
		got, ok := s.Solve(p.a, p.q)
		if !ok {
			t.Fatalf("trial %d: no solution", trial)
		}
		best, second := p.bruteForce(p.norm(got.Second))
		for _, miss := range []float64{got.BestNorm - best, p.norm(got.Best) - best, got.SecondNorm - second, p.norm(got.Second) - second} {
			if !(math.Abs(miss) < 1e-6) {
				t.Fatalf("trial %d: %+v, but brute force finds %v and %v", trial, got, best, second)
			}
		}
	}
}

func TestSuccessRateIsAClosePessimist(t *testing.T) {
	const trials = 4000
	r, s, truth := rand.New(rand.NewPCG(3, 4)), New(8), make([]float64, 8)
	var right, promised float64
	for range trials {
		p := draw(r, truth, 0.3)
		got, _ := s.Solve(p.a, p.q)
		if promised += got.SuccessRate / trials; slices.Equal(got.Best, truth) {
			right += 1.0 / trials
		}
	}
	if right < promised-0.02 || right > promised+0.1 {
		t.Errorf("right in %.3f of trials, with %.3f promised", right, promised)
	}
}

// One epoch of L1 phase, on the satellites of Farrell's example 8.4, with the position unknown.
func TestOneEpochOfSixSatellites(t *testing.T) {
	const wavelengthM, positionSigmaM, noiseCycles = 0.190293673, 3.0, 0.001
	reference := geo.Vec3{X: -0.557466, Y: 0.829830, Z: -0.024781}
	rows := []geo.Vec3{
		{X: 0.469913, Y: 0.860463, Z: 0.196942}, {X: 0.086117, Y: 0.936539, Z: -0.339823}, {X: 0.661510, Y: -0.318625, Z: -0.678884},
		{X: -0.337536, Y: 0.461389, Z: -0.820482}, {X: 0.762094, Y: 0.267539, Z: -0.589606},
	}
	var q []float64
	for i, one := range rows {
		for _, other := range rows {
			q = append(q, one.Sub(reference).Dot(other.Sub(reference))*positionSigmaM*positionSigmaM/(wavelengthM*wavelengthM))
		}
		q[i*len(rows)+i] += noiseCycles * noiseCycles
	}
	got, ok := New(5).Solve([]float64{3.703995, -0.263092, 5.785030, 0.315812, 0.374455}, q)
	if !ok || !slices.Equal(got.Best, []float64{2, -1, 3, 0, -2}) || got.SuccessRate > 0.9 {
		t.Errorf("got %+v, want (2, -1, 3, 0, -2) with too low a success rate to trust", got)
	}
}

func TestRefusesWhatItCannotSolve(t *testing.T) {
	const n = 60
	halves, identity := slices.Repeat([]float64{0.5}, n), make([]float64, n*n)
	for i := range n {
		identity[i*n+i] = 1
	}
	for name, p := range map[string]problem{
		"empty":           {},
		"too long":        {a: make([]float64, n+1)},
		"not a number":    {a: []float64{math.NaN()}, q: []float64{1}},
		"infinite doubt":  {a: []float64{0}, q: []float64{math.Inf(1)}},
		"not positive":    {a: []float64{0, 0}, q: []float64{1, 2, 2, 1}},
		"2⁶⁰ equally fit": {a: halves, q: identity},
	} {
		if got, ok := New(n).Solve(p.a, p.q); ok {
			t.Errorf("%s: solved as %+v", name, got)
		}
	}
}
