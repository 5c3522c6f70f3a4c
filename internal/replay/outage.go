package replay

import (
	"fmt"
	"strings"
	"time"

	"navd/internal/clock"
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
