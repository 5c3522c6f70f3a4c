package engine

import (
	"navd/internal/clock"
	"navd/internal/gnss"
	"navd/internal/imu"
	"navd/internal/sensor"
	"navd/internal/wheel"
)

// Kind says which field of an Event holds.
type Kind uint8

// The kinds of event.
const (
	KindIMU Kind = iota
	KindFix
	KindWheel
	KindRanges  // View, and in Fix what the same measurements give alone
	KindReading // of any other sensor
)

// Event is one input. It is a plain value, so it crosses a ring with no allocation.
type Event struct {
	Kind Kind

	// Timeline names the time scale of the event. When it changes, earlier times mean
	// nothing, and the engine starts again with only what it has learned of its sensors.
	Timeline uint32

	IMU     imu.Sample
	Fix     gnss.Fix
	Wheel   wheel.Sample
	View    *gnss.View
	Reading sensor.Reading
}

// IsGNSS reports whether the event holds a Fix, though that may have no position.
func (ev *Event) IsGNSS() bool { return ev.Kind == KindFix || ev.Kind == KindRanges }

// readingNouns are made once, since Noun is called where nothing may be allocated.
var readingNouns = func() (nouns [sensor.Kinds]string) {
	for kind := range sensor.Kinds {
		nouns[kind] = "a reading of type " + kind.String()
	}
	return nouns
}()

// Noun names the event in a message.
func (ev *Event) Noun() string {
	if ev.Kind == KindReading {
		return readingNouns[ev.Reading.Kind]
	}
	return [...]string{KindIMU: "an IMU sample", KindFix: "a fix", KindWheel: "a wheel sample", KindRanges: "a raw epoch"}[ev.Kind]
}

// Time points to the time at which the event's data is valid.
func (ev *Event) Time() *clock.Time {
	switch ev.Kind {
	case KindFix, KindRanges:
		return &ev.Fix.Time
	case KindWheel:
		return &ev.Wheel.Time
	case KindReading:
		return &ev.Reading.Time
	default:
		return &ev.IMU.Time
	}
}

// due returns the time at which the filter can use the event.
func (ev *Event) due() clock.Time {
	if ev.Kind == KindReading {
		return ev.Reading.Due()
	}
	return *ev.Time()
}
