package record

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
)

// MaxLineBytes is the longest line of CSV or JSON that is read.
const MaxLineBytes = 64 << 10

const byteOrderMark = "\xef\xbb\xbf"

var (
	errLongLine = fmt.Errorf("the line is longer than %d bytes: is this a text file with one row a line?", MaxLineBytes)
	errQuote    = errors.New("a quoted cell must end with a quote, on its own line, before the next comma")
)

// table turns bytes into lines of cells. All that depends on a file's encoding and
// dialect is here.
type table struct {
	in      *bufio.Reader
	line    int      // the number of the current line
	cells   [][]byte // of the current line, with no quotes or outer spaces
	unended bool     // the input ended within the current line
}

func newTable(in io.Reader) *table { return &table{in: bufio.NewReaderSize(in, MaxLineBytes)} }

// next moves to the next line with anything in a cell, or returns io.EOF.
func (t *table) next() error {
	for {
		text, err := t.in.ReadSlice('\n')
		t.line++
		t.unended = errors.Is(err, io.EOF)
		switch {
		case t.unended && len(text) == 0:
			return io.EOF
		case errors.Is(err, bufio.ErrBufferFull):
			return errLongLine
		case err != nil && !t.unended:
			return err
		}
		if t.line == 1 {
			text = bytes.TrimPrefix(text, []byte(byteOrderMark))
		}
		if err := t.split(text); err != nil {
			return err
		}
		for _, cell := range t.cells {
			if len(cell) > 0 {
				return nil
			}
		}
	}
}

func (t *table) split(text []byte) error {
	t.cells = t.cells[:0]
	for more := true; more; {
		var cell []byte
		if text = trimLeft(text); len(text) > 0 && text[0] == '"' {
			end := closingQuote(text)
			if end < 0 {
				return errQuote
			}
			var after []byte
			cell = trimLeft(text[1:end])
			if after, text, more = cutComma(text[end+1:]); len(trimLeft(after)) > 0 {
				return errQuote
			}
		} else {
			cell, text, more = cutComma(text)
		}
		t.cells = append(t.cells, trimRight(cell))
	}
	return nil
}

// closingQuote finds the quote that ends the cell at the start of text, or returns -1.
// Doubled quotes stay as they are, since no cell that navd reads has one.
func closingQuote(text []byte) int {
	for i := 1; i < len(text); i++ {
		if text[i] == '"' {
			if i+1 == len(text) || text[i+1] != '"' {
				return i
			}
			i++
		}
	}
	return -1
}

func cutComma(text []byte) (before, after []byte, found bool) {
	if i := bytes.IndexByte(text, ','); i >= 0 {
		return text[:i], text[i+1:], true
	}
	return text, nil, false
}

func isSpace(c byte) bool { return c <= ' ' && (c == ' ' || c == '\t' || c == '\r' || c == '\n') }

func trimLeft(text []byte) []byte {
	for len(text) > 0 && isSpace(text[0]) {
		text = text[1:]
	}
	return text
}

func trimRight(text []byte) []byte {
	for len(text) > 0 && isSpace(text[len(text)-1]) {
		text = text[:len(text)-1]
	}
	return text
}
