package receiver

import (
	"time"

	"navd/internal/clock"
	"navd/internal/gnss"
	"navd/internal/gnss/scan"
	"navd/internal/gnss/ubx"
)

// outrankedEpochs is for how long after a whole solution, in UBX or NMEA, an epoch with
// only a time, or a position without a status, is taken for the remains of one.
const outrankedEpochs = 10

// ubxEpochs is the open epoch, and what the earlier ones lead it to wait for. The first
// NAV-PVT waits for nothing: a late fix costs more than its last centimetre.
type ubxEpochs struct {
	ubxEpoch
	awaited    precision
	habit      habit[ubxParts] // for epochs without NAV-PVT
	outranked  int             // counts down from outrankedEpochs
	statedLeap bool
}

// maxITOW is the end of the week in ms, which rounding can reach.
const maxITOW = uint32(clock.Week / time.Millisecond)

// takeUBX reports whether the frame was well formed.
func (d *Decoder) takeUBX(frame *scan.Frame, yield func(Epoch)) bool {
	e := &d.ubx
	// open makes iTOW the open epoch, gives it parts, and reports whether it is a time of week.
	open := func(iTOW uint32, parts ubxParts) bool {
		if iTOW > maxITOW {
			return false
		}
		if parts&(partPVT|partStatus) != 0 && e.parts&partStatus == 0 {
			e.outranked = outrankedEpochs
		}
		d.openUBX(iTOW, yield)
		if e.parts == 0 || parts == partPVT {
			e.arrival, e.offset = frame.LastRead, frame.Offset
		}
		e.parts |= parts
		return true
	}
	switch id, payload := ubx.Split(frame.Data); id {
	case ubx.IDNavPVT:
		var m ubx.NavPVT
		if !m.Decode(payload) || !open(m.ITOW, partPVT) {
			return false
		}
		e.pvt = m
		d.takeUTC(&m)
	case ubx.IDNavHPPosLLH:
		var m ubx.NavHPPosLLH
		if !m.Decode(payload) || !open(m.ITOW, partPrecise) {
			return false
		}
		e.llh, e.precision = m, withLLH
	case ubx.IDNavHPPosECEF:
		var m ubx.NavHPPosECEF
		if !m.Decode(payload) || !open(m.ITOW, partPrecise) {
			return false
		}
		e.ecef, e.precision = m, max(e.precision, withECEF)
	case ubx.IDNavSol:
		var m ubx.NavSol
		if !m.Decode(payload) || !open(m.Time.ITOW, partStatus|partPosECEF|partVelECEF) || !d.takeWeek(&m.Time) {
			return false
		}
		m.Status.Flags |= e.sol.Status.Flags // only NAV-STATUS tells of RTK
		e.sol = m
	case ubx.IDNavStatus:
		var m ubx.NavStatus
		if !m.Decode(payload) || !open(m.ITOW, partStatus) {
			return false
		}
		e.sol.Status = m
	case ubx.IDNavPosECEF:
		var m ubx.NavPosECEF
		if !m.Decode(payload) || !open(m.ITOW, partPosECEF) {
			return false
		}
		e.sol.Position = m
	case ubx.IDNavPosLLH:
		var m ubx.NavPosLLH
		if !m.Decode(payload) || !open(m.ITOW, partPosLLH) {
			return false
		}
		e.posLLH = m
	case ubx.IDNavVelECEF:
		var m ubx.NavVelECEF
		if !m.Decode(payload) || !open(m.ITOW, partVelECEF) {
			return false
		}
		e.sol.Velocity = m
	case ubx.IDNavVelNED:
		var m ubx.NavVelNED
		if !m.Decode(payload) || !open(m.ITOW, partVelNED) {
			return false
		}
		e.velNED = m
	case ubx.IDNavTimeGPS:
		var m ubx.NavTimeGPS
		if !m.Decode(payload) || !d.takeWeek(&m) {
			return false
		}
		if m.Valid&weekAndTime == weekAndTime && open(m.ITOW, partTime) {
			e.sol.Time, d.calendar.leapDoubts = m, m.Valid&ubx.LeapSValid == 0
		}
	case ubx.IDNavTimeUTC:
		var m ubx.NavPVT
		if !m.DecodeTimeUTC(payload) || m.Valid != 0 && !open(m.ITOW, partTime) {
			return false
		}
		d.takeUTC(&m)
	case ubx.IDNavEOE:
		var m ubx.NavEOE
		if !m.Decode(payload) {
			return false
		}
		e.hasEOE = e.hasEOE || m.ITOW == e.iTOW
	case ubx.IDNavSat:
		return d.sky.takeNavSat(payload, frame.LastRead)
	default:
		return true
	}
	if e.solved() {
		e.outranked = outrankedEpochs
	}
	if d.preferUBX(); d.ubxWhole() {
		d.closeUBX(yield)
	}
	return true
}

// ubxWhole reports whether no message that would change the fix is to be expected.
func (d *Decoder) ubxWhole() bool {
	e := &d.ubx
	usual := e.habit.missing(e.parts) == 0
	if e.parts&partPVT == 0 {
		return usual || e.hasEOE && e.solved()
	}
	positionFinal := e.precision >= e.awaited || e.pvt.Quality() == gnss.None
	return e.hasEOE || positionFinal && (d.calendar.known || usual)
}

// takeUTC learns the date, and the leap count by which the receiver makes its UTC.
func (d *Decoder) takeUTC(m *ubx.NavPVT) {
	c, timeOfWeek := &d.calendar, time.Duration(m.ITOW)*time.Millisecond
	if date, ok := m.Date(); ok {
		c.set(date.Nearest(timeOfWeek), d.Recorded)
		c.proven = true
	}
	leap := wrapDay(timeOfWeek - m.TimeOfDay()).Round(time.Second)
	if m.Valid&ubx.ValidTime != 0 && leap >= 0 && leap < time.Minute {
		if m.Sec == 60 { // the table counts a leap second from its start
			leap += time.Second
		}
		c.setLeap(leap)
		d.ubx.statedLeap = true
	}
}

const weekAndTime = ubx.TOWValid | ubx.WeekValid

func (d *Decoder) takeWeek(m *ubx.NavTimeGPS) bool {
	if m.Valid&weekAndTime != weekAndTime {
		return true
	}
	if lastWeek, _ := clock.MaxTime.Week(); m.Week < 0 || int(m.Week) >= lastWeek || m.ITOW > maxITOW {
		return false
	}
	d.calendar.set(clock.FromWeek(int(m.Week), time.Duration(m.ITOW)*time.Millisecond), d.Recorded)
	d.calendar.proven = true
	return true
}

func (d *Decoder) openUBX(iTOW uint32, yield func(Epoch)) {
	e := &d.ubx
	if iTOW == e.iTOW {
		return
	}
	d.closeUBX(yield)
	if e.parts != 0 {
		e.habit.learn(e.parts)
	}
	// Where NAV-EOE ends the wait it is cheap, so one lost message changes nothing.
	if !e.hasEOE || e.precision > e.awaited {
		e.awaited = e.precision
	}
	e.ubxEpoch, e.outranked = ubxEpoch{iTOW: iTOW}, max(e.outranked-1, 0)
}

// closeUBX yields the open epoch with what it has, unless that has been done.
func (d *Decoder) closeUBX(yield func(Epoch)) {
	e := &d.ubx
	if e.parts == 0 || e.done || !e.solved() && e.outranked > 0 {
		return
	}
	e.done = true
	d.preferUBX()
	if lead, ok := d.nmeaLead(); ok && lead < 0 {
		d.closeNMEA(yield)
	} else if ok && lead > MaxLeapError { // a guess from before the receiver knew the time
		d.nmea.pending = false
	}
	if e.solved() {
		d.nmea.alone = 0
	}
	summary := e.summary()
	epoch := Epoch{Fix: e.fix(&summary), Shown: e.shown(summary), Protocol: scan.UBX, Arrival: e.arrival, Offset: e.offset}
	// After a cold start iTOW counts from zero. A position proves that it no longer does.
	if epoch.Fix.Quality == gnss.None && (summary.Valid&ubx.ValidTime == 0 || !d.calendar.known) {
		d.undated++
		return
	}
	epoch.Fix.Time = d.calendar.ofWeek(summary.TimeOfWeek())
	epoch.Shown.Time = epoch.Fix.Time
	d.emit(epoch, yield)
}
