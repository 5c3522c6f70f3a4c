// Package aid holds the measurement models, one to a file, and the one path by which
// all of them reach the filter.
//
// An aid is a plain value with no pointer of its own, so it can be copied along with
// its filter when the engine tries several headings.
package aid

import (
	"math"

	"navd/internal/clock"
	"navd/internal/ekf"
	"navd/internal/geo"
	"navd/internal/mech"
)

// Model predicts a measurement.
type Model interface {
	// Linearize adds the residuals, their noise and their Jacobian at the present state.
	Linearize(p mech.Process, m *ekf.Measurement)

	// Recover is called when the measurements have been refused for too long. It may
	// move the state to agree with them, and says what it did.
	Recover(p mech.Process, d Dispute) Outcome
}

// Outcome is what became of a measurement.
type Outcome uint8

// The outcomes.
const (
	Unused     Outcome = iota // it had nothing to say
	Accepted                  // at full weight
	Deweighted                // unlikely, so it counted for less
	Rejected
	Reset    // the position was moved to it
	Repaired // likewise, and the rest of the state was found to be at fault
	Lost     // the state is beyond repair, and must be aligned afresh

	Reanchored // the sensor's own offset was moved to it, and the solution was not
)

// Used reports whether the state took the measurement in.
func (o Outcome) Used() bool {
	return o == Accepted || o == Deweighted || o == Reanchored || o.Stepped()
}

// Stepped reports whether the state was moved on purpose.
func (o Outcome) Stepped() bool { return o == Reset || o == Repaired }

// Result is the account of one measurement.
type Result struct {
	Outcome       Outcome
	Rows          int
	NIS           float64 // normalized innovation, squared
	LogLikelihood float64 // up to a constant
	Refused       int     // parts that were judged alone and rejected, beside the Outcome
	Grip          Grip    // of an Instrument
}

// Dispute describes a run of refused measurements.
type Dispute struct {
	Seconds float64
	Moved   float64 // how far the residual has moved in that time, in its own unit
	Steady  bool    // it has moved no more than the filter's own doubt allows: a step
}

// The gate works on the excess: the NIS over its 99th percentile. Up to 1 a measurement
// has full weight, and beyond that the weight is 1/excess.
const (
	// rejectExcess, about ten deviations, is where the weight is too small to matter.
	rejectExcess = 10.0

	// settleExcess ends a dispute. It is lower, or a lasting step would be let in by
	// halves as the covariance grows, and be taken for speed and tilt.
	settleExcess = 2.0

	// A dispute lasts for patienceS, which outlasts most reflections, unless the residual
	// runs away: then the filter is at fault, and waiting makes it worse.
	patienceS      = 5.0
	shortPatienceS = 1.5
	minDisputed    = 4

	// A filter that is lost drifts off in a line, gaining straightShare of the way that it
	// goes. Residuals that jump about are the sensor's, and minErratic of them give the
	// estimate of its noise time to follow.
	straightShare = 0.8
	minErratic    = 10

	// A residual that moves less than steadySigmas in a dispute is a step, and one that
	// moves more than runawaySigmas runs away.
	steadySigmas, runawaySigmas = 4.0, 20.0

	// The strain is a mean over strainMemory measurements, each counted up to strainClip.
	// Chance alone keeps it under a quarter of strainLimit.
	strainMemory, strainClip, strainLimit = 20.0, 8.0, 2.0

	// tailFreedom shapes the likelihood as Student's t, so that one outlier cannot
	// decide between two hypotheses.
	tailFreedom = 6.0
)

// Gate judges one source's measurements, weighs them, and sees that the source is not
// locked out for good.
type Gate struct {
	// strict is for a source whose errors come in runs, where a little weight each would add up.
	strict bool

	strain      float64 // the recent mean NIS for each row, less 1
	disputed    int     // measurements in the present dispute
	since       clock.Time
	first, last geo.Vec3 // its residuals, as far as the third
	path        float64  // the length of their way
}

// Disputed reports whether the last measurement was refused.
func (g *Gate) Disputed() bool { return g.disputed > 0 }

// Strained reports whether the measurements have fitted badly for a while, though not so
// badly as to be refused.
func (g *Gate) Strained() bool { return g.strain > strainLimit }

// Fuse uses a measurement that is valid at time t, where the process now stands.
func (g *Gate) Fuse(p mech.Process, model Model, m *ekf.Measurement, t clock.Time) Result {
	in, ok := test(p, model, m)
	if m.Len() == 0 {
		return Result{}
	}
	r := Result{Outcome: Rejected, Rows: m.Len(), NIS: in.NIS}
	if !ok {
		return r
	}
	r.LogLikelihood = -(in.LogDet + (tailFreedom+float64(r.Rows))*math.Log1p(in.NIS/tailFreedom)) / 2

	excess := in.NIS / chiSquare99(r.Rows)
	switch {
	case excess <= 1:
		r.Outcome = Accepted
	case excess <= settleExcess || excess <= rejectExcess && !g.Disputed() && !g.strict:
		r.Outcome = Deweighted
	default:
		if d, due := g.dispute(m, t); due {
			r.Outcome = model.Recover(p, d)
		}
		if !r.Outcome.Stepped() {
			return r
		}
		if _, ok := test(p, model, m); !ok {
			r.Outcome = Lost
			return r
		}
		excess = 1
	}
	p.Filter().Update(m, 1/max(excess, 1))
	p.Feedback()
	g.disputed = 0
	g.strain += (min(r.NIS/float64(r.Rows), strainClip) - 1 - g.strain) / strainMemory
	return r
}

func test(p mech.Process, model Model, m *ekf.Measurement) (ekf.Innovation, bool) {
	m.Clear()
	model.Linearize(p, m)
	return p.Filter().Test(m)
}

// dispute notes a refusal, and reports whether it is time to recover.
func (g *Gate) dispute(m *ekf.Measurement, t clock.Time) (Dispute, bool) {
	var residuals, perSigma [3]float64
	for i := range min(m.Len(), len(residuals)) {
		residuals[i], perSigma[i] = m.Residual(i), 1/math.Sqrt(2*m.Variance(i))
	}
	now := geo.FromArray(residuals)
	if g.disputed++; g.disputed == 1 {
		g.since, g.first, g.last, g.path = t, now, now, 0
	}
	g.last, g.path = now, g.path+now.Sub(g.last).Norm()

	moved := now.Sub(g.first)
	sigmas := moved.Times(geo.FromArray(perSigma)).Norm()
	d := Dispute{Seconds: t.SecondsSince(g.since), Moved: moved.Norm(), Steady: sigmas < steadySigmas}
	switch straight := d.Moved > straightShare*g.path; {
	case d.Steady:
		return d, g.disputed >= minDisputed && d.Seconds >= patienceS
	case !straight:
		return d, g.disputed >= minErratic && d.Seconds >= patienceS
	}
	return d, g.disputed >= minDisputed && (d.Seconds >= patienceS || sigmas > runawaySigmas && d.Seconds >= shortPatienceS)
}

// The 99th and the 99.9th percentile of the normal distribution.
const normal99, normal999 = 2.326, 3.09

// chiSquare returns the percentile of χ² that matches a normal one, by Wilson and Hilferty's cube.
func chiSquare(freedom int, normal float64) float64 {
	k := float64(freedom)
	c := 1 - 2/(9*k) + normal*math.Sqrt(2/(9*k))
	return k * c * c * c
}

func chiSquare99(freedom int) float64 { return chiSquare(freedom, normal99) }
