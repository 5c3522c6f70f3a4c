package engine

import (
	"navd/internal/aid"
	"navd/internal/ekf"
	"navd/internal/gnss"
	"navd/internal/mech"
)

// leastSights is how many ranges, with a clock that is carried along, still hold a position.
const leastSights = 3

// baseErrorM is how far a receiver's corrected fixes may lie from uncorrected ranges, through
// the stated place of its base. The solution steps once, as the ranges take over.
const baseErrorM = 10.0

// fuseGNSS uses an epoch that is valid at the estimator's time.
func (e *estimator) fuseGNSS(ev *Event) {
	if ev.Kind == KindFix && ev.Fix.Quality != gnss.None && e.stuck(&ev.Fix) {
		e.status.Aids[AidPosition].Record(aid.Result{Outcome: aid.Rejected, Rows: 1}, ev.Fix.Time)
		return
	}
	if e.phase == tiltOnly || e.tooFarGone() {
		if ev.Fix.Quality == gnss.None {
			return
		}
		e.startAt(&ev.Fix)
	}
	e.surface(&ev.Fix)
	fuse := e.fuseFix
	// Under a wrong heading phases seem to slip, so the search takes RTK fixes in their place.
	if ev.Kind == KindRanges && (e.phase == aligned || ev.Fix.Quality < gnss.Float) {
		fuse = e.fuseView
	}
	outcome := fuse(ev)
	if e.unconfirmed() && ev.Fix.Quality != gnss.None && !e.meetFix(&ev.Fix, outcome) {
		outcome = fuse(ev)
	}
	if e.running() {
		e.judgeHeading(outcome == aid.Accepted)
	}
}

// notePosition records that a position was accepted.
func (e *estimator) notePosition(fix *gnss.Fix, quality gnss.Quality, satellites uint8) {
	e.given = false
	e.position = positionRecord{fix.Time, quality, satellites, max(leastCoastS, coastIntervals*e.fixes.intervalS()), true}
}

// fuseFix uses a receiver's own solution, and returns what came of its position.
func (e *estimator) fuseFix(ev *Event) aid.Outcome {
	fix := &ev.Fix
	outcome := e.fuse(AidPosition, fix.Time, func(n *navigator) aid.Result {
		n.doubtClock(&e.memory)
		return n.fusePosition(e.measurement, fix, e.noise.spec)
	})
	if outcome.Used() {
		e.hasHeight = e.hasHeight || fix.HasHeight
		e.notePosition(fix, fix.Quality, fix.Satellites)
	}
	if e.phase == aligned && e.clipping.leftS <= 0 && (outcome == aid.Accepted || outcome == aid.Deweighted) {
		e.noise.review(e.leader())
	} else {
		e.noise.audit.Interrupt()
	}
	if fix.HasHeight || fix.HasVelocityDown {
		e.verticalAt = fix.Time
	}
	if e.running() {
		e.fuse(AidVelocity, fix.Time, func(n *navigator) aid.Result { return n.velocity.Fuse(&n.ins, e.measurement, fix) })
	}
	return outcome
}

// fuseView uses raw measurements, and returns what came of their code.
func (e *estimator) fuseView(ev *Event) aid.Outcome {
	view, t := ev.View, ev.Fix.Time
	if n := e.leader(); e.phase == aligned && ev.Fix.Quality == gnss.Fixed && e.clipping.leftS <= 0 {
		n.ins.Aim(t)
		n.position.Observe(&n.ins, e.measurement, &ev.Fix)
		e.noise.review(n)
	} else {
		e.noise.audit.Interrupt()
	}
	handover := !view.Differential && !e.leader().ranges.Begun() && e.position.quality >= gnss.DGNSS && t.SecondsSince(e.position.time) < e.position.coastAfterS
	if handover {
		e.resets++
	}
	e.fuse(AidDoppler, t, func(n *navigator) aid.Result {
		if handover {
			n.ins.Unsettle(mech.Upset{PositionSigmaM: baseErrorM})
		}
		n.doubtClock(&e.memory)
		return n.ranges.FuseDoppler(&n.ins, e.measurement, view)
	})
	if !e.running() {
		return aid.Lost
	}
	outcome := e.fuse(AidCode, t, func(n *navigator) aid.Result { return n.ranges.FuseCode(&n.ins, e.measurement, view) })
	verdicts := &e.leader().ranges.Verdicts
	e.status.Satellites = *verdicts
	if used := verdicts.Used(); outcome.Used() && used >= leastSights && e.running() {
		e.hasHeight, e.verticalAt = true, t
		e.notePosition(&ev.Fix, e.fuseCarrier(view, outcome), uint8(used))
	}
	return outcome
}

func (e *estimator) fuseCarrier(view *gnss.View, code aid.Outcome) (quality gnss.Quality) {
	e.fuse(AidCarrier, view.Time, func(n *navigator) (r aid.Result) {
		r, quality = usePhases(&n.carrier, &n.ins, e.measurement, e.phases, view, code, e.phase == aligned)
		return r
	})
	return quality
}

// usePhases follows the code of a view with its carrier, where that can be used, and returns
// the kind of position that the process then has.
func usePhases(a *aid.Carrier, p mech.Process, m *ekf.Measurement, s *aid.CarrierScratch, view *gnss.View, code aid.Outcome, wanted bool) (aid.Result, gnss.Quality) {
	if !view.Differential || !wanted || code.Stepped() {
		a.Forget(p)
	}
	switch {
	case !view.Differential:
		return aid.Result{}, gnss.Single
	case !wanted:
		return aid.Result{}, gnss.DGNSS
	}
	return a.Fuse(p, m, view, s)
}

// usable reports whether a GNSS event has anything for a filter, and counts it if it is unsound.
func (s *Status) usable(ev *Event) bool {
	if ev.Fix.Check() != nil || ev.Kind == KindRanges && (ev.View == nil || ev.View.Check() != nil) {
		s.BadFixes++
		return false
	}
	if ev.Kind == KindRanges {
		return len(ev.View.Sights) > 0
	}
	return ev.Fix.Quality != gnss.None
}

// countLate counts a GNSS event that came too late, or twice.
func (s *Status) countLate(ev *Event) {
	if ev.Kind == KindRanges {
		s.Aids[AidCode].Late++
	} else {
		s.Aids[AidPosition].Late++
	}
}
