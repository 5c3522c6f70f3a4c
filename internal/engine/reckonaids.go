package engine

import (
	"navd/internal/aid"
	"navd/internal/clock"
	"navd/internal/ekf"
	"navd/internal/geo"
	"navd/internal/gnss"
	"navd/internal/mech"
)

// fixAids fuses fixes into any process that needs no bank of headings.
type fixAids struct {
	position    aid.Position
	velocity    aid.Velocity
	ranges      aid.Ranges
	carrier     aid.Carrier
	phases      *aid.CarrierScratch
	measurement *ekf.Measurement

	fixes     cadence
	last      positionRecord
	hasHeight bool
}

// attach adds the aids' states to a process that has just started.
func (a *fixAids) attach(p mech.Process, antennaBody geo.Vec3) {
	a.position, a.velocity, a.hasHeight = aid.NewPosition(p, antennaBody), aid.NewVelocity(p, antennaBody), false
	a.ranges, a.carrier = aid.NewRanges(a.position.Antenna), aid.NewCarrier(a.position.Antenna)
}

// fuse uses an epoch that is valid where the process stands, and returns what came of its position.
func (a *fixAids) fuse(p mech.Process, ev *Event, status *Status) aid.Result {
	if ev.Kind == KindRanges {
		return a.fuseView(p, ev.View, status)
	}
	fix := &ev.Fix
	if fix.HasHeight && !a.hasHeight {
		const guessedHeightM = 1000.0 // the doubt of the height of a 2D fix
		down := fix.Position.ECEFToNED()[2].Scale(guessedHeightM)
		p.Filter().AddNoise(p.PositionError(), p.PositionError(), geo.Outer(down, down))
		a.hasHeight = true
	}
	p.Filter().Cite(status.Aids[AidPosition].Name)
	r := a.position.Fuse(p, a.measurement, fix)
	status.Aids[AidPosition].Record(r, fix.Time)
	if r.Outcome.Used() {
		a.note(fix.Time, fix.Quality, fix.Satellites)
	}
	p.Filter().Cite(status.Aids[AidVelocity].Name)
	status.Aids[AidVelocity].Record(a.velocity.Fuse(p, a.measurement, fix), fix.Time)
	return r
}

func (a *fixAids) note(t clock.Time, quality gnss.Quality, satellites uint8) {
	a.last = positionRecord{t, quality, satellites, max(leastCoastS, coastIntervals*a.fixes.intervalS()), true}
}

// fuseView is Farrell's section 9.5.
func (a *fixAids) fuseView(p mech.Process, view *gnss.View, status *Status) aid.Result {
	p.Filter().Cite("pseudorange and Doppler")
	code, doppler := a.ranges.Fuse(p, a.measurement, view)
	status.Aids[AidCode].Record(code, view.Time)
	status.Aids[AidDoppler].Record(doppler, view.Time)
	status.Satellites = a.ranges.Verdicts
	if doppler.Outcome == aid.Repaired {
		return doppler
	}
	if code.Outcome.Used() && code.Rows >= leastSights {
		p.Filter().Cite(status.Aids[AidCarrier].Name)
		phase, quality := usePhases(&a.carrier, p, a.measurement, a.phases, view, code.Outcome, true)
		status.Aids[AidCarrier].Record(phase, view.Time)
		a.hasHeight = true
		a.note(view.Time, quality, uint8(code.Rows))
	}
	return code
}
