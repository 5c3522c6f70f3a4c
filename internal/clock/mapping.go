package clock

import "time"

// messageRules suit a receiver's messages, which come some tens of milliseconds late with
// as much jitter, and a crystal on the host.
var messageRules = envelopeRules{
	memory:   128 * time.Second,
	maxDrift: maxCrystalDrift,
	settling: 30 * time.Second, // 1.5 ms of scatter in the earliest arrivals is then 50 ppm
	fall:     10 * time.Millisecond,
	rise:     100 * time.Millisecond,
	patience: 10 * time.Second,
}

const (
	// maxCrystalDrift is the most by which NTP steers a clock. Crystals are ten times better.
	maxCrystalDrift = 500e-6

	// jitterEvents is about how many events a reported jitter is the mean of.
	jitterEvents = 16
)

// Source is what a mapping rests on.
type Source uint8

// The sources.
const (
	SourceNone     Source = iota
	SourceMessages        // their earliest arrivals
	SourcePulses
	SourceHoldover // pulses that have lately stopped
)

func (s Source) String() string { return [...]string{"none", "messages", "pps", "holdover"}[s] }

// State describes a mapping.
type State struct {
	Source   Source
	DriftPPM float64       // how much faster the host's clock runs
	Jitter   time.Duration // mean distance of the source's events from the mapping
	Delay    time.Duration // the least delay of the messages, if pulses have shown it
}

// Mapping maps the monotonic clock onto the time scale of a stream of messages.
//
// A message can be delayed but never early, so the earliest arrivals give the offset and
// the drift. Their delay remains in the result unless pulses measure it. The result steps
// as the mapping learns, so stamps follow it through a Slew. The zero value knows nothing.
type Mapping struct {
	messages envelope
	jitter   time.Duration
	pulses   pulseTrain
	delay    time.Duration // of the earliest messages, at the last pulse
}

// Observe takes in a message that was made at t and arrived at at.
func (m *Mapping) Observe(t Time, at Mono) {
	a := arrival{at, time.Duration(int64(at) - int64(t))}
	m.messages.observe(a, &messageRules)
	m.jitter += (min(m.messages.excess(a), time.Second) - m.jitter) / jitterEvents
	if m.pulses.locked() && m.misnumbered(at) {
		m.pulses = pulseTrain{}
	}
}

// misnumbered reports whether the messages now put the pulses in other seconds, as when
// the receiver corrects its leap seconds. A link that merely falls behind does not.
func (m *Mapping) misnumbered(now Mono) bool {
	delay := m.messages.lead(now) - m.pulses.line.lead(now)
	moved := delay - m.delay
	seconds := moved.Round(time.Second)
	return delay < leastDelay || seconds != 0 && (moved-seconds).Abs() < messageRules.rise/2
}

// Announce takes in the time of the next pulse, from a message that arrived at at.
func (m *Mapping) Announce(next Time, at Mono) { m.pulses.announced, m.pulses.announcedAt = next, at }

// Pulse takes in an edge on the line that marks the seconds, and reports whether it was used.
func (m *Mapping) Pulse(edge Mono) bool {
	if !m.Known() || !m.pulses.take(edge, Time(edge).Add(-m.messages.lead(edge))) {
		return false
	}
	if delay := m.messages.lead(edge) - m.pulses.line.lead(edge); delay < time.Second {
		m.delay = delay
	}
	return true
}

// Known reports whether a message has been observed.
func (m *Mapping) Known() bool { return m.messages.n > 0 }

// Offset returns what to add to now to make it a Time. It is zero until Known.
func (m *Mapping) Offset(now Mono) time.Duration {
	if m.pulses.holds(now) {
		return -m.pulses.line.lead(now)
	}
	return m.delay - m.messages.lead(now)
}

// State describes the mapping at now.
func (m *Mapping) State(now Mono) State {
	switch p := &m.pulses; {
	case p.current(now):
		return State{SourcePulses, p.line.drift * 1e6, p.jitter, m.delay}
	case p.holds(now):
		return State{SourceHoldover, p.line.drift * 1e6, p.jitter, m.delay}
	case m.Known():
		return State{SourceMessages, m.messages.drift * 1e6, m.jitter, m.delay}
	}
	return State{}
}
