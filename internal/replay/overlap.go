package replay

import (
	"context"
	"fmt"
	"time"

	"navd/internal/clock"
)

// suspectLead is how long after the first IMU sample an aid's first row may come before
// it is worth reading ahead to see whether the two files meet at all.
const suspectLead = time.Minute

// mark is a row's time and its place in the file.
type mark struct {
	time  clock.Time
	place int64
}

// checkOverlap fails once one input has ended before the other began.
func checkOverlap(a, b *stream) error {
	if a == nil || b == nil {
		return nil
	}
	if (!a.ended || a.last.time >= b.first.time) && (!b.ended || b.last.time >= a.first.time) {
		return nil
	}
	for _, s := range []*stream{a, b} {
		for s.head() != nil {
			if s.advance() != nil {
				break // a bad row only shortens the span that is told
			}
		}
	}
	return fmt.Errorf("the inputs do not overlap in time: %s, but %s; %s", a.span(), b.span(), diagnose(a, b))
}

// checkOverlapAhead finds, before any row is written, an IMU file that ends before an
// aid's first row. It reads a second copy of the file, so a pipe's fault shows only at its end.
func checkOverlapAhead(ctx context.Context, imu, aid *stream) error {
	if imu == nil || aid == nil || imu.size == 0 || aid.first.time.Sub(imu.first.time) < suspectLead {
		return nil
	}
	in, err := openInput(ctx, imu.path)
	if err != nil {
		return err
	}
	defer in.close()
	ahead := &stream{input: in, files: imu.files}
	for err = ahead.startIMU(); err == nil && !ahead.ended && ahead.last.time < aid.first.time; {
		err = ahead.advance()
	}
	if err != nil {
		return err
	}
	return checkOverlap(ahead, aid)
}

func (s *stream) span() string {
	return fmt.Sprintf("%s runs from t=%s (%s %d) to %s (%s %d)", s.path, s.first.time, s.unit, s.first.place, s.last.time, s.unit, s.last.place)
}

// diagnose guesses why two inputs lie apart.
func diagnose(a, b *stream) string {
	const (
		advice = "t must be GPS seconds since 1980-01-06 in both, unless a setting such as files.imu.time says what it is"
		// A GPS time of today is also a Unix time of ten years ago, so only the
		// distance between the two files tells the scales apart.
		unixAtGPSEpoch = 315964800 * time.Second
		day            = 24 * time.Hour
	)
	if a.first.time > b.first.time {
		a, b = b, a
	}
	_, timeOfWeek := b.first.time.Week()
	apart, early := b.first.time.Sub(a.first.time), a.first.time.Sub(0)
	meets := func(offset time.Duration) bool {
		return a.first.time.Add(offset-time.Hour) <= b.last.time && a.last.time.Add(offset+time.Hour) >= b.first.time
	}
	var guess string
	switch {
	case (apart - unixAtGPSEpoch).Abs() < 30*day:
		guess = b.path + " looks like Unix time: take off 315964800 s and add the leap seconds"
	case (apart - 1024*clock.Week).Abs() < day:
		guess = a.path + " looks 1024 weeks early, as after a week rollover"
	case apart > 52*clock.Week && early < clock.Week && meets(b.first.time.Sub(0)-timeOfWeek):
		guess = a.path + " looks like GPS time of week: add 604800 s for each week"
	case apart > 52*clock.Week && early < 52*clock.Week:
		guess = a.path + " looks like time since a start, or time of day or week"
	default:
		guess = fmt.Sprintf("%s starts %s after the other ends, so they may be of different runs", b.path, b.first.time.Sub(a.last.time).Round(time.Millisecond))
	}
	return guess + "; " + advice
}
