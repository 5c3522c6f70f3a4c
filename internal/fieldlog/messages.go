package fieldlog

import (
	"navd/internal/aid"
	"navd/internal/clock"
	"navd/internal/engine"
	"navd/internal/output"
	"navd/internal/sensor"
)

// Topic is a kind of message. Its number is no part of the format.
type Topic uint8

// The topics. Those of the inputs follow, in the order of inputKinds, and then those of readings.
const (
	TopicSolution Topic = iota
	TopicReceiver
	TopicBase
	TopicAid
	TopicGap
	TopicTrack // for viewers: a Reader passes over it
	firstInputTopic

	firstReadingTopic = firstInputTopic + Topic(len(inputKinds))
	topicCount        = firstReadingTopic + Topic(sensor.Kinds)
)

// label is how a file names a topic and its messages.
type label struct{ name, schema string }

var labels = [firstInputTopic]label{
	TopicSolution: {"/solution", "navd.Solution"},
	TopicReceiver: {"/receiver", "navd.ReceiverBytes"},
	TopicBase:     {"/base", "navd.BaseBytes"},
	TopicAid:      {"/aids", "navd.AidStatus"},
	TopicGap:      {"/gaps", "navd.Gap"},
	TopicTrack:    {"/track", "foxglove.LocationFix"},
}

func (t Topic) label() label {
	if t >= firstReadingTopic {
		return readingLabels[t-firstReadingTopic]
	}
	if t.IsInput() {
		return inputKinds[t-firstInputTopic].label
	}
	return labels[t]
}

func topicOf(ev *engine.Event) Topic {
	if ev.Kind == engine.KindReading {
		return firstReadingTopic + Topic(ev.Reading.Kind)
	}
	return firstInputTopic + Topic(ev.Kind)
}

// IsInput reports whether the topic's messages are an Input.
func (t Topic) IsInput() bool { return t >= firstInputTopic }

// Message is one message of a log. Its Topic says which other field holds.
type Message struct {
	Topic    Topic
	Input    Input
	Row      output.Row    // of the input before it, rounded as in a stream, and without views
	Receiver ReceiverBytes // for TopicBase too
	Aid      aid.Status
	Gap      Gap

	logged   loggedRow // Row, for TopicSolution
	rowSteps []int64   // of an input whose row has no message of its own
}

// Input is an event as the engine saw it, and what the daemon's two halves did then.
type Input struct {
	Event         engine.Event
	Arrival, Made clock.Mono
	Number        uint64 // from 1 in each run, so that a gap shows
	Unfused       bool   // the filter missed it, since its ring was full
	OnHostClock   bool   // its time is the host's clock, for want of another
	TimeUnknown   bool   // and a receiver is awaited, so its row shows no time

	// Correction is Events of the correction that the fast loop took up with this event,
	// or zero. It counts no unfused event.
	Correction uint64
}

// Row returns the row that the daemon publishes for the input's solution.
func (in *Input) Row(s *engine.Solution) output.Row {
	row := output.Row{Solution: *s, Mono: in.Made, TimeUnknown: in.TimeUnknown}
	if in.OnHostClock {
		row.Mono = clock.Mono(s.Time)
	}
	return row
}

// ReceiverBytes is what some reads in a row gave.
type ReceiverBytes struct {
	Read           clock.Mono // the time of the first
	Sizes, LaterNs []int64    // of each read: its bytes, and its time after Read
	Offset         uint64     // bytes before these in the run
	Data           []byte
}

// Gap tells of what is missing before the next input, or the next bytes of the receiver or the base.
type Gap struct {
	Inputs, ReceiverBytes, BaseBytes uint64
	Cause                            string
}

func (c *codec) message(m *Message) {
	switch m.Topic {
	case TopicSolution:
		c.solution(&m.logged)
	case TopicReceiver, TopicBase:
		integer(c, 1, "read_ns", &m.Receiver.Read)
		integer(c, 2, "offset", &m.Receiver.Offset)
		c.bytes(3, "data", &m.Receiver.Data)
		c.list(4, "sizes", &m.Receiver.Sizes)
		c.list(5, "later_ns", &m.Receiver.LaterNs)
	case TopicAid:
		c.aid(&m.Aid)
	case TopicGap:
		integer(c, 1, "inputs", &m.Gap.Inputs)
		integer(c, 2, "receiver_bytes", &m.Gap.ReceiverBytes)
		c.text(3, "cause", &m.Gap.Cause)
		integer(c, 4, "base_bytes", &m.Gap.BaseBytes)
	case TopicTrack:
		c.track(&m.Row.Solution)
	default:
		c.input(m)
	}
}

func (c *codec) aid(s *aid.Status) {
	c.text(1, "name", &s.Name)
	integer(c, 2, "accepted", &s.Accepted)
	integer(c, 3, "deweighted", &s.Deweighted)
	integer(c, 4, "rejected", &s.Rejected)
	integer(c, 5, "resets", &s.Resets)
	integer(c, 6, "late", &s.Late)
	integer(c, 7, "last_used_ns", &s.LastUsed)
	c.double(8, "nis", &s.NIS)
}
