// Package rinex reads RINEX 2 and 3 observation and navigation files and RTKLIB's
// solution files, plain or gzipped, and writes RINEX 3.04. The readers stream, so memory
// does not grow with a file, and all times come out as GPS time.
package rinex

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"

	"navd/internal/geo"
)

// maxLineBytes is more than the longest line that the format allows: 999 observations.
const maxLineBytes = 64 << 10

// lines reads a text file, and keeps the first fault that is found in it. So a parser
// takes a record's fields one after another, and asks once at its end.
type lines struct {
	in     *bufio.Reader
	name   string
	text   string // the current line, without its end
	number int64
	open   bool // no line end followed text, so it may be cut short
	ended  bool
	err    error

	cut     string // the warning, if the file ends too soon
	skipped map[string]int
}

func newLines(r io.Reader, name string) (*lines, error) {
	r, err := Unzip(r, name)
	if err != nil {
		return nil, err
	}
	return &lines{in: bufio.NewReaderSize(r, maxLineBytes), name: name, skipped: map[string]int{}}, nil
}

// next moves to the next line. It is false at the end, and after a fault.
func (l *lines) next() bool {
	if l.err != nil || l.ended {
		return false
	}
	line, err := l.in.ReadSlice('\n')
	switch {
	case errors.Is(err, bufio.ErrBufferFull):
		l.number++
		l.fail("the line is longer than %d bytes: give a text file with line ends", maxLineBytes)
	case errors.Is(err, io.ErrUnexpectedEOF):
		l.cut = fmt.Sprintf("%s: line %d: the gzipped file is cut short here", l.name, l.number+1)
	case err != nil && !errors.Is(err, io.EOF):
		l.err = fmt.Errorf("%s: line %d: cannot read: %w", l.name, l.number+1, err)
	}
	if l.ended = err != nil; l.err != nil || len(line) == 0 {
		return false
	}
	if l.number++; l.number == 1 {
		line = bytes.TrimPrefix(line, []byte("\uFEFF"))
	}
	l.text, l.open = string(bytes.TrimRight(line, "\r\n\x1a")), l.ended
	return true
}

// nextFilled moves to the next line that is not blank.
func (l *lines) nextFilled() bool {
	for l.next() {
		if strings.TrimSpace(l.text) != "" {
			return true
		}
	}
	return false
}

// errCut is the fault of a record in which the file ends.
var errCut = errors.New("the file ends within a record")

// more moves to a line that the current record must have.
func (l *lines) more() bool {
	if !l.next() && l.err == nil {
		l.err = errCut
	}
	return l.err == nil
}

// finish returns the fault of the record that began at a line. If the file merely ends
// within it, that is a warning and io.EOF.
func (l *lines) finish(record string, began int64) error {
	if l.err != nil && (l.open || errors.Is(l.err, errCut)) {
		l.cut, l.err = fmt.Sprintf("%s: line %d: the last %s is cut short, and was dropped", l.name, began, record), io.EOF
	}
	return l.err
}

// end returns why there is no next line.
func (l *lines) end() error {
	if l.err != nil {
		return l.err
	}
	return io.EOF
}

func (l *lines) fail(format string, args ...any) {
	if l.err == nil {
		l.err = fmt.Errorf("%s: line %d: %s", l.name, l.number, fmt.Sprintf(format, args...))
	}
}

// bad fails on a text that is not what the format has in its place.
func (l *lines) bad(text, want string) {
	l.fail("%.40q is not %s: mend the line, or convert the recording again", text, want)
}

// field returns some columns of the line, counted from zero, without blanks.
func (l *lines) field(from, width int) string {
	return strings.TrimSpace(l.text[min(from, len(l.text)):min(from+width, len(l.text))])
}

// char returns a column of the line. Writers leave off the blanks at the end.
func (l *lines) char(at int) byte {
	if at >= len(l.text) {
		return ' '
	}
	return l.text[at]
}

// float returns the number in a field, or zero for a blank.
func (l *lines) float(from, width int) float64 {
	if text := l.field(from, width); text != "" {
		return l.parseFloat(text)
	}
	return 0
}

// aligned is float for a field that ends in its last column, unless it has lost digits.
func (l *lines) aligned(from, width int) float64 {
	if text := l.field(from, width); text != "" && l.char(from+width-1) == ' ' {
		l.bad(text, fmt.Sprintf("a number that ends in column %d", from+width))
	}
	return l.float(from, width)
}

var fortranExponent = strings.NewReplacer("D", "E", "d", "E")

func (l *lines) parseFloat(text string) float64 {
	x, err := strconv.ParseFloat(fortranExponent.Replace(text), 64)
	if err != nil || !geo.Finite(x) {
		l.bad(text, "a number")
		return 0
	}
	return x
}

// whole returns the count in a field, or zero for a blank.
func (l *lines) whole(from, width int) int {
	if text := l.field(from, width); text != "" {
		return l.parseWhole(text)
	}
	return 0
}

func (l *lines) parseWhole(text string) int {
	n, err := strconv.ParseUint(text, 10, 31)
	if err != nil {
		l.bad(text, "a whole number")
		return 0
	}
	return int(n)
}

// warnings tells of a cut end, and of the skipped things of a kind.
func (l *lines) warnings(kind string) (warnings []string) {
	var counts []string
	for _, what := range slices.Sorted(maps.Keys(l.skipped)) {
		counts = append(counts, fmt.Sprintf("%s (%d)", what, l.skipped[what]))
	}
	if counts != nil {
		warnings = append(warnings, fmt.Sprintf("%s: skipped %s that navd does not use: %s", l.name, kind, strings.Join(counts, ", ")))
	}
	if l.cut != "" {
		warnings = append(warnings, l.cut)
	}
	return warnings
}
