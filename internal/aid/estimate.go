package aid

import (
	"math"

	"navd/internal/ekf"
)

// Estimate is a value with its standard deviation, which is zero if it is not estimated.
type Estimate struct{ Value, Sigma float64 }

// EstimateOf returns the estimate of a block of one state.
func EstimateOf(f *ekf.Filter, b ekf.Block) Estimate {
	return Estimate{f.Value(b), math.Sqrt(max(f.Variance(b), 0))}
}

// Or returns e if it is known, and otherwise the other.
func (e Estimate) Or(other Estimate) Estimate {
	if e.Sigma > 0 {
		return e
	}
	return other
}

// expect starts a state afresh at an estimate.
func expect(f *ekf.Filter, b ekf.Block, e Estimate) {
	f.Reset(b, e.Sigma)
	f.SetValue(b, e.Value)
}

// refuteSigmas is how far a state must move to show that it was expected wrongly.
const refuteSigmas = 3.5

// refuted reports whether a state has moved further from what was expected than chance
// allows. If the expectation is right, the move has the variance that the state has lost.
func refuted(f *ekf.Filter, b ekf.Block, expected Estimate) bool {
	moved, prior := f.Value(b)-expected.Value, expected.Sigma*expected.Sigma
	return moved*moved > max(prior, refuteSigmas*refuteSigmas*(prior-f.Variance(b)))
}
