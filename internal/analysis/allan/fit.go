package allan

import (
	"math"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/mathext"
)

const (
	// shortestFitS is the first averaging time that is fitted. Below it a sensor's own low-pass filter bends the curve.
	shortestFitS = 0.1

	// leastFreedom ends the curve where it rests on too few clusters, at a fifth of the recording.
	leastFreedom = 3

	// mostFreedom stands for the model's own error: no point is trusted to better than 1.5% in deviation.
	mostFreedom = 2000

	// sharedPoints is about how many neighbouring points of the curve err as one.
	sharedPoints = 3

	// evidence is the fall in deviance, which is χ² with one degree of freedom, that shows a term to be there.
	evidence = 4

	// boundOdds is the chance that one point lies so low by luck as to give too low a bound.
	boundOdds = 0.01

	reweighings = 12
)

// The terms of the model, σ²(τ) = N²/τ + B²·2·ln 2/π + K²·τ/3.
const (
	white = iota
	instability
	walk
	termCount
)

// squares holds N², B² and K².
type squares [termCount]float64

func shapes(tauS float64) squares { return squares{1 / tauS, 2 * math.Ln2 / math.Pi, tauS / 3} }

func (s squares) variance(tauS float64) (sum float64) {
	for i, shape := range shapes(tauS) {
		sum += s[i] * shape
	}
	return sum
}

// Term is one figure of the noise.
type Term struct {
	Value float64 `json:"value"`
	Bound bool    `json:"bound"` // the recording does not show it: it is at most Value
}

// Terms is the noise of a sensor whose unit u is m/s² or rad/s.
type Terms struct {
	White       Term `json:"white"`       // u/√Hz
	Instability Term `json:"instability"` // u
	Walk        Term `json:"walk"`        // u/√s

	model squares
}

// observed is a point of one curve.
type observed struct{ tauS, variance, freedom float64 }

// fitTerms tries every choice of terms, and keeps the one that the curve bears out best.
// A term counts as shown only if every choice without it does clearly worse.
func fitTerms(curve []observed) Terms {
	var model squares
	best, bestDeviance := math.Inf(1), 0.0
	without := squares{best, best, best} // the least deviance without each term
	for choice := 1; choice < 1<<termCount; choice++ {
		var chosen []int
		for term := range termCount {
			if choice>>term&1 == 1 {
				chosen = append(chosen, term)
			}
		}
		s, deviance := fitChosen(curve, chosen)
		if cost := deviance + evidence*float64(len(chosen)); cost < best {
			model, best, bestDeviance = s, cost, deviance
		}
		for term := range s {
			if s[term] == 0 {
				without[term] = min(without[term], deviance)
			}
		}
	}
	figure := func(term int) Term {
		if model[term] > 0 && without[term] > bestDeviance+evidence {
			return Term{Value: math.Sqrt(model[term])}
		}
		return Term{bound(curve, term), true}
	}
	return Terms{figure(white), figure(instability), figure(walk), model}
}

// fitChosen fits some terms by least squares. A variance errs in proportion to its true value, so
// the weights come from the last fit: those from the points themselves would favour the low ones.
// The deviance is infinite if a term comes out below zero.
func fitChosen(curve []observed, chosen []int) (s squares, deviance float64) {
	a, b := mat.NewDense(len(curve), len(chosen), nil), mat.NewVecDense(len(curve), nil)
	for pass := range reweighings {
		for i, p := range curve {
			expected := p.variance
			if pass > 0 {
				expected = s.variance(p.tauS)
			}
			weight := math.Sqrt(min(p.freedom, mostFreedom)) / expected
			b.SetVec(i, weight*p.variance)
			for j, term := range chosen {
				a.Set(i, j, weight*shapes(p.tauS)[term])
			}
		}
		var x mat.VecDense
		if x.SolveVec(a, b) != nil {
			return squares{}, math.Inf(1)
		}
		for j, term := range chosen {
			s[term] = max(x.AtVec(j), 0)
		}
	}
	for _, term := range chosen {
		if !(s[term] > 0) {
			return squares{}, math.Inf(1)
		}
	}
	for _, p := range curve {
		ratio := p.variance / s.variance(p.tauS)
		deviance += min(p.freedom, mostFreedom) / sharedPoints * (ratio - 1 - math.Log(ratio))
	}
	return s, deviance
}

// bound returns the most that a term can be and still pass under every point, within the point's doubt.
func bound(curve []observed, term int) float64 {
	most := math.Inf(1)
	for _, p := range curve {
		half := min(p.freedom, mostFreedom) / 2
		luck := mathext.GammaIncRegInv(half, boundOdds) / half // a quantile of χ² over its degrees of freedom
		most = min(most, p.variance/luck/shapes(p.tauS)[term])
	}
	return math.Sqrt(most)
}
