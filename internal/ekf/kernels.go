package ekf

// dot sums over the length of a.
func dot(a, b []float64) float64 {
	var s0, s1, s2, s3 float64
	b = b[:len(a)]
	for len(a) >= 4 && len(b) >= 4 {
		s0, s1, s2, s3 = s0+a[0]*b[0], s1+a[1]*b[1], s2+a[2]*b[2], s3+a[3]*b[3]
		a, b = a[4:], b[4:]
	}
	for k, v := range a {
		s0 += v * b[k]
	}
	return s0 + s1 + s2 + s3
}

// axpy adds a·x to out.
func axpy(out []float64, a float64, x []float64) {
	x = x[:len(out)]
	for k := range out {
		out[k] += a * x[k]
	}
}

// combine adds to out the rows of a matrix, each times its gain. Several at a time spare
// most of the loads and stores.
func combine(out, gains, rows []float64, stride int) {
	n, r := len(out), 0
	for ; r+4 <= len(gains); r += 4 {
		a, b, c, d := rows[r*stride:][:n], rows[(r+1)*stride:][:n], rows[(r+2)*stride:][:n], rows[(r+3)*stride:][:n]
		ga, gb, gc, gd := gains[r], gains[r+1], gains[r+2], gains[r+3]
		for k := range out {
			out[k] += (ga*a[k] + gb*b[k]) + (gc*c[k] + gd*d[k])
		}
	}
	if r+3 == len(gains) {
		a, b, c := rows[r*stride:][:n], rows[(r+1)*stride:][:n], rows[(r+2)*stride:][:n]
		ga, gb, gc := gains[r], gains[r+1], gains[r+2]
		for k := range out {
			out[k] += ga*a[k] + gb*b[k] + gc*c[k]
		}
		return
	}
	for ; r < len(gains); r++ {
		axpy(out, gains[r], rows[r*stride:])
	}
}

func scale(row []float64, factor float64) {
	for k := range row {
		row[k] *= factor
	}
}
