package clock

import "time"

const (
	// longestStall is the silence after which rows are taken for lost, not for delayed.
	longestStall = 500 * time.Millisecond

	// spreadWindow is long enough to hold a row that was not delayed.
	spreadWindow = 100 * time.Millisecond

	// spreadWindows is about how many windows the period is the mean of.
	spreadWindows = 32

	// Rows were lost when gapBursts bursts in a row end late by gapPeriods, and by more
	// than the scheduler's usual leastGap. A backlog would have caught up instead.
	gapBursts  = 3
	gapPeriods = 1.5
	leastGap   = 3 * time.Millisecond
)

// Spread stamps the rows of a steady sender that says nothing of their time. Unlike with
// a Beat, the rate is not known, and rows may be lost with no word of it.
//
// A late row is put on the stream's beat, where it was most likely made. If the rows after
// it stay late, there was a gap, which then shows a few rows after its true place: none is
// held back to find out. No stamp is later than its arrival. The zero value is ready.
type Spread struct {
	started       bool
	last, arrived Mono // the last row's stamp and arrival
	rows          int64

	spanS, spanRows float64       // fading sums, whose ratio is the period
	catchUp         time.Duration // added to each interval, while even the soonest rows are late

	opened          Mono // when this window began
	soonest, before prompt
	gap, gapBefore  bool // this window and the last had one

	lateBursts int
	leastLate  time.Duration // of those bursts
}

// prompt is the row of a window that came soonest after its stamp.
type prompt struct {
	row     int64 // counted from 1; zero for none
	arrived Mono
	late    time.Duration
}

// Stamp returns the time of the next row, which arrived together with following later ones.
func (s *Spread) Stamp(arrived Mono, following int) Mono {
	together := time.Duration(following + 1)
	switch pause := arrived.Sub(s.arrived); {
	case !s.started || pause > longestStall:
		begin := max(s.last, arrived.Add(-together*max(s.period(), Resolution)))
		*s = Spread{started: true, last: begin, opened: arrived, spanS: s.spanS, spanRows: s.spanRows}
	case pause > s.period()/2:
		s.endBurst()
		if arrived.Sub(s.opened) >= spreadWindow {
			s.endWindow(arrived)
		}
	}

	step := arrived.Sub(s.last) / together
	if period := s.period(); period > 0 {
		step = min(step, period+s.catchUp)
	}
	s.last, s.arrived = s.last.Add(max(step, Resolution)), arrived
	s.rows++
	if late := arrived.Sub(s.last); following == 0 && (s.soonest.row == 0 || max(late, 0) <= s.soonest.late) {
		s.soonest = prompt{s.rows, arrived, max(late, 0)}
	}
	return s.last
}

// period returns zero until two windows have shown it.
func (s *Spread) period() time.Duration { return Seconds(s.spanS / max(s.spanRows, 1)) }

// endBurst judges the last row, now that a pause has shown that none was queued behind it.
func (s *Spread) endBurst() {
	late, period := s.arrived.Sub(s.last), s.period()
	switch {
	case late < max(time.Duration(gapPeriods*float64(period)), leastGap):
		s.lateBursts = 0
	case s.lateBursts == 0 || late < s.leastLate-max(period, leastGap):
		s.lateBursts, s.leastLate = 1, late
	default:
		s.lateBursts, s.leastLate = s.lateBursts+1, min(s.leastLate, late)
	}
	if s.lateBursts == gapBursts {
		s.last = s.last.Add(s.leastLate)
		s.lateBursts, s.catchUp, s.gap = 0, 0, true
		s.soonest = prompt{s.rows, s.arrived, late - s.leastLate}
	}
}

func (s *Spread) endWindow(now Mono) {
	if s.soonest.row == 0 || s.lateBursts > 0 && s.soonest.late >= s.leastLate {
		return // a gap may be about to show
	}
	// One gap says nothing of the period. Gap after gap says that it has grown.
	if rows := s.soonest.row - s.before.row; s.before.row > 0 && (!s.gap || s.gapBefore) {
		const keep = 1 - 1.0/spreadWindows
		s.spanS = keep*s.spanS + s.soonest.arrived.Sub(s.before.arrived).Seconds()
		s.spanRows = keep*s.spanRows + float64(rows)
	}
	s.catchUp = time.Duration(float64(s.soonest.late) / 2 * float64(s.period()) / float64(now.Sub(s.opened)))
	s.opened, s.before, s.soonest = now, s.soonest, prompt{}
	s.gap, s.gapBefore = false, s.gap
}
