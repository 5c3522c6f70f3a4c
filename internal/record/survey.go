package record

import (
	"slices"

	"navd/internal/engine"
)

// KindOf returns the kind of row that holds an event. That of raw ranges holds their fix.
func KindOf(ev *engine.Event) *Kind {
	switch {
	case ev.Kind == engine.KindReading:
		return readings[ev.Reading.Kind]
	case ev.IsGNSS():
		return Fix
	}
	return kinds[slices.IndexFunc(kinds, func(k *Kind) bool { return k.event == ev.Kind })]
}

// Survey finds the columns that a file needs to hold some events.
type Survey struct {
	kind  *Kind
	given uint16
	sided bool // some wheel sample's left and right differ
}

// NewSurvey returns a survey that has seen no event.
func NewSurvey(kind *Kind) *Survey { return &Survey{kind: kind} }

// Kind returns the kind of the events.
func (s *Survey) Kind() *Kind { return s.kind }

// Add takes in an event.
func (s *Survey) Add(ev *engine.Event) {
	var r row
	s.kind.encode(ev, &r)
	s.given |= r.known
	s.sided = s.sided || s.kind == Wheel && r.values[wheelLeft] != r.values[wheelRight]
}

// Columns returns their names, for NewCSVWriter. A fix has them all.
func (s *Survey) Columns() (names []string) {
	given := s.given
	switch {
	case s.kind.spec != nil:
		return ReadingColumns(s.kind.sensor, given)
	case s.kind == Fix:
		given = ^uint16(0)
	case s.sided:
		given &^= 1 << wheelSpeed
	case s.kind == Wheel:
		given &^= 1<<wheelLeft | 1<<wheelRight
	}
	for i, c := range s.kind.columns {
		if given&(1<<i) != 0 {
			names = append(names, c.name)
		}
	}
	return names
}
