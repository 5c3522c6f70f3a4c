package aid

import (
	"math"

	"navd/internal/clock"
	"navd/internal/ekf"
	"navd/internal/gnss"
	"navd/internal/mech"
)

// carrierSats is the most satellites whose phase is used.
const carrierSats = 20

// The most states that Carrier adds to a filter, and the most rows in one of its groups.
const (
	CarrierStates = 3*carrierSats + 4
	CarrierRows   = 2 * carrierSats
)

const (
	// A phase that lies slipSigmas from what the others predict has slipped. With fewer than
	// leastWitnesses double differences left, there is no telling which one it was.
	slipSigmas, leastWitnesses = 4.5, 5

	// unknownClockM stands for any size of the clock that a band's single differences share.
	unknownClockM = 10.0

	// wrongFixM is how far wrong integers may have put the position.
	wrongFixM = 3.0
)

// Carrier is the carrier phase against a base, in double differences (Farrell 8.8.3 and 8.9).
//
// Its states are single differences, so the reference satellite is chosen afresh at each
// epoch: an ambiguity for each frequency and the ionosphere for each satellite, and the
// troposphere and the phase centre for all. It adds and drops them as satellites come and go.
type Carrier struct {
	Antenna Antenna

	sats        [carrierSats]phaseTrack
	troposphere ekf.Block
	centre      ekf.Block // from the antenna to where the phases place it, in ECEF
	time        clock.Time
	base        uint32
	unfixedS    float64 // for how long integers have been held that make no fix
	turn        int     // the phase that was last left out on suspicion
}

// NewCarrier returns the aid for an antenna.
func NewCarrier(antenna Antenna) Carrier { return Carrier{Antenna: antenna} }

// Forget drops all the aid's states. It is for when the position has been moved on purpose,
// or the views are no longer differential.
func (a *Carrier) Forget(p mech.Process) {
	f := p.Filter()
	for i := range a.sats {
		a.sats[i].drop(f)
	}
	f.Drop(a.troposphere)
	f.Drop(a.centre)
	*a = NewCarrier(a.Antenna)
}

// Fuse uses a differential view that Ranges has just used, and returns what kind of position
// the process now has. m must have room for CarrierRows. The outcome is Reset if the phases
// have refuted the position, which is then made less sure.
func (a *Carrier) Fuse(p mech.Process, m *ekf.Measurement, view *gnss.View, s *CarrierScratch) (Result, gnss.Quality) {
	if view.Base != a.base {
		a.Forget(p)
	}
	f, dt := p.Filter(), view.Time.SecondsSince(a.time)
	a.advance(f, view, s, dt)
	result := Result{Outcome: Accepted}
	if !a.screen(p, m, s) {
		result.Outcome = a.startOver(p, s)
	}
	a.linearize(p, m, s, false)
	in, ok := f.Test(m)
	if !ok || m.Len() == 0 {
		a.Forget(p)
		return Result{}, gnss.DGNSS
	}
	f.Update(m, 1)
	p.Feedback()
	result.Rows, result.NIS, result.LogLikelihood = m.Len(), in.NIS, -(in.LogDet+in.NIS)/2
	for i := range s.phases {
		s.phases[i].fresh = false
	}

	a.resolve(p, m, s)
	held := s.census(isHeld)
	a.unfixedS += dt
	if held.differences == 0 || s.agreed(held) {
		a.unfixedS = 0
	}
	switch {
	case a.unfixedS > unfixedPatienceS || s.strained(f):
		result.Outcome = a.startOver(p, s)
	case s.agreed(held) && held.directions >= leastDirections && a.precise(p, m):
		return result, gnss.Fixed
	case s.census(func(*phase) bool { return true }).directions >= 3:
		return result, gnss.Float
	}
	return result, gnss.DGNSS
}

// screen starts afresh the satellites whose phase has slipped with no word from the
// receivers. It reports false if too few are left to trust.
func (a *Carrier) screen(p mech.Process, m *ekf.Measurement, s *CarrierScratch) bool {
	a.linearize(p, m, s, true)
	if _, ok := p.Filter().Test(m); !ok {
		return false
	}
	if m.Screen(slipSigmas, slipSigmas) == 0 {
		return true
	}
	lasting := func(ph *phase) bool { return !ph.fresh }
	before := s.census(lasting).differences
	for i := range s.phases {
		for j := range s.phases {
			// The other frequency goes too: half of a slip on both can pass for ionosphere.
			if ph := &s.phases[j]; !m.Kept(i) && ph.track == s.phases[i].track {
				ph.restart(p.Filter())
				ph.barredS = slipBarS
			}
		}
	}
	after := s.census(lasting).differences
	return after >= leastWitnesses && 2*after >= before
}

// startOver gives up every ambiguity, and the position that rested on them.
func (a *Carrier) startOver(p mech.Process, s *CarrierScratch) Outcome {
	f := p.Filter()
	for i := range s.phases {
		ph := &s.phases[i]
		ph.restart(f)
		f.Reset(ph.track.iono, ph.track.ionoSigmaM)
	}
	f.Reset(a.troposphere, s.troposphereSigmaM)
	p.Unsettle(mech.Upset{PositionSigmaM: wrongFixM})
	a.unfixedS = 0
	return Reset
}

// linearize builds the double differences, with the noise that they share.
//
// For screening it builds the same information as one row for each phase, with a clock of
// unknown size in each band's noise. A slip of the reference is then one row's, like any other.
func (a *Carrier) linearize(p mech.Process, m *ekf.Measurement, s *CarrierScratch, screening bool) {
	f := p.Filter()
	m.Clear()
	antenna := a.Antenna.PositionOf(p, &m.Scratch).Add(f.Vec(a.centre))
	for i := range s.phases {
		ph := &s.phases[i]
		line := ph.sight.PosECEF.Sub(antenna)
		ph.toward = line.Unit()
		ph.misfitM = ph.link.PhaseM - line.Norm() - ph.offsetM - f.Value(ph.block) -
			ph.byIono*f.Value(ph.track.iono) - ph.byTroposphere*f.Value(a.troposphere)
	}
	var rows [CarrierRows]struct{ own, ref *phase }
	for i := range s.phases {
		ph := &s.phases[i]
		ref := s.reference(ph, func(other *phase) bool { return !other.fresh })
		if ph.fresh { // its ambiguity starts where it fits
			ph.offsetM, ph.misfitM = ph.offsetM+ph.misfitM-ref.misfitM, ref.misfitM
		}
		if ph == ref && !screening {
			continue
		}
		n := m.Len()
		rows[n].own, rows[n].ref = ph, ref
		row := m.Add(ph.misfitM-ref.misfitM, 0)
		row.AddAlong(ref.toward.Sub(ph.toward), &m.Scratch)
		row.AddVec(a.centre, ref.toward.Sub(ph.toward))
		row.Add(a.troposphere, ph.byTroposphere-ref.byTroposphere)
		ph.addTo(row, 1)
		ref.addTo(row, -1)
		for j, other := range rows[:n+1] {
			noise := ph.noiseWith(other.own)
			if !screening {
				noise += ref.noiseWith(other.ref) - ph.noiseWith(other.ref) - ref.noiseWith(other.own)
			} else if ref == other.ref {
				noise += unknownClockM * unknownClockM
			}
			m.Correlate(n, j, noise)
		}
	}
}

// precise reports whether the antenna is known as well as a fixed position is taken to be.
func (a *Carrier) precise(p mech.Process, m *ekf.Measurement) bool {
	a.Antenna.PositionOf(p, &m.Scratch)
	return math.Sqrt(p.Filter().Covariance(&m.Scratch, &m.Scratch).Trace()) <= fixedSigmaM
}
