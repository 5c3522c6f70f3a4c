package replay

import (
	"cmp"
	"errors"
	"fmt"
	"io"

	"navd/internal/clock"
	"navd/internal/gnss"
	"navd/internal/gnss/receiver"
	"navd/internal/gnss/rtcm"
	"navd/internal/gnss/scan"
)

// rawCapture gives a capture's measurements, ephemerides and fixes in the order in which
// the daemon would have met them.
type rawCapture struct {
	*capture
	found  items
	ubx    receiver.RawDecoder
	rtcm   rtcm.Decoder
	near   clock.Time // gives RTCM its week; zero if nothing does
	hasRaw bool
	fault  error
	sound  int // how many of found came before the fault

	// With RAWX in the stream, its RTCM observations are a copy, or a base's.
	hasRAWX bool
}

// newRawCapture reads on from c, which starts with head. Another input's time may be near, or else that is zero.
func newRawCapture(c *capture, head []byte, near clock.Time) *rawCapture {
	r := &rawCapture{capture: c, near: cmp.Or(rtcmDate(head, near), near)}
	c.decoder.Tap = r.tap
	return r
}

// rtcmDate looks ahead for a stream's own date, so that its first epochs are not lost.
func rtcmDate(head []byte, near clock.Time) clock.Time {
	var (
		scanner scan.Scanner
		decoder rtcm.Decoder
		found   items
	)
	scanner.Push(head, 0, func(f scan.Frame) { decoder.Frame(&f, near, &found) })
	return found.newestToe()
}

// hasFixes reports whether the start of a capture holds the receiver's own solution.
func hasFixes(head []byte) bool {
	decoder, ignore := receiver.Decoder{Recorded: true}, func(receiver.Epoch) {}
	decoder.Push(head, 0, ignore)
	decoder.Flush(ignore)
	return decoder.Stats().Epochs+decoder.Stats().Undated > 0
}

func (c *rawCapture) tap(f *scan.Frame) {
	c.found.place = f.Offset
	c.ubx.Frame(f, ubxSink{&c.found, c})
	c.rtcm.Frame(f, c.near, rtcmSink{&c.found, c})
}

type ubxSink struct {
	*items
	c *rawCapture
}

func (s ubxSink) Raw(raw *gnss.Raw) {
	s.c.hasRAWX, s.c.hasRaw, s.c.near = true, true, raw.Time
	s.items.Raw(raw)
}

type rtcmSink ubxSink

func (s rtcmSink) Raw(raw *gnss.Raw) {
	if !s.c.hasRAWX {
		s.c.hasRaw, s.c.near = true, raw.Time
		s.items.Raw(raw)
	}
}

func (c *rawCapture) take(e receiver.Epoch) {
	if e.Dating != receiver.DateUnknown && e.Fix.Quality != gnss.None {
		c.near = e.Fix.Time
	}
	c.dater.take(e)
	c.queueFixes()
}

func (c *rawCapture) queueFixes() {
	for i := 0; i < len(c.dater.ready) && c.fault == nil; i++ {
		row, err := c.rowOf(&c.dater.ready[i])
		if row != nil {
			c.found.queue = append(c.found.queue, item{fix: new(*row), place: row.Place})
		}
		if c.fault = err; err != nil {
			c.sound = len(c.found.queue)
		}
	}
	c.dater.ready = nil
}

func (c *rawCapture) next() (item, error) {
	for len(c.found.queue) == 0 {
		switch {
		case c.fault != nil:
			return item{}, c.fault
		case c.ended && c.hasRaw:
			return item{}, io.EOF
		case c.ended && !c.started && c.rtcm.Counts().Undated > 0:
			return item{}, errors.New(c.path + ": RTCM 3 states no date, and this file has no ephemeris that does: give that day's with --nav")
		case c.ended:
			return item{}, c.endError()
		}
		if err := c.read(c.take); err != nil {
			return item{}, err
		}
		if c.ended {
			c.rtcm.Flush(rtcmSink{&c.found, c})
			c.queueFixes()
		}
		if c.fault != nil {
			c.found.queue = c.found.queue[:c.sound]
		}
	}
	first := c.found.queue[0]
	c.found.queue = c.found.queue[1:]
	return first, nil
}

func (c *rawCapture) Warnings() []string {
	if !c.started && !c.hasRaw {
		return nil
	}
	warnings, counts, stats := c.warnings(), c.rtcm.Counts(), c.ubx.Stats()
	warn := func(n uint64, what string) {
		if n > 0 {
			warnings = append(warnings, fmt.Sprintf("%s: %s (%d in all)", c.path, what, n))
		}
	}
	warn(counts.SkippedSignals+stats.SkippedSignals, "skipped signals of systems and bands that navd does not use")
	warn(counts.Skipped, "skipped RTCM 3 messages of types and systems that navd does not use")
	warn(counts.Malformed+stats.Malformed, "skipped raw messages that are too short, or hold an impossible value")
	warn(counts.Undated, "skipped RTCM 3 observations from before the date was known")
	warn(counts.Late, "skipped RTCM 3 observations that came after their epoch had ended")
	return warnings
}
