package solver

import (
	"fmt"
	"math"

	"navd/internal/clock"
	"navd/internal/gnss"
	"navd/internal/gnss/orbit"
)

// Finding is something wrong with the input, in plain words, or the news that it is over.
type Finding struct {
	Text    string
	Cleared bool
}

const (
	// maxPending bounds the findings that nobody has asked for.
	maxPending = 1024

	// ephemerisWaitS is the time in which a receiver gathers a system's ephemerides.
	ephemerisWaitS = 60.0

	// A satellite is called faulty when it has been excluded by faultM or more for faultS, which
	// a passing reflection is not, and sound when it has been used for soundS.
	faultM, faultS, soundS = 50.0, 10.0, 60.0
)

type kind uint8

const (
	noEphemerides kind = iota
	staleEphemerides
	unhealthy
	faulty
	baseAge
	baseDay
	basePlace
	baseShift
	baseSurvey
	fewSatellites
)

// topic is what a finding is about: with a satellite, or only its system, where the kind has one.
type topic struct {
	kind kind
	sat  gnss.Sat
}

// findings says each thing once, and once more when it is over.
type findings struct {
	open    map[topic]bool
	pending []Finding

	lackingSince [gnss.Systems]clock.Time
	verdicts     [gnss.SatCount]struct {
		bad, named bool
		since      clock.Time
	}
}

// Findings hands over those that are new since the last call.
func (s *Solver) Findings(each func(Finding)) {
	pending := s.findings.pending
	s.findings.pending = nil
	for _, f := range pending {
		each(f)
	}
}

func (f *findings) raise(about topic, format string, args ...any) {
	if !f.open[about] && len(f.pending) < maxPending {
		f.open[about] = true
		f.pending = append(f.pending, Finding{Text: fmt.Sprintf(format, args...)})
	}
}

func (f *findings) clear(about topic, format string, args ...any) {
	if f.open[about] {
		delete(f.open, about)
		f.pending = append(f.pending, Finding{Text: fmt.Sprintf(format, args...), Cleared: true})
	}
}

var systemNames = [gnss.Systems]string{gnss.GPS: "GPS", gnss.Galileo: "Galileo", gnss.BeiDou: "BeiDou", gnss.QZSS: "QZSS"}

// stock counts a system's satellites in sight by the state of their ephemerides.
type stock struct {
	count    [orbit.Unhealthy + 1]int
	staleToe clock.Time
}

// ephemerides names the systems that lack most of theirs: at once if that leaves no position, and
// otherwise when they have had time to come.
func (f *findings) ephemerides(now clock.Time, stocks *[gnss.Systems]stock, usable int) {
	for system := range gnss.Systems {
		st, name, sat := &stocks[system], systemNames[system], gnss.Sat{System: system}
		have, missing, stale := st.count[orbit.Usable]+st.count[orbit.Unhealthy], st.count[orbit.Missing], st.count[orbit.Stale]
		lack, since := missing+stale, &f.lackingSince[system]
		if lack <= have {
			if *since = 0; have > 2*lack {
				f.clear(topic{noEphemerides, sat}, "%s ephemerides have arrived", name)
				f.clear(topic{staleEphemerides, sat}, "current %s ephemerides have arrived", name)
			}
			continue
		}
		if *since == 0 {
			*since = now
		}
		const remedy = "a receiver gathers them in about a minute of open sky if it sends RXM-SFRBX; in replay give --nav with a file of that day"
		switch {
		case usable >= fewest && now.SecondsSince(*since) < ephemerisWaitS:
		case stale > 0:
			f.raise(topic{staleEphemerides, sat}, "the %s ephemerides are stale: they are for %s, and the measurements are from %s; %s",
				name, date(st.staleToe), date(now), remedy)
		default:
			f.raise(topic{noEphemerides, sat}, "ephemerides are missing for %d of the %d %s satellites in sight: %s", lack, lack+have, name, remedy)
		}
	}
}

func (f *findings) health(sat gnss.Sat, status orbit.Status) {
	switch status {
	case orbit.Unhealthy:
		f.raise(topic{unhealthy, sat}, "satellite %v says that it is unhealthy, and is left out", sat)
	case orbit.Usable:
		f.clear(topic{unhealthy, sat}, "satellite %v is healthy again", sat)
	default:
	}
}

// faults names the satellites that the single point keeps excluding, each only once:
// in a city the same ones are reflected again and again.
func (f *findings) faults(view *gnss.View) {
	for i := range view.Sights {
		s := &view.Sights[i]
		v := &f.verdicts[s.Sat.Index()]
		if bad := s.Excluded && math.Abs(s.ResidualM) > faultM; bad != v.bad {
			v.bad, v.since = bad, view.Time
		}
		switch forS := view.Time.SecondsSince(v.since); {
		case v.bad && forS >= faultS && !v.named:
			v.named = true
			f.raise(topic{faulty, s.Sat}, "satellite %v is faulty, or seen only by reflection: its range is off by %.0f m, and it is left out", s.Sat, s.ResidualM)
		case !v.bad && forS >= soundS:
			f.clear(topic{faulty, s.Sat}, "satellite %v agrees with the others again", s.Sat)
		}
	}
}
