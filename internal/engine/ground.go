package engine

import (
	"math"

	"navd/internal/aid"
	"navd/internal/clock"
	"navd/internal/ring"
	"navd/internal/wheel"
)

const (
	// groundEveryS is how often a car's constraints and wheels are applied.
	groundEveryS = 0.1

	// maxWheelSamples is how many can wait for the filter: four seconds at 1 kHz.
	maxWheelSamples = 4096

	// oldestWheelS is the age, at the filter's horizon, beyond which a sample is late.
	oldestWheelS = 0.45

	// A car does not stand if the filter gives it more than standingMPerS, however unsure,
	// or if its wheels have turned within wheelsStopS.
	standingMPerS = 1.0
	wheelsStopS   = 0.5
)

// wheels keeps wheel samples until the filter has passed them. They do not move the
// horizon, which would then outrun fixes that come later than they do.
type wheels struct {
	samples  *ring.Window[wheel.Sample]
	rate     cadence
	turnedAt clock.Time
}

// add reports false for a sample that is out of range or out of order.
func (w *wheels) add(s *wheel.Sample) bool {
	if s.Check() != nil || !w.rate.add(s.Time) {
		return false
	}
	*w.samples.Push() = *s
	return true
}

func (w *wheels) clear() {
	w.samples.Clear()
	*w = wheels{samples: w.samples}
}

// take returns the mean of the samples up to t, and counts those that are too old.
func (w *wheels) take(t clock.Time) (speed aid.Speed, late uint64) {
	var n float64
	for ; w.samples.Len() > 0 && w.samples.At(0).Time <= t; w.samples.Pop() {
		s := w.samples.At(0)
		if age := t.SecondsSince(s.Time); age > oldestWheelS {
			late++
		} else {
			speed.MPerS, speed.AgeS, n = speed.MPerS+math.Abs(s.SpeedMPerS()), speed.AgeS+age, n+1
		}
	}
	if n == 0 {
		return aid.Speed{}, late
	}
	if speed.MPerS > 0 {
		w.turnedAt = t
	}
	return aid.Speed{MPerS: speed.MPerS / n, AgeS: speed.AgeS / n, Seconds: min(n*w.rate.intervalS(), oldestWheelS)}, late
}

// drives reports whether a car's aids apply now.
func (e *estimator) drives() bool { return e.cfg.Vehicle == Car && e.phase == aligned }

// fuseGround applies what a car's wheels allow and report.
func (e *estimator) fuseGround() {
	seconds, t := e.time().SecondsSince(e.groundAt), e.instant()
	if seconds < groundEveryS-1e-3 {
		return
	}
	e.groundAt = e.time()
	speed, late := e.wheels.take(t)
	if !e.drives() {
		return
	}
	e.status.Aids[AidWheel].Late += late
	e.fuse(AidChassis, t, func(n *navigator) aid.Result { return n.chassis.Fuse(&n.ins, e.measurement, t, seconds) })
	if speed.Seconds > 0 {
		e.fuse(AidWheel, t, func(n *navigator) aid.Result { return n.wheel.Fuse(&n.ins, e.measurement, t, speed, &n.chassis) })
	}
}

// fuseStandstill is called when the IMU has been steady and the speed may be zero. It
// reports whether the car stands.
func (e *estimator) fuseStandstill() bool {
	t := e.instant()
	if !e.drives() || e.leader().ins.VelECEF.Norm() > standingMPerS || math.Abs(t.SecondsSince(e.wheels.turnedAt)) < wheelsStopS {
		return false
	}
	return e.fuse(AidStandstill, t, func(n *navigator) aid.Result { return n.standstill.Fuse(&n.ins, e.measurement, t) }).Used()
}
