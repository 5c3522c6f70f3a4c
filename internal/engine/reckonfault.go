package engine

import (
	"math"

	"navd/internal/aid"
	"navd/internal/clock"
	"navd/internal/ekf"
	"navd/internal/gnss"
)

const (
	// For joltWaryS after a jolt, one unlikely fix convicts the wheels, and any fix if it lasted stuckS.
	joltWaryS, stuckS = 2.0, 0.75 * holdS

	// A fault of the fixes steps, but one of the wheels runs away: unlikely fixes convict them
	// once their miss has grown by runawaySigmas, no faster than runawayMPerS.
	runawaySigmas, runawayMPerS = 2.5, 5.0
)

// refusal is the first of a run of unlikely fixes.
type refusal struct {
	time  clock.Time
	missM float64 // level; zero if the last fix was accepted
}

// convicts reports whether a fix shows that the wheels are wrong.
func (r *reckoner) convicts(fix *gnss.Fix, result aid.Result) bool {
	if result.Outcome == aid.Accepted || result.Outcome.Stepped() {
		r.refusal = refusal{}
		return r.stuck
	}
	var j ekf.Jacobian
	miss := fix.Position.ECEFToNED().Apply(fix.Position.ECEF().Sub(r.model.PositionOf(r.cfg.AntennaBody, &j)))
	missM := math.Hypot(miss.X, miss.Y)
	if r.refusal.missM == 0 {
		r.refusal = refusal{fix.Time, missM}
	}
	grownM, seconds := missM-r.refusal.missM, fix.Time.SecondsSince(r.refusal.time)
	return r.stuck || r.warySeconds > 0 ||
		grownM > runawaySigmas*roughSigmaM(fix) && max(grownM, r.refusal.missM) < runawayMPerS*seconds && seconds < joltWaryS
}
