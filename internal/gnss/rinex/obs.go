package rinex

import (
	"fmt"
	"io"
	"strings"

	"navd/internal/clock"
	"navd/internal/gnss"
)

const (
	valueWidth = 14
	fieldWidth = valueWidth + 2 // with the flags for loss of lock and strength

	// RINEX 2 wraps its lines.
	fieldsPerLine2     = 5
	satellitesPerLine2 = 12

	// The bits of the flag for loss of lock.
	lostLock  = 1
	halfCycle = 2
)

// The flags of an epoch. Those between these two announce header records.
const (
	flagPowerFailed = 1
	flagSlipRecords = 6
)

// ObsReader reads the epochs of an observation file.
type ObsReader struct {
	lines  *lines
	header obsHeader
	raw    gnss.Raw
	line   int64 // of raw

	last     clock.Time
	lastLine int64
	repeated int
	excess   int
	signals  []gnss.Observation // of one satellite
}

// NewObsReader reads the header. The name is for messages.
func NewObsReader(r io.Reader, name string) (*ObsReader, error) {
	l, err := newLines(r, name)
	if err != nil {
		return nil, err
	}
	h := obsHeader{opening: l.opening(), types: map[byte][]string{}, counts: map[byte]int{}, scales: map[string]float64{}, layouts: map[byte]*layout{}}
	if h.kind != 'O' {
		l.fail("this RINEX file holds no observations: if it holds ephemerides, give it as --nav")
	}
	h.timeSystem = map[byte]string{'C': "BDT", 'R': "GLO"}[h.system]
	if err := l.header(func() { h.take(l) }); err != nil {
		return nil, err
	}
	return &ObsReader{lines: l, header: h}, nil
}

// Next returns the next epoch, which holds until the next call, or io.EOF. Times increase.
func (r *ObsReader) Next() (*gnss.Raw, error) {
	l := r.lines
	for l.nextFilled() {
		r.line = l.number
		measured := r.readEpoch()
		if err := l.finish("epoch", r.line); err != nil {
			return nil, err
		}
		switch t := r.raw.Time; {
		case !measured:
		case r.lastLine == 0 || t.Sub(r.last) >= clock.Resolution:
			r.last, r.lastLine = t, r.line
			return &r.raw, nil
		case t >= r.last:
			r.repeated++
		default:
			l.err = fmt.Errorf("%s: line %d: time runs backwards, to %s from %s at line %d: split the file here", l.name, r.line, t, r.last, r.lastLine)
		}
	}
	return nil, l.end()
}

// Line returns where the last epoch began.
func (r *ObsReader) Line() int64 { return r.line }

// Warnings tells what has been left out so far.
func (r *ObsReader) Warnings() []string {
	warnings := r.lines.warnings("observations")
	if r.repeated > 0 {
		warnings = append(warnings, fmt.Sprintf("%s: skipped epochs that repeat the time of the one before (%d in all)", r.lines.name, r.repeated))
	}
	if r.excess > 0 {
		warnings = append(warnings, fmt.Sprintf("%s: skipped signals beyond the %d that an epoch may have (%d in all)", r.lines.name, gnss.MaxObservations, r.excess))
	}
	return warnings
}

// readEpoch reads the record that starts at the current line, and reports whether it holds measurements.
func (r *ObsReader) readEpoch() bool {
	l, old := r.lines, r.header.version < 300
	dateAt, flagAt := 1, 31
	if old {
		dateAt, flagAt = 0, 28
	}
	flag := int(l.char(flagAt)) - '0'
	if old && l.char(flagAt) == ' ' {
		flag = 0
	}
	if !old && l.char(0) != '>' || l.field(flagAt-2, 2) != "" || flag < 0 || flag > flagSlipRecords || l.field(flagAt+1, 3) == "" {
		l.bad(l.text, "the start of an epoch")
	}
	count := l.whole(flagAt+1, 3)
	if flag > flagPowerFailed && flag < flagSlipRecords {
		for ; count > 0 && l.more(); count-- {
			r.header.take(l)
		}
		return false
	}
	r.raw = gnss.Raw{Time: l.date(strings.Fields(l.field(dateAt, flagAt-dateAt))), Observations: r.raw.Observations[:0], StationECEF: r.header.stationECEF()}
	switch r.header.timeSystem {
	case "BDT", "BDS":
		r.raw.Time = r.raw.Time.Add(beiDouBehind)
	case "GLO", "UTC":
		r.raw.Time = fromUTC(r.raw.Time)
	}
	if old {
		r.readSatellites2(count)
	} else {
		r.readSatellites3(count)
	}
	if flag == flagPowerFailed {
		for i := range r.raw.Observations {
			r.raw.Observations[i].Slipped = true
		}
	}
	return flag != flagSlipRecords
}

func (r *ObsReader) readSatellites3(count int) {
	l := r.lines
	for i := 0; i < count && l.more(); i++ {
		if l.char(0) == '>' {
			l.fail("an epoch starts after %d of the %d satellites that line %d announces: mend that count", i, count, r.line)
		}
		r.readSatellite(l.satellite(l.columns(0, 3)))
	}
}

func (r *ObsReader) readSatellites2(count int) {
	l := r.lines
	letters, sats := make([]byte, count), make([]gnss.Sat, count)
	for i := range count {
		if i > 0 && i%satellitesPerLine2 == 0 {
			l.more()
		}
		letters[i], sats[i] = l.satellite(l.columns(32+3*(i%satellitesPerLine2), 3))
	}
	for i := 0; i < count && l.more(); i++ {
		r.readSatellite(letters[i], sats[i])
	}
}

// readSatellite reads the fields that start on the current line.
func (r *ObsReader) readSatellite(letter byte, sat gnss.Sat) {
	l, old := r.lines, r.header.version < 300
	layout := r.header.layoutOf(l, letter)
	r.signals = r.signals[:0]
	for _, signal := range layout.signals {
		r.signals = append(r.signals, gnss.Observation{Sat: sat, Signal: signal})
	}
	at := 0
	for i, c := range layout.columns {
		if at = 3 + i*fieldWidth; old {
			if at = i % fieldsPerLine2 * fieldWidth; i > 0 && at == 0 {
				l.more()
			}
		}
		if c.kind != 0 {
			r.readField(&r.signals[c.signal], c, at)
		}
	}
	if l.open && len(l.text) < at+valueWidth && l.err == nil {
		l.err = errCut
	}
	for _, o := range r.signals {
		switch {
		case o.RangeM == 0 && o.PhaseCycles == 0 && o.DopplerHz == 0:
		case !sat.Valid():
			l.skipped[systemNames[letter]]++
		case sat.System.FrequencyHz(o.Signal.Band) == 0:
			l.skipped[systemNames[letter]+" "+o.Signal.String()]++
		case len(r.raw.Observations) == gnss.MaxObservations:
			r.excess++
		default:
			r.raw.Observations = append(r.raw.Observations, o)
		}
	}
}

func (r *ObsReader) readField(o *gnss.Observation, c column, at int) {
	l := r.lines
	value := l.aligned(at, valueWidth) / c.scale
	switch c.kind {
	case 'C':
		o.RangeM = value
	case 'D':
		o.DopplerHz = value
	case 'S':
		o.CN0DBHz = value
	case 'L':
		flags := l.whole(at+valueWidth, 1)
		o.PhaseCycles, o.Slipped, o.HalfCycle = value, flags&lostLock != 0, flags&halfCycle != 0
		// In RINEX 2 the bit says "the opposite of the header".
		if band := o.Signal.Band - '1'; band < 2 && r.header.halfWave[band] {
			o.HalfCycle = !o.HalfCycle
		}
	}
}
