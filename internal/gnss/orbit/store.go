package orbit

import (
	"math"
	"slices"

	"navd/internal/clock"
	"navd/internal/geo"
	"navd/internal/gnss"
)

// Status says whether a satellite can be used.
type Status uint8

// What Store.Choose finds.
const (
	Usable    Status = iota
	Missing          // no ephemeris
	Stale            // none that is fitted to this time
	Unhealthy        // by its own word
)

const (
	// MaxPerSatellite holds three days of Galileo's two messages, which change most often.
	MaxPerSatellite = 1024

	// A satellite that states an accuracy worse than this is not in service.
	worstAccuracyM = 100.0

	// qzssSpareBit is the health of a signal that is off while L1 C/A is on.
	qzssSpareBit = 1

	hourS = 3600.0

	// graceS lets an ephemeris serve until the next has been received.
	graceS = 600.0

	// fnavPenaltyS prefers I/NAV of about the same age, so that the clock does not go to and fro.
	fnavPenaltyS = hourS
)

// Store keeps ephemerides, given in any order. The zero value is empty.
type Store struct {
	of    [gnss.SatCount][]*gnss.Ephemeris
	asked clock.Time
}

// Add keeps a copy, unless it describes no orbit of a navigation satellite. It replaces one of
// the same epoch and message. When a satellite has too many, the one farthest from the time
// last asked for makes way.
func (s *Store) Add(e *gnss.Ephemeris) {
	if !plausible(e) {
		return
	}
	kept, list := *e, &s.of[e.Sat.Index()]
	i := slices.IndexFunc(*list, func(o *gnss.Ephemeris) bool { return o.Toe == e.Toe && o.FNAV == e.FNAV })
	switch {
	case i >= 0:
		(*list)[i] = &kept
	case len(*list) < MaxPerSatellite:
		*list = append(*list, &kept)
	default:
		far := 0
		for i, o := range *list {
			if o.Toe.Sub(s.asked).Abs() > (*list)[far].Toe.Sub(s.asked).Abs() {
				far = i
			}
		}
		(*list)[far] = &kept
	}
}

func plausible(e *gnss.Ephemeris) bool {
	const lowestM, highestM, worstClockS, worstDelayS = 15e6, 55e6, 0.1, 1e-5
	if !e.Sat.Valid() || !(e.Eccentricity >= 0 && e.Eccentricity < 0.5) {
		return false
	}
	s := At(e, e.Toe)
	r := s.PosECEF.Norm()
	return r > lowestM && r < highestM && s.VelECEF.Finite() && math.Abs(s.ClockS) < worstClockS &&
		math.Abs(e.GroupDelayS[0])+math.Abs(e.GroupDelayS[1]) < worstDelayS && geo.Finite(e.AccuracyM+e.FitHours)
}

// Choose returns the ephemeris that fits a time best. If it is Stale, that is the nearest one.
// The result must not be changed.
func (s *Store) Choose(sat gnss.Sat, t clock.Time) (*gnss.Ephemeris, Status) {
	s.asked = t
	var best *gnss.Ephemeris
	bestFits, bestCost := false, math.Inf(1)
	for _, e := range s.of[sat.Index()] {
		ageS := t.SecondsSince(e.Toe)
		beforeS, afterS := fit(e)
		fits, cost := ageS >= -beforeS-graceS && ageS <= afterS+graceS, math.Abs(ageS)
		if e.FNAV {
			cost += fnavPenaltyS
		}
		if fits && !bestFits || fits == bestFits && cost < bestCost {
			best, bestFits, bestCost = e, fits, cost
		}
	}
	switch {
	case best == nil:
		return nil, Missing
	case !bestFits:
		return best, Stale
	case !healthy(best):
		return best, Unhealthy
	}
	return best, Usable
}

// fit returns for how long before and after Toe an ephemeris holds. GPS centres its fit on Toe,
// while Galileo's and BeiDou's begin near it.
func fit(e *gnss.Ephemeris) (beforeS, afterS float64) {
	switch e.Sat.System {
	case gnss.Galileo:
		return hourS, 4 * hourS
	case gnss.BeiDou:
		return 2 * hourS, 3 * hourS
	default:
		half := max(e.FitHours/2, 2) * hourS
		return half, half
	}
}

func healthy(e *gnss.Ephemeris) bool {
	health := e.Health
	if e.Sat.System == gnss.QZSS {
		health &^= qzssSpareBit
	}
	return health == 0 && e.AccuracyM <= worstAccuracyM
}

// Newest returns the latest ephemeris of each satellite.
func (s *Store) Newest() []gnss.Ephemeris {
	var all []gnss.Ephemeris
	for _, list := range &s.of {
		var newest *gnss.Ephemeris
		for _, e := range list {
			if newest == nil || e.Toe > newest.Toe || e.Toe == newest.Toe && !e.FNAV {
				newest = e
			}
		}
		if newest != nil {
			all = append(all, *newest)
		}
	}
	return all
}
