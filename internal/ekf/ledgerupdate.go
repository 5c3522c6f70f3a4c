package ekf

import "slices"

// update books a group that the filter is about to use. The gain is not the best one for any
// one account, so each takes Joseph's form, in the whitened rows that Test left.
func (l *Ledger) update(f *Filter, m *Measurement, weight float64) {
	for i := range f.n {
		f.slots[i].held = f.slots[i].held || slices.Contains(l.Consider, f.slots[i].name)
	}
	if l.Flow != nil {
		l.Flow.see(f.n, m)
		return
	}
	h, gains, noise, b := matrix(m.n, f.n), f.gains(m, weight), m.whiteNoise(weight), matrix(m.n, f.n)
	for r := range h {
		copy(h[r], m.Row(r))
	}
	m.whiten(h)
	own, corner := l.account(f, l.aid, Noise), make([]float64, m.n)
	l.each(f, func(part *Filter) {
		// With B = H·P − (H·P·Hᵀ + R)·Kᵀ/2, the form is P − K·B − (K·B)ᵀ.
		for r := range b {
			clear(b[r])
			for k, v := range h[r] {
				if v != 0 {
					axpy(b[r], v, part.row(k))
				}
			}
			for c := range corner {
				if corner[c] = dot(b[r], h[c]); part == own {
					corner[c] += noise[r][c]
				}
			}
			for c, v := range corner {
				axpy(b[r], -v/2, gains[c])
			}
		}
		for i := range f.n {
			row := part.row(i)[i:]
			for r := range b {
				axpy(row, -gains[r][i], b[r][i:])
				axpy(row, -b[r][i], gains[r][i:])
			}
			for j, v := range row {
				part.row(i + j)[i] = v
			}
		}
	})
}

// gains returns the gain that Update gives each whitened row.
func (f *Filter) gains(m *Measurement, weight float64) [][]float64 {
	gains := matrix(m.n, f.n)
	for r, k := range gains {
		w := m.w[r*m.capacity:][:f.n]
		if m.freedoms == 0 {
			copy(k, w)
		}
		for _, free := range m.free[:m.freedoms] {
			b, along := free.block, free.along.Array()
			axpy(k[b.at:][:b.size], dot(along[:b.size], w[b.at:]), along[:b.size])
		}
		for i := range k {
			if k[i] *= weight; f.slots[i].held {
				k[i] = 0
			}
		}
	}
	return gains
}

// whiteNoise returns L⁻¹·R·L⁻ᵀ, and the noise that a weight below 1 stands for.
func (m *Measurement) whiteNoise(weight float64) [][]float64 {
	half, noise := matrix(m.n, m.n), matrix(m.n, m.n)
	for i := range m.n {
		for j := range m.n {
			half[i][j] = m.noise[max(i, j)*m.maxRows+min(i, j)]
		}
	}
	m.whiten(half)
	for i := range m.n {
		for j := range m.n {
			noise[i][j] = half[j][i]
		}
	}
	m.whiten(noise)
	for i := range m.n {
		noise[i][i] += 1/weight - 1
	}
	return noise
}

// whiten multiplies a matrix by L⁻¹.
func (m *Measurement) whiten(rows [][]float64) {
	for r, row := range rows {
		l := m.l[r*m.maxRows:]
		for j := range r {
			axpy(row, -l[j], rows[j])
		}
		scale(row, 1/l[r])
	}
}

func matrix(rows, columns int) [][]float64 {
	return slices.Collect(slices.Chunk(make([]float64, rows*columns), columns))
}
