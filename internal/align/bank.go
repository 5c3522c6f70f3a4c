package align

import (
	"math"

	"navd/internal/geo"
)

const (
	// Headings is the number of hypotheses, evenly spread round the compass.
	Headings = 12

	// SeedSigmaRad is each one's doubt at the start. It is small enough for a linear
	// error model, and large enough to reach well past its neighbours' midpoint.
	SeedSigmaRad = 20 * geo.Degree

	// ReseedSigmaRad is the doubt beyond which a hypothesis stands for no heading at all.
	ReseedSigmaRad = 40 * geo.Degree

	// Heading becomes known after confirmS below foundSigmaRad, so that one wobble of the
	// fixes cannot decide it.
	foundSigmaRad = 4.5 * geo.Degree
	confirmS      = 1.0

	// PresumedSigmaRad is the doubt below which a heading is given out on the strength of what
	// vehicles usually do, while the search goes on.
	PresumedSigmaRad = 11 * geo.Degree

	// LostSigmaRad is the doubt up to which a heading that was found stays known.
	LostSigmaRad = 12 * geo.Degree

	// temper discounts the evidence, since real innovations are not independent.
	temper = 0.5

	// memoryS is how long evidence lasts. Without motion the weights wander by chance,
	// and must never get as far as hopeless.
	memoryS = 20.0

	// hopeless is the lag in log weight at which a hypothesis is dropped.
	hopeless = 15.0

	// leadMargin keeps the lead from changing hands among equals.
	leadMargin = 1.0
)

// Bank weighs hypotheses of heading, each of which is a whole filter, by how well they
// predict the measurements: a Gaussian sum. It assumes nothing of the direction of
// travel, so it holds in reverse and sideways too.
type Bank struct {
	live      [Headings]int
	n         int
	leader    int
	logWeight [Headings]float64
	logPrior  [Headings]float64 // from what vehicles usually do; it decides no search
	agreedS   float64           // for how long the heading has looked found
}

// Seed makes all hypotheses live and equal. The leader stays.
func (b *Bank) Seed() {
	*b = Bank{n: Headings, leader: b.leader}
	for i := range b.live {
		b.live[i] = i
	}
}

// SeedAngle returns the heading of hypothesis i at seeding, relative to the leader's.
func (b *Bank) SeedAngle(i int) float64 { return float64(i-b.leader) * 2 * math.Pi / Headings }

// Collapse keeps the leader alone.
func (b *Bank) Collapse() {
	*b = Bank{n: 1, leader: b.leader}
	b.live[0] = b.leader
}

// Live returns the hypotheses that are still in the running.
func (b *Bank) Live() []int { return b.live[:b.n] }

// Leader returns the likeliest hypothesis.
func (b *Bank) Leader() int { return b.leader }

// Observe credits hypothesis i with the log likelihood of a measurement.
func (b *Bank) Observe(i int, logLikelihood float64) { b.logWeight[i] += temper * logLikelihood }

// Presume sets what is thought of hypothesis i apart from the measurements.
func (b *Bank) Presume(i int, logPrior float64) { b.logPrior[i] = logPrior }

// Drop takes hypothesis i out at the next Judge, unless it is the last.
func (b *Bank) Drop(i int) { b.logWeight[i] -= 10 * hopeless }

// Judge closes a round of evidence that came the given seconds after the last.
func (b *Bank) Judge(seconds float64) {
	b.agreedS += min(seconds, confirmS) // one measurement after a gap confirms nothing
	posterior := func(i int) float64 { return b.logWeight[i] + b.logPrior[i] }
	best, top := b.leader, b.logWeight[b.leader]
	for _, i := range b.Live() {
		if top = max(top, b.logWeight[i]); posterior(i) > posterior(best) {
			best = i
		}
	}
	if posterior(best) > posterior(b.leader)+leadMargin {
		b.leader = best
	}
	keep := math.Exp(-seconds / memoryS)
	live := b.Live()
	b.n = 0
	for _, i := range live {
		if lag := top - b.logWeight[i]; lag < hopeless || i == b.leader {
			b.live[b.n], b.logWeight[i] = i, -lag*keep
			b.n++
		}
	}
}

// Found reports, after Judge, whether the search is over. It takes the mean square error of
// the leader's heading over all hypotheses, and whether the last measurement fitted.
func (b *Bank) Found(errorRad2 float64, calm bool) bool {
	if !calm || errorRad2 > foundSigmaRad*foundSigmaRad {
		b.agreedS = 0
	}
	return b.agreedS > confirmS
}

// Weights returns the probability of each hypothesis, zero for those that are out.
func (b *Bank) Weights() [Headings]float64 { return b.weights(1, 1) }

// Evidence is Weights by the measurements alone.
func (b *Bank) Evidence() [Headings]float64 { return b.weights(1, 0) }

// Presumption is Weights without them.
func (b *Bank) Presumption() [Headings]float64 { return b.weights(0, 1) }

func (b *Bank) weights(evidenceShare, priorShare float64) (w [Headings]float64) {
	// Without fixes nothing calls Judge, and the log weights run far beyond the range of Exp.
	sum, top := 0.0, math.Inf(-1)
	for _, i := range b.Live() {
		w[i] = evidenceShare*b.logWeight[i] + priorShare*b.logPrior[i]
		top = max(top, w[i])
	}
	for _, i := range b.Live() {
		w[i] = math.Exp(w[i] - top)
		sum += w[i]
	}
	for i := range w {
		w[i] /= sum
	}
	return w
}
