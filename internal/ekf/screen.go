package ekf

import "math"

// Screen finds the rows that do not fit, in a group that Test has just passed.
//
// Each row is held against the estimate and all the other rows together (Baarda's w-test),
// which sees through an error that all share, such as a clock's. The worst is taken out, and
// the rest are tried again, until each lies within −below and +above deviations. Kept and
// Sigmas tell the result; the group must be built again without the others.
func (m *Measurement) Screen(below, above float64) (dropped int) {
	n, stride := m.n, m.maxRows
	m.invert()
	for i := range n {
		m.kept[i] = true
	}
	for ; dropped < n; dropped++ {
		worst, excess := -1, 1.0
		for i := range n {
			if row := m.inverse[i*stride:][:n]; m.kept[i] {
				m.sigmas[i] = dot(row, m.residual) / math.Sqrt(row[i])
				if e := max(m.sigmas[i]/above, -m.sigmas[i]/below); e > excess {
					worst, excess = i, e
				}
			}
		}
		if worst < 0 {
			break
		}
		m.kept[worst] = false
		pivot := m.inverse[worst*stride:][:n]
		for i := range n {
			if row := m.inverse[i*stride:][:n]; m.kept[i] {
				axpy(row, -row[worst]/pivot[worst], pivot)
				row[worst] = 0
			}
		}
	}
	return dropped
}

// invert sets m.inverse to S⁻¹ = L⁻ᵀ·L⁻¹.
func (m *Measurement) invert() {
	n, stride := m.n, m.maxRows
	for i := range n {
		clear(m.inverse[i*stride:][:n])
	}
	for k := range n { // row k of L⁻¹ goes to m.lower, and adds its outer product
		l, row := m.l[k*stride:][:k+1], m.lower[k*stride:][:k+1]
		clear(row)
		for j := range k {
			axpy(row[:j+1], -l[j]/l[k], m.lower[j*stride:])
		}
		row[k] = 1 / l[k]
		for i, v := range row {
			axpy(m.inverse[i*stride:][:k+1], v, row)
		}
	}
}

// Kept reports whether Screen let row i stay.
func (m *Measurement) Kept(i int) bool { return m.kept[i] }

// Sigmas returns how far row i lay from what the others and the estimate predict, in deviations.
func (m *Measurement) Sigmas(i int) float64 { return m.sigmas[i] }
