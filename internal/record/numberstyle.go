package record

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"navd/internal/text"
)

const minusSign = "\u2212"

// typography undoes the minus sign, and the fixed spaces between thousands, of some locales.
var typography = strings.NewReplacer(minusSign, "-", "\u00a0", "", "\u202f", "")

// numberStyle learns a file's decimal mark from its cells. Either mark may also part
// thousands, so 1,234 has two readings, and other cells must say which holds.
type numberStyle struct {
	read         []int // the cells that matter; nil for all
	point, comma bool  // it has been the decimal mark beyond doubt

	// The first cell with two readings, for a point and for a comma.
	doubts [2]struct {
		cell string
		line int
	}
}

// makePlain rewrites a line's numbers with a decimal point and no marks for thousands.
func (s *numberStyle) makePlain(cells [][]byte, separator byte, line int) error {
	for i, cell := range cells {
		if s.read == nil || slices.Contains(s.read, i) {
			cells[i] = s.plain(cell, line)
		}
	}
	for i, contradicted := range [...]bool{s.comma, s.point || separator == ',' && !s.comma} {
		if doubt := s.doubts[i]; contradicted && doubt.line > 0 {
			whole, part := doubt.cell[:len(doubt.cell)-4], doubt.cell[len(doubt.cell)-3:]
			return fmt.Errorf("%q on line %d may be %s.%s or %s%s: save the file with one decimal mark, and no marks for thousands",
				doubt.cell, doubt.line, whole, part, whole, part)
		}
	}
	return nil
}

// plain works in place, and leaves the marks of a cell that is no number.
func (s *numberStyle) plain(cell []byte, line int) []byte {
	if slices.ContainsFunc(cell, func(c byte) bool { return c >= utf8.RuneSelf }) {
		cell = []byte(typography.Replace(string(text.FromCodePage(cell))))
	}
	digits := bytes.TrimLeft(cell, "+-")
	first, last, marks := 0, 0, 0
	for i, c := range digits {
		switch {
		case c == '.' || c == ',':
			if marks++; marks == 1 {
				first = i
			}
			last = i
		case c-'0' > 9 && c|' ' != 'e' && c != '-' && c != '+':
			return cell
		}
	}
	if marks == 0 {
		return cell
	}
	mark := digits[last]
	switch {
	case marks == 1 && isGrouped(digits, mark):
		if doubt := &s.doubts[bytes.IndexByte([]byte(".,"), mark)]; doubt.line == 0 {
			doubt.cell, doubt.line = string(cell), line
		}
		digits[last] = '.'
		return cell
	case marks == 1:
		s.learn(mark == ',')
		digits[last] = '.'
		return cell
	case isGrouped(digits, mark):
		s.learn(mark == '.')
		return slices.DeleteFunc(cell, func(c byte) bool { return c == mark })
	case digits[first] != mark && isGrouped(digits[:last], digits[first]):
		s.learn(mark == ',')
		thousands := digits[first]
		cell = slices.DeleteFunc(cell, func(c byte) bool { return c == thousands })
		cell[bytes.IndexByte(cell, mark)] = '.'
	}
	return cell
}

func (s *numberStyle) learn(comma bool) { s.comma, s.point = s.comma || comma, s.point || !comma }

// isGrouped reports whether digits may be a whole number with mark between its thousands.
func isGrouped(digits []byte, mark byte) bool {
	if len(digits)%4 == 0 || digits[0] == '0' {
		return false
	}
	for i, c := range digits {
		if atMark := (len(digits)-i)%4 == 0; atMark && c != mark || !atMark && c-'0' > 9 {
			return false
		}
	}
	return true
}
