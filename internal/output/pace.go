package output

import (
	"time"

	"navd/internal/clock"
)

// longestPeriodS keeps the period of a vanishing rate within a Duration.
const longestPeriodS = 1e9

// pace thins rows to a rate, by their own time. It takes the row nearest to each tick,
// so that jitter costs no rows when they come at just that rate.
type pace struct {
	period     time.Duration // zero: every row
	tick, last clock.Time
	started    bool
}

func newPace(rateHz float64) pace {
	if rateHz == 0 {
		return pace{}
	}
	return pace{period: clock.Seconds(min(1/rateHz, longestPeriodS))}
}

// due reports whether the row at t is to be sent.
func (p *pace) due(t clock.Time) bool {
	interval := t.Sub(p.last)
	p.last = t
	switch {
	case !p.started || interval < 0 || t.Sub(p.tick) >= p.period: // a start, a new scale or a gap
		p.started, p.tick = true, t
	case p.tick.Sub(t) > interval/2:
		return false
	}
	p.tick = p.tick.Add(p.period)
	return true
}
