package nmea

import (
	"bytes"
	"math"
	"time"

	"navd/internal/geo"
)

// maxFields is more than GSV, the longest sentence that is read, has.
const maxFields = 24

// fields are the parts of a sentence, the address first. Those beyond its end are empty.
type fields struct {
	at  [maxFields][]byte
	n   int
	bad bool // one that was read is not what it should be
}

func (f *fields) split(body []byte) {
	for more := true; more && f.n < maxFields; f.n++ {
		var field []byte
		field, body, more = bytes.Cut(body, []byte{','})
		f.at[f.n] = bytes.Trim(field, " ")
	}
}

// number is a value that a sentence may leave out.
type number struct {
	value float64
	given bool
}

// maxDigits keeps a decimal's digits within a uint64. Later decimals are beyond a float64 too.
const maxDigits = 19

// unsigned reads digits with at most one point. Unlike strconv it refuses exponents
// and NaN, and does not allocate an error.
func unsigned(text []byte) (value float64, ok bool) {
	var mantissa uint64
	digits, decimals, point := 0, 0, false
	for _, c := range text {
		switch {
		case c == '.' && !point:
			point = true
		case c < '0' || c > '9' || digits == maxDigits && !point:
			return 0, false
		case digits < maxDigits:
			mantissa = mantissa*10 + uint64(c-'0')
			if digits++; point {
				decimals++
			}
		}
	}
	return float64(mantissa) / math.Pow10(decimals), digits > 0
}

func (f *fields) number(i int) number {
	text, sign := f.at[i], 1.0
	if len(text) == 0 {
		return number{}
	}
	switch text[0] {
	case '-':
		text, sign = text[1:], -1
	case '+':
		text = text[1:]
	}
	value, ok := unsigned(text)
	f.bad = f.bad || !ok
	return number{sign * value, ok}
}

// count reads a whole number, held within 0 and most. An empty field gives zero.
func (f *fields) count(i, most int) int { return int(min(max(f.number(i).value, 0), float64(most))) }

// letter returns a field's first character, or zero.
func (f *fields) letter(i int) byte {
	if len(f.at[i]) == 0 {
		return 0
	}
	return f.at[i][0]
}

// angleRad reads degrees and minutes, dddmm.mmm, and the hemisphere that follows them.
func (f *fields) angleRad(i int, positive, negative byte, mostDeg float64) number {
	n, side := f.number(i), f.letter(i+1)
	if !n.given {
		return n
	}
	degrees := math.Floor(n.value / 100)
	minutes := n.value - 100*degrees
	degrees += minutes / 60
	// Rounding makes some receivers print 60 minutes.
	f.bad = f.bad || n.value < 0 || minutes > 60 || degrees > mostDeg || side != positive && side != negative
	if side == negative {
		degrees = -degrees
	}
	return number{degrees * geo.Degree, true}
}

// pairs reads six digits as three numbers.
func pairs(text []byte) (a, b, c int, ok bool) {
	value, ok := unsigned(text)
	if !ok || len(text) != 6 || bytes.IndexByte(text, '.') >= 0 {
		return 0, 0, 0, false
	}
	n := int(value)
	return n / 10000, n / 100 % 100, n % 100, true
}

// timeOfDay reads hhmmss.sss.
func (f *fields) timeOfDay(i int) (t time.Duration, given bool) {
	if len(f.at[i]) == 0 {
		return 0, false
	}
	whole, _, _ := bytes.Cut(f.at[i], []byte{'.'})
	h, m, s, ok := pairs(whole)
	if !ok || h > 23 || m > 59 || s > 60 {
		f.bad = true
		return 0, false
	}
	seconds, ok := unsigned(f.at[i][4:])
	f.bad = f.bad || !ok
	return time.Duration(h*60+m)*time.Minute + time.Duration(math.Round(seconds*1e9)), ok
}

// date returns the start of a day, or the zero time if there is no such day. Receivers
// that do not know the date count from the start of GPS time, so 1980 is none either.
func date(year, month, day int) time.Time {
	t := time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
	if year <= 1980 || year >= 2100 || t.Day() != day || int(t.Month()) != month {
		return time.Time{}
	}
	return t
}

// fullYear gives two digits their century: 1980 to 2079.
func fullYear(year int) int {
	switch {
	case year < 80:
		return 2000 + year
	case year < 100:
		return 1900 + year
	}
	return year
}
