package rinex

import (
	"bytes"
	"fmt"
	"math"
	"strings"
	"time"

	"navd/internal/clock"
	"navd/internal/gnss"
)

const (
	labelColumn   = 60
	versionLabel  = "RINEX VERSION / TYPE"
	hatanakaLabel = "CRINEX VERS"
	endLabel      = "END OF HEADER"

	// maxHeaderLines is many times a header that counts the observations of every satellite.
	maxHeaderLines = 10000

	// beiDouBehind is how far BeiDou's time is behind GPS time, and beiDouWeeks the GPS week in which it began.
	beiDouBehind = 14 * time.Second
	beiDouWeeks  = 1356
)

// systemNames has every system that RINEX knows, by its letter.
var systemNames = map[byte]string{'G': "GPS", 'E': "Galileo", 'C': "BeiDou", 'J': "QZSS", 'R': "GLONASS", 'S': "SBAS", 'I': "NavIC"}

var gpsEpoch = time.Date(1980, 1, 6, 0, 0, 0, 0, time.UTC)

// Is reports whether a file that starts with head claims to be RINEX, of any kind.
func Is(head []byte) bool {
	first, _, _ := bytes.Cut(head, []byte("\n"))
	return bytes.Contains(first, []byte(versionLabel)) || bytes.Contains(first, []byte(hatanakaLabel))
}

// opening is what the first line says.
type opening struct {
	version      int // in hundredths
	kind, system byte
}

func (l *lines) label() string { return l.field(labelColumn, 20) }

func (l *lines) opening() (o opening) {
	switch {
	case !l.next() && l.err == nil:
		l.err = fmt.Errorf("%s: the file is empty: give a RINEX file", l.name)
	case strings.HasPrefix(l.label(), hatanakaLabel):
		l.fail("this is Hatanaka-compressed RINEX, which navd does not read: expand it with crx2rnx")
	case l.label() != versionLabel:
		l.fail("this is not RINEX, which starts with a line that ends in %q", versionLabel)
	}
	o = opening{int(math.Round(l.float(0, 9) * 100)), l.char(20), l.char(40)}
	if o.version < 200 || o.version >= 400 {
		l.fail("navd reads RINEX 2 and 3, and this is version %s: convert it to 3.04, as gfzrnx -vo 3 does", l.field(0, 9))
	}
	return o
}

// header calls take at each of the remaining lines of the header.
func (l *lines) header(take func()) error {
	for l.number < maxHeaderLines && l.next() {
		if l.label() == endLabel {
			return nil
		}
		take()
	}
	l.fail("there is no %s up to here: the file is cut short or damaged", endLabel)
	return l.err
}

// satellite reads a name such as "G05", "J 1" or " 5". It is not Valid if navd does not use it.
func (l *lines) satellite(name string) (letter byte, sat gnss.Sat) {
	if len(name) == 3 && name[0] == ' ' {
		name = "G" + name[1:]
	}
	if len(name) != 3 || systemNames[name[0]] == "" || strings.Trim(name[1:], " 0123456789") != "" || name[2] == ' ' {
		l.bad(name, "a satellite such as G05")
		return 'G', sat
	}
	if i := strings.IndexByte(gnss.SystemLetters, name[0]); i >= 0 {
		sat = gnss.Sat{System: gnss.System(i), PRN: uint8(l.parseWhole(strings.TrimSpace(name[1:])))}
	}
	return name[0], sat
}

// columns is field with its blanks.
func (l *lines) columns(from, width int) string {
	return l.text[min(from, len(l.text)):min(from+width, len(l.text))]
}

// date reads year, month, day, hour, minute and second, and counts from the start of
// GPS time on a calendar with no leap seconds.
func (l *lines) date(parts []string) clock.Time {
	const want = "a date and time between 1980 and 2099"
	if len(parts) != 6 {
		l.bad(strings.Join(parts, " "), want)
		return 0
	}
	var n [5]int
	for i := range n {
		n[i] = l.parseWhole(parts[i])
	}
	if n[0] < 100 {
		n[0] = 1980 + (n[0]+20)%100
	}
	minute := time.Date(n[0], time.Month(n[1]), n[2], n[3], n[4], 0, 0, time.UTC)
	seconds, err := clock.ParseTime(parts[5])
	if err != nil || seconds < 0 || seconds >= clock.Time(61*time.Second) || n[0] < 1980 || n[0] > 2099 ||
		n != [5]int{minute.Year(), int(minute.Month()), minute.Day(), minute.Hour(), minute.Minute()} {
		l.bad(strings.Join(parts, " "), want)
		return 0
	}
	return seconds.Add(minute.Sub(gpsEpoch))
}

// calendar is the inverse of date.
func calendar(t clock.Time) time.Time { return gpsEpoch.Add(time.Duration(t)) }

// fromUTC returns the GPS time of a date that was in UTC.
func fromUTC(t clock.Time) clock.Time { return clock.FromUTC(calendar(t)) }
