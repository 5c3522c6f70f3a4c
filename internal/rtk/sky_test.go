package rtk

import (
	"math"
	"math/rand/v2"

	"navd/internal/clock"
	"navd/internal/geo"
	"navd/internal/gnss"
)

var origin = geo.Geodetic{LatRad: 0.6, LonRad: 2.4, HeightM: 50}

// lasting is a Gauss-Markov error of unit deviation.
type lasting float64

func (l *lasting) next(r *rand.Rand, constants float64) float64 {
	keep := math.Exp(-constants)
	*l = lasting(keep*float64(*l) + math.Sqrt(1-keep*keep)*r.NormFloat64())
	return float64(*l)
}

type satellite struct {
	sat                            gnss.Sat
	azimuthRad, elevationRad, rise float64
	cycles                         [2]float64
	arc                            uint32
	stale                          float64 // the rate at which the base's latest epoch ages, in deviations
	hidden                         bool
	iono, code                     lasting
	multipath                      [2]lasting
}

// scene is a rover that circles at 10 m/s, under satellites that move as fast as real ones.
type scene struct {
	satellites, bands      int
	stepS, baseS, baseline float64
}

type sky struct {
	scene
	random  *rand.Rand
	sats    []satellite
	seconds float64
	base    uint32
	rough   float64 // a factor on the lasting errors
	astrayM float64 // how far north the phases of the first six satellites put the rover
	filter  *Filter
}

func newSky(seed uint64, sc scene) *sky {
	r := rand.New(rand.NewPCG(seed, 6))
	s := &sky{scene: sc, random: r, rough: 1, filter: New()}
	for i := range sc.satellites {
		s.sats = append(s.sats, satellite{
			sat:        gnss.Sat{System: gnss.System(i / 10), PRN: uint8(i + 1)},
			azimuthRad: 2.4*float64(i) + r.Float64(), elevationRad: math.Asin(0.25 + 0.74*math.Mod(0.618*float64(i)+0.1*r.Float64(), 1)),
			rise:   1e-4 * (2*r.Float64() - 1),
			cycles: [2]float64{float64(r.IntN(2e7) - 1e7), float64(r.IntN(2e7) - 1e7)},
			iono:   lasting(r.NormFloat64()), code: lasting(r.NormFloat64()),
			multipath: [2]lasting{lasting(r.NormFloat64()), lasting(r.NormFloat64())},
		})
	}
	return s
}

func (s *sky) truth() geo.Vec3 {
	sin, cos := math.Sincos(s.seconds / 5)
	return origin.ECEF().Add(origin.ECEFToNED().ApplyT(geo.Vec3{X: 50 * sin, Y: 50 * cos}))
}

// next returns the next view, and a single point fix that is some metres off.
func (s *sky) next() (*gnss.View, *gnss.Fix) {
	s.seconds += s.stepS
	r, clockM := s.random, 1e5+30*s.seconds
	view := &gnss.View{Time: clock.Time(0).Add(clock.Seconds(1.4e9 + s.seconds)), Differential: true, Base: s.base, BaselineM: s.baseline}
	if s.baseS > 0 {
		view.BaseAgeS = math.Mod(s.seconds, s.baseS)
	}
	for i := range s.sats {
		v := &s.sats[i]
		el, az := v.elevationRad+v.rise*s.seconds, v.azimuthRad+1e-4*s.seconds
		if v.hidden || el < 0.1 {
			continue
		}
		toward := geo.Vec3{X: math.Cos(el) * math.Cos(az), Y: math.Cos(el) * math.Sin(az), Z: -math.Sin(el)}
		sight := gnss.Sight{Sat: v.sat, ElevationRad: el, PosECEF: origin.ECEF().AddScaled(2.2e7, origin.ECEFToNED().ApplyT(toward)), NoiseGain: math.Sqrt2}
		if view.BaseAgeS < s.stepS {
			v.stale = r.NormFloat64()
		}
		low := math.Sqrt(0.5 + 0.5/(toward.Z*toward.Z))
		rangeM := sight.PosECEF.Sub(s.truth()).Norm() + clockM + 0.001*view.BaseAgeS*v.stale
		iono := s.rough * 1e-6 * s.baseline * low * v.iono.next(r, s.stepS/900)
		sight.RangeM = rangeM + iono + low*(s.rough*0.5*v.code.next(r, s.stepS/60)+0.3*r.NormFloat64())
		for k, band := range []byte{'1', '5'}[:s.bands] {
			wavelength := gnss.LightMPerS / v.sat.System.FrequencyHz(band)
			noise := low * (s.rough*0.003*v.multipath[k].next(r, s.stepS/60) + 0.002*r.NormFloat64())
			bias := 123.456 * float64(k+2*int(v.sat.System))
			if i < 6 {
				bias -= s.astrayM * toward.X
			}
			sight.Links[k] = gnss.Link{
				Band: band, WavelengthM: wavelength, Arc: v.arc,
				PhaseM: rangeM + bias + wavelength*v.cycles[k] - iono*wavelength*wavelength/(0.1903*0.1903) + noise,
			}
		}
		view.Sights = append(view.Sights, sight)
	}
	place, _ := geo.Locate(s.truth().Add(geo.Splat(2)))
	return view, &gnss.Fix{Time: view.Time, Position: place, Quality: gnss.Single, HasHeight: true}
}

// tally is the account of a run. The worst error and the squares are those of fixed epochs.
type tally struct {
	epochs, fixed, wrong int
	worstM, squares      float64
	last                 gnss.Fix
}

// wrongM is a horizontal error that right integers do not give.
const wrongM = 0.1

func (t *tally) share() float64 { return float64(t.fixed) / float64(t.epochs) }

// sigmas returns the root mean square of the errors over their stated deviations.
func (t *tally) sigmas() float64 { return math.Sqrt(t.squares / float64(3*t.fixed)) }

func (s *sky) run(epochs int, t *tally) *tally {
	for range epochs {
		fix := s.filter.Step(s.next())
		t.epochs++
		if t.last = fix; fix.Quality != gnss.Fixed {
			continue
		}
		e, sigma := origin.ECEFToNED().Apply(fix.Position.ECEF().Sub(s.truth())), fix.PositionSigma
		t.fixed++
		over := geo.Vec3{X: e.X / sigma.N, Y: e.Y / sigma.E, Z: e.Z / sigma.D}
		t.squares += over.Dot(over)
		if t.worstM = max(t.worstM, math.Hypot(e.X, e.Y)); math.Hypot(e.X, e.Y) > wrongM {
			t.wrong++
		}
	}
	return t
}
