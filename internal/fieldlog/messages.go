package fieldlog

import (
	"slices"

	"navd/internal/aid"
	"navd/internal/clock"
	"navd/internal/engine"
	"navd/internal/gnss"
	"navd/internal/imu"
	"navd/internal/output"
	"navd/internal/wheel"
)

// Topic is a kind of message. Its number is no part of the format.
type Topic uint8

// The topics.
const (
	TopicIMU Topic = iota
	TopicFix
	TopicWheel
	TopicSolution
	TopicReceiver
	TopicAid
	TopicGap
	TopicTrack // for viewers: a Reader passes over it
	topicCount
)

var topics = [topicCount]struct{ name, schema string }{
	TopicIMU:      {"/input/imu", "navd.Imu"},
	TopicFix:      {"/input/fix", "navd.Fix"},
	TopicWheel:    {"/input/wheel", "navd.Wheel"},
	TopicSolution: {"/solution", "navd.Solution"},
	TopicReceiver: {"/receiver", "navd.ReceiverBytes"},
	TopicAid:      {"/aids", "navd.AidStatus"},
	TopicGap:      {"/gaps", "navd.Gap"},
	TopicTrack:    {"/track", "foxglove.LocationFix"},
}

// inputTopics has the topic of each kind of event.
var inputTopics = [...]Topic{engine.KindIMU: TopicIMU, engine.KindFix: TopicFix, engine.KindWheel: TopicWheel}

// IsInput reports whether the topic's messages are an Input.
func (t Topic) IsInput() bool { return slices.Contains(inputTopics[:], t) }

// Message is one message of a log. Its Topic says which other field holds.
type Message struct {
	Topic    Topic
	Input    Input
	Row      output.Row // of the input before it, rounded as in a stream, and without views
	Receiver ReceiverBytes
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

// Gap tells of what is missing before the next input, or the next of the receiver's bytes.
type Gap struct {
	Inputs, ReceiverBytes uint64
	Cause                 string
}

func (c *codec) message(m *Message) {
	switch m.Topic {
	case TopicIMU:
		c.input(m, engine.KindIMU)
		c.imu(&m.Input.Event.IMU)
	case TopicFix:
		c.input(m, engine.KindFix)
		c.fix(&m.Input.Event.Fix)
	case TopicWheel:
		c.input(m, engine.KindWheel)
		c.wheel(&m.Input.Event.Wheel)
	case TopicSolution:
		c.solution(&m.logged)
	case TopicReceiver:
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
	case TopicTrack:
		c.track(&m.Row.Solution)
	case topicCount:
	}
}

// input walks what every kind of input has. The numbers up to 9, and from 50, are kept for that.
func (c *codec) input(m *Message, kind engine.Kind) {
	in := &m.Input
	in.Event.Kind = kind
	// In this form and place, the arrival repeats the bytes of MCAP's own times, and so packs to nothing.
	in.Arrival = clock.Mono(c.scalar(field{number: 1, name: "arrival_ns", kind: typeFixed64}, uint64(in.Arrival)))
	delay := in.Arrival.Sub(in.Made)
	integer(c, 2, "delay_ns", &delay)
	in.Made = in.Arrival.Add(-delay)
	integer(c, 3, "number", &in.Number)
	integer(c, 4, "timeline", &in.Event.Timeline)
	integer(c, 5, "correction", &in.Correction)
	c.flag(6, "unfused", &in.Unfused)
	c.flag(7, "on_host_clock", &in.OnHostClock)
	c.flag(8, "t_unknown", &in.TimeUnknown)
	c.list(9, "row_steps", &m.rowSteps)
}

func (c *codec) imu(s *imu.Sample) {
	integer(c, 10, "t_ns", &s.Time)
	c.vec(11, "ax", "ay", "az", &s.AccelMPerS2)
	c.vec(14, "gx", "gy", "gz", &s.GyroRadPerS)
	c.vec(17, "mx", "my", "mz", &s.MagMicroT)
	c.double(20, "temp", &s.TempC)
	c.flag(21, "has_mag", &s.HasMag)
	c.flag(22, "has_temp", &s.HasTemp)
}

func (c *codec) fix(f *gnss.Fix) {
	integer(c, 10, "t_ns", &f.Time)
	c.double(11, "lat_rad", &f.Position.LatRad)
	c.double(12, "lon_rad", &f.Position.LonRad)
	c.double(13, "h", &f.Position.HeightM)
	c.ned(14, "vn", "ve", "vd", &f.Velocity)
	c.ned(17, "sn", "se", "sd", &f.PositionSigma)
	c.ned(20, "svn", "sve", "svd", &f.VelocitySigma)
	c.double(23, "sea_level", &f.SeaLevelM)
	word(c, 24, "fix", &f.Quality, gnss.Fixed, exactQuality)
	integer(c, 25, "satellites", &f.Satellites)
	c.flag(26, "has_h", &f.HasHeight)
	c.flag(27, "has_vn_ve", &f.HasVelocity)
	c.flag(28, "has_vd", &f.HasVelocityDown)
	c.flag(29, "has_sea_level", &f.HasSeaLevel)
}

func (c *codec) wheel(s *wheel.Sample) {
	integer(c, 10, "t_ns", &s.Time)
	c.double(11, "left", &s.LeftMPerS)
	c.double(12, "right", &s.RightMPerS)
	c.flag(13, "counts", &s.Counts)
	s.LeftTicks, _ = c.optional(14, "left_ticks", s.LeftTicks, s.Counts || s.LeftTicks != 0)
	s.RightTicks, _ = c.optional(15, "right_ticks", s.RightTicks, s.Counts || s.RightTicks != 0)
}

// exactQuality tells apart the two qualities that a solution calls single.
func exactQuality(q gnss.Quality) string {
	if q == gnss.Unstated {
		return "unstated"
	}
	return q.String()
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
