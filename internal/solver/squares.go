package solver

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"navd/internal/geo"
	"navd/internal/gnss"
)

// The unknowns of a single point. Its velocity has the first four only.
const (
	clockAt      = 3
	ionosphereAt = 4
	biasesAt     = 5 // one for each system
	maxUnknowns  = biasesAt + int(gnss.Systems)
)

type vector [maxUnknowns]float64

func (v *vector) xyz() geo.Vec3 { return geo.Vec3{X: v[0], Y: v[1], Z: v[2]} }

func (v *vector) dot(w *vector) (sum float64) {
	for i := range v {
		sum += v[i] * w[i]
	}
	return sum
}

// equation says that slope·x = value, to within sigma.
type equation struct {
	slope        vector
	value, sigma float64
	out          bool
}

// along returns the slope of a range or its rate, for a satellite in the direction of a unit vector.
func along(toward geo.Vec3) vector { return vector{-toward.X, -toward.Y, -toward.Z, clockAt: 1} }

// estimate is a solution by weighted least squares.
type estimate struct {
	x          vector
	covariance [maxUnknowns]vector
}

// leastSquares solves for the first n unknowns. It fails if the equations do not settle them.
func leastSquares(equations []equation, n int) (e estimate, ok bool) {
	normal, right := make([]float64, n*n), vector{}
	for k := range equations {
		q := &equations[k]
		if q.out {
			continue
		}
		for i := range n {
			weighted := q.slope[i] / (q.sigma * q.sigma)
			right[i] += weighted * q.value
			for j := i; j < n; j++ {
				normal[i*n+j] += weighted * q.slope[j]
			}
		}
	}
	var factors mat.Cholesky
	var inverse mat.SymDense
	if !factors.Factorize(mat.NewSymDense(n, normal)) || factors.InverseTo(&inverse) != nil {
		return e, false
	}
	for i := range n {
		for j := range n {
			e.covariance[i][j] = inverse.At(i, j)
		}
		e.x[i] = e.covariance[i].dot(&right)
	}
	return e, geo.Finite(e.x.dot(&e.x))
}

func (e *estimate) residual(q *equation) float64 { return q.value - q.slope.dot(&e.x) }

// surprise returns an equation's residual in its own standard deviations. A solution leans towards
// the equations that it uses, so theirs are smaller than sigma, and those of the others larger.
func (e *estimate) surprise(q *equation) float64 {
	explained := 0.0
	for i := range e.covariance {
		explained += q.slope[i] * e.covariance[i].dot(&q.slope)
	}
	if q.out {
		explained = -explained
	}
	const unchecked = 1e-6 // the share of its variance left to an equation that no other checks
	return e.residual(q) / math.Sqrt(max(q.sigma*q.sigma-explained, unchecked*q.sigma*q.sigma))
}

// sigmaNED returns the doubt of the first three unknowns, whose axes are ECEF.
func (e *estimate) sigmaNED(ecefToNED geo.Mat3, scale float64) geo.NED {
	c := &e.covariance
	d := ecefToNED.Transform(geo.Mat3{c[0].xyz(), c[1].xyz(), c[2].xyz()}).Diagonal()
	return geo.NED{N: scale * math.Sqrt(d.X), E: scale * math.Sqrt(d.Y), D: scale * math.Sqrt(d.Z)}
}
