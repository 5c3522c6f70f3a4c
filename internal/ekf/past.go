package ekf

import "navd/internal/geo"

// past is a frozen copy of a filter's states, as they were at its last Mark. The filter carries
// it through every transition and update, so that whatever happens between two marks, the
// smoother has the joint distribution of the states at both.
type past struct {
	mark     Mark
	n        int // zero: the filter has not been marked
	capacity int

	shift []float64 // what updates since the mark have added to the estimates
	p     []float64 // their covariance now; the upper triangle, in rows of capacity
	cross []float64 // a row for each present state

	w, rows []float64 // scratch
}

func newPast(capacity int) *past {
	floats := func(rows int) []float64 { return make([]float64, rows*capacity) }
	return &past{capacity: capacity, shift: floats(1), p: floats(capacity), cross: floats(capacity), rows: floats(3 * maxChanges)}
}

func (a *past) live() bool { return a != nil && a.n > 0 }

func (a *past) row(i int) []float64 { return a.cross[i*a.capacity:][:a.n] }

// begin freezes the present states.
func (a *past) begin(f *Filter, mark Mark) {
	a.mark, a.n = mark, f.n
	clear(a.shift)
	for i := range f.n {
		copy(a.p[i*a.capacity:], f.row(i))
		copy(a.row(i), f.row(i))
	}
}

func (a *past) copyFrom(other *past) {
	a.mark, a.n = other.mark, other.n
	copy(a.shift, other.shift)
	copy(a.p, other.p)
	copy(a.cross, other.cross)
}

// transform replaces the rows of each change's block by its Jacobian times the rows.
func (a *past) transform(changes []change) {
	for c := range changes {
		out := a.rows[3*c*a.capacity:][:3*a.capacity]
		from := &changes[c].from
		for i := range changes[c].to.size {
			row := out[i*a.capacity:][:a.n]
			clear(row)
			for k := range from.n {
				t := &from.terms[k]
				gains := t.m[i].Array()
				combine(row, gains[:t.of.size], a.cross[t.of.at*a.capacity:], a.capacity)
			}
		}
	}
	for c := range changes {
		for i := range changes[c].to.size {
			copy(a.row(changes[c].to.at+i), a.rows[(3*c+i)*a.capacity:])
		}
	}
}

func (a *past) mapBlock(b Block, m geo.Mat3) {
	r0, r1, r2 := a.row(b.at), a.row(b.at+1), a.row(b.at+2)
	for k := range r0 {
		v := m.Apply(geo.Vec3{X: r0[k], Y: r1[k], Z: r2[k]})
		r0[k], r1[k], r2[k] = v.X, v.Y, v.Z
	}
}

// update is Filter.Update for the frozen states, of a filter with n present ones.
func (a *past) update(n int, m *Measurement, weight float64) {
	if len(a.w) < m.n*a.capacity {
		a.w = make([]float64, m.maxRows*a.capacity)
	}
	for r := range m.n { // L⁻¹·H·cross
		w, l := a.w[r*a.capacity:][:a.n], m.l[r*m.maxRows:][:r+1]
		clear(w)
		for k, h := range m.Row(r)[:n] {
			if h != 0 {
				axpy(w, h/l[r], a.row(k))
			}
		}
		for j := range r {
			m.gains[j] = -l[j] / l[r]
		}
		combine(w, m.gains[:r], a.w, a.capacity)
		axpy(a.shift[:a.n], weight*m.z[r], w)
	}
	for i := range n {
		combine(a.row(i), m.column(m.w[i:], m.capacity, -weight), a.w, a.capacity)
	}
	for i := range a.n {
		combine(a.p[i*a.capacity:][i:a.n], m.column(a.w[i:], a.capacity, -weight), a.w[i:], a.capacity)
	}
}
