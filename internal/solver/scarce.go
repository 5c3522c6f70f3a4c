package solver

import "navd/internal/geo"

// scarceS is how long a receiver that has just been switched on may take to find its satellites.
const scarceS = 30.0

// nameScarcity says when there has been no position yet for want of satellites. The cause may be
// a setting, which the advice to find open sky would hide.
func (s *Solver) nameScarcity() {
	about, now, tracked := topic{kind: fewSatellites}, s.rover.time, len(s.rover.tracks)
	switch {
	case s.place != (geo.Vec3{}):
		s.findings.clear(about, "there are enough satellites for a position")
	case tracked >= fewest:
		s.fewSince = 0
	case s.fewSince == 0:
		s.fewSince = now
	case now.SecondsSince(s.fewSince) >= scarceS:
		s.findings.raise(about, "the raw measurements have %d satellites of the systems %s on the first frequency, "+
			"and a first position takes %d: check gnss.systems, and the antenna's view of the sky", tracked, s.systems, fewest)
	}
}
