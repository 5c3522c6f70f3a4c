package engine

import (
	"math"
	"math/cmplx"

	"navd/internal/aid"
	"navd/internal/mech"
)

// The unknowns of a fit. The pose is that at the end of the track; scale and track are logarithms.
const (
	fitNorth = iota
	fitEast
	fitHeading
	fitScale
	fitTrack
	fitImbalance
	fitSize
)

const (
	// fitFixes is how many independent fixes a track is worth at most, since their errors last.
	fitFixes = 16.0

	// fitSlipShare is the error of dead reckoning, as a share of the way, that a fit allows.
	fitSlipShare = 0.01

	// fitOutlier is the squared residual, in variances, at which a fix has half its weight.
	fitOutlier = 9.0

	fitIterations = 8
)

// leg is what the wheels rolled since the leg before, and the fix at its end, if any.
type leg struct {
	rolled   mech.Sides
	fix      complex128 // north + i·east, m
	variance float64    // of each axis; zero without a fix
}

// drivePrior is what is known of the wheels. Scale and track are logarithms, and each
// wheel rolls scale·(1 ± imbalance) metres for each unit, plus on the left.
type drivePrior struct{ scale, track, imbalance aid.Estimate }

// trackFit is a dead-reckoned track laid over the fixes, by Gauss-Newton.
type trackFit struct {
	x, sigma [fitSize]float64
	cost     float64 // about χ², with the priors
	recent   float64 // the mean excess of the newest fixes, which must fit whatever the rest do
	hand     float64 // 1, or −1 if the wheels turn the vehicle the wrong way
}

// trackProblem is what a fit is made to.
type trackProblem struct {
	legs  []leg // newest first
	lever complex128
	prior drivePrior
}

// place is a point of the track, with the derivatives of its position and heading.
type place struct {
	pos       complex128
	heading   float64
	posBy     [fitSize]complex128
	headingBy [fitSize]float64
	wayM      float64
}

func (f *trackFit) end() place {
	return place{
		pos: complex(f.x[fitNorth], f.x[fitEast]), heading: f.x[fitHeading],
		posBy: [fitSize]complex128{fitNorth: 1, fitEast: 1i}, headingBy: [fitSize]float64{fitHeading: 1},
	}
}

// back moves p to the start of a leg. perTrack is the fit's hand over its track.
func (p *place) back(rolled mech.Sides, scale, perTrack, imbalance float64) {
	sum, diff := scale*(rolled.Left+rolled.Right), scale*(rolled.Left-rolled.Right)
	way, turn := (sum+imbalance*diff)/2, (diff+imbalance*sum)*perTrack
	turnBy := [fitSize]float64{fitScale: turn, fitTrack: -turn, fitImbalance: sum * perTrack}
	step := cmplx.Rect(way*(1-turn*turn/24), p.heading-turn/2)
	for k := fitHeading; k < fitSize; k++ {
		p.posBy[k] -= step * complex(0, p.headingBy[k]-turnBy[k]/2)
		p.headingBy[k] -= turnBy[k]
	}
	p.posBy[fitScale] -= step
	p.pos, p.heading, p.wayM = p.pos-step, p.heading-turn, p.wayM+math.Abs(way)
}

// fit refines a guess of the wheels.
func (t *trackProblem) fit(logScale, logTrack, hand float64) trackFit {
	f := trackFit{hand: hand, x: [fitSize]float64{fitScale: logScale, fitTrack: logTrack, fitImbalance: t.prior.imbalance.Value}}
	t.lay(&f)
	for i := range fitIterations {
		t.refine(&f, i >= fitIterations/2)
	}
	if math.IsNaN(f.cost) {
		f.cost = math.Inf(1)
	}
	return f
}

// lay turns and shifts the track onto the fixes, which has a closed form.
func (t *trackProblem) lay(f *trackFit) {
	var own, fixes, cross, n complex128
	p, scale, perTrack := f.end(), math.Exp(f.x[fitScale]), f.hand*math.Exp(-f.x[fitTrack])
	for _, l := range t.legs {
		if l.variance > 0 {
			antenna := p.pos + t.lever*cmplx.Rect(1, p.heading)
			own, fixes, cross, n = own+antenna, fixes+l.fix, cross+l.fix*cmplx.Conj(antenna), n+1
		}
		p.back(l.rolled, scale, perTrack, f.x[fitImbalance])
	}
	heading := cmplx.Phase(cross - fixes*cmplx.Conj(own)/n)
	end := (fixes - own*cmplx.Rect(1, heading)) / n
	f.x[fitNorth], f.x[fitEast], f.x[fitHeading] = real(end), imag(end), heading
}

// refine takes one step, and sets the cost and sigmas of the point that it started from.
func (t *trackProblem) refine(f *trackFit, robust bool) {
	var normal [fitSize][fitSize]float64
	var pull [fitSize]float64
	var cost, n float64
	f.recent = 0
	p, scale, perTrack := f.end(), math.Exp(f.x[fitScale]), f.hand*math.Exp(-f.x[fitTrack])
	for _, l := range t.legs {
		if l.variance > 0 {
			arm := t.lever * cmplx.Rect(1, p.heading)
			residual, weight := l.fix-p.pos-arm, 1/(l.variance+fitSlipShare*fitSlipShare*p.wayM*p.wayM)
			excess := weight * inner(residual, residual) / fitOutlier
			if n < leastFitFixes {
				f.recent += excess / leastFitFixes
			}
			if cost, n = cost+fitOutlier*math.Log1p(excess), n+1; robust {
				weight /= 1 + excess
			}
			var by [fitSize]complex128
			for i := range by {
				by[i] = p.posBy[i] + arm*complex(0, p.headingBy[i])
				pull[i] += weight * inner(by[i], residual)
				for j := range i + 1 {
					normal[i][j] += weight * inner(by[i], by[j])
				}
			}
		}
		p.back(l.rolled, scale, perTrack, f.x[fitImbalance])
	}
	worth := min(1, fitFixes/n)
	for i := range normal {
		pull[i] *= worth
		for j := range i + 1 {
			normal[i][j] *= worth
			normal[j][i] = normal[i][j]
		}
	}
	f.cost = cost * worth
	for k, prior := range [...]aid.Estimate{t.prior.scale, t.prior.track, t.prior.imbalance} {
		i, weight := fitScale+k, 1/(prior.Sigma*prior.Sigma)
		off := prior.Value - f.x[i]
		normal[i][i], pull[i], f.cost = normal[i][i]+weight, pull[i]+weight*off, f.cost+weight*off*off
	}
	invert(&normal)
	for i := range normal {
		for j, v := range normal[i] {
			f.x[i] += v * pull[j]
		}
		f.sigma[i] = math.Sqrt(normal[i][i])
	}
}

func inner(a, b complex128) float64 { return real(a)*real(b) + imag(a)*imag(b) }

// invert inverts a positive definite matrix in place, by Gauss-Jordan. A singular one gives NaN.
func invert(m *[fitSize][fitSize]float64) {
	for k := range m {
		perPivot := 1 / m[k][k]
		m[k][k] = 1
		for j := range m {
			m[k][j] *= perPivot
		}
		for i := range m {
			if factor := m[i][k]; i != k {
				m[i][k] = 0
				for j := range m {
					m[i][j] -= factor * m[k][j]
				}
			}
		}
	}
}
