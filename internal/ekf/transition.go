package ekf

import "navd/internal/geo"

// maxChanges is how many blocks one Transition can change.
const maxChanges = 6

// Transition is a linear map of the errors, δx ← Φ·δx. Φ is the identity but for the
// blocks given to Set, and only their rows and columns of P are worked on.
type Transition struct {
	n       int
	changes [maxChanges]change
	columns []geo.Vec3 // for each change, its rows of Φ·P
}

type change struct {
	to   Block
	from Jacobian
}

// NewTransition returns an identity for filters of the given capacity.
func NewTransition(capacity int) *Transition {
	return &Transition{columns: make([]geo.Vec3, maxChanges*capacity)}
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
	if f.ledger != nil {
		f.ledger.apply(f, t)
	}
	changes := t.changes[:t.n]
	if f.past.live() {
		f.past.transform(changes)
	}
	left := func(c int) []geo.Vec3 { return t.columns[c*f.n:][:f.n] }
	for c := range changes {
		f.timesP(left(c), &changes[c].from)
	}
	// Against an unchanged state, Φ·P is already the answer.
	for c := range changes {
		f.setRows(changes[c].to, 0, left(c))
	}
	// Against a changed one, it has yet to be multiplied by Φᵀ.
	for c := range changes {
		for d := c; d < len(changes); d++ {
			var corner [3]geo.Vec3
			corner[0], corner[1], corner[2] = timesJT(left(c), &changes[d].from)
			f.setRows(changes[c].to, changes[d].to.at, corner[:changes[d].to.size])
		}
	}
}

// setRows sets the covariance of a block with the states from index first on.
func (f *Filter) setRows(b Block, first int, columns []geo.Vec3) {
	stride := len(f.slots)
	if b.size != 3 {
		for c, v := range columns {
			values := v.Array()
			for i, p := range values[:b.size] {
				f.p[(b.at+i)*stride+first+c], f.p[(first+c)*stride+b.at+i] = p, p
			}
		}
		return
	}
	n, rows := len(columns), f.p[b.at*stride+first:]
	r0, r1, r2 := rows[:n], rows[stride:][:n], rows[2*stride:][:n]
	for c, v := range columns {
		across := (*[3]float64)(f.p[(first+c)*stride+b.at:])
		r0[c], across[0] = v.X, v.X
		r1[c], across[1] = v.Y, v.Y
		r2[c], across[2] = v.Z, v.Z
	}
}

// AddNoise adds q to the covariance of two blocks of up to three states, and its
// transpose across the diagonal. If they are one block, q's upper triangle is used.
func (f *Filter) AddNoise(a, b Block, q geo.Mat3) {
	if f.ledger != nil {
		f.ledger.add(f, a, b, q, false)
	}
	f.addCovariance(a, b, &q)
}

func (f *Filter) addCovariance(a, b Block, q *geo.Mat3) {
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
	if f.ledger != nil {
		f.ledger.mapBlock(f, b, m)
	}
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
	if f.addCovariance(b, b, &own); f.past.live() {
		f.past.mapBlock(b, m)
	}
}

// Integrate adds dt times one state to another, estimates and errors alike.
func (f *Filter) Integrate(to, rate Block, dt float64) {
	if f.ledger != nil {
		f.ledger.integrate(f, to, rate, dt)
	}
	own := f.Variance(to) + dt*(2*f.At(to.at, rate.at)+dt*f.Variance(rate))
	f.x[to.at] += dt * f.x[rate.at]
	row := f.row(to.at)
	axpy(row, dt, f.row(rate.at))
	if row[to.at] = own; f.past.live() {
		axpy(f.past.row(to.at), dt, f.past.row(rate.at))
	}
	for j, v := range row {
		f.row(j)[to.at] = v
	}
}
