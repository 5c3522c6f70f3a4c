package aid

import (
	"math"

	"navd/internal/ekf"
	"navd/internal/geo"
	"navd/internal/gnss"
)

const (
	// Below phaseMaskRad a phase is mostly multipath and air.
	phaseMaskRad = 10 * geo.Degree

	// The errors of a clear signal's single difference. The multipath lasts for phaseMultipathS.
	phaseNoiseM, phaseMultipathM, phaseMultipathS = 0.002, 0.003, 60.0

	// The delays straight up differ between rover and base by these shares of the baseline,
	// and change over airS.
	ionoPerBaseline, tropospherePerBaseline, airS = 1.5e-6, 0.7e-6, 900.0

	// Antennas that are not calibrated, and a slope in the air, shift all phases as a move would.
	// No residual shows that, so it is a floor under the position's doubt.
	centreM, centrePerBaseline = 0.005, 1e-6

	// A base's corrections go stale at these rates: by a satellite's clock, and by the
	// ionosphere straight up.
	staleClockMPerS, staleIonoMPerS = 0.0015, 0.0005

	// newAmbiguityM is well above the error of a position from code.
	newAmbiguityM = 50.0

	l1WavelengthM = gnss.LightMPerS / 1575.42e6
)

// ambiguity is what a single difference of phase has beyond range, clock and air: whole
// wavelengths and multipath. It is offsetM and the state together.
//
// While it floats, the state wanders as the multipath does. Once it is held, offsetM has the
// wavelengths and the state is the multipath alone, which so stays in the position's doubt.
type ambiguity struct {
	block   ekf.Block
	offsetM float64
	band    byte
	arc     uint32

	fresh   bool // no update has used it yet
	held    bool
	barredS float64 // for how much longer it may not be fixed
}

func (b *ambiguity) restart(f *ekf.Filter) {
	f.Reset(b.block, newAmbiguityM)
	b.fresh, b.held = true, false
}

func (b *ambiguity) drop(f *ekf.Filter) {
	f.Drop(b.block)
	*b = ambiguity{}
}

// follow carries the ambiguity on by dt, to a link that has a phase.
func (b *ambiguity) follow(f *ekf.Filter, link *gnss.Link, multipathVariance, dt float64) {
	b.barredS -= dt
	switch {
	case b.block.Size() == 0:
		*b = ambiguity{block: f.MustAdd(ekf.Prior{Name: "ambiguity", Size: 1})}
		fallthrough
	case b.band != link.Band || b.arc != link.Arc || b.fresh:
		b.band, b.arc = link.Band, link.Arc
		b.restart(f)
	case b.held:
		relax(f, b.block, multipathVariance, dt/phaseMultipathS)
	default:
		f.Rescale(b.block, 1, multipathVariance*(1-math.Exp(-2*dt/phaseMultipathS)))
	}
}

// relax lets some time constants pass for a Gauss-Markov state.
func relax(f *ekf.Filter, b ekf.Block, variance, constants float64) {
	keep := math.Exp(-constants)
	f.Rescale(b, keep, variance*(1-keep*keep))
}

// phaseTrack is the states of one satellite.
type phaseTrack struct {
	sat        gnss.Sat
	iono       ekf.Block // the delay along the sight on L1, less the base's
	ionoSigmaM float64
	links      [2]ambiguity
}

func (t *phaseTrack) drop(f *ekf.Filter) {
	f.Drop(t.iono)
	t.links[0].drop(f)
	t.links[1].drop(f)
	*t = phaseTrack{}
}

func hasPhase(l *gnss.Link) bool { return l.PhaseM != 0 && l.WavelengthM > 0 }

func phaseUsable(s *gnss.Sight) bool {
	return s.ElevationRad >= phaseMaskRad && (hasPhase(&s.Links[0]) || hasPhase(&s.Links[1]))
}

// seat returns the sight of each track, or nil. Satellites keep their places while they are
// usable, and the strongest of the others take the free ones.
func (a *Carrier) seat(f *ekf.Filter, view *gnss.View) (sights [carrierSats]*gnss.Sight) {
	var waiting [gnss.SatCount]*gnss.Sight
	for i := range view.Sights {
		if s := &view.Sights[i]; phaseUsable(s) {
			waiting[s.Sat.Index()] = s
		}
	}
	for k := range a.sats {
		at := a.sats[k].sat.Index()
		if sights[k], waiting[at] = waiting[at], nil; sights[k] == nil {
			a.sats[k].drop(f)
		}
	}
	for i := range view.Sights {
		at := view.Sights[i].Sat.Index()
		for k := 0; k < carrierSats && waiting[at] != nil; k++ {
			if sights[k] == nil {
				sights[k], waiting[at] = waiting[at], nil
			}
		}
	}
	return sights
}

// advance carries the states on by dt to a view, and lists its phases.
func (a *Carrier) advance(f *ekf.Filter, view *gnss.View, s *CarrierScratch, dt float64) {
	s.troposphereSigmaM = tropospherePerBaseline * view.BaselineM
	centreSigmaM := centreM + centrePerBaseline*view.BaselineM
	if a.troposphere.Size() == 0 {
		a.centre = f.MustAdd(ekf.Prior{Name: "phase centre", Size: 3, Sigma: centreSigmaM})
		a.troposphere = f.MustAdd(ekf.Prior{Name: "troposphere", Size: 1, Sigma: s.troposphereSigmaM})
	} else {
		relax(f, a.centre, centreSigmaM*centreSigmaM, dt/airS)
		relax(f, a.troposphere, s.troposphereSigmaM*s.troposphereSigmaM, dt/airS)
	}
	a.time, a.base, s.phases = view.Time, view.Base, s.phases[:0]
	for k, sight := range a.seat(f, view) {
		if sight == nil {
			continue
		}
		t, slant := &a.sats[k], ionoSlant(sight.ElevationRad)
		if t.ionoSigmaM = ionoPerBaseline * view.BaselineM * slant; t.sat.Valid() {
			relax(f, t.iono, t.ionoSigmaM*t.ionoSigmaM, dt/airS)
		} else {
			t.sat, t.iono = sight.Sat, f.MustAdd(ekf.Prior{Name: "slant ionosphere", Size: 1, Sigma: t.ionoSigmaM})
		}
		for i := range t.links {
			link := &sight.Links[i]
			if !hasPhase(link) {
				t.links[i].drop(f)
				continue
			}
			longer := link.WavelengthM / l1WavelengthM
			weak := weakness(sight) * longer
			ph := phase{
				ambiguity: &t.links[i], track: t, sight: sight, link: link,
				noiseM: phaseNoiseM * weak, multipathM: phaseMultipathM * weak,
				staleClockM: staleClockMPerS * view.BaseAgeS, staleIonoM: staleIonoMPerS * view.BaseAgeS * slant * longer * longer,
				byIono: -longer * longer, byTroposphere: 1 / math.Sin(sight.ElevationRad),
			}
			ph.follow(f, link, ph.multipathM*ph.multipathM, dt)
			s.phases = append(s.phases, ph)
		}
	}
}

// ionoSlant returns the path through a thin shell 350 km up, over that straight up.
func ionoSlant(elevationRad float64) float64 {
	sine := 6371 / (6371 + 350.0) * math.Cos(elevationRad)
	return 1 / math.Sqrt(1-sine*sine)
}
