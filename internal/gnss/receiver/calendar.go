package receiver

import (
	"time"

	"navd/internal/clock"
)

// wrapGuard is how long after the turn of the week a stated week may still be the old one.
const wrapGuard = time.Hour

// calendar supplies the week to a time of week.
type calendar struct {
	latest clock.Time
	known  bool
}

// set takes a time that the receiver has stated. A step back of a week just after the
// time of week has wrapped is a week number that comes late, and is not followed.
func (c *calendar) set(stated clock.Time) {
	_, timeOfWeek := stated.Week()
	weekLater := stated.Add(clock.Week)
	if c.known && timeOfWeek < wrapGuard && weekLater.Sub(c.latest).Abs() < clock.Week/2 {
		stated = weekLater
	}
	c.latest, c.known = stated, true
}

// advance returns the time with that time of week. The week must be known.
func (c *calendar) advance(timeOfWeek time.Duration) clock.Time {
	c.latest = c.latest.Nearest(timeOfWeek)
	return c.latest
}
