package rtcm

import (
	"cmp"
	"slices"
	"time"

	"navd/internal/clock"
	"navd/internal/gnss"
)

// legacyAfter is how long MSM for GPS must have been missing before 1004 is used in its place.
// A base that sends both sends MSM at least this often.
const legacyAfter = 30 * time.Second

// epoch joins the messages of one time.
type epoch struct {
	raw     gnss.Raw
	station int
	open    bool // raw has yet to be handed on

	// Some bases clear the multiple-message bit too soon, such as between 1004 and MSM. Once a
	// late message has shown that, only the type that came last closes an epoch.
	overrun bool
	closer  int
}

// measured is an observation as a message has it, before it is compared with the one before.
type measured struct {
	gnss.Observation
	locked span
	codeM  float64 // in 1004, the range on L1, from which both phases count
}

// readObservations reads the header that all such messages share, so that one which is
// skipped can still end an epoch.
func (d *Decoder) readObservations(r *reader, number int, near clock.Time, sink gnss.Sink) bool {
	station, timeBits := r.count(12), 30
	if number >= 1009 && number <= 1012 { // GLONASS has a time of day
		timeBits = 27
	}
	timeOfWeek, more := time.Duration(r.unsigned(timeBits))*time.Millisecond, r.flag()

	system, wanted := msmSystem(number)
	var list []measured
	switch {
	case r.short(), (wanted || number == 1004) && timeOfWeek >= clock.Week:
		return false
	case wanted:
		list, wanted = d.readMSM(r, system, msmForms[number%10])
		if !wanted {
			return false
		}
	case number == 1004:
		if list, wanted = d.readLegacy(r), true; r.short() {
			return false
		}
	}
	if system == gnss.BeiDou {
		timeOfWeek = (timeOfWeek + beiDouLag) % clock.Week
	}
	switch near = cmp.Or(near, d.today); {
	case !wanted:
		d.counts.Skipped++
	case near == 0:
		d.counts.Undated++
	default:
		d.join(number, station, near.Nearest(timeOfWeek), list, sink)
	}

	if e := &d.epoch; !more && e.overrun {
		e.closer = number
	} else if !more && (e.closer == 0 || e.closer == number) {
		d.Flush(sink)
	}
	return true
}

func (d *Decoder) join(number, station int, t clock.Time, list []measured, sink gnss.Sink) {
	e, legacy := &d.epoch, number == 1004
	if t != e.raw.Time || station != e.station {
		if e.open { // its last message never came
			d.Flush(sink)
			e.closer = 0
		}
		if station != e.station || d.locks == nil {
			d.locks, d.lastMSM, d.reversed = map[channel]lock{}, 0, 0
		}
		*e = epoch{raw: gnss.Raw{Time: t, Observations: e.raw.Observations[:0]}, station: station, open: true, closer: e.closer}
		if d.today != 0 {
			d.today = t
		}
	}
	if number/10 == msmDecades[gnss.GPS] {
		d.lastMSM = t
	}
	switch {
	case !e.open:
		d.counts.Late++
		e.overrun = true
		return
	case legacy && d.lastMSM != 0 && t.Sub(d.lastMSM).Abs() <= legacyAfter:
		d.counts.Skipped++
		return
	}
	for i := range list {
		m := &list[i]
		known := slices.ContainsFunc(e.raw.Observations, func(o gnss.Observation) bool { return o.Sat == m.Sat && o.Signal == m.Signal })
		if known || m.RangeM == 0 && m.PhaseCycles == 0 {
			continue
		}
		if len(e.raw.Observations) == gnss.MaxObservations {
			d.counts.SkippedSignals++
			continue
		}
		d.follow(m, t, legacy)
		e.raw.Observations = append(e.raw.Observations, m.Observation)
	}
}

// Flush hands on an epoch that still waits for its last message. Call it at the end of a stream.
func (d *Decoder) Flush(sink gnss.Sink) {
	e := &d.epoch
	if e.open && len(e.raw.Observations) > 0 {
		if d.station.ID == e.station {
			e.raw.StationECEF = d.station.ECEF
		}
		if d.reversed > 0 {
			for i := range e.raw.Observations {
				e.raw.Observations[i].DopplerHz *= -1
			}
		}
		d.counts.Epochs++
		sink.Raw(&e.raw)
	}
	e.open = false
}
