package nmea

import (
	"math"
	"time"

	"navd/internal/clock"
)

// line builds sentences at the end of a buffer. Each field writes the comma before it.
type line struct {
	buf   []byte
	start int // of the open sentence
}

func (l *line) begin(address string) {
	l.start = len(l.buf)
	l.buf = append(append(l.buf, '$'), address...)
}

func (l *line) end() {
	const hex = "0123456789ABCDEF"
	var sum byte
	for _, c := range l.buf[l.start+1:] {
		sum ^= c
	}
	l.buf = append(l.buf, '*', hex[sum>>4], hex[sum&15], '\r', '\n')
}

func (l *line) text(s string) { l.buf = append(append(l.buf, ','), s...) }

func (l *line) empty(fields int) {
	for range fields {
		l.text("")
	}
}

// scaled writes n/10^decimals, with zeros in front to make up width digits before the point.
func (l *line) scaled(n int64, width, decimals int) {
	l.text("")
	if n < 0 {
		l.buf, n = append(l.buf, '-'), -n
	}
	var digits [24]byte
	at := len(digits)
	for place := -decimals; place < width || n > 0; place++ {
		if place == 0 && decimals > 0 {
			at--
			digits[at] = '.'
		}
		at--
		digits[at], n = byte('0'+n%10), n/10
	}
	l.buf = append(l.buf, digits[at:]...)
}

func (l *line) integer(n, width int) { l.scaled(int64(n), width, 0) }

// maxThousandths bounds a number to six digits before the point, which holds any height
// or speed that a fix may have, and so bounds the sentences' length.
const maxThousandths = 1e9

// number writes x with three decimals. NaN stands for unknown, and leaves the field empty.
func (l *line) number(x float64) {
	if n := math.Round(x * 1000); math.Abs(n) < maxThousandths {
		l.scaled(int64(n), 1, 3)
	} else {
		l.empty(1)
	}
}

// measure writes a number and the letter of its unit.
func (l *line) measure(x float64, unit string) {
	l.number(x)
	l.text(unit)
}

// coordinate writes degrees and minutes, and the hemisphere. Seven decimals of a minute
// are 0.19 mm. Rounding comes first, so that the minutes never read 60.
func (l *line) coordinate(rad float64, degreeDigits int, positive, negative string) {
	const perMinute = 10_000_000
	if math.IsNaN(rad) {
		l.empty(2)
		return
	}
	n := int64(math.Round(math.Abs(rad) * degPerRad * 60 * perMinute))
	l.scaled(n/(60*perMinute)*(100*perMinute)+n%(60*perMinute), degreeDigits+2, 7)
	if rad < 0 {
		l.text(negative)
	} else {
		l.text(positive)
	}
}

// utc is a date and a time of day, as the digits of their fields. The zero value is unknown.
type utc struct {
	year, month, day int
	hhmmssMs         int64
}

func utcOf(t clock.Time) utc {
	t = clock.Time(time.Duration(t).Round(time.Millisecond))
	u := t.UTC()
	year, month, day := u.Date()
	hour, minute, second := u.Clock()
	second += t.LeapSeconds() - t.Add(-time.Second).LeapSeconds() // a leap second is the 60th
	return utc{year, int(month), day, int64(((hour*100+minute)*100+second)*1000 + u.Nanosecond()/1e6)}
}

func (u utc) known() bool { return u.year != 0 }

func (l *line) timeOfDay(u utc) {
	if u.known() {
		l.scaled(u.hhmmssMs, 6, 3)
	} else {
		l.empty(1)
	}
}
