package record

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"navd/internal/clock"
)

// foreignTable finds the columns and the times in another logger's file, whatever its rows hold.
type foreignTable struct {
	foreignClock
	week         int // its place in a line
	cut, cutLine int // lines of numbers above the first whole row, and the first of them
}

func newForeignTable(described *Foreign) foreignTable {
	return foreignTable{foreignClock: foreignClock{Foreign: described}}
}

// start reads up to the first row of the file that errors are to call name. It gives
// useHeader the header that the file would have in navd's own form.
func (f *foreignTable) start(t *table, name string, kind *Kind, useHeader func(cells [][]byte) error) (err error) {
	useNames := func(names []string) error {
		err := useHeader(cellsOf(names))
		if err == nil {
			f.week = slices.Index(names, weekColumn)
			t.numbers.read = append(t.numbers.read, f.week)
		}
		return err
	}
	if f.Columns != nil {
		err = f.findFirstRow(t, useNames)
	} else {
		err = t.findHeader(func(cells [][]byte) error { return useNames(f.rename(cells)) })
	}
	switch {
	case errors.Is(err, io.EOF):
		return fmt.Errorf("%s: the file has no %s rows", name, kind)
	case err != nil:
		return fmt.Errorf("%s:%d: %w; see the settings in [files.%s]", name, t.line, err, kind)
	}
	return nil
}

// findFirstRow passes over titles, a header and a cut line, to the first line that has all
// the listed columns and a number for t.
func (f *foreignTable) findFirstRow(t *table, useNames func([]string) error) error {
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
			return useNames(append(slices.Clone(names), slices.Repeat([]string{skipColumn}, width-len(names))...))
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

// timeAt reads the cell at a place as a time.
func (f *foreignTable) timeAt(cells [][]byte, place int) (clock.Time, error) {
	if f.week == absent {
		return f.read(cells[place], nil)
	}
	return f.read(cells[place], cells[f.week])
}

func (f *foreignTable) warnings(name string) []string {
	if f.cut == 0 {
		return nil
	}
	return []string{fmt.Sprintf("%s:%d: dropped a line above the first whole row, which looks cut short (%d in all)", name, f.cutLine, f.cut)}
}
