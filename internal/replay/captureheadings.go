package replay

import (
	"errors"
	"io"

	"navd/internal/clock"
	"navd/internal/engine"
	"navd/internal/gnss/receiver"
	"navd/internal/record"
)

// headedCapture gives a capture's headings among its other rows, each after its epoch.
type headedCapture struct {
	rowReader
	awaiting []receiver.Heading
	ahead    record.Row // the next of the other rows, if hasAhead
	hasAhead bool
	ended    bool
	row      record.Row // the last one returned
}

// withHeadings listens to the decoder from which rows are made.
func withHeadings(rows rowReader, decoder *receiver.Decoder) *headedCapture {
	c := &headedCapture{rowReader: rows}
	decoder.OnHeading = func(h *receiver.Heading) {
		if len(c.awaiting) < maxAwaiting {
			c.awaiting = append(c.awaiting, *h)
		}
	}
	return c
}

func (c *headedCapture) Next() (*record.Row, error) {
	if !c.hasAhead && !c.ended {
		row, err := c.rowReader.Next()
		if c.ended = errors.Is(err, io.EOF); err == nil {
			c.ahead, c.hasAhead = *row, true
		} else if !c.ended {
			return nil, err
		}
	}
	if len(c.awaiting) > 0 {
		if h, t := &c.awaiting[0], c.date(&c.awaiting[0]); c.ended || t < c.ahead.Arrival {
			c.awaiting, h.Reading.Time = c.awaiting[1:], t
			c.row = record.Row{Event: engine.Event{Kind: engine.KindReading, Reading: h.Reading}, Time: t, Arrival: max(t, c.row.Arrival), Place: h.Epoch.Offset}
			return &c.row, nil
		}
	}
	if c.ended {
		return nil, io.EOF
	}
	c.row, c.hasAhead = c.ahead, false
	return &c.row, nil
}

// date returns a heading's time on the scale of the rows, whose epochs may have been given a date since.
func (c *headedCapture) date(h *receiver.Heading) clock.Time {
	e := h.Epoch
	if e.Dating == receiver.DateUnknown && c.ahead.Time > clock.Time(receiver.Rollover) {
		e.DateNear(c.ahead.Time)
	}
	return e.Fix.Time
}
