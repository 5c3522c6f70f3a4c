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
	foreignClock
	week       int // its place in a line
	units      [maxColumns]Unit
	increments bool

	previous      clock.Time
	hasPrevious   bool
	usual         time.Duration
	gaps, gapLine int
	cut, cutLine  int // lines of numbers above the first whole row, and the first of them
}

// NewReader is NewCSVReader for a file that may be described.
func (files Files) NewReader(in io.Reader, name string, kind *Kind) (*CSVReader, error) {
	described := files[kind]
	if described == nil {
		return NewCSVReader(in, name, kind)
	}
	f := &foreignRows{foreignClock: foreignClock{Foreign: described}, units: described.units(kind)}
	f.increments = slices.ContainsFunc(f.units[:], func(u Unit) bool { return u.Increment })
	r := &CSVReader{name: name, kind: kind, table: newTable(in), foreign: f}
	var err error
	if f.Columns != nil {
		err = r.findFirstRow()
	} else {
		err = r.table.findHeader(func(cells [][]byte) error { return r.useNames(f.rename(cells)) })
	}
	switch {
	case errors.Is(err, io.EOF):
		return nil, fmt.Errorf("%s: the file has no %s rows", name, kind)
	case err != nil:
		return nil, r.atLine(fmt.Errorf("%w; see the settings in [files.%s]", err, kind))
	}
	return r, nil
}

// useNames takes names for those of a line's cells.
func (r *CSVReader) useNames(names []string) error {
	h, err := parseHeader(r.kind, cellsOf(names))
	if err == nil {
		r.header, r.foreign.week = h, slices.Index(names, weekColumn)
		r.table.numbers.read = append([]int{h.time, h.arrival, r.foreign.week}, h.columns...)
	}
	return err
}

// findFirstRow passes over titles, a header and a cut line, to the first line that has all
// the listed columns and a number for t.
func (r *CSVReader) findFirstRow() error {
	f, t := r.foreign, r.table
	names, more := f.Columns, f.Columns[len(f.Columns)-1] == moreColumns
	if more {
		names = names[:len(names)-1]
	}
	timeAt := slices.Index(names, "t")
	refusal, refusedLine := io.EOF, 0
	for t.linesRead <= maxTitleLines {
		if err := t.readLine(); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return err
		}
		separator := t.splitByGuess()
		if _, isComment := cutComment(t.raw); isComment || !slices.ContainsFunc(t.cells, isNumber) {
			continue
		}
		width := len(t.cells)
		for width > len(names) && !isFilled(t.cells[width-1]) {
			width--
		}
		fits := width == len(names) || more && width > len(names)
		if fits && looksLikeTime(t.cells[timeAt]) {
			t.separator, t.held = separator, true
			return r.useNames(append(slices.Clone(names), slices.Repeat([]string{skipColumn}, width-len(names))...))
		}
		refusal, refusedLine = fmt.Errorf("%d columns are listed, but this line has %d", len(names), width), t.line
		if fits {
			refusal = fmt.Errorf("column t: %s is no time", excerpt(t.cells[timeAt]))
		}
		if fits || isNumbers(t.cells) {
			if f.cut++; f.cut == 1 {
				f.cutLine = t.line
			}
		}
	}
	t.line = refusedLine
	return refusal
}

func looksLikeTime(cell []byte) bool {
	return isNumber(cell) || isFilled(cell) && cell[0]-'0' <= 9
}

// parseTime reads the cell at a place as a time.
func (r *CSVReader) parseTime(cells [][]byte, place int) (clock.Time, error) {
	switch f := r.foreign; {
	case f == nil:
		return clock.ParseTime(cells[place])
	case f.week == absent:
		return f.read(cells[place], nil)
	default:
		return f.read(cells[place], cells[f.week])
	}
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

func (f *foreignRows) warnings(name string) (warnings []string) {
	if f.cut > 0 {
		warnings = append(warnings, fmt.Sprintf("%s:%d: dropped a line above the first whole row, which looks cut short (%d in all)", name, f.cutLine, f.cut))
	}
	if f.gaps > 0 {
		warnings = append(warnings, fmt.Sprintf("%s:%d: rows seem lost before this one, so its increments count for one usual interval (%d in all)", name, f.gapLine, f.gaps))
	}
	return warnings
}
