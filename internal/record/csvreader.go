package record

import (
	"errors"
	"fmt"
	"io"
	"time"

	"navd/internal/clock"
	"navd/internal/engine"
	"navd/internal/sensor"
)

// How far arrival may lie from t. Beyond these the two are not on one time scale.
const (
	maxEarlyArrival = time.Second // a logger's clock may be a little off
	maxLateArrival  = time.Hour
)

var errArrival = errors.New("more than 1 s before t or an hour after it: arrival must be on the same scale as t")

// Row is one row of an input file.
type Row struct {
	Event   engine.Event
	Time    clock.Time // the event's own
	Arrival clock.Time // never before Time, nor before the reply to a ping
	Place   int64      // in the file: the line, or the byte where there are no lines
}

// CSVReader streams the rows of one kind from a CSV file.
type CSVReader struct {
	name   string
	kind   *Kind
	table  *table
	header header
	values row
	row    Row

	foreign *foreignRows // nil for a file in navd's own form

	lastTime     clock.Time
	lastReading  sensor.Reading
	lastLine     int // of the last row returned; zero before the first
	lastDecimals int // of that line's last cell

	repeats, firstRepeatLine, cutLine int
}

// NewCSVReader reads the header of the file that errors are to call name.
func NewCSVReader(in io.Reader, name string, kind *Kind) (*CSVReader, error) {
	r := &CSVReader{name: name, kind: kind, table: newTable(in)}
	err := r.table.findHeader(r.useHeader)
	if errors.Is(err, io.EOF) {
		return nil, fmt.Errorf("%s: the file is empty: it needs a header and %s rows", name, kind)
	}
	if err != nil {
		return nil, r.atLine(err)
	}
	return r, nil
}

func (r *CSVReader) useHeader(cells [][]byte) error {
	h, err := parseHeader(r.kind, cells)
	if err == nil {
		r.header, r.table.numbers.read = h, append([]int{h.time, h.arrival}, h.columns...)
	}
	return err
}

// Next returns the next row, which is valid until the next call, or io.EOF. The rows'
// times increase by at least TimeResolution, but readings that differ may share one, and a
// reply may stand after a ping that was sent while it was on its way.
func (r *CSVReader) Next() (*Row, error) {
	for {
		err := r.table.next()
		if err == nil {
			err = r.parse(r.table.cells)
		}
		switch {
		case errors.Is(err, io.EOF):
			return nil, io.EOF
		case err != nil && errors.Is(err, errOnlyTime):
			continue
		case r.table.unended && (err != nil || r.endsShort()):
			r.cutLine = r.table.line
			return nil, io.EOF
		case err != nil:
			return nil, r.atLine(err)
		}
		switch step := r.row.Time.Sub(r.lastTime); {
		case r.lastLine == 0 || step >= TimeResolution:
			r.lastTime = r.row.Time
			fallthrough
		case r.kind.spec != nil && r.row.Event.Reading != r.lastReading && r.row.Event.Reading.Follows(r.lastTime):
			r.lastReading, r.lastLine, r.lastDecimals = r.row.Event.Reading, r.table.line, r.decimals()
			return &r.row, nil
		case step <= -TimeResolution:
			return nil, r.atLine(fmt.Errorf("column t: time runs backwards, to %s from %s on line %d: sort the rows, or split the file here",
				r.row.Time, r.lastTime, r.lastLine))
		}
		if r.repeats++; r.repeats == 1 {
			r.firstRepeatLine = r.table.line
		}
	}
}

// Warnings says what has been left out so far.
func (r *CSVReader) Warnings() []string {
	var warnings []string
	if r.foreign != nil {
		warnings = r.foreign.warnings(r.name)
	}
	if r.repeats > 0 {
		warnings = append(warnings, fmt.Sprintf("%s:%d: skipped a row that repeats a time stamp (%d in all)", r.name, r.firstRepeatLine, r.repeats))
	}
	if r.cutLine > 0 {
		warnings = append(warnings, fmt.Sprintf("%s:%d: dropped the last line, which has no end and looks cut short", r.name, r.cutLine))
	}
	return warnings
}

func (r *CSVReader) atLine(err error) error {
	return fmt.Errorf("%s:%d: %w", r.name, r.table.line, err)
}

// endsShort reports whether a line that lacks its end may have lost digits too. Editors
// leave whole lines without an end, so one that is written like the row before is kept.
func (r *CSVReader) endsShort() bool {
	return r.header.endsInNumber && r.lastLine > 0 && r.decimals() != r.lastDecimals
}

func (r *CSVReader) decimals() int { return decimalsOf(r.table.cells[r.header.width-1]) }

func (r *CSVReader) parse(cells [][]byte) error {
	if err := checkWidth(cells, r.header.width); err != nil {
		return err
	}
	if err := r.parseCells(cells); err != nil {
		return fmt.Errorf("column %w", err)
	}
	return nil
}

func (r *CSVReader) parseCells(cells [][]byte) error {
	t, err := r.parseTime(cells, r.header.time)
	if err != nil {
		return badCell("t", cells[r.header.time], err)
	}
	arrival := t
	if place := r.header.arrival; place != absent && len(cells[place]) > 0 {
		if arrival, err = r.parseTime(cells, place); err != nil {
			return badCell("arrival", cells[place], err)
		}
		if delay := arrival.Sub(t); delay < -maxEarlyArrival || delay > maxLateArrival {
			return badCell("arrival", cells[place], errArrival)
		}
	}
	r.values = row{}
	for i, place := range r.header.columns {
		if place != absent {
			if err := r.kind.parseCell(&r.values, i, cells[place]); err != nil {
				return err
			}
		}
	}
	if r.foreign != nil {
		if err := r.foreign.convert(&r.values, t, r.table.line); err != nil {
			return err
		}
	}
	if err := r.kind.toEvent(&r.values, &r.row.Event); err != nil {
		return err
	}
	if *r.row.Event.Time() = t; r.kind.spec != nil {
		arrival = max(arrival, r.row.Event.Reading.Due())
	}
	r.row.Time, r.row.Arrival, r.row.Place = t, max(arrival, t), int64(r.table.line)
	return nil
}
