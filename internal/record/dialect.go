package record

import (
	"bytes"
	"errors"
	"io"
	"math"
	"regexp"
	"slices"

	"navd/internal/text"
)

// maxTitleLines is how many lines may stand above a header.
const maxTitleLines = 1000

// separatorLine matches the line with which a file tells a spreadsheet its separator.
var separatorLine = regexp.MustCompile(`^"?(?i:sep)=([[:punct:]\t ])"?[,;\s]*$`)

// findHeader reads up to the line that accept takes for the header, and settles the
// separator. If there is none above the numbers, it returns what accept said of the
// likeliest line, and io.EOF if the file is empty. A header may be written as a comment.
// Such a one, or one parted by spaces, may be mere prose, so a later one takes its place.
func (t *table) findHeader(accept func(cells [][]byte) error) error {
	refusal, refusedLine, refusedWidth := io.EOF, 0, -1
	for t.linesRead <= maxTitleLines {
		err := t.readLine()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return err
		}
		separator := t.splitByGuess()
		if !slices.ContainsFunc(t.cells, isFilled) {
			continue
		}
		line, isComment := cutComment(text.FromCodePage(t.raw))
		isRow, width := !isComment && isNumbers(t.cells), len(t.cells)
		if t.held = t.separator != 0 && !isComment && (isRow || width == t.headerWidth && slices.ContainsFunc(t.cells, isNumber)); t.held {
			if t.split(line, t.separator) != nil || len(t.cells) != t.headerWidth {
				t.separator = separator // a header in a comment need not be parted as the rows are
			}
			return nil
		}
		switch {
		case isComment || isRow:
			width = 0
		case separator == blanks: // as every title is
			width = 1
		}
		found, err := t.tryHeader(line, separator, accept)
		switch {
		case found && !isComment && t.separator != blanks:
			return nil
		case err != nil && (width > refusedWidth || width == 1 && refusedWidth == 1):
			refusal, refusedLine, refusedWidth = err, t.line, width
		}
		if isRow {
			break
		}
	}
	if t.separator != 0 {
		return nil
	}
	t.line = refusedLine
	return refusal
}

// tryHeader offers a line to accept, split at the likeliest separator and then at the
// others. The error is that of the likeliest.
func (t *table) tryHeader(line []byte, likeliest byte, accept func(cells [][]byte) error) (found bool, refusal error) {
	for i, separator := range append([]byte{likeliest}, t.candidates...) {
		err := t.split(line, separator)
		if err == nil && !slices.ContainsFunc(t.cells, isFilled) {
			return false, refusal
		}
		if err == nil {
			err = accept(t.cells)
		}
		if err == nil {
			t.separator, t.headerWidth, t.labelled = separator, len(t.cells), !bytes.EqualFold(t.cells[0], []byte("t"))
			return true, nil
		}
		if i == 0 {
			refusal = err
		}
	}
	return false, refusal
}

// splitByGuess splits the current line at the separator that gives the most numbers and
// leaves the fewest other separators within cells. It gives no cells for a sep= line.
func (t *table) splitByGuess() (separator byte) {
	line := text.FromCodePage(t.raw)
	if match := separatorLine.FindSubmatch(line); match != nil {
		t.candidates, t.cells = append([]byte{match[1][0]}, separators...), t.cells[:0]
		return match[1][0]
	}
	separator, best := t.candidates[0], math.MinInt
	for _, candidate := range t.candidates {
		if t.split(line, candidate) != nil || len(t.cells) < 2 {
			continue
		}
		score := 0
		for _, cell := range t.cells {
			if isNumber(cell) {
				score += 2
			} else if bytes.ContainsAny(cell, ";\t,|") {
				score--
			}
		}
		if score > best {
			separator, best = candidate, score
		}
	}
	if t.split(line, separator) != nil { // a title may have stray quotes
		t.cells = append(t.cells[:0], trim(line))
	}
	return separator
}

// numberPattern matches a number with either decimal mark.
var numberPattern = regexp.MustCompile(`^[-+]?(\d+\.?|\d*[.,]\d+|\d{1,3}((,\d{3})+\.|(\.\d{3})+,)\d+)([eE][-+]?\d+)?$`)

func isNumber(cell []byte) bool { return numberPattern.Match(cell) }

// isNumbers tells a row from a title, which may hold numbers too, but starts with a word.
func isNumbers(cells [][]byte) bool {
	first := slices.IndexFunc(cells, isFilled)
	if first < 0 || len(cells) < 2 || cells[first][0]-'0' > 9 && !isNumber(cells[first]) {
		return false
	}
	numbers, words := 0, 0
	for _, cell := range cells {
		if isNumber(cell) {
			numbers++
		} else if isFilled(cell) {
			words++
		}
	}
	return numbers > 0 && numbers >= words
}
