package checkup

import (
	"math"

	"navd/internal/wheel"
)

const (
	// minSteerShare is a difference of the wheels, over their mean, that their sizes do not explain.
	minSteerShare = 0.05

	// opposedChords of straight travel outlast any skid.
	opposedChords = 6
)

// wiring sets the two wheels against the GNSS course, in whatever unit they have. The
// course turns right when left minus right is positive, in reverse too.
type wiring struct {
	meter          wheel.Meter
	open, previous [2]float64 // rolled in a chord, left and right

	turns   tally
	forward int    // chords forward less those in reverse, by the wheels
	alike   int    // straight chords in which both wheels rolled one way
	opposed [2]int // and those in which only this one rolled back
}

func (w *wiring) add(s *wheel.Sample) {
	if roll, ok := w.meter.Add(s); ok {
		dt := roll.End.SecondsSince(roll.Start)
		w.open[0], w.open[1] = w.open[0]+roll.Left*dt, w.open[1]+roll.Right*dt
	}
}

func (w *wiring) judge(m *motion, found *Findings) {
	left, right := w.open[0]+w.previous[0], w.open[1]+w.previous[1]
	w.previous, w.open = w.open, [2]float64{}
	straight := math.Abs(m.turnRadPerS) < minTurnRadPerS
	switch {
	case !m.moving:
	case left*right < 0 && straight:
		w.judgeOpposed(left, found)
	case left*right > 0:
		w.forward += int(math.Copysign(1, left))
		if straight {
			w.alike++
		} else if math.Abs(left-right) > minSteerShare*math.Abs(left+right)/2 {
			w.judgeTurn(left-right, m.turnRadPerS, found)
		}
	}
}

// judgeOpposed takes it that a vehicle mostly drives forward, as judgeTurn does: the track cannot tell.
func (w *wiring) judgeOpposed(left float64, found *Findings) {
	if left < 0 {
		w.opposed[0]++
	} else {
		w.opposed[1]++
	}
	if lead := w.opposed[0] - w.opposed[1]; max(lead, -lead) >= opposedChords && (w.opposed[0]+w.opposed[1])/majority >= w.alike {
		found.add(Finding{cause: wheelNegated, value: float64(lead)})
	}
}

func (w *wiring) judgeTurn(steer, turnRadPerS float64, found *Findings) {
	if w.turns.vote(int(math.Copysign(1, steer*turnRadPerS)), turnRadPerS) {
		found.add(Finding{cause: wheelsMirrored, value: float64(w.forward)})
	}
}
