package receiver

import (
	"time"

	"navd/internal/clock"
	"navd/internal/gnss"
	"navd/internal/gnss/scan"
	"navd/internal/gnss/ubx"
)

// precision says which high-precision position an epoch has. NAV-HPPOSLLH ranks first,
// since it states finer accuracies too.
type precision uint8

const (
	pvtOnly precision = iota
	withECEF
	withLLH
)

// ubxEpoch collects the messages that share an iTOW.
type ubxEpoch struct {
	iTOW      uint32
	pvt       ubx.NavPVT
	llh       ubx.NavHPPosLLH
	ecef      ubx.NavHPPosECEF
	precision precision
	arrival   clock.Mono
	offset    int64

	hasPVT, hasEOE, done bool
}

// ubxEpochs is the open epoch, and what the earlier ones lead it to wait for. The first
// waits for nothing: a late fix costs more than its last centimetre.
type ubxEpochs struct {
	ubxEpoch
	awaited precision
}

// maxITOW is the end of the week in ms, which rounding can reach.
const maxITOW = uint32(clock.Week / time.Millisecond)

// takeUBX reports whether the frame was well formed.
func (d *Decoder) takeUBX(frame *scan.Frame, yield func(Epoch)) bool {
	e := &d.ubx
	switch id, payload := ubx.Split(frame.Data); id {
	case ubx.IDNavPVT:
		var m ubx.NavPVT
		if !m.Decode(payload) || !d.openUBX(m.ITOW, yield) {
			return false
		}
		e.pvt, e.hasPVT, e.arrival, e.offset = m, true, frame.LastRead, frame.Offset
		if date, ok := m.Date(); ok {
			d.calendar.set(date.Nearest(time.Duration(m.ITOW) * time.Millisecond))
		}
	case ubx.IDNavHPPosLLH:
		var m ubx.NavHPPosLLH
		if !m.Decode(payload) || !d.openUBX(m.ITOW, yield) {
			return false
		}
		e.llh, e.precision = m, withLLH
	case ubx.IDNavHPPosECEF:
		var m ubx.NavHPPosECEF
		if !m.Decode(payload) || !d.openUBX(m.ITOW, yield) {
			return false
		}
		e.ecef, e.precision = m, max(e.precision, withECEF)
	case ubx.IDNavTimeGPS:
		var m ubx.NavTimeGPS
		if !m.Decode(payload) || !d.takeWeek(&m) {
			return false
		}
	case ubx.IDNavEOE:
		var m ubx.NavEOE
		if !m.Decode(payload) {
			return false
		}
		e.hasEOE = e.hasEOE || m.ITOW == e.iTOW
	default:
		return true
	}
	positionFinal := e.precision >= e.awaited || e.pvt.Quality() == gnss.None
	if e.hasEOE || positionFinal && d.calendar.known {
		d.closeUBX(yield)
	}
	return true
}

func (d *Decoder) takeWeek(m *ubx.NavTimeGPS) bool {
	const valid = ubx.TOWValid | ubx.WeekValid
	if m.Valid&valid != valid {
		return true
	}
	if lastWeek, _ := clock.MaxTime.Week(); m.Week < 0 || int(m.Week) >= lastWeek || m.ITOW > maxITOW {
		return false
	}
	d.calendar.set(clock.FromWeek(int(m.Week), time.Duration(m.ITOW)*time.Millisecond))
	return true
}

// openUBX makes iTOW the open epoch, and reports whether it is a time of week.
func (d *Decoder) openUBX(iTOW uint32, yield func(Epoch)) bool {
	e := &d.ubx
	if iTOW != e.iTOW && iTOW <= maxITOW {
		d.closeUBX(yield)
		// Where NAV-EOE ends the wait it is cheap, so one lost message changes nothing.
		if !e.hasEOE || e.precision > e.awaited {
			e.awaited = e.precision
		}
		e.ubxEpoch = ubxEpoch{iTOW: iTOW}
	}
	return iTOW == e.iTOW
}

// closeUBX yields the open epoch with what it has, unless that has been done.
func (d *Decoder) closeUBX(yield func(Epoch)) {
	e := &d.ubx
	if !e.hasPVT || e.done {
		return
	}
	e.done = true
	// After a cold start iTOW counts from zero. A position proves that it no longer does.
	timeValid := e.pvt.Valid&ubx.ValidTime != 0 || e.pvt.Quality() != gnss.None
	if !timeValid || !d.calendar.known {
		d.undated++
		return
	}
	fix := e.pvt.Fix(d.calendar.advance(e.pvt.TimeOfWeek()))
	switch e.precision {
	case withLLH:
		e.llh.Refine(&fix)
	case withECEF:
		e.ecef.Refine(&fix)
	case pvtOnly:
	}
	d.emit(Epoch{fix, e.arrival, e.offset}, yield)
}
