package checkup

import (
	"math"

	"navd/internal/wheel"
)

const (
	// silentChords and frozenChords outlast a hiccup of the sender, and a skid.
	silentChords, frozenChords = 5, 10

	// frozenSpread is the ratio of two speeds that even a coarse sensor tells apart.
	frozenSpread = 1.5

	// unitChords outlasts a spinning wheel.
	unitChords = 20

	// unitFactor is beyond any tyre's wear, and short of the nearest unit, the knot.
	unitFactor = 1.5

	// unitSteadiness is how far a chord's ratio may be from that of the chords before.
	unitSteadiness = 0.3
)

// wheels sets the wheels against the GNSS speed. Only chords in motion count, since a
// sensor may well be silent or constant at rest.
type wheels struct {
	seen, changed bool // ever, and in this chord
	lastMPerS     float64
	counts        bool // the samples are ticks, which have no unit to be wrong
	lastTicks     [2]int64
	sum, count    float64 // in this chord

	silent, frozen   int     // chords
	slowest, fastest float64 // by GNSS while frozen, m/s

	right, wrong      int     // chords, by their ratio
	wheelSum, gnssSum float64 // over the wrong ones
}

func (w *wheels) add(s *wheel.Sample) {
	speed := s.SpeedMPerS()
	w.seen, w.changed, w.lastMPerS = true, w.changed || speed != w.lastMPerS, speed
	ticks := [2]int64{s.LeftTicks, s.RightTicks}
	w.counts, w.changed, w.lastTicks = s.Counts, w.changed || ticks != w.lastTicks, ticks
	w.sum, w.count = w.sum+math.Abs(speed), w.count+1
}

func (w *wheels) judge(m *motion, found *Findings) {
	if w.count > 0 {
		w.silent = 0
	}
	if w.changed || !m.moving {
		w.frozen = 0
	}
	switch {
	case !w.seen || !m.moving:
	case w.count == 0:
		if w.silent++; w.silent >= silentChords {
			found.add(Finding{cause: wheelsStopped})
		}
	case w.counts && w.changed:
	case w.counts:
		if w.frozen++; w.frozen >= frozenChords {
			found.add(Finding{cause: ticksFrozen})
		}
	case w.changed:
		w.judgeUnit(w.sum/w.count, m.speedMPerS, found)
	default:
		if w.frozen++; w.frozen == 1 {
			w.slowest, w.fastest = m.speedMPerS, m.speedMPerS
		}
		w.slowest, w.fastest = min(w.slowest, m.speedMPerS), max(w.fastest, m.speedMPerS)
		if w.frozen >= frozenChords && (w.lastMPerS == 0 || w.fastest > frozenSpread*w.slowest) {
			found.add(Finding{cause: wheelsFrozen, value: w.lastMPerS})
		}
	}
	w.changed, w.sum, w.count = false, 0, 0
}

func (w *wheels) judgeUnit(wheelSpeed, gnssMPerS float64, found *Findings) {
	switch ratio := wheelSpeed / gnssMPerS; {
	case ratio > 1/unitFactor && ratio < unitFactor:
		w.right++
		return
	case !(math.Abs(ratio*w.gnssSum/w.wheelSum-1) <= unitSteadiness):
		w.wrong, w.wheelSum, w.gnssSum = 0, 0, 0
	}
	w.wrong, w.wheelSum, w.gnssSum = w.wrong+1, w.wheelSum+wheelSpeed, w.gnssSum+gnssMPerS
	if w.wrong >= unitChords && w.wrong/majority >= w.right {
		found.add(Finding{cause: wheelUnit, value: w.wheelSum / w.gnssSum})
	}
}
