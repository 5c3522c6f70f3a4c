package aid

import (
	"math"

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

// time returns that of the last reading.
func (c *channel) time() clock.Time { return c.readings.times[0] }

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
	most := math.Inf(1)
	if g.steps.n < 2*grainSamples { // so few cannot tell a spike from noise
		most = scatterClip * unknown
	}
	if d, _, ok := c.readings.add(t, geo.Vec3{X: reading}); ok {
		g.rough.add(min(d.X*d.X/whiteGain, most), least)
	}
	if d := residual - c.left; c.begun {
		g.steps.add(min(d*d/2, most), least)
	}
	return max(white, g.misfit.mean, least)
}

// after takes in the residual that the update left.
func (g *grain) after(c *channel, residual float64, o Outcome, leastSigma float64) {
	if c.left, c.begun = residual, true; o.Used() {
		g.misfit.add(residual*residual, leastSigma*leastSigma)
	}
}

// contested reports whether a dispute has gone on for longer than chance makes one.
func (g *Gate) contested() bool { return g.disputed >= minDisputed-1 }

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
