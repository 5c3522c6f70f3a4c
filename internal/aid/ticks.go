package aid

import "math"

const (
	// A tick's length is measured over leastTicks and tickSpanS, at speeds that are known to tickDoubt.
	leastTicks, tickSpanS, tickDoubt = 100.0, 4.0, 0.1

	// Two measurements agree within tickAgreement.
	tickAgreement = 0.04
)

// tickMeter measures how far a wheel rolls for each tick, well enough for a linear update
// to do the rest.
type tickMeter struct {
	metres float64 // in use; zero: unknown

	wayM, ticks, seconds float64
	newest               [2]float64
}

// add takes in the filter's speed and its doubt, and the ticks a second beside it.
func (t *tickMeter) add(mPerS, sigma, ticksPerS, seconds float64) {
	if sigma > tickDoubt*mPerS {
		return
	}
	t.wayM, t.ticks, t.seconds = t.wayM+mPerS*seconds, t.ticks+ticksPerS*seconds, t.seconds+seconds
	if t.ticks < leastTicks || t.seconds < tickSpanS {
		return
	}
	*t = tickMeter{metres: t.metres, newest: [2]float64{t.wayM / t.ticks, t.newest[0]}}
	if t.metres == 0 {
		t.metres = t.newest[0]
	}
}

// revise takes up the newest length, if two measurements agree on it and not with the one in use.
func (t *tickMeter) revise() bool {
	now := t.newest[0]
	if math.Abs(now-t.newest[1]) >= tickAgreement*now || math.Abs(now-t.metres) < tickAgreement*now {
		return false
	}
	t.metres = now
	return true
}
