package aid

import (
	"math"

	"navd/internal/clock"
	"navd/internal/ekf"
	"navd/internal/gnss"
)

const (
	// clearDBHz is the strength of a signal that comes straight from high in the sky.
	clearDBHz = 45.0

	// Below faintDBHz a signal is more and more likely to be a reflection.
	faintDBHz = 40.0

	// The errors of a clear signal: the code's multipath, the part of that which stays, and
	// the Doppler's noise.
	multipathM, stayingM, dopplerNoiseMPerS = 0.6, 0.4, 0.04

	// Multipath lasts for about multipathS, and the Doppler's noise for dopplerS. The errors of
	// an orbit and of the ionosphere last for lastingS.
	multipathS, dopplerS, lastingS = 30.0, 0.4, 3600.0

	// trackS is how long the error of a satellite that is out of sight is remembered.
	trackS = 120.0
)

// weakness returns how many times larger a sight's errors are than those of a clear signal.
// Where its strength is stated that tells more than its elevation does.
func weakness(s *gnss.Sight) float64 {
	low := math.Sqrt(0.5 + 0.5/math.Pow(max(math.Sin(s.ElevationRad), 0.1), 2))
	if s.CN0DBHz == 0 {
		return low
	}
	weakerDB := clearDBHz - s.CN0DBHz + max(faintDBHz-s.CN0DBHz, 0)
	return math.Sqrt(low) * max(math.Pow(10, weakerDB/20), 0.8)
}

// track is the lasting error of one satellite's code: a Gauss-Markov process.
// Taken for white noise it would average out, and the stated uncertainty
// would shrink while the error stayed.
type track struct {
	sat    gnss.Sat
	block  ekf.Block
	seenAt clock.Time
}

// tracks holds those of the satellites that are in sight, or were of late.
type tracks [gnss.MaxSights]track

// forget drops those that have been out of sight for long.
func (ts *tracks) forget(f *ekf.Filter, now clock.Time) {
	for i := range ts {
		if t := &ts[i]; t.sat.Valid() && now.SecondsSince(t.seenAt) > trackS {
			f.Drop(t.block)
			*t = track{}
		}
	}
}

// follow returns a satellite's state, carried on to now. A new one takes the place of the stalest.
func (ts *tracks) follow(f *ekf.Filter, s *gnss.Sight, now clock.Time) ekf.Block {
	variance, stalest := stayingM*stayingM+s.SlowSigmaM*s.SlowSigmaM, &ts[0]
	for i := range ts {
		t := &ts[i]
		if t.sat == s.Sat {
			keep := math.Exp(-now.SecondsSince(t.seenAt) / lastingS)
			f.Rescale(t.block, keep, variance*(1-keep*keep))
			t.seenAt = now
			return t.block
		}
		if stalest.sat.Valid() && (!t.sat.Valid() || t.seenAt < stalest.seenAt) {
			stalest = t
		}
	}
	if !stalest.sat.Valid() {
		stalest.block = f.MustAdd(ekf.Prior{Name: "satellite error", Size: 1})
	}
	f.Reset(stalest.block, math.Sqrt(variance))
	stalest.sat, stalest.seenAt = s.Sat, now
	return stalest.block
}
