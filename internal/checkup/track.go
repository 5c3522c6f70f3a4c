package checkup

import (
	"math"
	"time"

	"navd/internal/clock"
	"navd/internal/engine"
	"navd/internal/geo"
	"navd/internal/gnss"
)

const (
	// A chord is long enough to rise above the fixes' noise, and short against a turn.
	minChord, maxChord = 950 * time.Millisecond, 2100 * time.Millisecond

	// maxLag is how far the samples that came during a chord may be from its own time.
	maxLag = 600 * time.Millisecond

	// The speeds that the noise of RTK and of other fixes does not feign.
	minFixedMPerS, minMPerS = 0.3, 3

	// Beyond these, from one chord to the next, the fixes have jumped or the vehicle reversed.
	maxAccelMPerS2, maxBendRad = 5, 60 * geo.Degree

	// forwardMPerS is faster than cars reverse.
	forwardMPerS = 7

	// The least turning and acceleration whose signs are trusted.
	minTurnRadPerS, minAccelMPerS2 = 5 * geo.Degree, 0.25

	// sizeFactor is how far two measures of one thing may differ in size.
	sizeFactor = 2
)

// track makes chords of the fixes' positions, since not all fixes have a velocity.
type track struct {
	start    clock.Time
	from     geo.Vec3 // ECEF
	felt     block    // since start
	previous chord
}

type chord struct {
	speedMPerS, courseRad float64
	felt                  block
	moving                bool
}

// motion is what two chords in a row show. The rest holds only if moving does.
type motion struct {
	moving bool

	speedMPerS, accelMPerS2, turnRadPerS float64
	force, rate                          geo.Vec3 // felt meanwhile; zero if not known
}

func (t *track) add(fix *gnss.Fix) (m motion, ended bool) {
	span := fix.Time.Sub(t.start)
	if span.Abs() < minChord {
		return m, false
	}
	to := fix.Position.ECEF()
	v := fix.Position.ECEFToNED().Apply(to.Sub(t.from)).Scale(1 / span.Seconds())
	c, p := chord{speedMPerS: math.Hypot(v.X, v.Y), courseRad: math.Atan2(v.Y, v.X)}, t.previous
	c.moving = span > 0 && span <= maxChord && (c.speedMPerS > minMPerS || fix.Quality == gnss.Fixed && c.speedMPerS > minFixedMPerS)
	if t.felt.first.Sub(t.start).Abs() < maxLag && t.felt.last.Sub(fix.Time).Abs() < maxLag {
		c.felt = t.felt
	}
	*t = track{start: fix.Time, from: to, previous: c}

	bend := geo.WrapAngle(c.courseRad - p.courseRad)
	m = motion{speedMPerS: c.speedMPerS, accelMPerS2: (c.speedMPerS - p.speedMPerS) / span.Seconds(), turnRadPerS: bend / span.Seconds()}
	m.moving = c.moving && p.moving && math.Abs(bend) < maxBendRad && math.Abs(m.accelMPerS2) < maxAccelMPerS2
	if c.felt.count > 0 && p.felt.count > 0 {
		m.force = c.felt.meanForce().Add(p.felt.meanForce()).Scale(0.5)
		m.rate = c.felt.meanRate().Add(p.felt.meanRate()).Scale(0.5)
	}
	return m, true
}

// signs sets the IMU of a car or rover against its track.
type signs struct {
	yaw, forward, lateral, mirror tally

	// The agreements summed since the last stop, and so in one direction of travel.
	tripForward, tripLateral int
}

func (s *signs) judge(m *motion, vehicle engine.Vehicle, found *Findings) {
	if !m.moving {
		s.tripForward, s.tripLateral = 0, 0
		return
	}
	if s.yaw.vote(agreement(m.rate.Z, m.turnRadPerS, minTurnRadPerS), m.turnRadPerS) {
		found.add(Finding{cause: gyroAgainstCourse})
	}
	sideways := m.speedMPerS * m.turnRadPerS
	forward, lateral := agreement(m.force.X, m.accelMPerS2, minAccelMPerS2), agreement(m.force.Y, sideways, minAccelMPerS2)
	if vehicle == engine.Car {
		if m.speedMPerS > forwardMPerS && s.forward.vote(forward, m.accelMPerS2) {
			found.add(Finding{cause: forwardNegated})
		}
		if m.speedMPerS > forwardMPerS && s.lateral.vote(lateral, sideways) {
			found.add(Finding{cause: lateralNegated})
		}
		return
	}
	// A rover may reverse at any speed, which changes both signs, so only their product tells.
	// It votes once a trip, since one slope may last all of it.
	voted := s.tripForward != 0 && s.tripLateral != 0
	if !voted {
		s.tripForward, s.tripLateral = s.tripForward+forward, s.tripLateral+lateral
		if s.mirror.vote(s.tripForward*s.tripLateral, sideways) {
			found.add(Finding{cause: accelMirrored})
		}
	}
}

// agreement is 1 if felt is like seen, −1 if it is like its negative, and otherwise 0.
func agreement(felt, seen, least float64) int {
	if ratio := math.Abs(felt / seen); math.Abs(seen) > least && ratio > 1.0/sizeFactor && ratio < sizeFactor {
		return int(math.Copysign(1, felt*seen))
	}
	return 0
}
