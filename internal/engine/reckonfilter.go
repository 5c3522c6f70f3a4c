package engine

import (
	"time"

	"navd/internal/clock"
	"navd/internal/ring"
	"navd/internal/wheel"
)

// reckonFilter is the slow half without an IMU. It keeps the rolls as Filter keeps samples.
type reckonFilter struct {
	timeline   uint32
	events     uint64
	feed       wheelFeed
	queue      queue
	reckoner   reckoner
	status     Status
	correction Correction
}

func newReckonFilter(cfg Config) *reckonFilter {
	f := &reckonFilter{
		feed:   wheelFeed{rolls: ring.NewWindow[heldRoll](historySamples(cfg.MaxDelay + time.Second))},
		queue:  queue{ring.NewWindow[Event](maxQueued)},
		status: Status{Aids: newAidStatus()},
	}
	f.reckoner.init(cfg, &f.status)
	return f
}

func (f *reckonFilter) step(ev *Event) *Correction {
	r := &f.reckoner
	f.events++
	wasRunning := r.running
	if ev.Timeline != f.timeline {
		f.timeline, r.aids.last = ev.Timeline, positionRecord{}
		f.feed.clear()
		f.queue.Clear()
		r.interrupt(0)
	}
	switch ev.Kind {
	case KindWheel:
		f.addSample(&ev.Wheel)
	case KindFix, KindRanges:
		f.addFix(ev)
	default:
	}
	if moved := f.work(); !moved && r.running == wasRunning || !r.running && !wasRunning {
		return nil
	}
	r.publish(&f.correction)
	f.correction.events, f.correction.timeline = f.events, f.timeline
	return &f.correction
}

func (f *reckonFilter) describe() Status {
	s := f.status
	f.reckoner.describe(&s)
	return s
}

func (f *reckonFilter) addSample(s *wheel.Sample) {
	if f.feed.rolls.Full() { // only above maxIMURateHz
		f.advance(f.feed.rolls.At(0).End)
	}
	switch used, fresh := f.feed.add(s, f.reckoner.model.Drive); {
	case !used:
		f.status.BadSamples++
	case fresh:
		f.reckoner.interrupt(s.Time)
		for f.queue.Len() > 0 && *f.queue.At(0).Time() <= s.Time {
			f.queue.Pop() // it has been passed through
		}
	}
}

func (f *reckonFilter) addFix(ev *Event) {
	switch fix := &ev.Fix; {
	case !f.status.usable(ev) || !f.feed.begun:
	case f.feed.newest.Sub(fix.Time) > f.reckoner.cfg.MaxDelay:
		f.status.countLate(ev)
	default:
		f.queue.insert(ev)
	}
}

// work fuses what is due, keeps up with the horizon, and reports whether it did either.
func (f *reckonFilter) work() (moved bool) {
	r := &f.reckoner
	for ; f.feed.begun && f.queue.Len() > 0 && *f.queue.At(0).Time() <= f.feed.newest; f.queue.Pop() {
		ev := f.queue.At(0)
		fix := &ev.Fix
		if fix.Time < r.time || !r.aids.fixes.add(fix.Time) {
			f.status.countLate(ev)
			continue
		}
		f.advance(fix.Time)
		r.fuseFix(ev, f.feed.steers)
		moved = true
	}
	if horizon := f.feed.newest.Add(-r.cfg.MaxDelay); f.feed.begun && horizon.Sub(r.time) >= idleStep {
		f.advance(horizon)
		moved = true
	}
	return moved
}

// advance follows the rolls up to time t, which may lie within one.
func (f *reckonFilter) advance(t clock.Time) {
	for rolls := f.feed.rolls; f.reckoner.time < t && rolls.Len() > 0; {
		roll := rolls.At(0)
		if f.reckoner.advance(roll, min(t, roll.End)); t >= roll.End {
			rolls.Pop()
			f.reckoner.trace(false)
		}
	}
}
