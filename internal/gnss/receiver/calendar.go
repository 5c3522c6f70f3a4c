package receiver

import (
	"time"

	"navd/internal/clock"
)

const (
	day = 24 * time.Hour

	// Rollover is the span after which the week number that GPS broadcasts starts again.
	Rollover = 1024 * clock.Week

	// wrapGuard is how long after the turn of the week a stated week may still be the old one.
	wrapGuard = time.Hour

	// midnightGuard is how near to midnight a sentence's date may be that of the other side.
	midnightGuard = 2 * time.Second

	// MaxLeapError is the most by which the leap count in a receiver's firmware is out of date.
	MaxLeapError = 5 * time.Second
)

// OldBefore is the year before which a date is taken for a missed rollover. That mends
// every such receiver until 2034.
const OldBefore = 2015

var oldBefore = clock.FromUTC(time.Date(OldBefore, time.January, 1, 0, 0, 0, 0, time.UTC))

// calendar supplies the week to a time of week, and the day to a time of day. Until a
// date is known it counts from the start of GPS time.
type calendar struct {
	latest clock.Time
	begun  bool
	known  bool   // a date has been stated
	proven bool   // by UBX, which marks a guess, or by a receiver that has had a position
	dating Dating // of that date

	leapError time.Duration // the receiver's count of leap seconds, less that of package clock
	lastOfDay clock.Time    // what ofDay last returned
	inLeap    bool          // and whether that was in a leap second
}

// set takes a time that the receiver has stated. A step back of a week just after the
// time of week has wrapped is a week number that comes late, and is not followed.
func (c *calendar) set(stated clock.Time, recorded bool) {
	c.dating = Dated
	switch mended := stated.Add(Rollover); {
	case c.proven && mended.Sub(c.latest).Abs() < clock.Week, !recorded && stated < oldBefore && mended >= oldBefore:
		stated, c.dating = mended, DateMended
	case stated < oldBefore:
		c.dating = DateOld
	}
	_, timeOfWeek := stated.Week()
	weekLater := stated.Add(clock.Week)
	if c.known && timeOfWeek < wrapGuard && weekLater.Sub(c.latest).Abs() < clock.Week/2 {
		stated = weekLater
	}
	c.latest, c.begun, c.known = stated, true, true
}

// setUTC takes the date and the time of a sentence.
func (c *calendar) setUTC(date time.Time, timeOfDay time.Duration, recorded bool) {
	stated := fromUTC(date, timeOfDay)
	if c.proven && wrapDay(timeOfDay).Abs() <= midnightGuard && (stated.Sub(c.latest).Abs()-day).Abs() < time.Minute {
		return
	}
	c.set(stated, recorded)
}

// ofWeek returns the time with that time of week.
func (c *calendar) ofWeek(timeOfWeek time.Duration) clock.Time {
	if !c.begun {
		c.latest, c.begun = clock.FromWeek(0, timeOfWeek), true
	}
	c.latest = c.latest.Nearest(timeOfWeek)
	return c.latest
}

// ofDay returns the time at which the receiver's UTC has that time of day.
func (c *calendar) ofDay(timeOfDay time.Duration) clock.Time {
	if !c.begun {
		c.latest, c.begun = clock.Time(timeOfDay), true
	}
	near := c.latest
	if !c.known { // only forward: a receiver that finds the time leaps by any part of a day
		near = near.Add(day/2 - time.Minute)
	}
	t := nearestOfDay(near, timeOfDay)
	switch back := c.lastOfDay.Sub(t.Add(c.leapError)); {
	case back < 0:
	case c.inLeap && timeOfDay < time.Second && back < time.Second: // a leap second that package clock lacks
		c.leapError += time.Second
	case back < -c.leapError: // the receiver has learned the true count
		c.leapError = 0
	}
	c.latest = t.Add(c.leapError)
	c.lastOfDay, c.inLeap = c.latest, timeOfDay >= day
	return c.latest
}

// leap returns how far GPS time is ahead of the receiver's UTC.
func (c *calendar) leap() time.Duration { return c.tableLeap() + c.leapError }

// setLeap takes the receiver's count.
func (c *calendar) setLeap(leap time.Duration) { c.leapError = leap - c.tableLeap() }

func (c *calendar) tableLeap() time.Duration {
	return time.Duration(c.latest.LeapSeconds()) * time.Second
}

// nearestOfDay returns the time nearest to near that has a UTC time of day.
func nearestOfDay(near clock.Time, timeOfDay time.Duration) clock.Time {
	return fromUTC(near.UTC().Add(day/2-timeOfDay).Truncate(day), timeOfDay)
}

// fromUTC also serves for 23:59:60, which a time.Time cannot hold.
func fromUTC(midnight time.Time, timeOfDay time.Duration) clock.Time {
	return clock.FromUTC(midnight).Add(timeOfDay) // the leap count changes only at midnight
}

// wrapDay returns d less the nearest whole number of days.
func wrapDay(d time.Duration) time.Duration { return d - d.Round(day) }
