package rinex

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"time"

	"navd/internal/clock"
	"navd/internal/gnss"
)

const (
	typesPerLine = 13
	tagStep      = 100 * time.Nanosecond // an epoch's time has seven decimals

	// maxValue is the size from which a negative observation overruns its field.
	maxValue = 1e9 - 0.001
)

func appendRecord(b []byte, label, format string, args ...any) []byte {
	return fmt.Appendf(b, "%-*.*s%s\n", labelColumn, labelColumn, fmt.Sprintf(format, args...), label)
}

// appendOpening leaves out the date of writing, so that the same data gives the same file.
func appendOpening(b []byte, kind string) []byte {
	b = appendRecord(b, versionLabel, "%9s%11s%-20s%s", "3.04", "", kind, "M")
	return appendRecord(b, "PGM / RUN BY / DATE", "navd")
}

// ObsWriter writes a RINEX 3.04 observation file, with one Write for each epoch.
type ObsWriter struct {
	out     io.Writer
	marker  string
	signals [gnss.Systems][]gnss.Signal
	started bool
	buffer  []byte
}

// NewObsWriter returns a writer of the code, phase, Doppler and strength of some signals
// for each system. The first epoch gives the header its time and its position.
func NewObsWriter(out io.Writer, marker string, signals [gnss.Systems][]gnss.Signal) *ObsWriter {
	return &ObsWriter{out: out, marker: marker, signals: signals}
}

// Write adds an epoch.
func (w *ObsWriter) Write(raw *gnss.Raw) error {
	var sats []gnss.Sat
	for _, o := range raw.Observations {
		if !o.Sat.Valid() || !slices.Contains(w.signals[o.Sat.System], o.Signal) {
			return fmt.Errorf("%s %s is not among the signals of the RINEX header", o.Sat, o.Signal)
		}
		if !(max(math.Abs(o.RangeM), math.Abs(o.PhaseCycles), math.Abs(o.DopplerHz), math.Abs(o.CN0DBHz)) < maxValue) {
			return fmt.Errorf("%s %s has a value that RINEX cannot hold", o.Sat, o.Signal)
		}
		if !slices.Contains(sats, o.Sat) {
			sats = append(sats, o.Sat)
		}
	}
	b, date := w.buffer[:0], calendar(raw.Time).Round(tagStep)
	if !w.started {
		b, w.started = w.appendHeader(b, raw, date), true
	}
	b = fmt.Appendf(b, "> %s  0%3d\n", date.Format("2006 01 02 15 04 05.0000000"), len(sats))
	for _, sat := range sats {
		b = append(b, sat.String()...)
		for _, signal := range w.signals[sat.System] {
			var o gnss.Observation
			if i := slices.IndexFunc(raw.Observations, func(o gnss.Observation) bool { return o.Sat == sat && o.Signal == signal }); i >= 0 {
				o = raw.Observations[i]
			}
			b = appendObservation(b, &o)
		}
		b = append(bytes.TrimRight(b, " "), '\n')
	}
	w.buffer = b
	_, err := w.out.Write(b)
	return err
}

func appendObservation(b []byte, o *gnss.Observation) []byte {
	var flags [4]int
	if o.Slipped {
		flags[1] |= lostLock
	}
	if o.HalfCycle {
		flags[1] |= halfCycle
	}
	for i, value := range [4]float64{o.RangeM, o.PhaseCycles, o.DopplerHz, o.CN0DBHz} {
		if value == 0 {
			b = fmt.Appendf(b, "%*s", valueWidth, "")
		} else {
			b = fmt.Appendf(b, "%*.3f", valueWidth, value)
		}
		b = append(b, " 123"[flags[i]], ' ')
	}
	return b
}

func (w *ObsWriter) appendHeader(b []byte, first *gnss.Raw, date time.Time) []byte {
	b = appendOpening(b, "OBSERVATION DATA")
	b = appendRecord(b, "MARKER NAME", "%s", w.marker)
	for _, label := range []string{"OBSERVER / AGENCY", "REC # / TYPE / VERS", "ANT # / TYPE"} {
		b = appendRecord(b, label, "")
	}
	at := first.StationECEF
	b = appendRecord(b, "APPROX POSITION XYZ", "%14.4f%14.4f%14.4f", at.X, at.Y, at.Z)
	b = appendRecord(b, "ANTENNA: DELTA H/E/N", "%14.4f%14.4f%14.4f", 0.0, 0.0, 0.0)
	for system, signals := range w.signals {
		var types []string
		for _, s := range signals {
			types = append(types, "C"+s.String(), "L"+s.String(), "D"+s.String(), "S"+s.String())
		}
		start := fmt.Sprintf("%c  %3d", gnss.SystemLetters[system], len(types))
		for some := range slices.Chunk(types, typesPerLine) {
			b, start = appendRecord(b, "SYS / # / OBS TYPES", "%6s %s", start, strings.Join(some, " ")), ""
		}
	}
	b = appendRecord(b, "TIME OF FIRST OBS", "%6d%6d%6d%6d%6d%13s     GPS",
		date.Year(), date.Month(), date.Day(), date.Hour(), date.Minute(), date.Format("5.0000000"))
	return appendRecord(b, endLabel, "")
}

// WriteNav writes a RINEX 3.04 navigation file.
func WriteNav(out io.Writer, ephemerides []gnss.Ephemeris, ionosphere gnss.Klobuchar) error {
	b := appendOpening(nil, "N: GNSS NAV DATA")
	if ionosphere != (gnss.Klobuchar{}) {
		for i, k := range [][4]float64{ionosphere.Alpha, ionosphere.Beta} {
			b = appendRecord(b, "IONOSPHERIC CORR", "GPS%c %12.4E%12.4E%12.4E%12.4E", "AB"[i], k[0], k[1], k[2], k[3])
		}
	}
	b = appendRecord(b, endLabel, "")
	for _, e := range ephemerides {
		b = appendEphemeris(b, e)
	}
	_, err := out.Write(b)
	return err
}

func appendEphemeris(b []byte, e gnss.Ephemeris) []byte {
	var v navRecord
	for i, field := range navFields(&e) {
		if field != nil {
			v[i] = *field
		}
	}
	v[atIssue], v[atHealth], v[atDelay2] = float64(e.Issue), float64(e.Health), e.GroupDelayS[1]
	toe := e.Toe
	switch e.Sat.System {
	case gnss.Galileo:
		if v[atSources] = fromINAV | clockE5b; e.FNAV {
			v[atSources] = fromFNAV | clockE5a
		}
	case gnss.BeiDou:
		toe, e.Toc = toe.Add(-beiDouBehind-beiDouWeeks*clock.Week), e.Toc.Add(-beiDouBehind)
	case gnss.QZSS:
		if v[atDelay2] = v[atIssue]; e.FitHours != qzssFitHours {
			v[atFit] = 1
		}
	default:
		v[atDelay2], v[atFit] = v[atIssue], e.FitHours
	}
	week, timeOfWeek := toe.Week()
	v[atWeek], v[atToe], v[atSent] = float64(week), timeOfWeek.Seconds(), timeOfWeek.Seconds()
	b = fmt.Appendf(b, "%s %s", e.Sat, calendar(e.Toc).Format("2006 01 02 15 04 05"))
	for i := 1; i <= atFit; i++ {
		if i%navPerLine == 0 {
			b = append(b, "\n    "...)
		}
		b = fmt.Appendf(b, "%*.12E", navWidth, v[i])
	}
	return append(b, '\n')
}
