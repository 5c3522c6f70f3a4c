package solver

import (
	"cmp"
	"math"
	"slices"

	"navd/internal/clock"
	"navd/internal/geo"
	"navd/internal/gnss"
	"navd/internal/gnss/atmosphere"
	"navd/internal/gnss/orbit"
)

const (
	maskRad, textbookMaskRad = 10 * geo.Degree, 15 * geo.Degree

	// accuracyShare is the part of a satellite's stated accuracy that its error comes to: the
	// statement is a bound.
	accuracyShare = 0.3

	// troposphereSigmaM is what the weather adds at the zenith to a standard atmosphere.
	troposphereSigmaM = 0.12
)

// orbitSigmaM is the usual error in range of each system's broadcast orbit and clock.
var orbitSigmaM = [gnss.Systems]float64{gnss.GPS: 0.7, gnss.Galileo: 0.4, gnss.BeiDou: 1, gnss.QZSS: 1}

// beam is a track with its satellite, as that was when the signal left.
type beam struct {
	*track
	ephemeris *gnss.Ephemeris
	sent      orbit.State
}

func newBeam(k *track, e *gnss.Ephemeris, tag clock.Time) beam {
	return beam{k, e, orbit.Sending(e, tag, k.bands[0].codeM)}
}

// site is a place at a time, under the modelled sky.
type site struct {
	time      clock.Time
	ecef      geo.Vec3
	geodetic  geo.Geodetic
	ecefToNED geo.Mat3
	klobuchar gnss.Klobuchar
}

func (s *Solver) site(t clock.Time, ecef geo.Vec3) *site {
	geodetic, ecefToNED := geo.Locate(ecef)
	return &site{t, ecef, geodetic, ecefToNED, s.klobuchar}
}

// path is a beam as it reaches a site.
type path struct {
	beam
	seen                     orbit.State
	azimuthRad, elevationRad float64
	troposphereM             float64
	ionosphereM              float64 // by the model, on the first frequency
}

func (s *site) path(b beam) path {
	p := path{beam: b, seen: b.sent.SeenFrom(s.ecef)}
	line := geo.AsNED(s.ecefToNED.Apply(p.seen.PosECEF.Sub(s.ecef)))
	p.azimuthRad, p.elevationRad = math.Atan2(line.E, line.N), math.Atan2(-line.D, math.Hypot(line.N, line.E))
	if p.azimuthRad < 0 {
		p.azimuthRad += 2 * math.Pi
	}
	p.troposphereM = atmosphere.TroposphereM(s.geodetic, p.elevationRad)
	p.ionosphereM = overL1(b.sat.System) * atmosphere.IonosphereM(s.klobuchar, s.time, s.geodetic, p.azimuthRad, p.elevationRad)
	return p
}

// overL1 returns the ionosphere's delay on a system's first frequency over that on L1.
func overL1(s gnss.System) float64 {
	ratio := atmosphere.L1Hz / s.FrequencyHz(bands[s][0])
	return ratio * ratio
}

// paths returns those of the beams that are above the mask.
func (s *Solver) paths(at *site, beams []beam) []path {
	mask := maskRad
	if s.textbook {
		mask = textbookMaskRad
	}
	paths := make([]path, 0, len(beams))
	for _, b := range beams {
		if p := at.path(b); p.elevationRad >= mask {
			paths = append(paths, p)
		}
	}
	slices.SortStableFunc(paths, func(a, b path) int {
		return cmp.Or(cmp.Compare(b.bands[0].cn0DBHz, a.bands[0].cn0DBHz), cmp.Compare(b.elevationRad, a.elevationRad))
	})
	return paths
}

// excessM returns by how much the models make a band's code and phase longer than the distance.
func (p *path) excessM(slot int) (codeM, phaseM float64) {
	system := p.sat.System
	delayS, _ := orbit.GroupDelayS(p.ephemeris, bands[system][slot])
	bothM, ionosphereM := p.troposphereM-gnss.LightMPerS*p.sent.ClockS, gamma(system, slot)*p.ionosphereM
	return bothM + ionosphereM + gnss.LightMPerS*delayS, bothM - ionosphereM
}

func (p *path) ionoFactor() float64 {
	return overL1(p.sat.System) * atmosphere.IonosphereSlant(p.elevationRad)
}

// sight returns the path as corrected by the models alone.
func (p *path) sight() gnss.Sight {
	first, code := &p.bands[0], p.smoothed
	excessM, _ := p.excessM(0)
	orbitM := max(orbitSigmaM[p.sat.System], accuracyShare*p.ephemeris.AccuracyM)
	sight := gnss.Sight{
		Sat: p.sat, PosECEF: p.seen.PosECEF, VelECEF: p.seen.VelECEF,
		ElevationRad: p.elevationRad, AzimuthRad: p.azimuthRad, CN0DBHz: first.cn0DBHz,
		RangeM: code.valueM - excessM, SmoothedS: code.ageS, NoiseGain: 1, IonoFactor: p.ionoFactor(),
		SlowSigmaM: math.Hypot(orbitM, troposphereSigmaM*atmosphere.TroposphereSlant(p.elevationRad)),
	}
	if first.rateMPerS != 0 {
		sight.RateMPerS, sight.HasRate = first.rateMPerS+gnss.LightMPerS*p.sent.ClockRate, true
	}
	return sight
}

// modelView returns the view of paths as corrected by the models alone.
func (s *Solver) modelView(paths []path) *gnss.View {
	view := &gnss.View{Sights: make([]gnss.Sight, min(len(paths), gnss.MaxSights)), ZenithIonoSigmaM: s.modelSigmaM(paths)}
	for i := range view.Sights {
		view.Sights[i] = paths[i].sight()
		if s.textbook {
			paths[i].asInTextbook(&view.Sights[i])
			view.ZenithIonoSigmaM = 0
		}
	}
	return view
}

// asInTextbook undoes the smoothing, and weights a sight by the usual error budget: the stated
// accuracy, half the ionosphere and the troposphere, each on its own, whatever the signal's strength.
func (p *path) asInTextbook(s *gnss.Sight) {
	s.RangeM += p.bands[0].codeM - p.smoothed.valueM
	s.SmoothedS, s.CN0DBHz = 0, 0
	s.SlowSigmaM = geo.Vec3{X: max(p.ephemeris.AccuracyM, 2.4), Y: p.ionosphereM / 2, Z: 0.3 / (math.Sin(p.elevationRad) + 0.1)}.Norm()
}

// roughPlace finds a receiver with no idea of where it is, to some tens of metres.
func roughPlace(beams []beam) (geo.Vec3, bool) {
	view := &gnss.View{Sights: make([]gnss.Sight, min(len(beams), gnss.MaxSights))}
	const unmodelledM = 30 // the atmosphere, and the Earth's turn in the wrong time of travel
	for i := range view.Sights {
		b := &beams[i]
		view.Sights[i] = gnss.Sight{
			Sat: b.sat, PosECEF: b.sent.SeenFrom(geo.Vec3{}).PosECEF, ElevationRad: math.Pi / 2, NoiseGain: 1,
			RangeM: b.bands[0].codeM + gnss.LightMPerS*b.sent.ClockS, SlowSigmaM: unmodelledM,
		}
	}
	p, ok := locate(view, geo.Vec3{}, &systemBiases{})
	return p.ecef, ok
}
