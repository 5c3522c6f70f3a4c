package ekf

import "navd/internal/geo"

// maxChanges is how many blocks one Transition can change.
const maxChanges = 6

// Transition is a linear map of the errors, δx ← Φ·δx. Φ is the identity but for the
// blocks given to Set, and only their rows and columns of P are worked on.
type Transition struct {
	n       int
	changes [maxChanges]change
	rows    []float64 // the changed rows of Φ·P
}

type change struct {
	to   Block
	from Jacobian
}

// NewTransition returns an identity for filters of the given capacity.
func NewTransition(capacity int) *Transition {
	return &Transition{rows: make([]float64, 3*maxChanges*capacity)}
}

// Clear makes Φ the identity.
func (t *Transition) Clear() { t.n = 0 }

// Set returns the rows of Φ for a block of up to three states, to be filled in. They
// start at zero, so a block that persists names itself, and one that names only
// another becomes a copy of it.
func (t *Transition) Set(to Block) *Jacobian {
	c := &t.changes[t.n]
	t.n++
	c.to = to
	c.from.Clear()
	return &c.from
}

// Apply sets P ← Φ·P·Φᵀ. The estimates are the caller's to move.
func (f *Filter) Apply(t *Transition) {
	n, stride, changes := f.n, len(f.slots), t.changes[:t.n]
	f.leftMultiply(t)

	// Against an unchanged state, Φ·P is already the answer.
	rows := t.rows
	for c := range changes {
		for to, i := changes[c].to, 0; i < to.size; i++ {
			copy(f.row(to.at+i), rows[:n])
			for k, v := range rows[:n] {
				f.p[k*stride+to.at+i] = v
			}
			rows = rows[n:]
		}
	}

	// Against a changed one, it has yet to be multiplied by Φᵀ.
	rows = t.rows
	for c := range changes {
		for to, i := changes[c].to, 0; i < to.size; i++ {
			for d := c; d < len(changes); d++ {
				f.setPairs(to.at+i, &changes[d], rows[:n])
			}
			rows = rows[n:]
		}
	}
}

// leftMultiply leaves the changed rows of Φ·P in t.rows.
func (f *Filter) leftMultiply(t *Transition) {
	rows := t.rows
	for c := range t.n {
		from := &t.changes[c].from
		for i := range t.changes[c].to.size {
			out := rows[:f.n]
			clear(out)
			for k := range from.n {
				f.addRows(out, from.terms[k].of, from.terms[k].m[i])
			}
			rows = rows[f.n:]
		}
	}
}

// setPairs sets the covariance of state i with a changed block, from row i of Φ·P.
func (f *Filter) setPairs(i int, c *change, row []float64) {
	var sum geo.Vec3
	for k := range c.from.n {
		t := &c.from.terms[k]
		v := read(row, t.of)
		sum = sum.Add(geo.Vec3{X: t.m[0].Dot(v), Y: t.m[1].Dot(v), Z: t.m[2].Dot(v)})
	}
	values := sum.Array()
	for j := range c.to.size {
		f.row(i)[c.to.at+j], f.row(c.to.at + j)[i] = values[j], values[j]
	}
}

// AddNoise adds q to the covariance of two blocks of up to three states, and its
// transpose across the diagonal. If they are one block, q's upper triangle is used.
func (f *Filter) AddNoise(a, b Block, q geo.Mat3) {
	for i := range a.size {
		row, values := f.row(a.at+i), q[i].Array()
		for j := range b.size {
			if a != b || j >= i {
				row[b.at+j] += values[j]
				f.row(b.at + j)[a.at+i] = row[b.at+j]
			}
		}
	}
}

// Map multiplies a block of three states, estimates and errors alike, by m.
func (f *Filter) Map(b Block, m geo.Mat3) {
	own, x := m.Transform(f.Between(b, b)), m.Apply(f.Vec(b))
	f.x[b.at], f.x[b.at+1], f.x[b.at+2] = x.X, x.Y, x.Z
	r0, r1, r2 := f.row(b.at), f.row(b.at+1), f.row(b.at+2)
	for k := range f.n {
		v := m.Apply(geo.Vec3{X: r0[k], Y: r1[k], Z: r2[k]})
		if k >= b.at && k < b.at+3 {
			v = geo.Vec3{}
		}
		r0[k], r1[k], r2[k] = v.X, v.Y, v.Z
		across := f.row(k)[b.at:]
		across[0], across[1], across[2] = v.X, v.Y, v.Z
	}
	f.AddNoise(b, b, own)
}
