package sim

import (
	"math"
	"slices"

	"navd/internal/gnss"
)

// reflectionLossDB is mild, so that C/N0 alone does not give a reflection away.
const reflectionLossDB = 4

// skyFault is what a fault does to raw measurements. The zero value does nothing.
type skyFault struct {
	atBase bool

	limited bool
	most    int // satellites

	// rank chooses a satellite as the fault begins: 1 is the highest, and 0 none.
	rank      int
	detourM   float64
	cycles    [2]float64
	losesLock bool
}

// NeedsRaw reports whether the fault acts only on raw measurements.
func (f *Fault) NeedsRaw() bool { return f.Effect == nil }

// NeedsBase reports whether the fault acts only on a base.
func (f *Fault) NeedsBase() bool { return f.sky.atBase }

// FewSatellites hides all but the highest satellites from the rover.
func FewSatellites(startS, lengthS float64, most int) Fault {
	return Fault{StartS: startS, LengthS: lengthS, sky: limit(most)}
}

// Reflection makes one satellite reach the rover only by a longer way, and a little weaker.
// Its rank is by elevation as the fault begins, from 1 for the highest.
func Reflection(startS, lengthS float64, rank int, detourM float64) Fault {
	return Fault{StartS: startS, LengthS: lengthS, sky: skyFault{rank: rank, detourM: detourM, losesLock: true}}
}

// Slip makes the rover lose lock on a satellite, and say so, at the first epoch in the second
// from atS. The rank is as for Reflection.
func Slip(atS float64, rank int) Fault {
	return Fault{StartS: atS, LengthS: 1, sky: skyFault{rank: rank, losesLock: true}}
}

// HiddenSlip is a Slip by so many cycles on each frequency, with no flag.
func HiddenSlip(atS float64, rank int, first, second float64) Fault {
	return Fault{StartS: atS, LengthS: 1, sky: skyFault{rank: rank, cycles: [2]float64{first, second}}}
}

// BaseOutage withholds the base's epochs.
func BaseOutage(startS, lengthS float64) Fault {
	return Fault{StartS: startS, LengthS: lengthS, sky: skyFault{atBase: true, limited: true}}
}

func limit(most int) skyFault { return skyFault{limited: true, most: most} }

// whole returns a count from the command line, whose numbers all fit an int.
func whole(x float64) int { return int(math.Round(x)) }

// disturb applies the faults to a sky that is sorted by elevation.
func (r *receiver) disturb(sky []sighting) []sighting {
	most := len(sky)
	for i := range r.scenario.Faults {
		fault := &r.scenario.Faults[i]
		f, covered := &fault.sky, fault.covers(r.due)
		if f.atBase != r.isBase {
			continue
		}
		if covered && f.limited {
			most = min(most, f.most)
		}
		if covered && r.struck[i] == nil && f.rank >= 1 && f.rank <= len(sky) {
			s := &sky[f.rank-1]
			r.struck[i], s.lostLock = s.channel, s.lostLock || f.losesLock
			s.cycles[0], s.cycles[1] = s.cycles[0]+f.cycles[0], s.cycles[1]+f.cycles[1]
		}
		switch at := slices.IndexFunc(sky, func(s sighting) bool { return s.channel == r.struck[i] }); {
		case at < 0 || f.detourM == 0:
		case covered:
			sky[at].reflect(f.detourM)
		default: // the direct signal is back
			sky[at].lostLock = true
		}
		if !covered {
			r.struck[i] = nil
		}
	}
	return sky[:most]
}

func (s *sighting) reflect(detourM float64) {
	for i := range s.signals {
		o := &s.signals[i]
		o.RangeM += detourM
		o.PhaseCycles += detourM * o.Sat.System.FrequencyHz(o.Signal.Band) / gnss.LightMPerS
		o.CN0DBHz -= reflectionLossDB
	}
}
