package receiver

import (
	"time"

	"navd/internal/clock"
	"navd/internal/gnss"
	"navd/internal/gnss/nmea"
	"navd/internal/gnss/scan"
)

// aloneEpochs is how many epochs must pass without UBX before NMEA stops waiting for
// it. One may be a damaged frame, or the cut start of the stream.
const aloneEpochs = 2

// nmeaEpochs is the open epoch, and what the earlier ones lead it to wait for.
type nmeaEpochs struct {
	nmea.Cycle
	arrival clock.Mono
	offset  int64
	open    bool // sentences without a time belong to it
	pending bool // neither yielded nor given by UBX

	habit   habit[nmea.Parts]
	alone   int  // epochs since UBX last gave one, up to aloneEpochs
	located bool // a sentence with a time and a place for a position has come since the last ZDA
}

// takeNMEA reports whether the frame was well formed.
func (d *Decoder) takeNMEA(frame *scan.Frame, yield func(Epoch)) bool {
	var s nmea.Sentence
	if !s.Parse(frame.Data) {
		return false
	}
	d.sky.takeNMEA(&s, frame.LastRead)
	e := &d.nmea
	switch {
	case s.Kind == nmea.HDT:
		if yaw, ok := s.YawRad(); ok && e.open { // it states no time
			return d.takeHeading(yaw, 0, e.TimeOfDay, frame)
		}
	case s.Kind.Locates() && s.HasTime:
		e.located, d.ubx.outranked = true, outrankedEpochs
		d.openNMEA(s.TimeOfDay, frame, yield)
	case s.Kind.Locates(): // a cycle of a receiver that has lost the fix, and the time with it
		d.closeNMEA(yield)
		e.open = false
	case s.Kind == nmea.ZDA && s.HasTime:
		// Some receivers give it a time of its own, so it is an epoch only for want of others.
		if !e.located {
			d.openNMEA(s.TimeOfDay, frame, yield)
		}
		e.located = false
	}
	if s.HasTime && !s.Date.IsZero() {
		d.calendar.setUTC(s.Date, s.TimeOfDay, d.Recorded)
	}
	if e.open || s.Kind == nmea.GST {
		e.Take(&s)
	}
	if d.preferUBX(); e.pending && e.alone == aloneEpochs && d.nmeaWhole() {
		d.closeNMEA(yield)
	}
	return true
}

// nmeaWhole reports whether no sentence that would change the fix is to be expected.
func (d *Decoder) nmeaWhole() bool {
	e := &d.nmea
	missing := e.habit.missing(e.Parts)
	if d.calendar.proven || e.Disowned() && d.calendar.known {
		missing &^= nmea.PartDate
	}
	if e.Disowned() {
		missing &= nmea.PartDate
	}
	return missing == 0
}

func (d *Decoder) openNMEA(timeOfDay time.Duration, frame *scan.Frame, yield func(Epoch)) {
	e := &d.nmea
	if timeOfDay == e.TimeOfDay && e.Parts != 0 {
		e.open = true
		return
	}
	d.closeNMEA(yield)
	if e.Quality() != gnss.None { // without a fix receivers leave sentences out
		e.habit.learn(e.Parts)
	}
	e.Begin(timeOfDay)
	e.arrival, e.offset, e.open, e.pending = frame.LastRead, frame.Offset, true, true
}

// nmeaLead returns how far the open NMEA epoch is ahead of the open UBX one, if that has
// a solution. Times of day are compared, since either may lack a date.
func (d *Decoder) nmeaLead() (lead time.Duration, ok bool) {
	u, leap := &d.ubx, d.calendar.leap()
	if !d.calendar.known && !u.statedLeap {
		leap = time.Duration(clock.MaxTime.LeapSeconds()) * time.Second
	}
	if d.nmea.TimeOfDay >= day { // the count has the leap second in it, and so has this time
		leap -= time.Second
	}
	lead = wrapDay(d.nmea.TimeOfDay + leap - time.Duration(u.iTOW)*time.Millisecond)
	if whole := lead.Round(time.Second); u.done && u.parts&partPVT == 0 && whole.Abs() <= MaxLeapError {
		lead -= whole // only NAV-PVT says which UTC the receiver gives to this very epoch
	}
	return lead, u.solved()
}

// preferUBX drops the open NMEA epoch if UBX describes it too.
func (d *Decoder) preferUBX() {
	if lead, ok := d.nmeaLead(); ok && lead.Abs() < sameEpoch {
		d.nmea.pending = false
	}
}

// closeNMEA yields the open epoch with what it has, unless that has been done.
func (d *Decoder) closeNMEA(yield func(Epoch)) {
	e := &d.nmea
	if lead, ok := d.nmeaLead(); e.pending && ok && lead > 0 {
		d.closeUBX(yield)
	}
	if !e.pending {
		return
	}
	e.pending = false
	e.alone = min(e.alone+1, aloneEpochs)
	fix := e.Fix()
	fix.Time = d.calendar.ofDay(e.TimeOfDay)
	d.emit(Epoch{Fix: fix, Shown: fix, Protocol: scan.NMEA, Arrival: e.arrival, Offset: e.offset}, yield)
}
