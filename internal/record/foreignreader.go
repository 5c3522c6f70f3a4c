package record

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"navd/internal/clock"
)

const (
	// An interval this many times the usual one has lost a row, and with it an increment.
	lostRowIntervals = 1.5
	// The usual interval is a mean over about so many rows, to see through jitter.
	usualIntervalRows = 16
)

// errOnlyTime marks the first row of increments, which has no interval to divide by.
var errOnlyTime = errors.New("the row gives only its time")

// foreignRows is what a CSVReader needs to read another logger's file.
type foreignRows struct {
	foreignTable
	units      [maxColumns]Unit
	increments bool

	previous      clock.Time
	hasPrevious   bool
	usual         time.Duration
	gaps, gapLine int
}

// NewReader is NewCSVReader for a file that may be described.
func (files Files) NewReader(in io.Reader, name string, kind *Kind) (*CSVReader, error) {
	described := files[kind]
	if described == nil {
		return NewCSVReader(in, name, kind)
	}
	f := &foreignRows{foreignTable: newForeignTable(described), units: described.units(kind)}
	f.increments = slices.ContainsFunc(f.units[:], func(u Unit) bool { return u.Increment })
	r := &CSVReader{name: name, kind: kind, table: newTable(in), foreign: f}
	if err := f.start(r.table, name, kind, r.useHeader); err != nil {
		return nil, err
	}
	return r, nil
}

// parseTime reads the cell at a place as a time.
func (r *CSVReader) parseTime(cells [][]byte, place int) (clock.Time, error) {
	if r.foreign == nil {
		return clock.ParseTime(cells[place])
	}
	return r.foreign.timeAt(cells, place)
}

// convert puts the values of the row at t into navd's units.
func (f *foreignRows) convert(values *row, t clock.Time, line int) error {
	var intervalS float64
	if f.increments {
		if intervalS = f.interval(t, line).Seconds(); intervalS == 0 {
			return errOnlyTime
		}
	}
	for i, unit := range f.units {
		if values.values[i] *= unit.Factor; unit.Increment {
			values.values[i] /= intervalS
		}
	}
	return nil
}

// interval returns the time that a row's increments cover, or zero if that is not known yet.
func (f *foreignRows) interval(t clock.Time, line int) time.Duration {
	step, first := t.Sub(f.previous), !f.hasPrevious
	f.previous, f.hasPrevious = t, true
	usual := f.usual
	switch {
	case first || step < TimeResolution: // the reader deals with a time that repeats or runs back
		return usual
	case usual == 0:
		f.usual = step
		return step
	}
	f.usual += (min(step, 2*usual) - usual) / usualIntervalRows
	if float64(step) <= lostRowIntervals*float64(usual) {
		return step
	}
	if f.gaps++; f.gaps == 1 {
		f.gapLine = line
	}
	return usual
}

func (f *foreignRows) warnings(name string) []string {
	warnings := f.foreignTable.warnings(name)
	if f.gaps > 0 {
		warnings = append(warnings, fmt.Sprintf("%s:%d: rows seem lost before this one, so its increments count for one usual interval (%d in all)", name, f.gapLine, f.gaps))
	}
	return warnings
}
