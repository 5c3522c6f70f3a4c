package replay

import (
	"slices"
	"time"

	"navd/internal/clock"
	"navd/internal/gnss"
	"navd/internal/gnss/receiver"
)

const (
	// maxUndated is how many epochs may wait for a date: minutes of them.
	maxUndated = 4096

	// maxBlindGap is how far before the next epoch one with no position and no date may
	// lie. Beyond that its time is a count from power-on.
	maxBlindGap = time.Minute
)

// dater passes on a capture's epochs, and dates those that come before the receiver's
// first date by it. If there is none, the IMU file gives the day.
type dater struct {
	imuStart clock.Time // zero if there is no IMU
	waiting  []receiver.Epoch
	gaveUp   bool
	ready    []receiver.Epoch

	counts  [receiver.DateUnknown + 1]int // of the epochs passed on
	dropped int
}

func (d *dater) take(e receiver.Epoch) {
	if e.Dating == receiver.DateUnknown {
		if d.waiting = append(d.waiting, e); d.gaveUp || len(d.waiting) == maxUndated {
			d.giveUp()
		}
		return
	}
	first := len(d.ready)
	d.pass(e)
	for _, earlier := range slices.Backward(d.waiting) {
		next := d.ready[len(d.ready)-1].Fix.Time
		earlier.DateNear(next)
		if gap := next.Sub(earlier.Fix.Time); gap <= 0 || gap > maxBlindGap && earlier.Fix.Quality == gnss.None {
			d.dropped++
			continue
		}
		earlier.Dating = e.Dating
		d.pass(earlier)
	}
	slices.Reverse(d.ready[first:])
	d.waiting = nil
}

// giveUp passes on the epochs that wait.
func (d *dater) giveUp() {
	for _, e := range d.waiting {
		if d.imuStart > clock.Time(receiver.Rollover) { // else it is on no scale that has dates
			e.DateNear(d.imuStart)
			d.imuStart = e.Fix.Time
		}
		d.pass(e)
	}
	d.waiting, d.gaveUp = d.waiting[:0], true
}

func (d *dater) pass(e receiver.Epoch) {
	d.counts[e.Dating]++
	d.ready = append(d.ready, e)
}
