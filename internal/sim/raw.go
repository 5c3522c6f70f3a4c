package sim

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"math"
	"strings"
	"time"

	"navd/internal/clock"
	"navd/internal/geo"
	"navd/internal/gnss"
	"navd/internal/solver"
)

// Raw is a receiver's measurements of each satellite, on two frequencies. Its antenna and its
// delay are those of Scenario.GNSS. Errors are standard deviations, and those of a signal are
// for 45 dB-Hz: they double with every 6 dB less.
type Raw struct {
	RateHz  float64 // zero: there are none
	Systems string  // some of G, E and C; empty for all

	CodeM, PhaseM, RateMPerS float64 // white
	MultipathM, MultipathS   float64 // of the code: first-order Gauss-Markov, and its time constant
	BroadcastM               float64 // what an ephemeris leaves in a range

	// The receiver's clock starts ClockS ahead, and steps by a millisecond to stay within half
	// of one. Its drift, in m/s, walks by DriftWalk in a second.
	ClockS, DriftPPM, DriftWalk float64

	Base Base
}

// Base is a second receiver, at rest, with the rover's noise, half its multipath and a steered clock.
type Base struct {
	RateHz  float64 // zero: there is none
	OffsetM geo.NED // from Scenario.Origin
	DelayS  float64
}

// OpenSky returns a consumer receiver at 5 Hz, whose clock first steps after about 100 s.
func OpenSky() Raw {
	return Raw{
		RateHz: 5, CodeM: 0.25, PhaseM: 0.0015, RateMPerS: 0.02, MultipathM: 0.4, MultipathS: 60, BroadcastM: 0.5,
		ClockS: 0.45e-3, DriftPPM: 0.5, DriftWalk: 0.05,
	}
}

// NearBase returns a base 1 km away, whose data comes each second and is 0.3 s late.
func NearBase() Base { return Base{RateHz: 1, OffsetM: geo.NED{N: 800, E: -600, D: -10}, DelayS: 0.3} }

// BaseECEF returns the place of the base's antenna.
func (s *Scenario) BaseECEF() geo.Vec3 { return displace(s.Origin, s.Raw.Base.OffsetM.Vec()).ECEF() }

func (s *Scenario) checkRaw() error {
	const maxRawHz, maxDriftPPM, maxBaselineM = 100, 100, 1e6
	switch r := &s.Raw; {
	case r.RateHz == 0 && r.Base.RateHz != 0:
		return errors.New("a base is of no use without the rover's raw measurements: give them a rate")
	case r.RateHz == 0:
		return nil
	case strings.Trim(r.Systems, rawSystems) != "":
		return fmt.Errorf("the systems are %q: choose letters from %s", r.Systems, rawSystems)
	case s.Start < clock.Time(clock.Week):
		return errors.New("raw measurements need a date: start the scenario after the first week of GPS time")
	default:
		return cmp.Or(
			within("the raw rate", r.RateHz, 1.0/Forever, maxRawHz, "Hz"),
			within("the multipath's time constant", r.MultipathS, 0, Forever, "s"),
			within("the receiver's drift", r.DriftPPM, -maxDriftPPM, maxDriftPPM, "ppm"),
			within("the base's rate", r.Base.RateHz, 0, maxRawHz, "Hz"),
			within("the base's delay", r.Base.DelayS, 0, maxDelayS, "s"),
			within("the base's distance", r.Base.OffsetM.Vec().Norm(), 0, maxBaselineM, "m"),
		)
	}
}

// Epoch is what the rover or the base measured at one time.
type Epoch struct {
	gnss.Raw
	FromBase bool
}

// Epochs yields the raw measurements of rover and base, each with its time of arrival, in
// that order. Every call starts from the beginning and yields the same.
func (r *Run) Epochs() iter.Seq2[clock.Time, *Epoch] {
	return func(yield func(clock.Time, *Epoch) bool) {
		pair := newReceiverPair(&r.scenario)
		for {
			if e, arrived := pair.next(); e == nil || !yield(r.scenario.Start.Add(arrived), e) {
				return
			}
		}
	}
}

// Broadcast returns every ephemeris that is on the air during the run, and the ionosphere.
func (r *Run) Broadcast() (ephemerides []gnss.Ephemeris, ionosphere gnss.Klobuchar) {
	s := &r.scenario
	satellites := newConstellation(s)
	for issue := issueAt(s.Start); issue <= issueAt(s.Start.Add(stamp(s.DurationS))); issue++ {
		for i := range satellites {
			ephemerides = append(ephemerides, satellites[i].ephemeris(issue, s.Start))
		}
	}
	return ephemerides, broadcastIonosphere
}

// never is the arrival of what a receiver has after its last epoch.
const never = time.Duration(math.MaxInt64)

// receiverPair merges the epochs of rover and base.
type receiverPair struct{ rover, base *receiver }

func newReceiverPair(s *Scenario) receiverPair {
	satellites := newConstellation(s)
	return receiverPair{newRover(s, satellites), newBase(s, satellites)}
}

// next returns nil at the end.
func (p receiverPair) next() (*Epoch, time.Duration) {
	for {
		first := p.base
		if p.rover.arrives < p.base.arrives {
			first = p.rover
		}
		arrived := first.arrives
		if arrived == never {
			return nil, never
		}
		if e := first.measure(); len(e.Observations) > 0 {
			return e, arrived
		}
	}
}

// rangeSource makes the engine's events from raw measurements, as replay and the daemon do.
type rangeSource struct {
	start  clock.Time
	pair   receiverPair
	solver *solver.Solver
	issue  int64
}

func newRangeSource(s *Scenario) *rangeSource {
	src := &rangeSource{start: s.Start, pair: newReceiverPair(s), solver: solver.New(solver.Config{Systems: gnss.SystemLetters, Tight: true})}
	src.solver.Ionosphere(broadcastIonosphere)
	return src
}

func (src *rangeSource) next(a *arrival) bool {
	for {
		e, arrived := src.pair.next()
		if e == nil {
			return false
		}
		if issue := issueAt(e.Time); issue > src.issue {
			src.issue = issue
			for i := range src.pair.rover.satellites {
				src.solver.Ephemeris(new(src.pair.rover.satellites[i].ephemeris(issue, src.start)))
			}
		}
		if e.FromBase {
			src.solver.Base(&e.Raw)
		} else if event, use := src.solver.Rover(&e.Raw); use {
			*a = arrival{measured: e.Time.Sub(src.start), arrived: arrived, event: event}
			return true
		}
	}
}
