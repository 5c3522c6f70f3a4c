package imucal

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"navd/internal/ekf"
	"navd/internal/geo"
)

// narrowShare is the share of the priors that every pass but the first runs with. Under the full
// ones the estimate swings about at first, and the filter takes its own swings for motion that
// shows what no motion did.
const narrowShare = 0.03

// Turning an accelerometer's gain down silences its noise, so the noise pulls on the scale: by the
// scale's variance for each fix that sees the noise afresh, which is about every second one. That
// is nothing where the axis sees real motion, and it is most of the doubt where it sees only bumps.
const noisePullPerFix = 0.5

// improved returns the guess that the pass leads to, and the deviations of its errors.
//
// The pass had narrow priors N about its guess, and ended with an estimate δ of covariance P.
// The data alone gave the information P⁻¹ − N⁻¹. With the true priors W, which lie about zero,
// the Gauss-Newton step is (P⁻¹ − N⁻¹ + W⁻¹)⁻¹·(P⁻¹·δ − W⁻¹·guess).
func (p *pass) improved() (g guess, sigmas errorSet, ok bool) {
	f := p.filter
	blocks := append(slices.Clone(p.blocks[:p.groups]), p.first)
	n, attitude := 3*len(blocks), p.groups

	// Each block is taken in units of its prior, which makes W the identity.
	toUnits := make([]geo.Mat3, len(blocks))
	for group := range p.groups {
		toUnits[group] = geo.Diag(geo.Splat(1 / priors[group]))
	}
	toUnits[attitude] = geo.Diag(geo.Vec3{X: 1 / tiltSigmaRad, Y: 1 / tiltSigmaRad, Z: 1 / headingSigmaRad}).Mul(p.fixes[0].Position.ECEFToNED())
	taken := map[ekf.Block]geo.Vec3{p.ins.AccelScale: p.ins.Accel.Scale, p.ins.GyroScale: p.ins.Gyro.Scale}
	var estimate []float64
	covariance := mat.NewSymDense(n, nil)
	for i, a := range blocks {
		estimate = append(estimate, new(toUnits[i].Apply(f.Vec(a).Add(taken[a])).Array())[:]...)
		for j, b := range blocks {
			for row, values := range toUnits[i].Mul(f.Between(a, b)).MulT(toUnits[j]) {
				for column, v := range values.Array() {
					covariance.SetSym(3*i+row, 3*j+column, v)
				}
			}
		}
	}

	var factor mat.Cholesky
	var information mat.SymDense
	var pull, step mat.VecDense
	if !f.Sound() || !factor.Factorize(covariance) || factor.InverseTo(&information) != nil {
		return g, sigmas, false
	}
	pull.MulVec(&information, mat.NewVecDense(n, estimate))
	for i := range n {
		information.SetSym(i, i, information.At(i, i)+1-1/(p.from.share*p.from.share))
		if i < 3*attitude {
			pull.SetVec(i, pull.AtVec(i)-p.from.errors[i]/priors[i/3])
		}
	}
	if !factor.Factorize(&information) || factor.InverseTo(covariance) != nil {
		return g, sigmas, false
	}
	step.MulVec(covariance, &pull)

	g = guess{errors: p.from.errors, share: narrowShare}
	for i := range 3 * p.groups {
		g.errors[i] += step.AtVec(i) * priors[i/3]
		sigma := math.Sqrt(covariance.At(i, i))
		for k := 3 * accelScale; k < 3*accelSkew; k++ {
			sigma = math.Hypot(sigma, covariance.At(i, k)*priors[accelScale]*noisePullPerFix*float64(len(p.fixes)))
		}
		sigmas[i] = sigma * priors[i/3]
	}
	turn := inverse(toUnits[attitude]).Apply(geo.FromArray([3]float64(step.RawVector().Data[3*attitude:])))
	g.toECEF = geo.Exp(turn).Mul(p.from.toECEF).Normalized()
	return g, sigmas, true
}
