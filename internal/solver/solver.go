package solver

import (
	"cmp"
	"math"

	"navd/internal/clock"
	"navd/internal/engine"
	"navd/internal/geo"
	"navd/internal/gnss"
	"navd/internal/gnss/orbit"
	"navd/internal/rtk"
)

const (
	// An epoch is worked out again if the receiver proves to be this far from where the models
	// were taken. The troposphere changes by a millimetre in 3 m of height.
	replaceLevelM, replaceUpM, maxPasses = 300.0, 15.0, 3

	// A hole of this length in the epochs ends every arc. A base's link often stalls, while
	// its messages say for how long it has held each phase.
	roverGapS, baseGapS = 5.0, 35.0
)

// Config is what the user has set.
type Config struct {
	Systems  string   // letters of gnss.SystemLetters; none is all
	BaseECEF geo.Vec3 // zero: where the base says that it is
	Tight    bool     // prefer raw measurements to the receiver's fixes
}

// Solver is the state of raw positioning. It is not safe for concurrent use.
type Solver struct {
	systems  string
	baseECEF geo.Vec3

	// textbook keeps to one frequency, a 15° mask, unsmoothed code and plain weights, as
	// other programs' single points do, so that tests can compare with them.
	textbook bool

	orbits     orbit.Store
	klobuchar  gnss.Klobuchar
	ionosphere ionosphere

	rover  tracker
	base   base
	second [gnss.Systems]int // each system's second frequency, as an index of bands
	rtk    *rtk.Filter

	place        geo.Vec3 // the last known, or zero
	differential bool     // the last view was
	biases       systemBiases

	source   source
	findings findings
	fewSince clock.Time // since when too few satellites have kept it from starting
}

// New returns a solver that knows no satellite yet.
func New(c Config) *Solver {
	return &Solver{
		systems: cmp.Or(c.Systems, gnss.SystemLetters), baseECEF: c.BaseECEF,
		rover:    tracker{maxGapS: roverGapS},
		base:     base{tracker: tracker{maxGapS: baseGapS}, links: map[linkKey]linkArc{}},
		rtk:      rtk.New(),
		source:   source{tight: c.Tight},
		findings: findings{open: map[topic]bool{}},
	}
}

// Ephemeris keeps a copy of one. They may come in any order.
func (s *Solver) Ephemeris(e *gnss.Ephemeris) { s.orbits.Add(e) }

// Ionosphere takes the broadcast model.
func (s *Solver) Ionosphere(k gnss.Klobuchar) {
	sum := 0.0
	for i := range k.Alpha {
		sum += k.Alpha[i] + k.Beta[i]
	}
	if k != (gnss.Klobuchar{}) && geo.Finite(sum) {
		s.klobuchar = k
	}
}

// Orbits returns the newest ephemeris of each satellite and the ionosphere, to be saved.
func (s *Solver) Orbits() ([]gnss.Ephemeris, gnss.Klobuchar) { return s.orbits.Newest(), s.klobuchar }

// Fix takes the receiver's own fix, and reports whether the engine is to have it.
func (s *Solver) Fix(fix *gnss.Fix) bool {
	takes := s.source.takesFix(fix)
	if takes && fix.Quality != gnss.None && fix.Check() == nil {
		s.place = fix.Position.ECEF()
	}
	return takes
}

// Rover takes an epoch of the receiver's measurements, and returns the event for the engine, unless
// this epoch is not to be used.
func (s *Solver) Rover(raw *gnss.Raw) (engine.Event, bool) {
	if raw.Time == s.rover.time || !s.source.wantsRaw() {
		return engine.Event{}, false
	}
	s.rover.update(raw, s.systems)
	view, fix := s.solve(s.beams())
	s.nameScarcity()
	if view.Check() != nil {
		view.Sights = nil
	}
	if !s.source.takesRaw(view.Time, len(view.Sights), s.rover.intervalS) {
		return engine.Event{}, false
	}
	if view.Differential {
		fix = s.rtk.Step(view, &fix)
	}
	if fix.Time = view.Time; fix.Quality != gnss.None {
		s.place = fix.Position.ECEF()
	}
	return engine.Event{Kind: engine.KindRanges, View: view, Fix: fix}, true
}

// beams returns the rover's satellites that have a usable ephemeris, and names what is wrong with the others.
func (s *Solver) beams() []beam {
	var stocks [gnss.Systems]stock
	now, beams := s.rover.time, make([]beam, 0, len(s.rover.tracks))
	for i := range s.rover.tracks {
		k := &s.rover.tracks[i]
		e, status := s.orbits.Choose(k.sat, now)
		stocks[k.sat.System].count[status]++
		s.findings.health(k.sat, status)
		switch status {
		case orbit.Usable:
			beams = append(beams, newBeam(k, e, now))
		case orbit.Stale:
			stocks[k.sat.System].staleToe = e.Toe
		default:
		}
	}
	s.findings.ephemerides(now, &stocks, len(beams))
	return beams
}

// chooseSeconds picks for each system the second frequency that most satellites have, at the
// base too if there is one.
func (s *Solver) chooseSeconds(withBase bool) {
	var counts [gnss.Systems][maxBands - 1]int
	for i := range s.rover.tracks {
		k := &s.rover.tracks[i]
		there := k
		if withBase {
			there = s.base.find(k.sat)
		}
		for slot := 1; there != nil && slot < maxBands; slot++ {
			if k.bands[slot].codeM != 0 && there.bands[slot].codeM != 0 {
				counts[k.sat.System][slot-1]++
			}
		}
	}
	for system := range s.second {
		s.second[system] = 1 + choose(counts[system][:], s.second[system]-1)
	}
}

// attempt is an epoch as worked out from one supposed place.
type attempt struct {
	at      *site
	paths   []path
	view    *gnss.View
	point   point
	located bool
}

func (s *Solver) attempt(beams []beam, place geo.Vec3, station *site) attempt {
	a := attempt{at: s.site(s.rover.time, place)}
	a.paths = s.paths(a.at, beams)
	if station != nil {
		a.view = s.differentialView(a.at, station, a.paths)
	}
	if a.view == nil {
		a.view = s.modelView(a.paths)
		s.ionosphere.correct(a.view)
	}
	if a.view.Differential != s.differential { // a base takes its own biases off the rover's
		s.differential, s.biases = a.view.Differential, systemBiases{}
	}
	a.point, a.located = locate(a.view, place, &s.biases)
	return a
}

// misplaced reports whether the models were taken too far from the solution.
func (a *attempt) misplaced() bool {
	off := geo.AsNED(a.at.ecefToNED.Apply(a.point.ecef.Sub(a.at.ecef)))
	return a.located && (math.Hypot(off.N, off.E) > replaceLevelM || math.Abs(off.D) > replaceUpM)
}

// solve returns the view of the rover's latest epoch, and its single point. With no place known,
// now or before, the view is empty.
func (s *Solver) solve(beams []beam) (*gnss.View, gnss.Fix) {
	station := s.baseSite(s.rover.time)
	s.chooseSeconds(station != nil)
	var a attempt
	if s.place != (geo.Vec3{}) {
		a = s.attempt(beams, s.place, station)
	}
	if !a.located {
		if rough, ok := roughPlace(beams); ok {
			if again := s.attempt(beams, rough, station); again.located || a.view == nil {
				a = again
			}
		}
	}
	if a.view == nil {
		return &gnss.View{}, gnss.Fix{}
	}
	for pass := 1; pass < maxPasses && a.misplaced(); pass++ {
		a = s.attempt(beams, a.point.ecef, station)
	}

	fix, clockM := gnss.Fix{}, a.point.x[clockAt]
	if a.located {
		fix = a.point.fix(a.view)
	}
	if fix.Quality == gnss.None {
		clockM, fix.Satellites = clockAtPlace(a.view, a.at.ecef), uint8(len(a.view.Sights))
	} else {
		s.place = a.point.ecef
	}
	a.view.Time = s.rover.time.Add(-clock.Seconds(clockM / gnss.LightMPerS).Round(clock.Resolution))
	fix.Time = a.view.Time
	s.findings.faults(a.view)
	if !s.textbook && fix.Quality != gnss.None {
		s.biases.learn(&a.point)
		s.ionosphere.learn(a.paths, s.second, s.modelSigmaM(a.paths), s.rover.intervalS)
	}
	return a.view, fix
}
