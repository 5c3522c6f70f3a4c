package daemon

import (
	"fmt"
	"time"

	"navd/internal/clock"
)

// Cause is a reason to refuse an input's time.
type Cause uint8

// The reasons.
const (
	RefusedBackward    Cause = iota // not after the input before it
	RefusedWild                     // far ahead of the inputs around it
	RefusedAge                      // by mono or delay, from the future or the distant past
	RefusedNotGPS                   // far from the receiver's time
	RefusedNotIMUScale              // far from the IMU's time
	RefusedOffScale                 // a follower's, far from the time of the inputs before it
	causes
)

// Refusals holds the inputs refused for their time, by Cause.
type Refusals [causes]Refusal

// Refusal counts the inputs refused for one cause, and keeps the facts of the last.
// It becomes text only when it is reported, off the fast loop.
type Refusal struct {
	Count uint64

	cause     Cause
	what      string
	row       mark
	reference clock.Time // what the row's time was held against
}

func (r *Refusals) add(cause Cause, in *Input, reference clock.Time) {
	if in.Withheld { // the engine has lost nothing
		return
	}
	r[cause] = Refusal{r[cause].Count + 1, cause, in.Event.Noun(), mark{*in.Event.Time(), in.Arrival}, reference}
}

// Total returns the number of inputs refused.
func (r *Refusals) Total() (n uint64) {
	for i := range r {
		n += r[i].Count
	}
	return n
}

// String says what was wrong with the last input, and what to do.
func (r Refusal) String() string {
	what, t, ahead := r.what, r.row.t, r.row.t.SecondsSince(r.reference)
	switch r.cause {
	case RefusedBackward:
		return fmt.Sprintf("%s at t = %v is not after the one before, at %v: send each row once, in order", what, t, r.reference)
	case RefusedWild:
		return fmt.Sprintf("%s at t = %v leaps %.3f s ahead of the one before: check the sender's clock", what, t, ahead)
	case RefusedAge:
		return fmt.Sprintf("%s is %.3f s old by its mono or delay, which must be 0 to %v: "+
			"give mono as this host's CLOCK_MONOTONIC, and both in seconds", what, -ahead, sameScale)
	case RefusedNotGPS:
		return fmt.Sprintf("%s has t = %v, but GPS time is %v; t looks like %s: "+
			"send GPS seconds since 1980-01-06, or mono or delay in place of t", what, t, r.reference, r.likelyBase())
	case RefusedOffScale:
		return fmt.Sprintf("%s has t = %v, but the other inputs are at %v: "+
			"put it on their time scale, or send mono or delay in place of t", what, t, r.reference)
	default:
		return fmt.Sprintf("%s has t = %v, but the IMU's is %v: put all rows on one time scale", what, t, r.reference)
	}
}

// likelyBase names the time scale on which the row would be of the present.
func (r Refusal) likelyBase() string {
	const (
		day       = 24 * time.Hour // allows for a time zone, and a wall clock set badly
		delay     = 5 * time.Second
		longestUp = 5 * 365 * day
	)
	t, gps := r.row.t, r.reference
	near := func(u clock.Time, within time.Duration) bool { return t.Sub(u).Abs() <= within }
	_, ofWeek := gps.Week()
	switch {
	case near(clock.Time(gps.UTC().UnixNano()), day):
		return "Unix time"
	case near(gps.Add(-time.Duration(gps.LeapSeconds())*time.Second), delay):
		return "UTC, which lacks the leap seconds"
	case near(clock.Time(r.row.arrival), delay):
		return "the host's monotonic clock"
	case near(clock.Time(ofWeek), time.Minute):
		return "the time of week"
	case near(0, longestUp):
		return "the time since the sender started"
	}
	return fmt.Sprintf("a clock that is %+.1f s off", t.SecondsSince(gps))
}
