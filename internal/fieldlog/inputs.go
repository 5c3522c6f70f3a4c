package fieldlog

import (
	"navd/internal/clock"
	"navd/internal/engine"
	"navd/internal/gnss"
	"navd/internal/sensor"
)

// inputKinds has all that the log knows of each kind of event but readings, which follow
// package sensor's table.
var inputKinds = [...]struct {
	label
	walk func(*codec, *engine.Event)
}{
	engine.KindIMU:    {label{"/input/imu", "navd.Imu"}, (*codec).imu},
	engine.KindFix:    {label{"/input/fix", "navd.Fix"}, (*codec).fix},
	engine.KindWheel:  {label{"/input/wheel", "navd.Wheel"}, (*codec).wheel},
	engine.KindRanges: {label{"/input/ranges", "navd.Ranges"}, (*codec).ranges},
}

// input walks what every kind of input has. The numbers up to 9, and from 50 to 63, are kept for that.
func (c *codec) input(m *Message) {
	in := &m.Input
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
	if m.Topic >= firstReadingTopic {
		in.Event.Kind = engine.KindReading
		c.reading(&in.Event.Reading, sensor.Kind(m.Topic-firstReadingTopic))
		return
	}
	in.Event.Kind = engine.Kind(m.Topic - firstInputTopic)
	inputKinds[in.Event.Kind].walk(c, &in.Event)
}

func (c *codec) imu(ev *engine.Event) {
	s := &ev.IMU
	integer(c, 10, "t_ns", &s.Time)
	c.vec(11, "ax", "ay", "az", &s.AccelMPerS2)
	c.vec(14, "gx", "gy", "gz", &s.GyroRadPerS)
	c.vec(17, "mx", "my", "mz", &s.MagMicroT)
	c.double(20, "temp", &s.TempC)
	c.flag(21, "has_mag", &s.HasMag)
	c.flag(22, "has_temp", &s.HasTemp)
}

func (c *codec) fix(ev *engine.Event) {
	f := &ev.Fix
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

func (c *codec) wheel(ev *engine.Event) {
	s := &ev.Wheel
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
