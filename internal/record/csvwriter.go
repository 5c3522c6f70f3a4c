package record

import (
	"io"
	"slices"
	"strconv"

	"navd/internal/clock"
	"navd/internal/engine"
	"navd/internal/geo"
)

// CSVWriter writes input rows of one kind, with all the digits that it takes to read
// the same values back.
type CSVWriter struct {
	out     io.Writer
	kind    *Kind
	columns []int
	arrival bool
	event   engine.Event
	row     row
	line    []byte
}

// NewCSVWriter writes a header with t, the columns that the kind must have, and those
// optional ones that are named, which may include "arrival".
func NewCSVWriter(out io.Writer, kind *Kind, optionalColumns ...string) (*CSVWriter, error) {
	w := &CSVWriter{out: out, kind: kind, arrival: slices.Contains(optionalColumns, "arrival")}
	header := "t"
	for i, c := range kind.columns {
		if c.need != optional || slices.Contains(optionalColumns, c.name) {
			w.columns = append(w.columns, i)
			header += "," + c.name
		}
	}
	if w.arrival {
		header += ",arrival"
	}
	_, err := io.WriteString(out, header+"\n")
	return w, err
}

// Write writes the row of an event of the writer's kind.
func (w *CSVWriter) Write(ev *engine.Event, arrival clock.Time) error {
	w.event, w.row = *ev, row{} // a copy, so that the caller's event stays off the heap
	w.kind.encode(&w.event, &w.row)
	line := appendSeconds(w.line[:0], int64(*w.event.Time()))
	for _, i := range w.columns {
		line = append(line, ',')
		switch x, words := w.row.values[i], w.kind.columns[i].words; {
		case !w.row.has(i, 1) || !geo.Finite(x):
		case words != nil:
			line = append(line, words[int(x)]...)
		case x == 0: // of either sign
			line = append(line, '0')
		default:
			line = strconv.AppendFloat(line, x, 'g', -1, 64)
		}
	}
	if w.arrival {
		line = appendSeconds(append(line, ','), int64(arrival))
	}
	line = append(line, '\n')
	w.line = line
	_, err := w.out.Write(line)
	return err
}
