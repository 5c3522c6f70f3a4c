package aid

import (
	"navd/internal/clock"
	"navd/internal/geo"
)

// grainSamples is how many samples an estimate of noise needs before it counts.
const grainSamples = 6

// grain measures the noise of a sensor that states none. The readings' own roughness holds
// some of the vehicle's motion, and the steps of the residuals some of the IMU's error, so
// the less of the two is taken. Errors that last show in neither, but in the misfit that
// the updates leave.
type grain struct{ rough, steps, misfit scatter }

// channel is the recent past of one series of readings. Several may share a grain.
type channel struct {
	readings differencer
	left     float64 // the last residual, after its update
	begun    bool
}

// before takes in a reading and its residual, and returns the variance to give it.
func (g *grain) before(c *channel, t clock.Time, reading, residual, leastSigma, unknownSigma float64) float64 {
	least, unknown := leastSigma*leastSigma, unknownSigma*unknownSigma
	white := unknown
	if g.steps.n >= grainSamples {
		white = g.steps.variance(0)
	}
	if g.rough.n >= grainSamples {
		white = min(white, g.rough.variance(0))
	}
	if d, _, ok := c.readings.add(t, geo.Vec3{X: reading}); ok {
		g.rough.add(d.X*d.X/whiteGain, least)
	}
	if d := residual - c.left; c.begun {
		g.steps.add(d*d/2, least)
	}
	return max(white, g.misfit.mean, least)
}

// after takes in the residual that the update left.
func (g *grain) after(c *channel, residual float64, o Outcome, leastSigma float64) {
	if c.left, c.begun = residual, true; o.Used() {
		g.misfit.add(residual*residual, leastSigma*leastSigma)
	}
}

// join adds the account of a part of a reading that was judged alone. The reading is used
// if any part is, and the parts that were refused are counted beside it.
func (r *Result) join(part Result) {
	r.Rows, r.NIS, r.LogLikelihood = r.Rows+part.Rows, r.NIS+part.NIS, r.LogLikelihood+part.LogLikelihood
	switch {
	case part.Outcome == Unused:
	case r.Outcome == Unused:
		r.Outcome = part.Outcome
	case part.Outcome == Rejected:
		r.Refused++
	case r.Outcome == Rejected:
		r.Outcome, r.Refused = part.Outcome, r.Refused+1
	default:
		r.Outcome = max(r.Outcome, part.Outcome)
	}
}
