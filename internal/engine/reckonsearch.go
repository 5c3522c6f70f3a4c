package engine

import (
	"math"
	"math/cmplx"

	"navd/internal/clock"
	"navd/internal/geo"
	"navd/internal/gnss"
	"navd/internal/mech"
)

const (
	// A leg lasts legS, or up to twice that while no fix comes. maxLegs is about a minute.
	legS, maxLegs = 0.19, 288

	// searchEveryS is the time between fits, of which each needs leastFitFixes.
	searchEveryS, leastFitFixes = 0.45, 5

	// Fits start from tracks between these, in steps of trackRatio, and may end one step beyond.
	leastTrackM, greatestTrackM, trackRatio = 0.15, 3.0, 1.45

	// A fit is believed up to greatestFitCost, and if every other answer costs fitMargin more.
	greatestFitCost, fitMargin = 4 * fitFixes, 12.0

	// The filter can linearize about a fit whose doubts are below these.
	fitHeadingRad, fitScaleShare, fitTrackShare = 7 * geo.Degree, 0.08, 0.15

	// leastFitSigmaM allows for an antenna that rocks, and for stamps that are a little late.
	leastFitSigmaM = 0.03

	// searchReachM is how far from its origin the plane of a search serves.
	searchReachM = 5000.0
)

// driveSearch keeps the recent track, and finds in it the heading and the wheels' geometry.
type driveSearch struct {
	legs [maxLegs]leg // newest first
	n    int

	open             mech.Sides
	closedAt, lastAt clock.Time
	attempts         int

	originECEF geo.Vec3
	ecefToNED  geo.Mat3
}

// roll takes in what the wheels rolled up to time t.
func (s *driveSearch) roll(rolled mech.Sides, t clock.Time) {
	s.open = mech.Sides{Left: s.open.Left + rolled.Left, Right: s.open.Right + rolled.Right}
	if t.SecondsSince(s.closedAt) > 2*legS {
		s.closeLeg(leg{}, t)
	}
}

func (s *driveSearch) closeLeg(l leg, t clock.Time) bool {
	if s.open == (mech.Sides{}) {
		return false
	}
	copy(s.legs[1:], s.legs[:])
	l.rolled, s.open = s.open, mech.Sides{}
	s.legs[0], s.n, s.closedAt = l, min(s.n+1, maxLegs), t
	return true
}

// mark takes in a fix at the end of the track, and reports whether it ends a leg.
func (s *driveSearch) mark(fix *gnss.Fix) bool {
	at := fix.Position.ECEF()
	if at.Sub(s.originECEF).Norm() > searchReachM {
		s.n, s.originECEF, s.ecefToNED = 0, at, fix.Position.ECEFToNED()
	}
	if s.legs[0].variance > 0 && fix.Time.SecondsSince(s.closedAt) < legS {
		return false
	}
	ned, sigma := s.ecefToNED.Apply(at.Sub(s.originECEF)), roughSigmaM(fix)
	return s.closeLeg(leg{fix: complex(ned.X, ned.Y), variance: sigma * sigma}, fix.Time)
}

// roughSigmaM returns the error to allow a fix on each level axis, before it has been measured.
func roughSigmaM(fix *gnss.Fix) float64 {
	if stated := max(fix.PositionSigma.N, fix.PositionSigma.E); stated > 0 {
		return max(stated, leastFitSigmaM)
	}
	switch fix.Quality {
	case gnss.Fixed:
		return leastFitSigmaM
	case gnss.Float:
		return 0.3
	case gnss.DGNSS:
		return 0.7
	default:
		return 1.5
	}
}

// due returns the legs to fit at time t, if it is time. Spans take turns: a short one leaves
// out a skid, and a long one averages coarse fixes.
func (s *driveSearch) due(t clock.Time) []leg {
	if t.SecondsSince(s.lastAt) < searchEveryS {
		return nil
	}
	s.lastAt, s.attempts = t, (s.attempts+1)%3
	return s.legs[:min(s.n, [...]int{maxLegs / 12, maxLegs / 3, maxLegs}[s.attempts])]
}

// roughScale returns the logarithm of the fixes' way over the wheels', and false if there
// is too little of either.
func (t *trackProblem) roughScale() (float64, bool) {
	const clearSigmas = 6 // a chord this long is mostly motion
	var from complex128
	var way, rolled, open float64
	fixes := 0
	for _, l := range t.legs {
		if l.variance > 0 {
			if fixes++; fixes == 1 {
				from = l.fix
			}
			if chord := cmplx.Abs(l.fix - from); chord > clearSigmas*math.Sqrt(l.variance) {
				from, way, rolled, open = l.fix, way+chord, rolled+open, 0
			}
		}
		open += math.Abs(l.rolled.Left+l.rolled.Right) / 2
	}
	return math.Log(way / rolled), fixes >= leastFitFixes && rolled > 0
}

// solve returns the one answer that the track allows, if there is one. Unless the wheels are
// proven, it must beat its mirror image too: swapped wheels give that, and so do negated
// ones, with the heading reversed.
func (t *trackProblem) solve(proven bool) (trackFit, bool) {
	scale, ok := t.roughScale()
	if !ok {
		return trackFit{}, false
	}
	if t.prior.scale.Sigma < 1 {
		scale = t.prior.scale.Value
	}
	if proven {
		f := t.fit(scale, t.prior.track.Value, 1)
		return f, f.sharp()
	}
	var room [24]trackFit
	fits, best := room[:0], trackFit{cost: math.Inf(1)}
	for track := leastTrackM; track < greatestTrackM*trackRatio; track *= trackRatio {
		for _, hand := range [...]float64{1, -1} {
			f := t.fit(scale, math.Log(track), hand)
			if fits = append(fits, f); f.cost < best.cost {
				best = f
			}
		}
	}
	for _, f := range fits {
		other := f.hand < 0 || math.Abs(geo.WrapAngle(f.x[fitHeading]-best.x[fitHeading])) > 3*fitHeadingRad ||
			math.Abs(f.x[fitTrack]-best.x[fitTrack]) > 3*fitTrackShare
		if other && f.cost < best.cost+fitMargin {
			return best, false
		}
	}
	return best, best.sharp()
}

func (f *trackFit) sharp() bool {
	track := math.Exp(f.x[fitTrack])
	return f.cost < greatestFitCost && f.recent < 1 && track > leastTrackM/trackRatio && track < greatestTrackM*trackRatio &&
		f.sigma[fitHeading] < fitHeadingRad && f.sigma[fitScale] < fitScaleShare && f.sigma[fitTrack] < fitTrackShare
}
