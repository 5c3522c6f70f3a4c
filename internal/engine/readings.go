package engine

import (
	"time"

	"navd/internal/aid"
	"navd/internal/clock"
	"navd/internal/sensor"
)

// lagMemory is the share of the readings' lag that outlasts each reading.
const lagMemory = 0.999

// readings holds those of the instruments until the filter passes their time. They do not move
// the horizon, but hold it back by as much as they come late.
type readings struct {
	queue
	lag  time.Duration
	last [sensor.Kinds]sensor.Reading
}

func (r *readings) clear() {
	r.Clear()
	*r = readings{queue: r.queue}
}

func (f *Filter) addReading(ev *Event) {
	r := &ev.Reading
	if r.Kind >= sensor.Kinds || r.Fault() >= 0 {
		f.status.BadSamples++
		return
	}
	var lag time.Duration
	if f.feed.begun {
		lag = f.feed.newest().Sub(max(r.Due(), f.estimator.stampOf(r.Due())))
	}
	switch status := &f.status.Aids[AidOf(r.Kind)]; {
	case lag > f.maxDelay || *r == f.readings.last[r.Kind]:
		status.Late++
	case r.Given == 0: // it has lost the bottom, or its track
		status.Rejected++
	default:
		f.readings.lag = max(lag, time.Duration(lagMemory*float64(f.readings.lag)))
		f.readings.insert(ev)
	}
	f.readings.last[r.Kind] = *r
}

// advance integrates up to the stamp t, and uses the readings on the way.
func (f *Filter) advance(t clock.Time) {
	e := &f.estimator
	for ; e.running() && f.readings.Len() > 0; f.readings.Pop() {
		r := &f.readings.At(0).Reading
		stamp := e.stampOf(r.Due())
		if stamp > t {
			break
		}
		if f.integrate(stamp); !e.running() {
			return
		}
		if e.time().SecondsSince(stamp) > reachBackS {
			f.status.Aids[AidOf(r.Kind)].Late++
		} else {
			e.fuseReading(r)
		}
	}
	f.integrate(t)
}

// fuseReading uses a reading that is due at the estimator's time.
func (e *estimator) fuseReading(r *sensor.Reading) {
	e.startInFrame(r)
	e.sound(r)
	t, s := r.Due(), &e.setting
	*s = aid.Setting{Rig: &e.cfg.Sensors, Known: &e.memory.Instruments, Placed: e.phase != tiltOnly, Headed: e.headed()}
	s.Fixes, s.Proven = e.hasFixes(), e.proven()
	lead := e.leader()
	if source, ok := lead.instruments.Of(r.Kind).(aid.HeadingSource); ok && e.heeds(r.Kind) {
		lead.ins.Aim(t)
		if turn, ok := source.HeadingError(&lead.ins, e.measurement, r, s); ok {
			e.takeHeading(turn)
			e.noteSource(r.Kind, s.Headed)
			s.Headed = true
		}
	}
	var grip aid.Grip
	outcome := e.fuse(AidOf(r.Kind), t, func(n *navigator) (result aid.Result) {
		if model := n.instruments.Of(r.Kind); model != nil {
			result = model.Fuse(&n.ins, e.measurement, r, s)
		}
		if n == e.leader() {
			grip = result.Grip
		}
		return result
	})
	if outcome.Used() && e.running() {
		if e.noteGrip(grip, r.Kind, t, outcome); r.Kind == sensor.LBL {
			e.noteRange(r, outcome)
		}
	}
}

func (e *estimator) noteGrip(grip aid.Grip, kind sensor.Kind, t clock.Time, outcome aid.Outcome) {
	if grip&(aid.GripHeight|aid.GripClimb) != 0 {
		e.verticalAt = t
	}
	if grip&(aid.GripPlace|aid.GripVelocity) != 0 {
		e.speedAt = t
	}
	if e.phase == tiltOnly {
		return
	}
	e.hasHeight = e.hasHeight || grip&aid.GripHeight != 0
	// While fixes come, the row tells of them.
	if e.cadences[kind].add(t); grip&aid.GripPlace != 0 && (e.position.quality == 0 || t.SecondsSince(e.position.time) > e.position.coastAfterS/2) {
		e.position = positionRecord{time: t, coastAfterS: max(leastCoastS, coastIntervals*e.cadences[kind].longestS()), any: true}
	}
	if grip&(aid.GripPlace|aid.GripVelocity) != 0 {
		e.judgeHeading(outcome == aid.Accepted)
	}
}
