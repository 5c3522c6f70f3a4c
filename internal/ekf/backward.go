package ekf

import "math"

// dependent is the share of its variance below which a state counts as fixed by the others.
const dependent = 1e-13

// backward is the state of a smoother's walk. Its matrices are dense, with rows of their own size.
type backward struct {
	shift, p []float64 // smoothed less filtered estimates, and the smoothed covariance
	filtered []float64 // the covariance that the filter had

	next, half []float64 // scratch
}

// step goes from a mark of n states to its parent of m, given what the filter knew of that:
//
//	G = crossᵀ·filtered⁻¹,  shift ← own shift + G·shift,  p ← own p + G·(p − filtered)·Gᵀ.
func (b *backward) step(n, m int, record []float64) {
	shift, packed, gain := record[:m], record[m:], record[m+triangle(m):]
	axpy(b.p[:n*n], -1, b.filtered)
	b.solve(n, m, gain)

	combine(shift, b.shift[:n], gain, m)
	copy(b.shift, shift)
	for i := range n {
		row := b.half[i*m:][:m]
		clear(row)
		combine(row, b.p[i*n:][:n], gain, m)
	}
	for i, rest := 0, packed; i < m; i, rest = i+1, rest[m-i:] {
		for k := range n {
			b.next[k] = gain[k*m+i]
		}
		combine(rest[:m-i], b.next[:n], b.half[i:], m)
	}
	unpack(b.p, packed, m)
}

// solve replaces rows of m by filtered⁻¹ times them, through its Cholesky factor. A state with
// no variance of its own, such as a dropped one, gets no gain.
func (b *backward) solve(n, m int, rows []float64) {
	l := b.filtered // its diagonal becomes the inverse of the factor's
	for i := range n {
		li, row := l[i*n:][:i+1], rows[i*m:][:m]
		for j := range i {
			li[j] = (li[j] - dot(li[:j], l[j*n:])) * l[j*n+j]
			b.next[j] = -li[j]
		}
		if pivot := li[i] - dot(li[:i], li); pivot > dependent*li[i] {
			li[i] = 1 / math.Sqrt(pivot)
		} else {
			li[i] = 0
		}
		combine(row, b.next[:i], rows, m)
		scale(row, li[i])
	}
	for i := n - 1; i >= 0; i-- {
		for j := i + 1; j < n; j++ {
			b.next[j] = -l[j*n+i]
		}
		combine(rows[i*m:][:m], b.next[i+1:n], rows[(i+1)*m:], m)
		scale(rows[i*m:][:m], l[i*n+i])
	}
}
