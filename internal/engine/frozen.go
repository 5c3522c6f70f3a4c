package engine

import (
	"navd/internal/clock"
	"navd/internal/geo"
	"navd/internal/gnss"
)

const (
	// A noisy triad on a moving vehicle never gives the very same reading frozenRepeats times
	// on end and for frozenS. A logger that polls a slow sensor gives it fewer times, or for less.
	frozenRepeats, frozenS = 8, 0.25

	// White noise turns back at four steps in five, and a smooth or a coarse signal hardly ever.
	// The share is taken over noisyMemory samples.
	noisyShare, noisyMemory = 0.25, 50.0
)

// stuckTriad finds three axes that had noise, and now repeat one reading.
type stuckTriad struct {
	last, step geo.Vec3
	reversals  float64 // the share of samples whose step turned back
	repeats    int
	repeatedS  float64
}

func (t *stuckTriad) add(reading geo.Vec3, dt float64) (stuck bool) {
	if reading == t.last {
		t.repeats, t.repeatedS = t.repeats+1, t.repeatedS+dt
		// Some gyros are muted at a low rate, and then read exactly zero.
		return t.reversals > noisyShare && t.repeats >= frozenRepeats && t.repeatedS >= frozenS && reading != geo.Vec3{}
	}
	step := reading.Sub(t.last)
	if t.reversals *= max(1-float64(1+t.repeats)/noisyMemory, 0); step.Dot(t.step) < 0 {
		t.reversals += 1 / noisyMemory
	}
	t.last, t.step, t.repeats, t.repeatedS = reading, step, 0, 0
	return false
}

// freezing is what the filter knows of an IMU that has stopped measuring, but not sending.
type freezing struct {
	accel, gyro stuckTriad
	frozen      bool
}

// frozen reports whether the newest sample is of such an IMU. Its samples are worth no more
// than a hole, and would spoil what has been learned. A coarse sensor may repeat itself at rest,
// so the vehicle must be under way; and one with no fixes has nothing better to go by.
func (f *Filter) frozen() bool {
	z, s, e := &f.freezing, &f.feed.last, &f.estimator
	dt := s.End.SecondsSince(s.Start)
	accel, gyro := z.accel.add(s.rawAccel, dt), z.gyro.add(s.rawGyro, dt)
	z.frozen = (accel || gyro) && (z.frozen || e.running() && e.position.any && !f.feed.grade.Integrates() && e.underWay())
	return z.frozen
}

// stuckFixS is how long a receiver that repeats one position is set aside. After that it may be right.
const stuckFixS = 12.0

// stuckFix is the newest position, and when it was first given.
type stuckFix struct {
	at    geo.Geodetic
	since clock.Time
}

// stuck reports whether a fix gives the very position of the last, though the vehicle is under way.
func (e *estimator) stuck(fix *gnss.Fix) bool {
	if fix.Position != e.lastFix.at {
		e.lastFix = stuckFix{fix.Position, fix.Time}
		return false
	}
	return fix.Time.SecondsSince(e.lastFix.since) < stuckFixS && e.underWay()
}
