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

// ubxMessage is a frame on its way into an epoch.
type ubxMessage struct {
	decoder *Decoder
	frame   scan.Frame // a pointer would take the frame to the heap
	payload []byte
}

// open makes iTOW the open epoch, gives it parts, and reports whether it is a time of week.
func (in ubxMessage) open(iTOW uint32, parts ubxParts, yield func(Epoch)) bool {
	e := &in.decoder.ubx
	if iTOW > maxITOW {
		return false
	}
	if parts&(partPVT|partStatus) != 0 && e.parts&partStatus == 0 {
		e.outranked = outrankedEpochs
	}
	in.decoder.openUBX(iTOW, yield)
	if e.parts == 0 || parts == partPVT {
		e.arrival, e.offset = in.frame.LastRead, in.frame.Offset
	}
	e.parts |= parts
	return true
}

type decodable[M any] interface {
	*M
	Decode(payload []byte) bool
}

// takePart puts a message in its slot of the epoch that it opens. iTOW points into the slot.
// The slot serves for decoding too, since a local would escape to the heap, but is put
// back for the moment: the epoch before may have yet to be yielded.
func takePart[M any, P decodable[M]](in ubxMessage, slot P, iTOW *uint32, parts ubxParts, yield func(Epoch)) bool {
	var m M
	m, *slot = *slot, m
	ok := slot.Decode(in.payload)
	at := *iTOW
	m, *slot = *slot, m
	if !ok || !in.open(at, parts, yield) {
		return false
	}
	*slot = m
	return true
}

// takeUBX reports whether the frame was well formed.
func (d *Decoder) takeUBX(frame *scan.Frame, yield func(Epoch)) bool {
	id, payload := ubx.Split(frame.Data)
	e, in, ok := &d.ubx, ubxMessage{d, *frame, payload}, true
	switch id {
	case ubx.IDNavPVT:
		if ok = takePart(in, &e.pvt, &e.pvt.ITOW, partPVT, yield); ok {
			d.takeUTC(&e.pvt)
		}
	case ubx.IDNavHPPosLLH:
		if ok = takePart(in, &e.llh, &e.llh.ITOW, partPrecise, yield); ok {
			e.precision = withLLH
		}
	case ubx.IDNavHPPosECEF:
		if ok = takePart(in, &e.ecef, &e.ecef.ITOW, partPrecise, yield); ok {
			e.precision = max(e.precision, withECEF)
		}
	case ubx.IDNavStatus:
		ok = takePart(in, &e.sol.Status, &e.sol.Status.ITOW, partStatus, yield)
	case ubx.IDNavPosECEF:
		ok = takePart(in, &e.sol.Position, &e.sol.Position.ITOW, partPosECEF, yield)
	case ubx.IDNavPosLLH:
		ok = takePart(in, &e.posLLH, &e.posLLH.ITOW, partPosLLH, yield)
	case ubx.IDNavVelECEF:
		ok = takePart(in, &e.sol.Velocity, &e.sol.Velocity.ITOW, partVelECEF, yield)
	case ubx.IDNavVelNED:
		ok = takePart(in, &e.velNED, &e.velNED.ITOW, partVelNED, yield)
	case ubx.IDNavSol:
		var m ubx.NavSol
		if !m.Decode(payload) || !in.open(m.Time.ITOW, partStatus|partPosECEF|partVelECEF, yield) || !d.takeWeek(&m.Time) {
			return false
		}
		m.Status.Flags |= e.sol.Status.Flags // only NAV-STATUS tells of RTK
		e.sol = m
	case ubx.IDNavTimeGPS:
		var m ubx.NavTimeGPS
		if !m.Decode(payload) || !d.takeWeek(&m) {
			return false
		}
		if m.Valid&weekAndTime == weekAndTime && in.open(m.ITOW, partTime, yield) {
			e.sol.Time = m
		}
	case ubx.IDNavTimeUTC:
		var m ubx.NavPVT
		if !m.DecodeTimeUTC(payload) || m.Valid != 0 && !in.open(m.ITOW, partTime, yield) {
			return false
		}
		d.takeUTC(&m)
	case ubx.IDNavEOE:
		var m ubx.NavEOE
		if !m.Decode(payload) {
			return false
		}
		e.hasEOE = e.hasEOE || m.ITOW == e.iTOW
	case ubx.IDNavRelPosNED:
		return d.takeRelPos(payload, frame)
	case ubx.IDNavSat:
		return d.sky.takeNavSat(payload, frame.LastRead)
	default:
		return true
	}
	if !ok {
		return false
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
