package replay

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"navd/internal/record"
)

// maxOvertaken is how many rows of a stream may be on their way at once: minutes of
// fixes. Beyond it they wait for the earliest, so that memory stays flat.
const maxOvertaken = 1024

// rowReader is a file of any format. The times of its rows increase.
type rowReader interface {
	Next() (*record.Row, error) // io.EOF at the end
	Warnings() []string
}

// stream gives the rows of one input in the order of their arrival.
type stream struct {
	*input
	files record.Files
	rows  rowReader
	unit  string // what a row's Place counts: "line" or "byte"
	depth int    // the most rows that are read ahead, to find the one that arrives first

	queue       []record.Row
	first, last mark // of the rows read so far
	count       int64
	ended       bool
}

// start reads the first rows.
func (s *stream) start(rows rowReader, unit string, depth int) error {
	s.rows, s.unit, s.depth = rows, unit, depth
	if err := s.fill(); err != nil || s.count > 0 {
		return err
	}
	return fmt.Errorf("%s: there is no whole row below the header", s.path)
}

// head returns the row that arrives next, or nil at the end or for a stream that is not there.
func (s *stream) head() *record.Row {
	if s == nil || len(s.queue) == 0 {
		return nil
	}
	return &s.queue[0]
}

// advance drops the head.
func (s *stream) advance() error {
	s.queue = slices.Delete(s.queue, 0, 1)
	return s.fill()
}

// fill reads until no later row can arrive before the head. Since no row arrives
// before its own time, that is so once a row's time has reached the head's arrival.
func (s *stream) fill() error {
	for !s.ended && (len(s.queue) == 0 || len(s.queue) < s.depth && s.last.time < s.queue[0].Arrival) {
		row, err := s.rows.Next()
		if s.ended = errors.Is(err, io.EOF); s.ended {
			break
		} else if err != nil {
			return err
		}
		s.last = mark{row.Time, row.Place}
		if s.count++; s.count == 1 {
			s.first = s.last
		}
		i := len(s.queue)
		for i > 0 && s.queue[i-1].Arrival > row.Arrival {
			i--
		}
		s.queue = slices.Insert(s.queue, i, *row)
	}
	return nil
}
