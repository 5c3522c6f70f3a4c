package solver

import (
	"math"

	"navd/internal/clock"
	"navd/internal/gnss"
)

const (
	// sameEpochS is the most by which a fix and a view of one epoch differ in time.
	sameEpochS = 0.015

	// A source has stopped when its epoch is half an interval late, and at the latest after silentS.
	silentS = 3.0

	// plenty satellites are worth more raw than any fix is.
	plenty = 5

	// Without Tight, this many raw epochs pass before the input is taken to have no fixes. A receiver
	// may send its raw data first, and a fix is whole only when its last message has come.
	fixWaitEpochs = 2
)

// source chooses between raw measurements and the receiver's fixes. Within an epoch they may come in
// either order.
type source struct {
	tight bool

	hasFixes  bool
	fix       gnss.Fix   // the latest
	fixPassed clock.Time // the latest with a position that went to the engine

	rawEpochs int        // counted up to just beyond fixWaitEpochs
	rawUntil  clock.Time // fixes before this are held back, since raw data is expected for them
	rawPassed clock.Time
}

// wantsRaw counts a raw epoch, and reports whether it may be needed.
func (c *source) wantsRaw() bool {
	c.rawEpochs = min(c.rawEpochs+1, fixWaitEpochs+1)
	return c.tight || !c.hasFixes && c.rawEpochs > fixWaitEpochs
}

// takesRaw decides on a view of n satellites at t. Raw epochs come every intervalS, or zero if that is not known.
func (c *source) takesRaw(t clock.Time, n int, intervalS float64) bool {
	noFix := c.fix.Quality == gnss.None || math.Abs(t.SecondsSince(c.fix.Time)) > silentS
	if usable := n >= plenty || n > 0 && (noFix || c.fix.Satellites > 0 && 2*n >= int(c.fix.Satellites)); !usable {
		c.rawUntil = 0
		return false
	}
	if intervalS <= 0 {
		intervalS = 1
	}
	c.rawUntil = t.Add(clock.Seconds(min(1.5*intervalS, silentS)))
	if covers(c.fixPassed, t) {
		return false
	}
	c.rawPassed = t
	return true
}

func (c *source) takesFix(fix *gnss.Fix) bool {
	c.hasFixes, c.fix = true, *fix
	if covers(c.rawPassed, fix.Time) || c.tight && covers(c.rawUntil, fix.Time) {
		return false
	}
	if fix.Quality != gnss.None {
		c.fixPassed = fix.Time
	}
	return true
}

// covers reports whether t is at an epoch, or shortly before it. Long before it is another timeline.
func covers(epoch, t clock.Time) bool {
	aheadS := epoch.SecondsSince(t)
	return epoch != 0 && aheadS > -sameEpochS && aheadS < 2*silentS
}
