package replay

import (
	"time"

	"navd/internal/clock"
	"navd/internal/engine"
	"navd/internal/gnss"
	"navd/internal/gnss/receiver"
	"navd/internal/gnss/scan"
	"navd/internal/record"
)

// maxAwaiting is how many wheel samples may wait for an epoch: minutes of them.
const maxAwaiting = 1 << 15

// captureWheels finds the wheel samples in a capture. Only the epochs that stand among
// them tell their time.
type captureWheels struct {
	decoder  receiver.Wheels
	clock    receiver.TagClock
	awaiting []record.Row // timed by their tags
	last     clock.Time
}

func (w *captureWheels) tap(f *scan.Frame) {
	if s, ok := w.decoder.Frame(f); ok && s.Check() == nil && len(w.awaiting) < maxAwaiting {
		w.awaiting = append(w.awaiting, record.Row{Event: engine.Event{Kind: engine.KindWheel, Wheel: s}, Time: s.Time, Place: f.Offset})
	}
}

// before appends the samples that stand before an epoch's row. None arrives before since.
func (w *captureWheels) before(rows []record.Row, epoch *record.Row, since clock.Time) []record.Row {
	n := 0
	for n < len(w.awaiting) && w.awaiting[n].Place < epoch.Place {
		n++
	}
	if n == 0 {
		return rows
	}
	w.clock.Observe(w.awaiting[n-1].Time, time.Duration(epoch.Time))
	for _, row := range w.awaiting[:n] {
		// Until there has been a position, the receiver only guesses the time.
		t := clock.Time(w.clock.Place(row.Time))
		if t > w.last && (w.last != 0 || epoch.Event.Fix.Quality != gnss.None) {
			w.last, row.Event.Wheel.Time, row.Time, row.Arrival = t, t, t, max(t, since)
			rows = append(rows, row)
		}
	}
	w.awaiting = w.awaiting[n:]
	return rows
}

// wheeledCapture gives a capture's wheel samples among its fixes.
type wheeledCapture struct {
	rowReader
	wheels captureWheels
	since  clock.Time // when the last epoch arrived
	ready  []record.Row
}

// withWheels listens to the decoder from which rows are made.
func withWheels(rows rowReader, decoder *receiver.Decoder) *wheeledCapture {
	w, other := &wheeledCapture{rowReader: rows}, decoder.Tap
	decoder.Tap = func(f *scan.Frame) {
		if w.wheels.tap(f); other != nil {
			other(f)
		}
	}
	return w
}

func (c *wheeledCapture) Next() (*record.Row, error) {
	if len(c.ready) == 0 {
		epoch, err := c.rowReader.Next()
		if err != nil {
			return nil, err
		}
		c.ready, c.since = append(c.wheels.before(nil, epoch, c.since), *epoch), epoch.Arrival
	}
	row := &c.ready[0]
	c.ready = c.ready[1:]
	return row, nil
}
