package ekf

import "navd/internal/geo"

// maxTerms is how many blocks one Jacobian can depend on.
const maxTerms = 10

// term is the derivative by one block: m, which if scalar is a multiple of the identity.
type term struct {
	of     Block
	scalar bool
	m      geo.Mat3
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
	t := &j.terms[j.n]
	t.of, t.scalar, t.m = b, false, m
	j.n++
}

// AddScalar adds s times the identity as the derivative by b.
func (j *Jacobian) AddScalar(b Block, s float64) {
	j.Add(b, geo.Diag(geo.Splat(s)))
	j.terms[j.n-1].scalar = true
}

// AddColumn adds v as the derivative by a block of one state.
func (j *Jacobian) AddColumn(b Block, v geo.Vec3) { j.Add(b, geo.Outer(v, geo.Vec3{X: 1})) }

// timesP sets out, which has a vector for each state, to the columns of J·P.
func (f *Filter) timesP(out []geo.Vec3, j *Jacobian) {
	clear(out)
	for k := range j.n {
		t := &j.terms[k]
		switch {
		case t.of.size != 3:
			columns := t.m.T()
			for i := range t.of.size {
				addColumn(out, columns[i], f.row(t.of.at+i))
			}
		case t.scalar:
			addScaledRows(out, t.m[0].X, f.p[t.of.at*len(f.slots):], len(f.slots))
		default:
			addRows(out, &t.m, f.p[t.of.at*len(f.slots):], len(f.slots))
		}
	}
}

// The three loops of timesP are functions of their own, so that each keeps its factors in registers.

//go:noinline
func addColumn(out []geo.Vec3, v geo.Vec3, row []float64) {
	for c, p := range row[:len(out)] {
		o := &out[c]
		o.X, o.Y, o.Z = o.X+p*v.X, o.Y+p*v.Y, o.Z+p*v.Z
	}
}

//go:noinline
func addScaledRows(out []geo.Vec3, s float64, rows []float64, stride int) {
	r0, r1, r2 := rows[:len(out)], rows[stride:][:len(out)], rows[2*stride:][:len(out)]
	for c := range out {
		o := &out[c]
		o.X, o.Y, o.Z = o.X+s*r0[c], o.Y+s*r1[c], o.Z+s*r2[c]
	}
}

//go:noinline
func addRows(out []geo.Vec3, m *geo.Mat3, rows []float64, stride int) {
	r0, r1, r2 := rows[:len(out)], rows[stride:][:len(out)], rows[2*stride:][:len(out)]
	m0, m1, m2 := m[0], m[1], m[2]
	for c := range out {
		o, x, y, z := &out[c], r0[c], r1[c], r2[c]
		o.X += m0.X*x + m0.Y*y + m0.Z*z
		o.Y += m1.X*x + m1.Y*y + m1.Z*z
		o.Z += m2.X*x + m2.Y*y + m2.Z*z
	}
}

// timesJT returns A·Jᵀ as its three columns, where a holds the columns of A.
func timesJT(a []geo.Vec3, j *Jacobian) (c0, c1, c2 geo.Vec3) {
	for k := range j.n {
		t := &j.terms[k]
		var x, y, z geo.Vec3
		switch columns := a[t.of.at:]; t.of.size {
		case 3:
			z = columns[2]
			fallthrough
		case 2:
			y = columns[1]
			fallthrough
		default:
			x = columns[0]
		}
		c0 = c0.AddScaled(t.m[0].X, x).AddScaled(t.m[0].Y, y).AddScaled(t.m[0].Z, z)
		c1 = c1.AddScaled(t.m[1].X, x).AddScaled(t.m[1].Y, y).AddScaled(t.m[1].Z, z)
		c2 = c2.AddScaled(t.m[2].X, x).AddScaled(t.m[2].Y, y).AddScaled(t.m[2].Z, z)
	}
	return c0, c1, c2
}
