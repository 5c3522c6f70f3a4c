package ekf

import "navd/internal/geo"

// maxTerms is how many blocks one Jacobian can depend on.
const maxTerms = 8

type term struct {
	of Block
	m  geo.Mat3
}

// Jacobian is the derivative of a 3-vector by the error states, as a sum over the few
// blocks that it depends on. A block of fewer than three states uses the first columns
// of its matrix.
type Jacobian struct {
	n     int
	terms [maxTerms]term
}

// Clear makes the derivative zero.
func (j *Jacobian) Clear() { j.n = 0 }

// Add adds m as the derivative by the block b, which has at most three states.
func (j *Jacobian) Add(b Block, m geo.Mat3) {
	j.terms[j.n] = term{b, m}
	j.n++
}

// AddColumn adds v as the derivative by a block of one state.
func (j *Jacobian) AddColumn(b Block, v geo.Vec3) { j.Add(b, geo.Outer(v, geo.Vec3{X: 1})) }

// addRows adds to out the combination c of the block's rows of P.
func (f *Filter) addRows(out []float64, b Block, c geo.Vec3) {
	if b.size == 3 {
		r0, r1, r2 := f.row(b.at)[:len(out)], f.row(b.at + 1)[:len(out)], f.row(b.at + 2)[:len(out)]
		for k := range out {
			out[k] += c.X*r0[k] + c.Y*r1[k] + c.Z*r2[k]
		}
		return
	}
	weights := c.Array()
	for i := range b.size {
		axpy(out, weights[i], f.row(b.at+i))
	}
}

// axpy adds a·x to out.
func axpy(out []float64, a float64, x []float64) {
	x = x[:len(out)]
	for k := range out {
		out[k] += a * x[k]
	}
}
