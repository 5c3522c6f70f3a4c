package replay

import (
	"errors"
	"fmt"
	"io"

	"navd/internal/engine"
	"navd/internal/gnss"
	"navd/internal/gnss/receiver"
	"navd/internal/gnss/scan"
	"navd/internal/record"
)

// capture reads the fixes in a receiver's bytes. A capture does not say when they
// came, so each arrives at its own time.
type capture struct {
	in      io.Reader
	path    string
	decoder receiver.Decoder
	chunk   [4096]byte
	dater   dater
	alone   bool // there is no IMU, so the fixes are shown and not fused
	ended   bool
	cut     bool // it is gzipped, and ends too soon

	row       record.Row // the last one returned
	started   bool
	placed    mark // the last epoch with a position
	hasPlaced bool
	skipped   int
	firstSkip int64
	unvouched int // positions shown that the receiver does not vouch for
}

// newCapture reads in, beside an IMU stream that has been started, or is nil.
func newCapture(in io.Reader, path string, imu *stream) *capture {
	c := &capture{in: in, path: path, alone: imu == nil}
	c.decoder.Recorded = true
	if imu != nil {
		c.dater.imuStart = imu.first.time
	}
	return c
}

func (c *capture) Next() (*record.Row, error) {
	for {
		for len(c.dater.ready) == 0 {
			if c.ended {
				return nil, c.endError()
			}
			if err := c.read(c.dater.take); err != nil {
				return nil, err
			}
		}
		epoch := &c.dater.ready[0]
		c.dater.ready = c.dater.ready[1:]
		if row, err := c.rowOf(epoch); row != nil || err != nil {
			return row, err
		}
	}
}

// rowOf returns nil for an epoch that is skipped.
func (c *capture) rowOf(epoch *receiver.Epoch) (*record.Row, error) {
	fix := &epoch.Fix
	// Without a position a receiver only guesses the time, so that may step back.
	if fix.Quality != gnss.None {
		back := c.placed.time.Sub(fix.Time)
		leapLearned := epoch.Protocol == scan.NMEA && back <= receiver.MaxLeapError // its UTC steps back
		if c.hasPlaced && back >= record.TimeResolution && !leapLearned {
			return nil, fmt.Errorf("%s: byte %d: time runs backwards, to %s from %s at byte %d: split the file here",
				c.path, epoch.Offset, fix.Time, c.placed.time, c.placed.place)
		}
		c.placed, c.hasPlaced = mark{fix.Time, epoch.Offset}, true
	}
	if !c.started || fix.Time.Sub(c.row.Time) >= record.TimeResolution {
		c.started = true
		if c.alone && epoch.Shown.Quality != fix.Quality {
			fix = &epoch.Shown
			c.unvouched++
		}
		c.row = record.Row{Event: engine.Event{Kind: engine.KindFix, Fix: *fix}, Time: fix.Time, Arrival: fix.Time, Place: epoch.Offset}
		return &c.row, nil
	}
	if c.skipped++; c.skipped == 1 {
		c.firstSkip = epoch.Offset
	}
	return nil, nil
}

// read decodes the next bytes. Their epochs go to take, which must pass them to the dater.
func (c *capture) read(take func(receiver.Epoch)) error {
	n, err := c.in.Read(c.chunk[:])
	c.decoder.Push(c.chunk[:n], 0, take)
	c.cut = errors.Is(err, io.ErrUnexpectedEOF)
	if c.ended = c.cut || errors.Is(err, io.EOF); c.ended {
		c.decoder.Flush(take)
		c.dater.giveUp()
	} else if err != nil {
		return fmt.Errorf("%s: cannot read: %w", c.path, err)
	}
	return nil
}

// endError returns io.EOF, or why the whole capture gave nothing.
func (c *capture) endError() error {
	if c.started {
		return io.EOF
	}
	stats := c.decoder.Stats()
	advice := "record the receiver with UBX NAV-PVT, or NMEA GGA and RMC, turned on"
	switch {
	case stats.Undated > 0:
		advice = fmt.Sprintf("its %d epochs came before the receiver knew the date", stats.Undated)
	case stats.Frames == scan.Stats{}.Frames:
		advice = "give fixes as UTF-8 CSV, or the receiver's bytes, read at the right baud rate"
	}
	return fmt.Errorf("%s: no usable epoch in %d UBX, %d NMEA and %d RTCM 3 messages: %s",
		c.path, stats.Frames[scan.UBX], stats.Frames[scan.NMEA], stats.Frames[scan.RTCM3], advice)
}

func (c *capture) Warnings() []string {
	if !c.started {
		return nil
	}
	return c.warnings()
}

func (c *capture) warnings() (warnings []string) {
	if c.cut {
		warnings = append(warnings, c.path+": the gzipped file is cut short")
	}
	stats := c.decoder.Stats()
	warn := func(n int, what string) {
		if n > 0 {
			warnings = append(warnings, fmt.Sprintf("%s: %s (%d in all)", c.path, what, n))
		}
	}
	warn(int(stats.BadChecksums+stats.Malformed), "skipped damaged messages")
	warn(int(stats.Undated)+c.dater.dropped, "skipped epochs from before the receiver knew the date")
	warn(c.dater.counts[receiver.DateUnknown], "epochs have no date, so t counts from the start of their day or week, unless an IMU file in GPS time gives the date")
	warn(c.dater.counts[receiver.DateMended], "the receiver missed a GPS week rollover, so 1024 weeks were added to the date of epochs")
	warn(c.dater.counts[receiver.DateOld], fmt.Sprintf("epochs are dated before %d; if the recording is newer, the receiver missed a GPS week rollover and t is 1024 weeks behind", receiver.OldBefore))
	warn(c.unvouched, "rows show positions that the receiver held for timing or flagged as outside its accuracy masks, which would not be fused")
	if c.skipped > 0 {
		warnings = append(warnings, fmt.Sprintf("%s: byte %d: skipped an epoch that is no later than the one before (%d in all)", c.path, c.firstSkip, c.skipped))
	}
	return warnings
}
