package engine

import (
	"math"

	"navd/internal/clock"
	"navd/internal/mech"
	"navd/internal/ring"
	"navd/internal/wheel"
)

const (
	// No tyre's grip changes a vehicle's speed faster than gripMPerS2. A step of a wheel's rate
	// is a jolt if it is beyond that by joltMPerS, by joltTicks in a sample, and by joltScatters
	// of its usual steps, which uneven stamps make large.
	gripMPerS2, joltMPerS, joltTicks, joltScatters = 10.0, 0.1, 2.0, 4.0

	// scatterGain averages the usual step over some twenty samples.
	scatterGain = 0.05

	// holdS is how long the last good rates stand in for those that are missing or not believed.
	holdS = 1.0

	// heldRadPerS is how far the rate of turn may stray from one that is held.
	heldRadPerS = 0.3
)

// heldRoll is a roll as the model is to follow it.
type heldRoll struct {
	wheel.Roll

	// After a jolt the rates are those from before it, and the wheels claim excess more.
	excess   mech.Sides
	joltedAt clock.Time
}

func (h *heldRoll) jolted() bool { return h.excess != mech.Sides{} }

// drive advances a model to a time within the roll. The wheels may be right after all, so
// the doubt grows to all that they have claimed since a jolt.
func (h *heldRoll) drive(n *mech.Encoder, to clock.Time) {
	before, after := max(n.Time.SecondsSince(h.joltedAt), 0), to.SecondsSince(h.joltedAt)
	if n.Advance(mech.Sides{Left: h.Left, Right: h.Right}, to); h.jolted() {
		left, right, seconds := h.excess.Left*n.Drive.LeftM, h.excess.Right*n.Drive.RightM, root(after*after-before*before)
		n.Unsettle(mech.Upset{PositionSigmaM: seconds * (left + right) / 2, HeadingSigmaRad: seconds * math.Hypot((left-right)/n.Drive.TrackM, heldRadPerS)})
	}
}

// wheelFeed turns wheel samples into an unbroken run of rolls. Each half has its own.
type wheelFeed struct {
	meter  wheel.Meter
	rolls  *ring.Window[heldRoll]
	newest clock.Time
	begun  bool
	steers bool // the source tells the two sides apart

	good    wheel.Roll // the last that was believed; zero at the start of a run
	scatter float64    // in its unit
}

// add reports whether a sample was of use, and if so whether it begins a new run.
// The drive is the model's newest, or zero if there has been none.
func (w *wheelFeed) add(s *wheel.Sample, drive mech.Drive) (used, fresh bool) {
	if s.Check() != nil || w.begun && s.Time <= w.newest {
		return false, false
	}
	held := heldRoll{Roll: w.good, joltedAt: w.good.End}
	held.Start, held.End = w.newest, s.Time
	w.newest, w.begun = s.Time, true
	w.steers = w.steers || s.LeftMPerS != s.RightMPerS || s.LeftTicks != s.RightTicks

	holds := w.good != wheel.Roll{} && w.good.Ticks == s.Counts && s.Time.SecondsSince(w.good.End) <= holdS
	switch roll, ok := w.meter.Add(s); {
	case !ok && !holds:
		w.rolls.Clear()
		w.good, w.scatter = wheel.Roll{}, 0
		return true, true
	case !ok: // a counter was reset, or the meter waits for a second step like this one
	case holds && w.jolts(&roll, drive):
		held.excess = mech.Sides{Left: roll.Left - held.Left, Right: roll.Right - held.Right}
	default:
		if holds {
			w.scatter += scatterGain * (w.step(&roll) - w.scatter)
		}
		w.good, held = roll, heldRoll{Roll: roll}
	}
	*w.rolls.Push() = held
	return true, false
}

func (w *wheelFeed) step(to *wheel.Roll) float64 {
	return max(math.Abs(to.Left-w.good.Left), math.Abs(to.Right-w.good.Right))
}

// jolts reports whether no vehicle can have gone from the last good roll to this one in a sample.
func (w *wheelFeed) jolts(to *wheel.Roll, drive mech.Drive) bool {
	dt, step := to.End.SecondsSince(to.Start), w.step(to)-joltScatters*w.scatter
	if to.Ticks {
		step -= joltTicks / dt
	} else {
		step *= 2 // a roll is the mean of two speeds, and shows half of their step
	}
	return step*drive.LeftM > joltMPerS+gripMPerS2*dt
}

func (w *wheelFeed) clear() {
	w.rolls.Clear()
	*w = wheelFeed{rolls: w.rolls}
}
