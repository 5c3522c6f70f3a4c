package daemon

import (
	"errors"
	"fmt"

	"navd/internal/engine"
	"navd/internal/gnss/receiver"
	"navd/internal/sensor"
	"navd/internal/status"
)

var errNeedsIMU = errors.New(`its readings correct an inertial solution, so they need an IMU, but imu.driver is "none"`)

// UnusableReadings says, for each kind of sensor, why a rig can use none of its readings, or has nil.
func UnusableReadings(cfg *engine.Config) (causes [sensor.Kinds]error) {
	for kind := range sensor.Kinds {
		if causes[kind] = cfg.Sensors.Lacks(kind); cfg.NoIMU {
			causes[kind] = fmt.Errorf("a row of type %s: %w", kind, errNeedsIMU)
		}
	}
	return causes
}

// putHeading hands over a heading, on the same basis as its epoch.
func (r *ReceiverFeed) putHeading(h *receiver.Heading) {
	r.feed.Put(&Input{
		Event: engine.Event{Kind: engine.KindReading, Reading: h.Reading},
		Basis: r.epoch.Basis, Made: r.epoch.Made, Arrival: max(h.Arrival, r.epoch.Arrival),
	})
}

// readingFacts tells how many readings of each kind a source has given.
func readingFacts(s *SourceStatus) (facts []status.Fact) {
	for kind, n := range s.Readings {
		if n > 0 {
			facts = append(facts, status.Fact{Name: sensor.Kind(kind).String(), Value: fmt.Sprint(n, " readings")})
		}
	}
	return facts
}
