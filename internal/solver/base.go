package solver

import (
	"cmp"
	"math"

	"navd/internal/clock"
	"navd/internal/geo"
	"navd/internal/gnss"
	"navd/internal/gnss/atmosphere"
	"navd/internal/gnss/orbit"
	"navd/internal/stats"
)

const (
	// MaxBaseAgeS is the age up to which a base's epoch is used: 30 s, and room for two clocks' errors.
	MaxBaseAgeS = 30.5

	// A base that states a place this far from its last is another station.
	stationMovedM = 0.002

	// baseClockS is the time in which the base's clock is drawn to the middle of its ranges,
	// which keeps the sum of its changes from wandering off.
	baseClockS = 600.0

	// What a base leaves in a range: its own multipath, the atmosphere between the two
	// receivers, and the wander of the satellite's clock since the base's epoch.
	baseFloorM, baselineShare, ageingMPerS = 0.3, 4e-6, 0.01

	// baseNoiseGain allows for a base's code being quieter than a rover's.
	baseNoiseGain = 1.15

	// enoughCommon satellites make a view differential, however many more the rover has.
	enoughCommon = fewest + 1
)

// base is the reference station.
type base struct {
	tracker
	stated geo.Vec3 // by its messages
	serial uint32   // changes with the station
	survey survey

	// clockM is its receiver's clock at the epoch clockTime, and errorsM what was then left in
	// each satellite's range.
	clockM    float64
	clockTime clock.Time
	errorsM   map[gnss.Sat]float64

	links map[linkKey]linkArc
	arcs  uint32
}

type linkKey struct {
	sat   gnss.Sat
	index int
}

// linkArc is a link's arc, and what it is made of.
type linkArc struct {
	slot        int
	rover, base uint32
	arc         uint32
}

// Base takes an epoch of the reference station.
func (s *Solver) Base(raw *gnss.Raw) {
	b := &s.base
	if at := raw.StationECEF; at != (geo.Vec3{}) && at.Finite() && at.Sub(b.stated).Norm() > stationMovedM {
		if b.stated != (geo.Vec3{}) {
			b.tracks, b.errorsM = nil, nil
		}
		b.stated, b.survey = at, survey{}
		b.serial++
	}
	if len(raw.Observations) > 0 && raw.Time != b.time {
		b.update(raw, s.systems)
	}
}

// baseSite returns the base at its latest epoch, if that can correct the rover's at now.
func (s *Solver) baseSite(now clock.Time) *site {
	b := &s.base
	ecef := cmp.Or(s.baseECEF, b.stated)
	if b.time == 0 || !s.baseIsFresh(now) || !s.baseIsPlaced(ecef) {
		return nil
	}
	at := s.site(b.time, ecef)
	if b.clockTime != b.time {
		var beams []beam
		for i := range b.tracks {
			if e, status := s.orbits.Choose(b.tracks[i].sat, b.time); status == orbit.Usable {
				beams = append(beams, newBeam(&b.tracks[i], e, b.time))
			}
		}
		b.followClock(at, s.paths(at, beams))
		s.surveyBase(at, beams)
	}
	if b.survey.refuted || len(b.errorsM) == 0 {
		return nil
	}
	return at
}

// followClock moves the base's clock by what the ranges of the last epoch have in common with those
// of this one. A plain mean would jump whenever a satellite came or went.
func (b *base) followClock(at *site, paths []path) {
	missesM := make(map[gnss.Sat]float64, len(paths))
	var all, carried []float64
	for i := range paths {
		p := &paths[i]
		excessM, _ := p.excessM(0)
		missM := p.smoothed.valueM - excessM - p.seen.PosECEF.Sub(at.ecef).Norm()
		missesM[p.sat], all = missM, append(all, missM)
		if errorM, ok := b.errorsM[p.sat]; ok {
			carried = append(carried, missM-errorM)
		}
	}
	b.clockM = stats.Median(all)
	if len(carried) > 0 {
		keep := math.Exp(-math.Abs(b.time.SecondsSince(b.clockTime)) / baseClockS)
		b.clockM += keep * (stats.Median(carried) - b.clockM)
	}
	for sat := range missesM {
		missesM[sat] -= b.clockM
	}
	b.errorsM, b.clockTime = missesM, b.time
}

// differentialView returns the view as corrected by the base (Farrell 8.8), or nil if the two
// have too few satellites in common.
func (s *Solver) differentialView(rover, station *site, paths []path) *gnss.View {
	b := &s.base
	view := &gnss.View{
		Differential: true, Base: b.serial, Sights: make([]gnss.Sight, 0, len(paths)),
		BaseAgeS: math.Abs(rover.time.SecondsSince(b.time)), BaselineM: rover.ecef.Sub(station.ecef).Norm(),
	}
	for i := range paths {
		here := &paths[i]
		k := b.find(here.sat)
		if k == nil || len(view.Sights) == gnss.MaxSights {
			continue
		}
		// With the rover's ephemeris at both ends, its errors cancel.
		there := station.path(newBeam(k, here.ephemeris, b.time))
		commonM := there.seen.PosECEF.Sub(station.ecef).Norm() + b.clockM
		excessM, _ := there.excessM(0)
		sight := here.sight()
		sight.RangeM -= there.smoothed.valueM - excessM - commonM
		sight.IonoFactor, sight.NoiseGain = 0, baseNoiseGain
		sight.SlowSigmaM = geo.Vec3{
			X: baseFloorM * weakness(k.bands[0].cn0DBHz, there.elevationRad),
			Y: baselineShare * view.BaselineM * atmosphere.IonosphereSlant(here.elevationRad),
			Z: ageingMPerS * view.BaseAgeS,
		}.Norm()
		for index, slot := range [2]int{0, s.second[here.sat.System]} {
			sight.Links[index] = b.link(index, slot, here, &there, commonM)
		}
		view.Sights = append(view.Sights, sight)
	}
	// Each change costs a filter what it has learned of the ranges, so a base is not left lightly.
	n := len(view.Sights)
	if n == 0 || n < min(enoughCommon, len(paths)) && (!s.differential || n < fewest && len(paths) >= fewest) {
		return nil
	}
	return view
}

// link returns one band at the rover less the base's error. commonM is the base's distance and clock.
func (b *base) link(index, slot int, here, there *path, commonM float64) gnss.Link {
	rover, station, system := &here.bands[slot], &there.bands[slot], here.sat.System
	if rover.codeM == 0 || station.codeM == 0 {
		return gnss.Link{}
	}
	codeHereM, phaseHereM := here.excessM(slot)
	codeThereM, phaseThereM := there.excessM(slot)
	link := gnss.Link{
		Band: bands[system][slot], WavelengthM: wavelengthM(system, slot), CN0DBHz: rover.cn0DBHz,
		CodeM: rover.codeM - codeHereM - (station.codeM - codeThereM - commonM),
	}
	if rover.phaseM != 0 && station.phaseM != 0 && !rover.halfCycle && !station.halfCycle {
		link.PhaseM = rover.phaseM - phaseHereM - (station.phaseM - phaseThereM - commonM)
	}
	key := linkKey{here.sat, index}
	last := b.links[key]
	if now := (linkArc{slot, here.arc[slot], there.arc[slot], last.arc}); now != last {
		b.arcs++
		now.arc = b.arcs
		b.links[key] = now
	}
	link.Arc = b.links[key].arc
	return link
}
