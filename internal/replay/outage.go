package replay

import (
	"fmt"
	"strings"
	"time"

	"navd/internal/clock"
	"navd/internal/engine"
	"navd/internal/fieldlog"
)

// Outage is a span without GNSS, counted from the first IMU sample.
type Outage struct {
	Start, Length time.Duration
	Every         time.Duration // zero: it happens once
}

// ParseOutage reads START:LENGTH[:EVERY], in seconds.
func ParseOutage(text string) (Outage, error) {
	const form = "give START:LENGTH or START:LENGTH:EVERY in seconds, such as 80:15:45"
	parts := strings.Split(text, ":")
	if len(parts) < 2 || len(parts) > 3 {
		return Outage{}, fmt.Errorf("%q: %s", text, form)
	}
	var spans [3]time.Duration
	for i, part := range parts {
		name := [...]string{"START", "LENGTH", "EVERY"}[i]
		seconds, err := clock.ParseTime(part)
		switch {
		case err != nil:
			return Outage{}, fmt.Errorf("%q: %s: %w; %s", text, name, err, form)
		case seconds < 0:
			return Outage{}, fmt.Errorf("%q: %s must not be negative", text, name)
		case seconds == 0 && i > 0:
			return Outage{}, fmt.Errorf("%q: %s must be above zero", text, name)
		}
		spans[i] = time.Duration(seconds)
	}
	return Outage{Start: spans[0], Length: spans[1], Every: spans[2]}, nil
}

// covers reports whether a time lies in the outage, whose end is not part of it.
func (o Outage) covers(sinceOrigin time.Duration) bool {
	into := sinceOrigin - o.Start
	if into > 0 && o.Every > 0 {
		into %= o.Every
	}
	return into >= 0 && into < o.Length
}

// outageOrigin counts a log's time from its first IMU sample, or until there is one from
// its first fix. A log may change its time scale, and the host's clock bridges that.
type outageOrigin struct {
	started, sampled bool
	origin           clock.Time
	timeline         uint32
	last             clock.Time
	lastArrival      clock.Mono
}

// since takes in each input in turn. Other sensors play no part.
func (o *outageOrigin) since(in *fieldlog.Input) time.Duration {
	if in.Event.Kind != engine.KindIMU && !in.Event.IsGNSS() {
		return 0
	}
	t, sample := *in.Event.Time(), in.Event.Kind == engine.KindIMU
	switch {
	case !o.started || sample && !o.sampled:
		o.started, o.sampled, o.origin = true, sample, t
	case in.Event.Timeline != o.timeline:
		o.origin = t.Add(-o.last.Sub(o.origin) - in.Arrival.Sub(o.lastArrival))
	}
	o.timeline, o.last, o.lastArrival = in.Event.Timeline, t, in.Arrival
	return t.Sub(o.origin)
}
