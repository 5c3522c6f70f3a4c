package receiver

import (
	"math"
	"time"

	"navd/internal/clock"
	"navd/internal/gnss/scan"
	"navd/internal/gnss/ubx"
	"navd/internal/wheel"
)

// wheelSources has the data types of the left and right side, from the least useful
// source to the most. Front wheels steer, and so roll further than the vehicle goes.
var wheelSources = [...][2]uint8{
	{ubx.EsfFrontLeft, ubx.EsfFrontRight},
	{ubx.EsfSingleTick, ubx.EsfSingleTick},
	{ubx.EsfSpeed, ubx.EsfSpeed},
	{ubx.EsfRearLeft, ubx.EsfRearRight},
}

// Wheels turns ESF-MEAS into wheel samples, from the best source that has moved: a receiver
// with nothing on its tick input reports a constant count. The zero value is ready.
type Wheels struct {
	latest [ubx.EsfSpeed + 1]wheelDatum // by data type
	source int

	meter wheel.Meter // of the counts as they come, which have no sign
	rate  [2]float64  // ticks/s
	last  wheel.Sample
	tag   uint32
	begun bool
}

type wheelDatum struct {
	value                 int32
	backward, seen, moved bool
	tag                   uint32
}

// Frame returns the sample that a frame completes, if any. Its time is on the scale of
// the time tags, for a TagClock to place.
func (w *Wheels) Frame(f *scan.Frame) (wheel.Sample, bool) {
	if f.Protocol != scan.UBX {
		return wheel.Sample{}, false
	}
	id, payload := ubx.Split(f.Data)
	m := ubx.EsfMeas(payload)
	if id != ubx.IDEsfMeas || m.Len() == 0 {
		return wheel.Sample{}, false
	}
	for i := range m.Len() {
		if d := m.At(i); d.DataType >= ubx.EsfFrontLeft && d.DataType <= ubx.EsfSpeed {
			value, backward := d.DataField, false
			if d.DataType != ubx.EsfSpeed {
				value, backward = d.Ticks()
			}
			was := &w.latest[d.DataType]
			*was = wheelDatum{value, backward, true, was.moved || was.seen && was.value != value, d.STtag}
		}
	}
	for i := len(wheelSources) - 1; i >= w.source; i-- {
		if left, right := &w.latest[wheelSources[i][0]], &w.latest[wheelSources[i][1]]; left.moved && right.moved {
			if i != w.source {
				w.source, w.meter = i, wheel.Meter{}
			}
			if left.tag != right.tag || w.begun && left.tag == w.tag {
				break
			}
			w.take(left, right)
			return w.last, true
		}
	}
	return wheel.Sample{}, false
}

func (w *Wheels) take(left, right *wheelDatum) {
	// Tags count milliseconds. One that runs back reads as a long gap, which starts all anew.
	const tagMask = 1<<24 - 1
	step := time.Duration((left.tag-w.tag)&tagMask) * time.Millisecond
	s := wheel.Sample{Time: w.last.Time.Add(step)}
	if wheelSources[w.source][0] == ubx.EsfSpeed {
		s.LeftMPerS = float64(left.value) * ubx.EsfSpeedMPerS
		s.RightMPerS = s.LeftMPerS
	} else {
		// Where a counter was reset, the rate before stands in.
		if roll, ok := w.meter.Add(&wheel.Sample{Time: s.Time, Counts: true, LeftTicks: int64(left.value), RightTicks: int64(right.value)}); ok {
			w.rate = [2]float64{roll.Left, roll.Right}
		}
		s.Counts = true
		s.LeftTicks = w.last.LeftTicks + left.signed(w.rate[0]*step.Seconds())
		s.RightTicks = w.last.RightTicks + right.signed(w.rate[1]*step.Seconds())
	}
	w.last, w.tag, w.begun = s, left.tag, true
}

// signed gives ticks the datum's direction, whether its counter runs up or down in reverse.
func (d *wheelDatum) signed(ticks float64) int64 {
	n := int64(math.Round(math.Abs(ticks)))
	if d.backward {
		return -n
	}
	return n
}

const (
	// tagDrift is the most by which the tags' clock runs slow.
	tagDrift = 1e-3

	// tagJump is a delay that means the tags have started anew.
	tagJump = 2 * time.Second
)

// TagClock places time tags on another clock, by the sample that came soonest after its tag.
// The zero value is ready.
type TagClock struct {
	offset time.Duration
	last   clock.Time
	begun  bool
}

// Observe notes that the sample with a tag was made no later than at, on the other clock.
func (c *TagClock) Observe(tag clock.Time, at time.Duration) {
	offset := at - time.Duration(tag)
	if c.begun && offset-c.offset < tagJump {
		offset = min(offset, c.offset+time.Duration(tagDrift*float64(tag.Sub(c.last))))
	}
	c.offset, c.last, c.begun = offset, tag, true
}

// Place returns a tag's time on the other clock.
func (c *TagClock) Place(tag clock.Time) time.Duration { return time.Duration(tag) + c.offset }
