package record

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"

	"navd/internal/text"
)

// MaxLineBytes is the longest line of CSV or JSON that is read.
const MaxLineBytes = 64 << 10

var errLongLine = fmt.Errorf("the line is longer than %d bytes: is this a text file with one row a line?", MaxLineBytes)

// table turns bytes into lines of cells, whatever the file's encoding and dialect. The
// header settles the separator, or if none is looked for, the first row of numbers does.
type table struct {
	in      *bufio.Reader
	line    int      // the number of the current line
	cells   [][]byte // of the current line, with no quotes or outer spaces, and numbers in plain form
	unended bool     // the input ended within the current line

	raw       []byte // the current line
	linesRead int
	held      bool // raw is to be read again

	separator   byte   // zero until it is settled
	candidates  []byte // for it, the likeliest first
	headerWidth int
	labelled    bool // the first column may hold text that starts like a comment
	numbers     numberStyle
}

func newTable(in io.Reader) *table {
	return &table{in: bufio.NewReaderSize(text.NewReader(in), MaxLineBytes), candidates: []byte(separators)}
}

// next moves to the next line with anything in a cell, or returns io.EOF. Once the
// separator is settled it skips comments.
func (t *table) next() error {
	for {
		if err := t.readLine(); err != nil {
			return err
		}
		var err error
		switch _, isComment := cutComment(t.raw); {
		case t.separator == 0:
			if separator := t.splitByGuess(); isNumbers(t.cells) {
				t.separator, t.held = separator, true
				continue
			}
		case isComment && !t.isRowAfterAll():
			continue
		default:
			err = t.splitRow()
		}
		if err != nil || slices.ContainsFunc(t.cells, isFilled) {
			return err
		}
	}
}

// spreadsheetError matches a cell such as #N/A, #DIV/0! or #####.
var spreadsheetError = regexp.MustCompile(`^#([A-Z][A-Z/0]+[!?]?|#{3,})$`)

// isRowAfterAll reports whether a line that starts like a comment must not be lost as one.
func (t *table) isRowAfterAll() bool {
	return t.split(t.raw, t.separator) == nil && len(t.cells) == t.headerWidth &&
		(t.labelled || spreadsheetError.Match(t.cells[0])) && slices.ContainsFunc(t.cells, isNumber)
}

func isFilled(cell []byte) bool { return len(cell) > 0 }

func (t *table) readLine() (err error) {
	if t.held {
		t.held, t.line = false, t.linesRead
		return nil
	}
	t.raw, err = t.in.ReadSlice('\n')
	t.linesRead++
	t.line, t.unended = t.linesRead, err != nil && errors.Is(err, io.EOF)
	switch {
	case err == nil || t.unended && len(t.raw) > 0:
		return nil
	case errors.Is(err, bufio.ErrBufferFull):
		return errLongLine
	}
	return err
}

// splitRow splits a line below the header.
func (t *table) splitRow() error {
	if t.separator == ',' && bytes.IndexByte(t.raw, '"') < 0 && bytes.IndexByte(t.raw, minusSign[0]) < 0 {
		t.splitPlain()
		return nil
	}
	err := t.split(t.raw, t.separator)
	if errors.Is(err, errOpenQuote) && !t.unended {
		err = t.splitLines()
	}
	if err != nil {
		return err
	}
	return t.numbers.makePlain(t.cells, t.separator, t.line)
}

// splitLines reads on to the end of a quoted cell that holds line breaks, as a spreadsheet's notes do.
func (t *table) splitLines() error {
	first, row := t.line, bytes.Clone(t.raw)
	for len(row) < MaxLineBytes && t.readLine() == nil {
		if row = append(row, t.raw...); bytes.Count(t.raw, []byte(`"`))%2 == 0 {
			continue
		}
		if t.split(row, t.separator) == nil {
			t.line = first
			return nil
		}
		break
	}
	t.line, t.unended = first, false // more is lost than a cut line
	return errOpenQuote
}

// checkWidth refuses a line that has not the header's number of cells, but for empty ones at its end.
func checkWidth(cells [][]byte, width int) error {
	n := len(cells)
	for n > width && len(cells[n-1]) == 0 {
		n--
	}
	switch {
	case n > width:
		return fmt.Errorf("the header has %d columns, but this line has %d: if a comma may both part cells and mark decimals, save the file with semicolons or decimal points", width, n)
	case n < width:
		return fmt.Errorf("the header has %d columns, but this line has %d", width, n)
	}
	return nil
}

// decimalsOf returns the length of a cell after its point, or all of it if it has none.
func decimalsOf(cell []byte) int { return len(cell) - max(bytes.IndexByte(cell, '.'), 0) }
