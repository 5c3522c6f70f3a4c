package clock

import (
	"errors"
	"strconv"
)

// MaxTime bounds the times that are read from text, on either side of zero, so
// that the difference of any two fits a time.Duration. It falls in the year 2106.
const MaxTime Time = 4e18

// What ParseTime finds. They leave out the text, so that a bad row costs no allocation.
var (
	ErrTimeSyntax = errors.New("time is not a decimal number of seconds")
	ErrTimeRange  = errors.New("time is beyond ±4e9 s: it must be in seconds, not in a smaller unit")
)

// ParseTime reads decimal seconds, such as "1440437439.75" or "1.5e3", to the nearest
// nanosecond. A float64 would not do: it resolves today's GPS time to only 0.2 µs.
func ParseTime[T ~string | ~[]byte](text T) (Time, error) {
	negative, text := cutSign(text)
	whole, text := cutDigits(text)
	fraction := text[:0]
	if len(text) > 0 && text[0] == '.' {
		fraction, text = cutDigits(text[1:])
	}
	exponent, ok := parseExponent(text)
	if !ok || len(whole)+len(fraction) == 0 {
		return 0, ErrTimeSyntax
	}

	digit := func(i int) Time {
		switch {
		case i < 0 || i >= len(whole)+len(fraction):
			return 0
		case i < len(whole):
			return Time(whole[i] - '0')
		}
		return Time(fraction[i-len(whole)] - '0')
	}
	var t Time
	end := len(whole) + exponent + 9 // the first digit that is worth less than a nanosecond
	for i := range end {
		if t > MaxTime/10 {
			return 0, ErrTimeRange
		}
		t = t*10 + digit(i)
	}
	if digit(end) >= 5 {
		t++
	}
	if t > MaxTime {
		return 0, ErrTimeRange
	}
	if negative {
		t = -t
	}
	return t, nil
}

func cutSign[T ~string | ~[]byte](text T) (negative bool, rest T) {
	if len(text) > 0 && (text[0] == '-' || text[0] == '+') {
		return text[0] == '-', text[1:]
	}
	return false, text
}

func cutDigits[T ~string | ~[]byte](text T) (digits, rest T) {
	n := 0
	for n < len(text) && text[n] >= '0' && text[n] <= '9' {
		n++
	}
	return text[:n], text[n:]
}

// parseExponent reads "e-3" and its like, or nothing. No float has over three digits there.
func parseExponent[T ~string | ~[]byte](text T) (exponent int, ok bool) {
	if len(text) == 0 {
		return 0, true
	}
	negative, digits := cutSign(text[1:])
	digits, rest := cutDigits(digits)
	if text[0] != 'e' && text[0] != 'E' || len(digits) == 0 || len(digits) > 3 || len(rest) > 0 {
		return 0, false
	}
	for i := range len(digits) {
		exponent = exponent*10 + int(digits[i]-'0')
	}
	if negative {
		exponent = -exponent
	}
	return exponent, true
}

// Append appends t to b as seconds with six decimals, rounded to the nearest.
func (t Time) Append(b []byte) []byte { return appendSeconds(b, int64(t)) }

func (t Time) String() string { return string(t.Append(nil)) }

// Append appends m to b as seconds with six decimals, rounded to the nearest.
func (m Mono) Append(b []byte) []byte { return appendSeconds(b, int64(m)) }

func (m Mono) String() string { return string(m.Append(nil)) }

func appendSeconds(b []byte, nanos int64) []byte {
	size := uint64(nanos)
	if nanos < 0 {
		size = -size
	}
	micros := (size + 500) / 1000
	if nanos < 0 && micros > 0 {
		b = append(b, '-')
	}
	b = strconv.AppendUint(b, micros/1e6, 10)
	// A seventh digit keeps the leading zeros, and then gives its place to the point.
	point := len(b)
	b = strconv.AppendUint(b, 1e6+micros%1e6, 10)
	b[point] = '.'
	return b
}
