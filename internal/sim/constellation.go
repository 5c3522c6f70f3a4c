package sim

import (
	"math"
	"strings"
	"time"

	"navd/internal/clock"
	"navd/internal/geo"
	"navd/internal/gnss"
)

const (
	// spinRadPerS turns the Earth under the satellites. Their inertial axes are those of
	// ECEF at the start of the run.
	spinRadPerS = 7.2921151467e-5

	// reissue is the time between ephemerides: a multiple of every system's unit of time.
	reissue = 20 * time.Minute

	// rawSystems has the letters of the fleets.
	rawSystems = "GEC"
)

// fleet is a system's satellites, spread evenly over planes, and the constants that its
// interface document tells a receiver to use.
type fleet struct {
	system                  gnss.System
	firstPRN, planes, slots int
	radiusM, tiltRad        float64
	maxEccentricity         float64
	signals                 [2]gnss.Signal
	gm, spinRadPerS         float64
	lag                     time.Duration // of its time behind GPS time
	issues                  int
	clockUnitS, delayUnitS  float64 // the steps of the broadcast clock and group delay
}

var fleets = [...]fleet{
	{gnss.GPS, 1, 6, 5, 26560e3, 55 * deg, 0.02, [2]gnss.Signal{{Band: '1', Mode: 'C'}, {Band: '2', Mode: 'L'}}, 3.986005e14, spinRadPerS, 0, 256, 0x1p-31, 0x1p-31},
	{gnss.Galileo, 1, 3, 8, 29600e3, 56 * deg, 0.0005, [2]gnss.Signal{{Band: '1', Mode: 'C'}, {Band: '7', Mode: 'Q'}}, 3.986004418e14, spinRadPerS, 0, 1024, 0x1p-34, 0x1p-32},
	{gnss.BeiDou, 19, 3, 8, 27906e3, 55 * deg, 0.002, [2]gnss.Signal{{Band: '2', Mode: 'I'}, {Band: '7', Mode: 'I'}}, 3.986004418e14, 7.292115e-5, 14 * time.Second, 32, 0x1p-33, 1e-10},
}

// drifting is a quantity that changes at a steady rate from the start of the run.
type drifting struct{ start, perS float64 }

func (d drifting) at(t float64) float64 { return d.start + d.perS*t }

// ripple is a perturbation that comes twice in an orbit.
type ripple struct{ cos, sin float64 }

func (r ripple) at(sin2u, cos2u float64) float64 { return r.cos*cos2u + r.sin*sin2u }

// satellite moves on one precessing, rippled ellipse for all time. Its ephemerides are cut from that.
type satellite struct {
	*fleet
	id                                 gnss.Sat
	sqrtA, eccentricity, perigeeRad    float64
	anomaly, node, inclination, clockS drifting
	alongRad, radialM, acrossRad       ripple
	groupDelayS                        [2]float64 // as broadcast

	// What the broadcast does not know.
	offsetECEF  geo.Vec3
	clockErrorM float64
	phaseCycles [2]float64
}

// step rounds to what a field of the navigation message can hold.
func step(x, unit float64) float64 { return unit * math.Round(x/unit) }

func stepAngle(rad float64) float64 { return step(geo.WrapAngle(rad), math.Pi*0x1p-31) }

func stepRate(radPerS float64) float64 { return step(radPerS, math.Pi*0x1p-43) }

// newConstellation draws the satellites. Leaving a system out does not change the others.
func newConstellation(s *Scenario) (all []satellite) {
	r := newRandom(s.Seed, streamOrbits)
	for i := range fleets {
		f := &fleets[i]
		node, phase := r.between(0, 2*math.Pi), r.between(0, 2*math.Pi)
		for n := range f.planes * f.slots {
			plane, slot := float64(n/f.slots)/float64(f.planes), float64(n%f.slots)
			sat := f.launch(r, node+2*math.Pi*plane, phase+2*math.Pi*(slot+plane)/float64(f.slots))
			sat.id = gnss.Sat{System: f.system, PRN: uint8(f.firstPRN + n)}
			sat.offsetECEF, sat.clockErrorM = r.vec(geo.Splat(s.Raw.BroadcastM/math.Sqrt2)), r.NormFloat64()*s.Raw.BroadcastM/math.Sqrt2
			if s.Raw.Systems == "" || strings.Contains(s.Raw.Systems, rawSystems[i:i+1]) {
				all = append(all, sat)
			}
		}
	}
	return all
}

// launch draws a satellite's elements, with the sizes that real ephemerides have.
func (f *fleet) launch(r random, nodeRad, latitudeRad float64) satellite {
	draw := func(most, unit float64) float64 { return step(r.between(-most, most), unit) }
	sat := satellite{
		fleet:        f,
		sqrtA:        step(math.Sqrt(f.radiusM+r.between(-2e3, 2e3)), 0x1p-19),
		eccentricity: step(f.maxEccentricity*r.between(0.1, 1), 0x1p-33),
		perigeeRad:   stepAngle(r.between(-math.Pi, math.Pi)),
		node:         drifting{nodeRad, r.between(-8e-9, -5e-9)},
		inclination:  drifting{f.tiltRad + r.between(-deg, deg), stepRate(r.between(-1e-10, 1e-10))},
		clockS:       drifting{r.between(-4e-4, 4e-4), draw(5e-12, 0x1p-43)},
		alongRad:     ripple{draw(5e-6, 0x1p-29), draw(9e-6, 0x1p-29)},
		radialM:      ripple{draw(300, 0x1p-5), draw(100, 0x1p-5)},
		acrossRad:    ripple{draw(2e-7, 0x1p-29), draw(2e-7, 0x1p-29)},
		groupDelayS:  [2]float64{draw(1e-8, f.delayUnitS), draw(1e-8, f.delayUnitS)},
		phaseCycles:  [2]float64{r.Float64(), r.Float64()},
	}
	if f.system == gnss.GPS {
		sat.groupDelayS[1] = 0
	}
	sat.anomaly = drifting{latitudeRad - sat.perigeeRad + r.between(-0.1, 0.1), sat.keplerRate() + stepRate(r.between(3e-9, 5e-9))}
	return sat
}

func (sat *satellite) keplerRate() float64 {
	return math.Sqrt(sat.gm) / (sat.sqrtA * sat.sqrtA * sat.sqrtA)
}

// inertial returns where the satellite is, t seconds after the start.
func (sat *satellite) inertial(t float64) geo.Vec3 {
	// Each pass gains a factor of the eccentricity, so six leave under 0.1 mm.
	const passes = 6
	mean, e, a := sat.anomaly.at(t), sat.eccentricity, sat.sqrtA*sat.sqrtA
	eccentric := mean
	for range passes {
		eccentric = mean + e*math.Sin(eccentric)
	}
	sin, cos := math.Sincos(eccentric)
	x, y := a*(cos-e), a*math.Sqrt(1-e*e)*sin
	latitude := sat.perigeeRad + math.Atan2(y, x)
	sin, cos = math.Sincos(2 * latitude)

	p := geo.Vec3{X: math.Hypot(x, y) + sat.radialM.at(sin, cos)}
	p = aboutZ(p, latitude+sat.alongRad.at(sin, cos))
	p = geo.Exp(geo.Vec3{X: sat.inclination.at(t) + sat.acrossRad.at(sin, cos)}).Apply(p)
	return aboutZ(p, sat.node.at(t)).Add(aboutZ(sat.offsetECEF, spinRadPerS*t))
}

func aboutZ(v geo.Vec3, rad float64) geo.Vec3 {
	sin, cos := math.Sincos(rad)
	return geo.Vec3{X: cos*v.X - sin*v.Y, Y: sin*v.X + cos*v.Y, Z: v.Z}
}

// flight returns the length of the path of a signal that reaches an antenna at t, less what
// the satellite's clock was ahead when it left.
func (sat *satellite) flight(t float64, antennaECEF geo.Vec3) float64 {
	const c, passes, halfS = gnss.LightMPerS, 3, 0.5 // each pass gains five digits
	antenna, pathM := aboutZ(antennaECEF, spinRadPerS*t), sat.radiusM
	var from geo.Vec3
	for range passes {
		from = sat.inertial(t - pathM/c)
		pathM = from.Sub(antenna).Norm()
	}
	sent := t - pathM/c
	velocity := sat.inertial(sent + halfS).Sub(sat.inertial(sent - halfS)).Scale(0.5 / halfS)
	relativityM := -2 * from.Dot(velocity) / c
	return pathM - (c*sat.clockS.at(sent) + relativityM + sat.clockErrorM)
}

// codeDelayM returns how late a band's code leaves, against the clock that is broadcast.
func (sat *satellite) codeDelayM(band int) float64 {
	ratio := sat.frequencyHz(0) / sat.frequencyHz(band)
	switch sat.system {
	case gnss.BeiDou:
		return gnss.LightMPerS * sat.groupDelayS[band]
	case gnss.Galileo:
		return gnss.LightMPerS * sat.groupDelayS[1] * ratio * ratio
	default:
		return gnss.LightMPerS * sat.groupDelayS[0] * ratio * ratio
	}
}

func (f *fleet) frequencyHz(band int) float64 { return f.system.FrequencyHz(f.signals[band].Band) }

// issueAt numbers the ephemerides that are on the air at t. Their reference time has just passed.
func issueAt(t clock.Time) int64 { return int64(t.Add(-time.Minute)) / int64(reissue) }

// ephemeris returns an issue of the broadcast, for a run that began at start.
func (sat *satellite) ephemeris(issue int64, start clock.Time) gnss.Ephemeris {
	own := clock.Time(issue * int64(reissue))
	_, intoWeek := own.Week()
	toe := own.Add(sat.lag)
	t := toe.SecondsSince(start)
	e := gnss.Ephemeris{
		Sat: sat.id, Toe: toe, Toc: toe, Issue: int(issue % int64(sat.issues)), AccuracyM: 2,
		Af0: step(sat.clockS.at(t), sat.clockUnitS), Af1: sat.clockS.perS, GroupDelayS: sat.groupDelayS,
		SqrtA: sat.sqrtA, Eccentricity: sat.eccentricity, Perigee: sat.perigeeRad,
		M0: stepAngle(sat.anomaly.at(t)), DeltaN: stepRate(sat.anomaly.perS - sat.keplerRate()),
		Node:        stepAngle(sat.node.at(t) - spinRadPerS*t + sat.spinRadPerS*intoWeek.Seconds()),
		NodeRate:    stepRate(sat.node.perS - spinRadPerS + sat.spinRadPerS),
		Inclination: stepAngle(sat.inclination.at(t)), InclinationRate: sat.inclination.perS,
		Cuc: sat.alongRad.cos, Cus: sat.alongRad.sin, Crc: sat.radialM.cos, Crs: sat.radialM.sin,
		Cic: sat.acrossRad.cos, Cis: sat.acrossRad.sin,
	}
	if sat.system == gnss.GPS {
		e.FitHours = 4
	}
	return e
}
