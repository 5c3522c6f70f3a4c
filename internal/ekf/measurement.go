package ekf

import (
	"math"

	"navd/internal/geo"
)

// Row is one row of H: the derivative of a prediction by the error states.
type Row []float64

// Add adds the derivative d by a block of one state.
func (r Row) Add(b Block, d float64) { r[b.at] += d }

// AddVec adds the derivative d by a block of up to three states.
func (r Row) AddVec(b Block, d geo.Vec3) {
	values := d.Array()
	for i := range b.size {
		r[b.at+i] += values[i]
	}
}

// AddAlong adds the derivative of direction·v, where j is the Jacobian of v.
func (r Row) AddAlong(direction geo.Vec3, j *Jacobian) {
	for k := range j.n {
		r.AddVec(j.terms[k].of, j.terms[k].m.ApplyT(direction))
	}
}

// Measurement is a group of scalar measurements that are judged and used together.
type Measurement struct {
	// Scratch is room for a model to build a row in. One of its own would go to the heap.
	Scratch Jacobian

	n, maxRows, capacity int

	residual []float64 // measured − predicted
	h        []float64 // rows of capacity
	noise    []float64 // R's lower triangle, in rows of maxRows

	// Left by Filter.Test, with S = H·P·Hᵀ + R = L·Lᵀ.
	variance []float64 // S's diagonal
	l        []float64 // in rows of maxRows
	z        []float64 // L⁻¹·residual
	w        []float64 // L⁻¹·H·P, in rows of capacity

	gains, change []float64 // scratch

	free     [maxFreedoms]freedom // see Confine
	freedoms int

	// Left by Screen.
	lower, inverse []float64 // L⁻¹ and S⁻¹, in rows of maxRows
	sigmas         []float64
	kept           []bool
}

// NewMeasurement returns an empty group of at most maxRows, for filters of the given capacity.
func NewMeasurement(maxRows, capacity int) *Measurement {
	floats := func(n int) []float64 { return make([]float64, n) }
	return &Measurement{
		maxRows: maxRows, capacity: capacity,
		residual: floats(maxRows), variance: floats(maxRows), z: floats(maxRows),
		noise: floats(maxRows * maxRows), l: floats(maxRows * maxRows),
		h: floats(maxRows * capacity), w: floats(maxRows * capacity),
		gains: floats(maxRows), change: floats(capacity),
		lower: floats(maxRows * maxRows), inverse: floats(maxRows * maxRows), sigmas: floats(maxRows), kept: make([]bool, maxRows),
	}
}

// Clear empties the group.
func (m *Measurement) Clear() { m.n, m.freedoms = 0, 0 }

// Len returns the number of rows.
func (m *Measurement) Len() int { return m.n }

// Add appends a residual, measured − predicted, with the variance of its noise. It
// returns its row of H, all zero, to be filled in.
func (m *Measurement) Add(residual, variance float64) Row {
	i := m.n
	m.n++
	m.residual[i] = residual
	clear(m.noise[i*m.maxRows:][:i])
	m.noise[i*m.maxRows+i] = variance
	row := m.Row(i)
	clear(row)
	return row
}

// SetResidual replaces the residual of the row that was added last.
func (m *Measurement) SetResidual(residual float64) { m.residual[m.n-1] = residual }

// Noise returns the variance of row i's noise.
func (m *Measurement) Noise(i int) float64 { return m.noise[i*m.maxRows+i] }

// ScaleNoise multiplies the covariance of the noise by a factor.
func (m *Measurement) ScaleNoise(factor float64) {
	for i := range m.n {
		for j := range i + 1 {
			m.noise[i*m.maxRows+j] *= factor
		}
	}
}

// Correlate sets the covariance of the noise of rows i and j.
func (m *Measurement) Correlate(i, j int, covariance float64) {
	m.noise[max(i, j)*m.maxRows+min(i, j)] = covariance
}

// Row returns row i of H.
func (m *Measurement) Row(i int) Row { return m.h[i*m.capacity:][:m.capacity] }

// Residual returns the residual of row i.
func (m *Measurement) Residual(i int) float64 { return m.residual[i] }

// Variance returns the variance that Filter.Test predicted for the residual of row i.
func (m *Measurement) Variance(i int) float64 { return m.variance[i] }

// Innovation says how well a group fits the estimate.
type Innovation struct {
	NIS    float64 // rᵀ·S⁻¹·r, χ² with one degree of freedom a row
	LogDet float64 // ln |S|
}

// Test whitens the group against itself and the estimate, by the Cholesky factor of S,
// so that its rows become independent scalars of unit variance. It changes no state. It
// reports false if S is not positive or a value is not finite.
func (f *Filter) Test(m *Measurement) (Innovation, bool) {
	var in Innovation
	for i := range m.n {
		w, l := m.w[i*m.capacity:][:f.n], m.l[i*m.maxRows:][:i+1]
		clear(w)
		for k, h := range m.Row(i)[:f.n] {
			if h != 0 {
				axpy(w, h, f.row(k))
			}
		}
		for j := range l {
			l[j] = dot(w, m.Row(j)) + m.noise[i*m.maxRows+j]
		}
		m.variance[i] = l[i]

		z := m.residual[i]
		for j := range i {
			earlier := m.l[j*m.maxRows:][:j+1]
			l[j] = (l[j] - dot(l[:j], earlier)) / earlier[j]
			z -= l[j] * m.z[j]
			m.gains[j] = -l[j]
		}
		combine(w, m.gains[:i], m.w, m.capacity)
		pivot := l[i] - dot(l[:i], l)
		if !(pivot > 0) {
			return Innovation{}, false
		}
		l[i] = math.Sqrt(pivot)
		inverse := 1 / l[i]
		for k := range w {
			w[k] *= inverse
		}
		m.z[i] = z * inverse
		in.NIS += m.z[i] * m.z[i]
		in.LogDet += math.Log(pivot)
	}
	if !geo.Finite(in.NIS + in.LogDet) {
		return Innovation{}, false
	}
	return in, true
}

// Update uses a group that Test has just passed, one scalar at a time. A weight of 1
// is the Kalman update; a smaller one acts as the noise that divides S by it.
func (f *Filter) Update(m *Measurement, weight float64) {
	if f.ledger != nil {
		f.ledger.update(f, m, weight)
	}
	if m.freedoms > 0 {
		f.updateConfined(m, weight)
		return
	}
	stride := len(f.slots)
	if f.past.live() {
		f.past.update(f.n, m, weight)
	}
	for i := range f.n {
		row, gains := f.row(i)[i:], m.column(m.w[i:], m.capacity, -weight)
		if !f.slots[i].held {
			f.x[i] -= dot(gains, m.z)
			combine(row, gains, m.w[i:], m.capacity)
			continue
		}
		change := m.change[:len(row)]
		clear(change)
		combine(change, gains, m.w[i:], m.capacity)
		for j := range row {
			if !f.slots[i+j].held {
				row[j] += change[j]
			}
		}
	}
	for i := range f.n {
		for j, v := range f.row(i)[i+1:] {
			f.p[(i+1+j)*stride+i] = v
		}
	}
}

// column returns a column of a matrix with a row for each measurement, times a factor.
func (m *Measurement) column(matrix []float64, stride int, factor float64) []float64 {
	for r := range m.n {
		m.gains[r] = factor * matrix[r*stride]
	}
	return m.gains[:m.n]
}
