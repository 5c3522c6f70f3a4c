package record

import (
	"navd/internal/clock"
	"navd/internal/geo"
)

type style uint8

const (
	styleHeader style = iota
	styleCSV
	styleJSON
)

// encoder appends named fields in one style, so that one list of fields serves for
// the header, CSV and JSON. Each field ends with a comma.
type encoder struct {
	text   []byte
	style  style
	prefix string // of each name, within a vector
}

// begin starts a field, and reports whether its value is still to be appended.
func (e *encoder) begin(name string, known bool) bool {
	switch e.style {
	case styleCSV:
	case styleHeader:
		e.text = append(append(e.text, e.prefix...), name...)
		return false
	case styleJSON:
		e.text = append(append(e.text, '"'), e.prefix...)
		e.text = append(append(e.text, name...), '"', ':')
		if !known {
			e.text = append(e.text, "null"...)
		}
	}
	return known
}

func (e *encoder) number(name string, x float64, decimals int) {
	if e.begin(name, geo.Finite(x)) {
		e.text = appendFixed(e.text, x, decimals)
	}
	e.text = append(e.text, ',')
}

// sigma appends the standard deviation of a value. It never prints zero, which a
// consumer would take for certainty, or divide by.
func (e *encoder) sigma(name string, sigma, value float64) {
	if sigma <= 0 || !geo.Finite(value) {
		sigma = unknown
	}
	e.number(name, max(sigma, 1/pow10[stateDecimals]), stateDecimals)
}

func (e *encoder) time(name string, t clock.Time, known bool) {
	if e.begin(name, known) {
		e.text = t.Append(e.text)
	}
	e.text = append(e.text, ',')
}

// word appends one of navd's own words, which need no escapes.
func (e *encoder) word(name, word string) {
	switch {
	case !e.begin(name, word != ""):
	case e.style == styleJSON:
		e.text = append(append(append(e.text, '"'), word...), '"')
	default:
		e.text = append(e.text, word...)
	}
	e.text = append(e.text, ',')
}

// finish puts end in place of the last comma.
func (e *encoder) finish(end string) []byte { return append(e.text[:len(e.text)-1], end...) }
