package engine

import (
	"time"

	"navd/internal/align"
	"navd/internal/clock"
	"navd/internal/ring"
)

// idleStep is how far the filter moves at a time while there is nothing to fuse.
const idleStep = 100 * time.Millisecond

// Filter is the slow half of the engine. It keeps the samples that it has yet to
// integrate, and waits at the last measurement, so that the next can be used at its own
// time as soon as it arrives. It never waits more than Config.MaxDelay behind the IMU.
type Filter struct {
	maxDelay time.Duration
	events   uint64
	timeline uint32
	feed     feed
	samples  *ring.Window[sample]
	queue    queue
	readings readings

	freezing  freezing
	leveller  align.Leveller
	estimator estimator
	entered   bool // the estimator has begun the oldest sample

	status     Status
	correction Correction

	noIMU *reckonFilter // if the rig has none, this does all the work
}

// NewFilter returns a filter that has seen no event.
func NewFilter(cfg Config) *Filter {
	if cfg.NoIMU {
		return &Filter{noIMU: newReckonFilter(cfg)}
	}
	f := &Filter{
		maxDelay: cfg.MaxDelay,
		feed:     feed{grade: cfg.Grade, axes: cfg.Axes, correction: cfg.Correction},
		samples:  ring.NewWindow[sample](historySamples(cfg.MaxDelay + time.Second)),
		queue:    queue{ring.NewWindow[Event](maxQueued)},
		readings: readings{queue: queue{ring.NewWindow[Event](maxQueued)}},
		status:   Status{Aids: newAidStatus()},
	}
	f.estimator.init(cfg, &f.status)
	return f
}

// Step takes in the next event. It returns a correction if there is a new one, which is
// valid until the next call.
func (f *Filter) Step(ev *Event) *Correction {
	if f.noIMU != nil {
		return f.noIMU.step(ev)
	}
	f.events++
	if ev.Timeline != f.timeline {
		f.timeline, f.feed = ev.Timeline, f.feed.afresh()
		f.queue.Clear()
		f.readings.clear()
		f.interrupt()
		f.estimator.forgetTime()
	}
	changed := false
	switch ev.Kind {
	case KindIMU:
		changed = f.addSample(ev)
	case KindFix, KindRanges:
		f.addFix(ev)
	case KindReading:
		f.addReading(ev)
	case KindWheel:
		if !f.estimator.wheels.add(&ev.Wheel) {
			f.status.BadSamples++
		}
	}
	if !f.work() && !changed {
		return nil
	}
	f.estimator.publish(&f.correction)
	f.correction.events, f.correction.timeline = f.events, f.timeline
	return &f.correction
}

// Status returns what the filter has seen and learned.
func (f *Filter) Status() Status {
	if f.noIMU != nil {
		return f.noIMU.describe()
	}
	s := f.status
	f.estimator.describe(&s)
	return s
}

// interrupt ends a run of samples.
func (f *Filter) interrupt() {
	f.estimator.stop(true)
	f.samples.Clear()
	f.leveller, f.entered = align.Leveller{}, false
}

// addSample reports whether the sample started the estimator.
func (f *Filter) addSample(ev *Event) bool {
	begun := f.feed.begun
	switch f.feed.add(&ev.IMU) {
	case unusable:
		f.status.BadSamples++
	case begins:
		if begun {
			f.status.Holes++
		}
		f.interrupt()
		return f.estimator.startGiven(f.feed.newest())
	case follows:
		if f.frozen() {
			f.status.BadSamples++
			wasRunning := f.estimator.running()
			f.interrupt()
			f.estimator.stoppedAt = f.feed.newest()
			return wasRunning
		}
		if f.samples.Full() { // only above maxIMURateHz
			f.advance(f.samples.At(0).End)
		}
		*f.samples.Push() = f.feed.last
		return !f.estimator.running() && f.level(&f.feed.last)
	}
	return false
}

// level takes in a sample while the estimator is stopped, and starts it when it can.
func (f *Filter) level(s *sample) bool {
	accel, gyro := f.estimator.memory.triads()
	if f.leveller.Add(&s.Interval, &accel, &gyro); !f.leveller.Done() {
		return false
	}
	f.estimator.startLevel(f.samples.At(0).Start, f.leveller.BodyToNED(), align.LevelSigmaRad)
	f.leveller = align.Leveller{}
	for f.queue.Len() > 0 && *f.queue.At(0).Time() < f.estimator.instant() {
		f.queue.Pop()
	}
	for f.readings.Len() > 0 && f.readings.At(0).due() < f.estimator.instant() {
		f.readings.Pop()
	}
	return true
}

func (f *Filter) addFix(ev *Event) {
	switch t := ev.Fix.Time; {
	case !f.status.usable(ev):
	case f.feed.begun && f.feed.newest().Sub(max(t, f.estimator.stampOf(t))) > f.maxDelay:
		f.status.countLate(ev)
	default:
		f.queue.insert(ev)
	}
}

// work fuses what is due, keeps up with the horizon, and reports whether it did either.
func (f *Filter) work() bool {
	e, moved := &f.estimator, false
	for ; e.running() && f.queue.Len() > 0; f.queue.Pop() {
		ev := f.queue.At(0)
		stamp := e.stampOf(*ev.Time())
		if stamp > f.feed.newest().Add(-f.readings.lag) {
			break
		}
		if !e.accepts(*ev.Time()) {
			f.status.countLate(ev)
			continue
		}
		if f.advance(stamp); e.running() {
			e.fuseGNSS(ev)
		}
		moved = true
	}
	if horizon := f.feed.newest().Add(-f.maxDelay); e.running() && horizon.Sub(e.time()) >= idleStep {
		f.advance(horizon)
		moved = true
	}
	if moved && !e.running() {
		f.interrupt()
		e.stoppedAt = f.feed.newest()
	}
	return moved
}

// integrate follows the samples up to time t, which may lie within one.
func (f *Filter) integrate(t clock.Time) {
	e := &f.estimator
	for e.running() && e.time() < t {
		s := f.samples.At(0)
		if !f.entered {
			e.enter(s)
		}
		e.advance(s, min(t, s.End))
		if f.entered = t < s.End; !f.entered {
			f.samples.Pop()
			e.leave(s)
			e.trace(false)
		}
	}
}
