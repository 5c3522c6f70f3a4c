package daemon

import (
	"time"

	"navd/internal/clock"
	"navd/internal/engine"
	"navd/internal/sensor"
)

// hostSlack is how far the stamps made from the host's clock may be out, through the
// jitter of arrivals. A mapping that moves by more is a new scale; by less, a slew.
const hostSlack = 250 * time.Millisecond

// stream is a series of inputs whose times must increase.
type stream struct {
	order
	basis   Basis          // of the last input accepted
	made    clock.Mono     // likewise
	reading sensor.Reading // likewise
	held    Input
	holding bool
	slew    clock.Slew // onto the mapping, for inputs on the host's clock
}

// stamper puts every input on one time scale, and refuses those that fit none. It
// reads no clock: all that it knows of the host's time is in the inputs.
type stamper struct {
	emit     func(in *Input, onMono bool) // onMono: the time is the monotonic clock's own
	refused  Refusals
	timeline uint32

	gps    mark // what the receiver last said
	hasGPS bool

	// The scale of the fixes is the better one to stamp by, being as a rule GPS time.
	byFixes, byIMU clock.Mapping
	spread         clock.Spread // of the IMU rows that have no time at all
	strayPulses    uint64

	current  scale
	released Input
}

// scale is what holds for one timeline only.
type scale struct {
	imu, receiver, withheld, fixRows, wheel stream
	readings                                [sensor.Kinds]stream

	newest    mark
	hasNewest bool
}

// streams yields them all.
func (c *scale) streams(yield func(*stream) bool) {
	for _, st := range [...]*stream{&c.imu, &c.receiver, &c.withheld, &c.fixRows, &c.wheel} {
		if !yield(st) {
			return
		}
	}
	for i := range c.readings {
		if !yield(&c.readings[i]) {
			return
		}
	}
}

// admits reports whether in is a reading that may share the time of the one before, or precede it.
func (st *stream) admits(in *Input) bool {
	r := &in.Event.Reading
	return in.Event.Kind == engine.KindReading && st.started && r.Time.Sub(st.last.t) < resolution && r.Follows(st.last.t) && *r != st.reading
}

func (s *stamper) streamOf(in *Input) *stream {
	switch {
	case in.Event.Kind == engine.KindIMU:
		return &s.current.imu
	case in.Event.Kind == engine.KindWheel:
		return &s.current.wheel
	case in.Event.Kind == engine.KindReading:
		return &s.current.readings[in.Event.Reading.Kind]
	case in.Withheld:
		return &s.current.withheld
	case in.Basis == BasisReceiver:
		return &s.current.receiver
	}
	return &s.current.fixRows
}

// take stamps in, and emits it now, with the next input of its stream, or never.
func (s *stamper) take(in *Input) {
	if in.Basis == BasisPulse || in.Basis == BasisPulseTime {
		s.takePulse(in)
		return
	}
	st := s.streamOf(in)
	if in.Basis.onHostClock() && !s.stampFromHost(in, st) || in.Basis == BasisSender && !s.checkScale(in) {
		return
	}
	if st.admits(in) {
		s.pass(in, st)
		return
	}
	row, first, before := mark{*in.Event.Time(), in.Arrival}, !st.started, st.last.t
	verdict := s.judge(in, st, row)

	if st.holding {
		st.holding = false
		if verdict == accept && row.t.Sub(*st.held.Event.Time()) >= resolution {
			s.released = st.held // a new timeline would clear it in the stream
			s.pass(&s.released, st)
		} else {
			s.refused.add(RefusedWild, &st.held, before)
		}
	}
	switch verdict {
	case hold:
		st.held, st.holding = *in, true
	case backward:
		s.refused.add(RefusedBackward, in, before)
	case wild:
		s.refused.add(RefusedWild, in, before)
	case accept, restart:
		if verdict == restart || first && !in.follows() && s.current.hasNewest && !s.current.newest.sharesScale(row) {
			s.forgetMappings(in)
			s.newTimeline(st)
		}
		s.pass(in, st)
	}
}

// judge holds a row against its stream. A follower cannot start a new scale.
func (s *stamper) judge(in *Input, st *stream, row mark) verdict {
	before := st.order
	verdict := st.judge(row, in.Basis == BasisArrival && in.Made <= in.Arrival || s.vouches(st, row))
	switch {
	case verdict != restart || !in.follows():
		return verdict
	case row.t.Sub(before.last.t) >= resolution:
		return accept
	}
	st.order = before
	return backward
}

// takePulse learns from an edge or its announcement. Both are of the receiver's scale.
func (s *stamper) takePulse(in *Input) {
	switch {
	case !s.hasGPS:
	case in.Basis == BasisPulseTime:
		s.byFixes.Announce(*in.Event.Time(), in.Arrival)
	case !s.byFixes.Pulse(in.Made):
		s.strayPulses++
	}
}

// vouches reports whether a leap to row can be believed at once: the IMU has reached
// that time, or a receiver, whose frames have checksums, has skipped some epochs.
func (s *stamper) vouches(st *stream, row mark) bool {
	c := &s.current
	return st != &c.imu && c.imu.started && row.t <= c.imu.last.t.Add(leapSlack) ||
		(st == &c.receiver || st == &c.withheld) && st.last.sharesScale(row)
}

// finish counts the inputs that are still held, since nothing will bear them out.
func (s *stamper) finish() {
	for st := range s.current.streams {
		if st.holding {
			s.refused.add(RefusedWild, &st.held, st.last.t)
		}
	}
}

// stampFromHost sets the time of an input from the host's clock, if it can be believed.
func (s *stamper) stampFromHost(in *Input, st *stream) bool {
	if in.Basis == BasisArrival && in.Made == in.Arrival && in.Event.Kind == engine.KindIMU {
		in.Made = s.spread.Stamp(in.Arrival, in.Following)
	}
	offset, ordered := s.mapping().Offset(in.Made), in.Event.Kind != engine.KindReading
	*in.Event.Time() = clock.Time(in.Made).Add(offset)
	switch age := in.Arrival.Sub(in.Made); {
	case age < -hostSlack || age-in.span() > sameScale:
		s.refused.add(RefusedAge, in, in.Event.Time().Add(age))
		return false
	case ordered && st.started && in.Basis == BasisMono && st.basis == BasisMono && in.Made <= st.made:
		s.refused.add(RefusedBackward, in, st.last.t)
		return false
	}
	if s.mappingLeapt(in.Made) {
		s.timeline, s.current = s.timeline+1, scale{}
	}
	t := st.slew.Follow(offset, in.Made)
	if ordered && st.started && st.last.t.Sub(t) <= hostSlack {
		t = max(t, st.last.t.Add(resolution))
	}
	if *in.Event.Time() = t; in.Event.View != nil {
		in.Event.View.Time = t // before the filter and the log share it
	}
	return true
}

// checkScale reports whether a sender's own time is on the scale of the receiver, or
// without one, of the IMU. A follower must fit whatever came before it.
func (s *stamper) checkScale(in *Input) bool {
	row, imu := in.completed(), &s.current.imu
	if s.hasGPS {
		if now := s.gps.at(in.Arrival); row.t.Sub(now).Abs() > sameScale {
			s.refused.add(RefusedNotGPS, in, now)
			return false
		}
		return true
	}
	if c := &s.current; in.follows() && c.hasNewest && !c.newest.sharesScale(row) {
		s.refused.add(RefusedOffScale, in, c.newest.t)
		return false
	}
	imuLeads := imu.started && !imu.basis.onHostClock() && in.Arrival.Sub(imu.last.arrival) < sameScale
	if in.Event.IsGNSS() && imuLeads && !imu.last.sharesScale(row) {
		s.refused.add(RefusedNotIMUScale, in, imu.last.t)
		return false
	}
	return true
}

// pass learns from an accepted input, and emits it.
func (s *stamper) pass(in *Input, st *stream) {
	row, c := in.completed(), &s.current
	switch {
	case in.Basis.onHostClock(), in.follows():
	case in.Event.Kind == engine.KindIMU:
		s.byIMU.Observe(row.t, row.arrival)
	case in.Basis == BasisReceiver:
		s.gps, s.hasGPS = row, true
		s.byFixes.Observe(row.t, row.arrival)
	case !s.hasGPS:
		s.byFixes.Observe(row.t, row.arrival)
	}
	if !in.Basis.onHostClock() && s.mappingLeapt(row.arrival) {
		s.newTimeline(st)
	}
	c.newest, c.hasNewest = row, true
	st.basis, st.made, st.reading = in.Basis, in.Made, in.Event.Reading
	if in.Event.Timeline = s.timeline; !in.Withheld {
		s.emit(in, !s.mapping().Known())
	}
}

// mapping returns the best way from the host's clock to the time of the timeline. Until
// something is mapped its offset is zero, and the host's clock is that time.
func (s *stamper) mapping() *clock.Mapping {
	if s.byFixes.Known() {
		return &s.byFixes
	}
	return &s.byIMU
}

// mappingLeapt reports whether the mapping is too far from the stamps in use for a slew.
func (s *stamper) mappingLeapt(now clock.Mono) bool {
	offset := s.mapping().Offset(now)
	for st := range s.current.streams {
		if st.slew.Behind(offset, now).Abs() > hostSlack {
			return true
		}
	}
	return false
}

// forgetMappings drops what was learned of the scale that in has left. Only the
// receiver can take back what the receiver said.
func (s *stamper) forgetMappings(in *Input) {
	if in.Basis.onHostClock() {
		return
	}
	s.byIMU = clock.Mapping{}
	if !s.hasGPS || in.Basis == BasisReceiver {
		s.byFixes = clock.Mapping{}
	}
}

// newTimeline starts a scale on which only the stream st has a past.
func (s *stamper) newTimeline(st *stream) {
	s.timeline++
	kept := st.order
	s.current = scale{}
	st.order = kept
}
