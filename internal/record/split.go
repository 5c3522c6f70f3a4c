package record

import (
	"bytes"
	"errors"
)

const (
	blanks     = ' '      // as a separator: any run of spaces and tabs
	separators = ";\t,| " // the one that is least likely within a cell comes first
)

var (
	errOpenQuote  = errors.New("a quoted cell must end with a quote")
	errAfterQuote = errors.New("a quoted cell must end at its second quote: write a quote within it twice")
)

// splitPlain is the quick way for the usual line: commas, and no quotes.
func (t *table) splitPlain() {
	cells, line := t.cells[:0], t.raw
	for {
		end := bytes.IndexByte(line, ',')
		if end < 0 {
			cells = append(cells, trim(line))
			t.cells = cells
			return
		}
		cells, line = append(cells, trim(line[:end])), line[end+1:]
	}
}

func (t *table) split(line []byte, separator byte) error {
	t.cells = t.cells[:0]
	if separator == blanks {
		line = trimRight(line)
	}
	for more := true; more; {
		for len(line) > 0 && isSpace(line[0]) && (line[0] != separator || separator == blanks) {
			line = line[1:]
		}
		var cell []byte
		if len(line) > 0 && line[0] == '"' {
			end := closingQuote(line)
			if end < 0 {
				return errOpenQuote
			}
			var after []byte
			cell = line[1:end]
			if after, line, more = cutCell(line[end+1:], separator); len(trimLeft(after)) > 0 {
				return errAfterQuote
			}
		} else {
			cell, line, more = cutCell(line, separator)
		}
		t.cells = append(t.cells, trim(cell))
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

func cutCell(line []byte, separator byte) (cell, rest []byte, found bool) {
	for i, c := range line {
		if c == separator || c == '\t' && separator == blanks {
			return line[:i], line[i+1:], true
		}
	}
	return line, nil, false
}

// cutComment returns what follows the mark of a comment, or the whole of any other line.
func cutComment(line []byte) (rest []byte, isComment bool) {
	if rest = trimLeft(line); len(rest) > 0 && (rest[0] == '#' || rest[0] == '%' || bytes.HasPrefix(rest, []byte("//"))) {
		return bytes.TrimLeft(rest, "#%/"), true
	}
	return line, false
}

// isSpace includes the mark with which DOS ends a file.
func isSpace(c byte) bool {
	return c <= ' ' && (c == ' ' || c == '\t' || c == '\r' || c == '\n' || c == '\x1a')
}

func trim(text []byte) []byte { return trimRight(trimLeft(text)) }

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
