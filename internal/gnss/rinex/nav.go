package rinex

import (
	"errors"
	"io"
	"math"
	"strings"
	"time"

	"navd/internal/clock"
	"navd/internal/gnss"
)

const (
	navWidth   = 19
	navPerLine = 4
	navLines   = 8
)

// navRecord is the fields of an ephemeris in the file's order. The first is the date's place.
type navRecord [navLines * navPerLine]float64

// The places in a navRecord that navFields does not cover.
const (
	atIssue   = 4
	atToe     = 12
	atSources = 21 // Galileo
	atWeek    = 22
	atHealth  = 25
	atDelay2  = 27 // IODC for GPS and QZSS
	atSent    = 28
	atFit     = 29 // AODC for BeiDou
)

// The bits of Galileo's data sources.
const (
	fromINAV = 1 << 0
	fromFNAV = 1 << 1
	clockE5a = 1 << 8
	clockE5b = 1 << 9
)

// qzssFitHours is the fit interval that QZSS flags with zero. One means "longer".
const qzssFitHours = 2

// navFields points, in the file's order, to what every system stores as it stands.
func navFields(e *gnss.Ephemeris) []*float64 {
	return []*float64{
		nil, &e.Af0, &e.Af1, &e.Af2,
		nil, &e.Crs, &e.DeltaN, &e.M0,
		&e.Cuc, &e.Eccentricity, &e.Cus, &e.SqrtA,
		nil, &e.Cic, &e.Node, &e.Cis,
		&e.Inclination, &e.Crc, &e.Perigee, &e.NodeRate,
		&e.InclinationRate, nil, nil, nil,
		&e.AccuracyM, nil, &e.GroupDelayS[0],
	}
}

// ReadNav gives sink the ionosphere and the ephemerides of a navigation file, healthy or
// not, and tells what it left out. The name is for messages.
func ReadNav(r io.Reader, name string, sink gnss.Sink) (warnings []string, err error) {
	l, err := newLines(r, name)
	if err != nil {
		return nil, err
	}
	o := l.opening()
	// RINEX 2 has a kind of file for each system.
	letter := map[byte]byte{'N': 'G', 'G': 'R', 'H': 'S', 'J': 'J', 'L': 'E', 'E': 'E', 'C': 'C'}[o.kind]
	if letter == 0 {
		l.fail("this RINEX file holds no ephemerides: if it holds observations, give it as --gnss or --base")
	}
	if err := readNavHeader(l, sink); err != nil {
		return nil, err
	}
	for more := l.nextFilled(); more; {
		name, indent, began := l.columns(0, 3), 4, l.number
		if o.version < 300 && (l.char(0) == ' ' || l.char(0) <= '9') {
			name, indent = string(letter)+l.columns(0, 2), 3
		}
		system, sat := l.satellite(name)
		var e gnss.Ephemeris
		if sat.Valid() {
			e = readEphemeris(l, sat, indent)
		}
		if l.finish("ephemeris", began) != nil {
			break
		}
		if sat.Valid() {
			sink.Ephemeris(&e)
		} else {
			l.skipped[systemNames[system]]++
		}
		// The length of other systems' records varies with the version.
		for more = l.nextFilled(); more && !sat.Valid() && l.field(0, 3) == ""; {
			more = l.nextFilled()
		}
	}
	if err := l.end(); !errors.Is(err, io.EOF) {
		return nil, err
	}
	return l.warnings("ephemerides"), nil
}

func readNavHeader(l *lines, sink gnss.Sink) error {
	var k gnss.Klobuchar
	four := func(from int) [4]float64 {
		return [4]float64{l.float(from, 12), l.float(from+12, 12), l.float(from+24, 12), l.float(from+36, 12)}
	}
	err := l.header(func() {
		switch label := l.label(); {
		case label == "ION ALPHA":
			k.Alpha = four(2)
		case label == "ION BETA":
			k.Beta = four(2)
		case label == "IONOSPHERIC CORR" && l.field(0, 4) == "GPSA":
			k.Alpha = four(5)
		case label == "IONOSPHERIC CORR" && l.field(0, 4) == "GPSB":
			k.Beta = four(5)
		}
	})
	if err == nil && k.Alpha != [4]float64{} && k.Beta != [4]float64{} {
		sink.Ionosphere(k)
	}
	return err
}

// readEphemeris reads the record that starts at the current line.
func readEphemeris(l *lines, sat gnss.Sat, indent int) gnss.Ephemeris {
	e := gnss.Ephemeris{Sat: sat, Toc: l.date(strings.Fields(l.field(indent-1, navWidth+1)))}
	var v navRecord
	for i := 1; i < len(v); i++ {
		if i%navPerLine == 0 && l.more() && l.field(0, indent-1) != "" {
			l.fail("a record starts after %d of the %d lines of %s: mend or remove that ephemeris", i/navPerLine, navLines, sat)
		}
		v[i] = l.aligned(indent+i%navPerLine*navWidth, navWidth)
		if i == atToe && (v[i] < 0 || v[i] > clock.Week.Seconds()) {
			l.bad(l.field(indent, navWidth), "a time of week")
		}
	}
	for i, field := range navFields(&e) {
		if field != nil {
			*field = v[i]
		}
	}
	e.AccuracyM = max(e.AccuracyM, 0) // Galileo's "no accuracy" is written as -1
	// Writers disagree on the week: whether it rolls over, and from when it counts.
	e.Toe = e.Toc.Nearest(time.Duration(math.Round(v[atToe]*1e3)) * time.Millisecond % clock.Week)
	count := func(x float64) uint32 { return uint32(min(math.Abs(x), math.MaxInt32)) }
	e.Issue, e.Health = int(count(v[atIssue])), count(v[atHealth])
	switch sat.System {
	case gnss.Galileo:
		e.GroupDelayS[1], e.FNAV = v[atDelay2], count(v[atSources])&(fromFNAV|clockE5a) != 0
	case gnss.BeiDou:
		e.GroupDelayS[1], e.Toe, e.Toc = v[atDelay2], e.Toe.Add(beiDouBehind), e.Toc.Add(beiDouBehind)
	case gnss.QZSS:
		if v[atFit] == 0 {
			e.FitHours = qzssFitHours
		}
	default:
		if v[atFit] > 1 { // else it is the broadcast flag, which some writers leave there
			e.FitHours = v[atFit]
		}
	}
	return e
}
