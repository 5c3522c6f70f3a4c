package replay

import (
	"slices"

	"navd/internal/clock"
	"navd/internal/gnss"
	"navd/internal/gnss/rinex"
	"navd/internal/record"
)

// item is one thing in a file of raw data. One of its pointers is set.
type item struct {
	raw        *gnss.Raw
	fix        *record.Row
	ephemeris  *gnss.Ephemeris
	ionosphere *gnss.Klobuchar
	place      int64
}

// rawSource is a rover's or a base's file of any format.
type rawSource interface {
	next() (item, error) // io.EOF at the end; it holds until a later one of its kind
	Warnings() []string
}

// items is a gnss.Sink that keeps copies.
type items struct {
	queue []item
	place int64 // of what comes next
}

func (s *items) Raw(raw *gnss.Raw) {
	kept := *raw
	kept.Observations = slices.Clone(raw.Observations)
	s.queue = append(s.queue, item{raw: &kept, place: s.place})
}

func (s *items) Ephemeris(e *gnss.Ephemeris) {
	s.queue = append(s.queue, item{ephemeris: new(*e), place: s.place})
}

func (s *items) Ionosphere(k gnss.Klobuchar) {
	s.queue = append(s.queue, item{ionosphere: &k, place: s.place})
}

// newestToe returns that of the newest ephemeris, or zero.
func (s *items) newestToe() (toe clock.Time) {
	for _, each := range s.queue {
		if each.ephemeris != nil {
			toe = max(toe, each.ephemeris.Toe)
		}
	}
	return toe
}

type rinexSource struct{ *rinex.ObsReader }

func (s rinexSource) next() (item, error) {
	raw, err := s.Next()
	return item{raw: raw, place: s.Line()}, err
}
