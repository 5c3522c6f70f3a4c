package solver

import (
	"fmt"
	"math"
	"time"

	"navd/internal/clock"
	"navd/internal/geo"
	"navd/internal/gnss"
)

const (
	// A base's stated place is checked against its own ranges this often.
	surveyS = 10.0

	// A single point under open sky is not off by more than this, nor by surveySigmas of its doubt.
	surveyLevelM, surveyUpM, surveySigmas = 10.0, 20.0, 4.0

	// refutedM is the error of place beyond which a base does more harm than good.
	refutedM = 50.0

	// otherDay is the distance in time at which a base is not just late.
	otherDay = 6 * time.Hour
)

// survey is the last check of the base's place.
type survey struct {
	time    clock.Time
	refuted bool
}

func (s *Solver) baseIsFresh(now clock.Time) bool {
	age := now.Sub(s.base.time)
	switch {
	case age.Abs().Seconds() <= MaxBaseAgeS:
		s.findings.clear(topic{kind: baseAge}, "the base's data is current again")
		s.findings.clear(topic{kind: baseDay}, "the base's data is now of the rover's time")
		return true
	case age.Abs() > otherDay && s.base.clockTime != s.base.time:
		s.findings.raise(topic{kind: baseDay}, "the base's data is from another day or session, %s, and the rover's is from %s: "+
			"it is not used; give a base that was recorded at the same time", date(s.base.time), date(now))
	case age < 0:
		s.findings.raise(topic{kind: baseAge}, "the base's data is %s ahead of the rover's, and is not used: check that both are in GPS time",
			age.Abs().Round(time.Second))
	default:
		s.findings.raise(topic{kind: baseAge}, "the base's data is too old (%s; the limit is 30 s), so positions are uncorrected: "+
			"check the link to the base, or that its file covers the run", age.Round(time.Second))
	}
	return false
}

func date(t clock.Time) string { return t.UTC().Format("2006-01-02 15:04 UTC") }

func (s *Solver) baseIsPlaced(ecef geo.Vec3) bool {
	about := topic{kind: basePlace}
	if ecef == (geo.Vec3{}) {
		s.findings.raise(about, "the base has not stated its position, and is not used until it does: "+
			"set base.ecef, or have it send RTCM 1005 or 1006")
		return false
	}
	if at, _ := geo.Locate(ecef); !(at.HeightM > gnss.MinHeightM && at.HeightM < gnss.MaxHeightM) {
		s.findings.raise(topic{kind: baseSurvey}, "the base's position %s is not on the Earth's surface, so the base is not used: "+
			"set base.ecef to its ECEF x, y and z in metres", coordinates(ecef))
		return false
	}
	s.findings.clear(about, "the base has stated its position")
	return true
}

func coordinates(v geo.Vec3) string { return fmt.Sprintf("[%.1f, %.1f, %.1f]", v.X, v.Y, v.Z) }

// surveyBase compares where the base is said to be with where its ranges put it.
func (s *Solver) surveyBase(stated *site, beams []beam) {
	last := &s.base.survey
	if math.Abs(stated.time.SecondsSince(last.time)) < surveyS {
		return
	}
	rough, ok := roughPlace(beams)
	if !ok {
		return
	}
	at := s.site(stated.time, rough)
	p, ok := locate(s.modelView(s.paths(at, beams)), rough, &systemBiases{})
	if !ok || p.used < fewestAfterExclusion {
		return
	}
	off, sigma := geo.AsNED(at.ecefToNED.Apply(stated.ecef.Sub(p.ecef))), p.sigmaNED(at.ecefToNED, p.scale)
	excess := max(math.Hypot(off.N, off.E)/max(surveyLevelM, surveySigmas*math.Hypot(sigma.N, sigma.E)),
		math.Abs(off.D)/max(surveyUpM, surveySigmas*sigma.D))
	distanceM := off.Vec().Norm()

	// A verdict is withdrawn only at half its limit, so that it does not come and go.
	const text = "the base's position %s contradicts its ranges, which put it %.0f m away, near %s: %s; correct base.ecef, or the position set in the base"
	last.time = stated.time
	switch {
	case excess > 1 && distanceM > refutedM:
		last.refuted = true
		s.findings.raise(topic{kind: baseSurvey}, text, coordinates(stated.ecef), distanceM, coordinates(p.ecef), "the base is not used")
	case excess > 1 && !last.refuted:
		s.findings.raise(topic{kind: baseShift}, text, coordinates(stated.ecef), distanceM, coordinates(p.ecef), "every position is off by as much")
	case excess < 0.5:
		last.refuted = false
		for _, kind := range []kind{baseSurvey, baseShift} {
			s.findings.clear(topic{kind: kind}, "the base's position now agrees with its ranges")
		}
	}
}
