package daemon

import (
	"time"

	"navd/internal/clock"
)

const (
	// resolution is the least step of a stream's time.
	resolution = clock.Resolution

	// leapSlack is how far a row may lie beyond where it was expected and pass at once.
	// A wrong time within it costs no more than this much of the rows that follow.
	leapSlack = 50 * time.Millisecond

	// sameScale is the greatest difference between two times on one scale.
	sameScale = 10 * time.Second

	// A sender has restarted its clock when restartRows rows or more agree with each
	// other and not with the stream, for restartWait of the host's time, or for
	// restartSpan of their own if they are played back fast.
	restartRows = 3
	restartWait = 500 * time.Millisecond
	restartSpan = 2 * time.Second
)

// mark is a row's time, with its arrival.
type mark struct {
	t       clock.Time
	arrival clock.Mono
}

// at returns the time that the row's clock shows at now, if it runs in real time.
func (m mark) at(now clock.Mono) clock.Time { return m.t.Add(now.Sub(m.arrival)) }

// sharesScale reports whether a later row can be on m's scale, even after a pause in a playback.
func (m mark) sharesScale(later mark) bool {
	return later.t.Sub(m.t) >= -sameScale && later.t.Sub(m.at(later.arrival)) <= sameScale
}

// verdict is what an order makes of a row.
type verdict uint8

const (
	accept   verdict = iota
	hold             // it leaps ahead: a gap if the next row follows it, else a wrong time
	backward         // it repeats a time, or goes back
	wild             // it lies far ahead
	restart          // it is accepted as the start of a new scale
)

// order keeps the times of one stream strictly increasing. It believes no single row
// that leaps, since every later one would then seem to run backward.
type order struct {
	started  bool
	last     mark
	interval time.Duration // between the last two rows accepted

	// The run of rows since last that disagree with it, but agree with each other.
	strays                int
	firstStray, lastStray mark
}

// judge takes the next row. With vouched, it may leap any distance ahead.
func (o *order) judge(row mark, vouched bool) verdict {
	if !o.started {
		*o = order{started: true, last: row}
		return accept
	}
	step := row.t.Sub(o.last.t)
	expected := max(row.arrival.Sub(o.last.arrival), o.interval)
	if step >= resolution && (vouched || step <= expected+leapSlack) {
		*o = order{started: true, last: row, interval: step}
		return accept
	}

	strayStep := row.t.Sub(o.lastStray.t)
	if o.strays == 0 || strayStep < resolution || !o.lastStray.sharesScale(row) {
		o.strays, o.firstStray = 0, row
	}
	o.strays++
	o.lastStray = row

	leap := o.firstStray.t.Sub(o.last.t) >= resolution && o.last.sharesScale(o.firstStray)
	lasting := row.arrival.Sub(o.firstStray.arrival) >= restartWait || row.t.Sub(o.firstStray.t) >= restartSpan
	switch {
	case leap && o.strays == 1:
		return hold
	case leap:
		*o = order{started: true, last: row, interval: strayStep}
		return accept
	case lasting && o.strays >= restartRows:
		*o = order{started: true, last: row, interval: strayStep}
		return restart
	case step < resolution:
		return backward
	}
	return wild
}
