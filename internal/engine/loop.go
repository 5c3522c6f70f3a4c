package engine

import (
	"time"

	"navd/internal/clock"
	"navd/internal/geo"
	"navd/internal/mech"
	"navd/internal/ring"
)

const (
	// filterSlack is how far the filter may fall behind its horizon, and its correction
	// still be carried up to the present.
	filterSlack = 2 * time.Second

	// steadyS is the time over which readings are averaged, so that vibration is not extrapolated.
	steadyS = 0.04
)

// Loop is the fast half of the engine: it integrates each sample, and gives a solution.
type Loop struct {
	outputBody geo.Vec3
	wheels     *reckonLoop // nil unless the rig has no IMU
	timeline   uint32
	feed       feed
	history    *ring.Window[mech.Interval]
	unbroken   clock.Time // the history has no hole since then

	basis   Correction // the newest that was taken up
	state   mech.State
	running bool
	pending int           // intervals of the history that the state has yet to pass
	reached mech.Interval // the last that it has
	steady  mech.Interval // the recent mean readings, to extrapolate by

	imuHeard bool          // since the last fix
	imuLag   time.Duration // how far the IMU's samples have been seen to trail the fixes

	odometer odometer
	steps    stepMeter
	row      Solution
	hasRow   bool
}

// NewLoop returns a loop that has seen no event.
func NewLoop(cfg Config) *Loop {
	if cfg.NoIMU {
		return &Loop{outputBody: cfg.OutputBody, wheels: newReckonLoop(cfg)}
	}
	return &Loop{
		outputBody: cfg.OutputBody,
		feed:       feed{grade: cfg.Grade, axes: cfg.Axes, correction: cfg.Correction},
		history:    ring.NewWindow[mech.Interval](historySamples(cfg.MaxDelay + filterSlack)),
	}
}

// Step takes in the next event, and a correction if there is a new one. It returns the
// row that the event gives, if any, which is valid until the next call. There is a row
// for each IMU sample, and one for each fix while the IMU is silent. Within a timeline
// their times strictly increase.
func (l *Loop) Step(ev *Event, c *Correction) *Solution {
	if ev.Timeline != l.timeline {
		*l = Loop{
			outputBody: l.outputBody, wheels: l.wheels, timeline: ev.Timeline, feed: l.feed.afresh(),
			history: l.history, basis: Correction{resets: l.basis.resets}, odometer: l.odometer, steps: l.steps,
		}
		if l.wheels != nil {
			l.wheels.clear()
		}
	}
	var row *Solution
	if l.wheels != nil {
		row = l.reckon(ev, c)
	} else {
		row = l.integrate(ev, c)
	}
	if row != nil {
		l.steps.note(row)
	}
	return row
}

// integrate is Step with an IMU.
func (l *Loop) integrate(ev *Event, c *Correction) *Solution {
	sampled := ev.Kind == KindIMU && l.addSample(ev)
	if c != nil {
		l.takeUp(c)
	}
	switch {
	case sampled:
		return l.inertialRow()
	case ev.IsGNSS():
		return l.receiverRow(&ev.Fix)
	}
	return nil
}

func (l *Loop) addSample(ev *Event) bool {
	switch l.feed.add(&ev.IMU) {
	case unusable:
		return false
	case begins:
		l.history.Clear()
		l.running, l.unbroken = false, l.feed.newest()
		l.steady, l.reached = l.feed.last.Interval, l.feed.last.Interval
	case follows:
		iv := l.history.Push()
		*iv = l.feed.last.Interval
		l.unbroken, l.pending = l.history.At(0).Start, min(l.pending+1, l.history.Len())
		gain := min(iv.End.SecondsSince(iv.Start)/steadyS, 1)
		l.steady.Accel = l.steady.Accel.AddScaled(gain, iv.Accel.Sub(l.steady.Accel))
		l.steady.Gyro = l.steady.Gyro.AddScaled(gain, iv.Gyro.Sub(l.steady.Gyro))
	}
	l.imuHeard = true
	return true
}

// takeUp replaces the state by a correction's.
func (l *Loop) takeUp(c *Correction) {
	if c.timeline != l.timeline || !l.feed.begun || c.state.Time < l.unbroken || c.state.Time > l.feed.newest() {
		return
	}
	l.basis, l.state, l.running = *c, c.state, c.known != 0
	for l.pending = 0; l.pending < l.history.Len(); l.pending++ {
		if l.reached = *l.history.At(l.history.Len() - 1 - l.pending); l.reached.End <= c.state.Time {
			break
		}
	}
}

// stateAt returns the state at GPS time t. Where the IMU's stamps are early it has the
// samples to integrate up to that time; where they are late it must extrapolate.
func (l *Loop) stateAt(t clock.Time) mech.State {
	stamp := t.Add(clock.Seconds(l.state.LateS))
	for ; l.pending > 0 && l.state.Time < stamp; l.pending-- {
		l.reached = *l.history.At(l.history.Len() - l.pending)
		l.state.Advance(&l.reached, l.reached.End)
	}
	state, readings := l.state, &l.steady
	if stamp >= l.reached.Start && stamp <= l.reached.End {
		readings = &l.reached
	}
	if stamp != state.Time {
		state.Extrapolate(stamp.SecondsSince(state.Time), readings.Accel, readings.Gyro)
	}
	return state
}
