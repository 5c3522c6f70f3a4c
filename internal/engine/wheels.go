package engine

import (
	"math"

	"navd/internal/aid"
	"navd/internal/clock"
	"navd/internal/ring"
	"navd/internal/wheel"
)

const (
	// maxWheelSamples is how many can wait for the filter: four seconds at 1 kHz.
	maxWheelSamples = 4096

	// oldestWheelS is the age, at the filter's horizon, beyond which a sample is late.
	oldestWheelS = 0.45

	// coarsestStepMPerS is the largest change between two speeds that may be their resolution.
	coarsestStepMPerS = 0.5
)

// wheels keeps what the wheels report until the filter has passed it. It does not move the
// horizon, which would then outrun fixes that come later than the wheels do.
type wheels struct {
	rolls *ring.Window[wheel.Roll]
	meter wheel.Meter
	rate  cadence

	sided                bool
	lastMPerS, stepMPerS float64
	heardAt, turnedAt    clock.Time
}

// add reports false for a sample that is out of range or out of order.
func (w *wheels) add(s *wheel.Sample) bool {
	if s.Check() != nil || !w.rate.add(s.Time) {
		return false
	}
	roll, ok := w.meter.Add(s)
	if !s.Counts { // a speed holds at its own time
		roll, ok = wheel.Roll{Start: s.Time, End: s.Time, Left: s.LeftMPerS, Right: s.RightMPerS}, true
		step := math.Abs(s.LeftMPerS - w.lastMPerS)
		if w.lastMPerS = s.LeftMPerS; step > 0 && step < coarsestStepMPerS && (w.stepMPerS == 0 || step < w.stepMPerS) {
			w.stepMPerS = step
		}
	}
	if ok {
		*w.rolls.Push(), w.sided = roll, w.sided || roll.Left != roll.Right
	}
	return true
}

func (w *wheels) clear() {
	w.rolls.Clear()
	*w = wheels{rolls: w.rolls}
}

// take returns the mean of the rolls up to t, and counts those that are too old.
func (w *wheels) take(t clock.Time) (speed aid.Speed, late uint64) {
	var seconds float64
	for ; w.rolls.Len() > 0 && w.rolls.At(0).End <= t; w.rolls.Pop() {
		r := w.rolls.At(0)
		span, weight := r.End.SecondsSince(r.Start), w.rate.intervalS()
		age := t.SecondsSince(r.End) + span/2
		if age > oldestWheelS {
			late++
			continue
		}
		if r.Ticks {
			weight = span
		}
		speed.Left, speed.Right, speed.AgeS = speed.Left+weight*r.Left, speed.Right+weight*r.Right, speed.AgeS+weight*age
		speed.Ticks, seconds = r.Ticks, seconds+weight
	}
	if seconds == 0 {
		return aid.Speed{}, late
	}
	if w.heardAt = t; speed.Left != 0 || speed.Right != 0 {
		w.turnedAt = t
	}
	speed.Left, speed.Right, speed.AgeS = math.Abs(speed.Left)/seconds, math.Abs(speed.Right)/seconds, speed.AgeS/seconds
	speed.Sided, speed.StepMPerS, speed.Seconds = w.sided, w.stepMPerS, min(seconds, oldestWheelS)
	return speed, late
}

// wheelsStopS is how long wheels must have stood, and how recently they must have said so.
const wheelsStopS = 0.5

func (w *wheels) turn(t clock.Time) bool { return math.Abs(t.SecondsSince(w.turnedAt)) < wheelsStopS }

func (w *wheels) stand(t clock.Time) bool {
	return !w.turn(t) && math.Abs(t.SecondsSince(w.heardAt)) < wheelsStopS
}
