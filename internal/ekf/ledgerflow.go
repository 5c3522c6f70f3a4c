package ekf

import (
	"cmp"
	"math"
	"slices"

	"navd/internal/geo"
)

// Flow follows each state's first error through the transitions, with no noise and no
// correction, and stacks what the measurements see of it: the rows H·Φ (Farrell 3.6).
// A state that is reset once it has been seen counts as noise from then on.
type Flow struct {
	phi    *past       // its cross rows are Φ
	root   [][]float64 // upper triangular; the stack, each row over its noise, is Q·root
	names  []string
	sigmas []float64
	row    []float64 // scratch
}

// Unknown is a state whose first error matters.
type Unknown struct {
	Index int
	Name  string  // of its block
	Sigma float64 // the greatest doubt that it was given at once
}

// NewFlow returns a flow for an empty filter of the given capacity.
func NewFlow(capacity int) *Flow {
	phi := newPast(capacity)
	phi.n = capacity
	return &Flow{phi, matrix(capacity, capacity), make([]string, capacity), make([]float64, capacity), make([]float64, capacity)}
}

// Phi returns what has become, in state i, of a first error of 1 in state j.
func (w *Flow) Phi(i, j int) float64 { return w.phi.row(i)[j] }

// Root returns an element of the stack's triangular factor, which has the same singular values
// and null space. Its column j is state j.
func (w *Flow) Root(i, j int) float64 { return w.root[i][j] }

// Unknowns leaves out the states that were never in doubt, and those forgotten before they were seen.
func (w *Flow) Unknowns() (all []Unknown) {
	for j, sigma := range w.sigmas {
		if sigma > 0 && (w.seen(j) || w.Phi(j, j) != 0) {
			all = append(all, Unknown{j, w.names[j], sigma})
		}
	}
	return all
}

func (w *Flow) seen(j int) bool {
	return slices.ContainsFunc(w.root[:j+1], func(row []float64) bool { return row[j] != 0 })
}

func (w *Flow) clone() *Flow {
	c := NewFlow(len(w.row))
	c.phi.copyFrom(w.phi)
	copy(c.names, w.names)
	copy(c.sigmas, w.sigmas)
	for i, row := range w.root {
		copy(c.root[i], row)
	}
	return c
}

func (w *Flow) reset(j int, name string) {
	if clear(w.phi.row(j)); w.seen(j) {
		return
	}
	for i := range w.root {
		w.phi.row(i)[j] = 0
	}
	w.phi.row(j)[j], w.names[j], w.sigmas[j] = 1, name, 0
}

func (w *Flow) doubt(b Block, variance geo.Vec3) {
	variances := variance.Array()
	for i, v := range variances[:b.size] {
		w.sigmas[b.at+i] = max(w.sigmas[b.at+i], math.Sqrt(max(v, 0)))
	}
}

// see folds each row in by Givens rotations: a sum of squares would lose half the digits.
func (w *Flow) see(n int, m *Measurement) {
	for r := range m.n {
		clear(w.row)
		sigma := math.Sqrt(cmp.Or(m.Noise(r), m.variance[r]))
		for k, h := range m.Row(r)[:n] {
			if h != 0 {
				axpy(w.row, h/sigma, w.phi.row(k))
			}
		}
		for i, above := range w.root {
			if w.row[i] == 0 {
				continue
			}
			length := math.Hypot(above[i], w.row[i])
			cos, sin := above[i]/length, w.row[i]/length
			for j := i; j < len(above); j++ {
				above[j], w.row[j] = cos*above[j]+sin*w.row[j], cos*w.row[j]-sin*above[j]
			}
		}
	}
}
