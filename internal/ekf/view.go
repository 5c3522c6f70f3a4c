package ekf

import "navd/internal/geo"

// Len returns the number of state indices in use. A dropped block may leave a gap,
// whose states have no name and no variance.
func (f *Filter) Len() int { return f.n }

// Index returns the index of the block's first state.
func (b Block) Index() int { return b.at }

// Name returns the name of the block that holds state i.
func (f *Filter) Name(i int) string { return f.slots[i].name }

// At returns the covariance of states i and j.
func (f *Filter) At(i, j int) float64 { return f.row(i)[j] }

// Value returns the estimate of a block of one state.
func (f *Filter) Value(b Block) float64 { return f.x[b.at] }

// SetValue replaces the estimate of a block of one state.
func (f *Filter) SetValue(b Block, v float64) { f.x[b.at] = v }

// Variance returns the variance of a block of one state.
func (f *Filter) Variance(b Block) float64 { return f.At(b.at, b.at) }

// Vec returns the estimate of a block of up to three states, padded with zeros.
func (f *Filter) Vec(b Block) geo.Vec3 { return read(f.x, b) }

// Take returns Vec and sets the estimate to zero: the reset that follows feedback.
func (f *Filter) Take(b Block) geo.Vec3 {
	v := f.Vec(b)
	clear(f.x[b.at : b.at+b.size])
	return v
}

// Between returns the covariance of two blocks of up to three states, padded with zeros.
func (f *Filter) Between(a, b Block) geo.Mat3 {
	var m geo.Mat3
	for i := range a.size {
		m[i] = read(f.row(a.at+i), b)
	}
	return m
}

// Covariance returns the covariance of the quantities whose Jacobians are a and b.
func (f *Filter) Covariance(a, b *Jacobian) geo.Mat3 {
	f.timesP(f.columns[:f.n], b)
	r0, r1, r2 := timesJT(f.columns, a)
	return geo.Mat3{r0, r1, r2}
}

// CovariancesWith returns the covariance of each of up to three quantities with b, at the cost of one.
func (f *Filter) CovariancesWith(b *Jacobian, as ...*Jacobian) (out [3]geo.Mat3) {
	f.timesP(f.columns[:f.n], b)
	for i, a := range as {
		out[i][0], out[i][1], out[i][2] = timesJT(f.columns, a)
	}
	return out
}

// Sound reports whether every estimate is finite, and every variance finite and not negative.
func (f *Filter) Sound() bool {
	for i := range f.n {
		if v := f.At(i, i); v < 0 || !geo.Finite(v+f.x[i]) {
			return false
		}
	}
	return true
}

func read(values []float64, b Block) geo.Vec3 {
	v := values[b.at : b.at+b.size]
	if len(v) == 3 {
		return geo.Vec3{X: v[0], Y: v[1], Z: v[2]}
	}
	var padded [3]float64
	copy(padded[:], v)
	return geo.FromArray(padded)
}
