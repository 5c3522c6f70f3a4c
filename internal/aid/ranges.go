package aid

import (
	"cmp"
	"math"

	"navd/internal/clock"
	"navd/internal/ekf"
	"navd/internal/geo"
	"navd/internal/gnss"
	"navd/internal/mech"
)

// RangeStates is the most states that Ranges adds to a filter.
const RangeStates = 3 + int(gnss.Systems) - 1 + gnss.MaxSights

// Ranges is the code and the Doppler of each satellite (Farrell 11.8.2), as gnss.Sight models
// them. Its states are the receiver's clock, the ionosphere and each satellite's own error.
// It adds them at the first view.
type Ranges struct {
	Antenna Antenna

	clock  receiverClock
	iono   ekf.Block
	tracks tracks
	time   clock.Time
	source source

	code, doppler jury
	Verdicts      Verdicts

	// Of the present view.
	weak   [gnss.MaxSights]float64
	errors [gnss.MaxSights]ekf.Block
	dt     float64
}

// source is what a view was corrected by.
type source struct {
	differential bool
	base         uint32
}

// NewRanges returns the aid for an antenna.
func NewRanges(antenna Antenna) Ranges { return Ranges{Antenna: antenna} }

// Fuse uses a view with at least one sight, valid where the process stands. m must have room
// for gnss.MaxSights rows. The code's Result has the number of satellites used as its Rows.
func (a *Ranges) Fuse(p mech.Process, m *ekf.Measurement, view *gnss.View) (code, doppler Result) {
	doppler = a.FuseDoppler(p, m, view)
	return a.FuseCode(p, m, view), doppler
}

// Begun reports whether it has had a view.
func (a *Ranges) Begun() bool { return a.iono.Size() > 0 }

// FuseDoppler is the first half of Fuse.
func (a *Ranges) FuseDoppler(p mech.Process, m *ekf.Measurement, view *gnss.View) Result {
	f := p.Filter()
	a.advance(f, view)
	if a.doppler.due(view, &dopplerRules) {
		f.Rescale(a.clock.drift, 1, setDriftMPerS*setDriftMPerS)
	}
	return a.doppler.try(p, m, view, a.dt, &dopplerRules, func() { a.linearizeDoppler(p, m, view, &a.doppler.out) },
		func() bool { return follow(f, m, a.clock.drift, setDriftMPerS, setDriftMPerS) })
}

// FuseCode is the second.
func (a *Ranges) FuseCode(p mech.Process, m *ekf.Measurement, view *gnss.View) Result {
	f := p.Filter()
	if a.code.due(view, &codeRules) { // the clock and the satellites' errors have taken a share of the fault
		a.startAgain(f, view)
		a.follow(f, view)
	}
	if f.Variance(a.clock.drift) == 0 { // no Doppler has set it, so the code must
		f.Rescale(a.clock.drift, 1, unsetDriftMPerS*unsetDriftMPerS)
	}
	r := a.code.try(p, m, view, a.dt, &codeRules, func() { a.linearizeCode(p, m, view, &a.code.out) },
		func() bool { return follow(f, m, a.clock.bias, setBiasM, loneStepM) })

	a.linearizeCode(p, m, view, &excluded{})
	a.Verdicts.Time, a.Verdicts.N = view.Time, len(view.Sights)
	for i := range view.Sights {
		a.Verdicts.Of[i] = Verdict{view.Sights[i].Sat, !a.code.out[i], float32(m.Residual(i) + f.Value(a.errors[i]))}
	}
	return r
}

// advance carries the aid's states on to a view.
func (a *Ranges) advance(f *ekf.Filter, view *gnss.View) {
	now, ionoVariance := source{view.Differential, view.Base}, view.ZenithIonoSigmaM*view.ZenithIonoSigmaM
	if a.dt = view.Time.SecondsSince(a.time); a.iono.Size() == 0 {
		a.clock, a.iono = newReceiverClock(f), f.MustAdd(ekf.Prior{Name: "ionosphere", Size: 1, Sigma: view.ZenithIonoSigmaM})
		a.dt, a.source = 1, now
	} else {
		keep := math.Exp(-a.dt / lastingS)
		f.Rescale(a.iono, keep, ionoVariance*(1-keep*keep))
		a.clock.advance(f, a.dt)
	}
	if now != a.source {
		a.startAgain(f, view)
	}
	a.time, a.source = view.Time, now
	a.follow(f, view)
}

// startAgain forgets the errors of the ranges.
func (a *Ranges) startAgain(f *ekf.Filter, view *gnss.View) {
	a.tracks.forget(f, view.Time.Add(clock.Seconds(2*trackS)))
	f.Reset(a.iono, view.ZenithIonoSigmaM)
	f.Rescale(a.clock.bias, 1, setBiasM*setBiasM)
	for _, b := range a.clock.systems {
		f.Rescale(b, 1, systemBiasM*systemBiasM)
	}
}

// follow gives each sight its states.
func (a *Ranges) follow(f *ekf.Filter, view *gnss.View) {
	a.tracks.forget(f, view.Time)
	for i := range view.Sights {
		s := &view.Sights[i]
		a.clock.meet(f, s.Sat.System)
		a.weak[i] = weakness(s)
		a.errors[i] = a.tracks.follow(f, s, view.Time)
	}
}

func (a *Ranges) linearizeCode(p mech.Process, m *ekf.Measurement, view *gnss.View, out *excluded) {
	f := p.Filter()
	m.Clear()
	antenna := a.Antenna.PositionOf(p, &m.Scratch)
	for i := range view.Sights {
		if out[i] {
			continue
		}
		s := &view.Sights[i]
		line := s.PosECEF.Sub(antenna)
		rangeM, sigma := line.Norm(), multipathM*a.weak[i]*cmp.Or(s.NoiseGain, 1)
		row := m.Add(0, sigma*sigma)
		row.AddAlong(line.Scale(-1/rangeM), &m.Scratch)
		row.Add(a.iono, s.IonoFactor)
		row.Add(a.errors[i], 1)
		m.SetResidual(s.RangeM - rangeM - a.clock.add(f, row, s.Sat.System) - s.IonoFactor*f.Value(a.iono) - f.Value(a.errors[i]))
	}
}

func (a *Ranges) linearizeDoppler(p mech.Process, m *ekf.Measurement, view *gnss.View, out *excluded) {
	m.Clear()
	antenna := a.Antenna.PositionOf(p, &m.Scratch)
	vel, _ := a.Antenna.VelocityOf(p, 0, &m.Scratch)
	for i := range view.Sights {
		s := &view.Sights[i]
		if out[i] = out[i] || !s.HasRate; out[i] {
			continue
		}
		toward, sigma := s.PosECEF.Sub(antenna).Unit(), dopplerNoiseMPerS*a.weak[i]
		row := m.Add(s.RateMPerS-toward.Dot(s.VelECEF.Sub(vel))-p.Filter().Value(a.clock.drift), sigma*sigma)
		row.AddAlong(toward.Scale(-1), &m.Scratch)
		row.Add(a.clock.drift, 1)
	}
}

// A reflection only ever lengthens a range, so the code is given less room above.
var (
	codeRules = rules{below: 4, above: 2.2, lastsS: multipathS, patienceS: 10, outcome: Reset, upset: mech.Upset{PositionSigmaM: snapSigmaM}}

	dopplerRules = rules{below: 3.5, above: 3.5, lastsS: dopplerS, patienceS: 3, outcome: Repaired, upset: mech.Upset{
		PositionSigmaM: 10, VelocitySigmaMPerS: 3, TiltSigmaRad: 3 * geo.Degree, HeadingSigmaRad: 5 * geo.Degree,
	}}
)

// unsetDriftMPerS is the doubt of a crystal's drift before any measurement: about 3 ppm.
const unsetDriftMPerS = 1000.0
