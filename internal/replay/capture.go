package replay

import (
	"errors"
	"fmt"
	"io"
	"slices"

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
	epochs  []receiver.Epoch // decoded, and not yet returned
	ended   bool

	row       record.Row // the last one returned
	started   bool
	placed    mark // the last epoch with a position
	hasPlaced bool
	skipped   int
	firstSkip int64
}

func (c *capture) Next() (*record.Row, error) {
	for {
		epoch, err := c.nextEpoch()
		if err != nil {
			return nil, err
		}
		fix := &epoch.Fix
		// Without a position a receiver only guesses the time, so that may step back.
		if fix.Quality != gnss.None {
			if c.hasPlaced && fix.Time.Sub(c.placed.time) <= -record.TimeResolution {
				return nil, fmt.Errorf("%s: byte %d: time runs backwards, to %s from %s at byte %d: split the file here",
					c.path, epoch.Offset, fix.Time, c.placed.time, c.placed.place)
			}
			c.placed, c.hasPlaced = mark{fix.Time, epoch.Offset}, true
		}
		if !c.started || fix.Time.Sub(c.row.Time) >= record.TimeResolution {
			c.started = true
			c.row = record.Row{Event: engine.Event{Kind: engine.KindFix, Fix: *fix}, Time: fix.Time, Arrival: fix.Time, Place: epoch.Offset}
			return &c.row, nil
		}
		if c.skipped++; c.skipped == 1 {
			c.firstSkip = epoch.Offset
		}
	}
}

func (c *capture) nextEpoch() (receiver.Epoch, error) {
	keep := func(e receiver.Epoch) { c.epochs = append(c.epochs, e) }
	for len(c.epochs) == 0 {
		if c.ended {
			return receiver.Epoch{}, c.endError()
		}
		n, err := c.in.Read(c.chunk[:])
		c.decoder.Push(c.chunk[:n], 0, keep)
		if c.ended = errors.Is(err, io.EOF); c.ended {
			c.decoder.Flush(keep)
		} else if err != nil {
			return receiver.Epoch{}, fmt.Errorf("%s: cannot read: %w", c.path, err)
		}
	}
	epoch := c.epochs[0]
	c.epochs = slices.Delete(c.epochs, 0, 1)
	return epoch, nil
}

// endError returns io.EOF, or why the whole capture gave nothing.
func (c *capture) endError() error {
	if c.started {
		return io.EOF
	}
	stats := c.decoder.Stats()
	advice := "record the receiver with UBX NAV-PVT turned on"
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
	var warnings []string
	stats := c.decoder.Stats()
	if n := stats.BadChecksums + stats.Malformed; n > 0 {
		warnings = append(warnings, fmt.Sprintf("%s: skipped damaged messages (%d in all)", c.path, n))
	}
	if stats.Undated > 0 {
		warnings = append(warnings, fmt.Sprintf("%s: skipped epochs from before the receiver knew the date (%d in all)", c.path, stats.Undated))
	}
	if c.skipped > 0 {
		warnings = append(warnings, fmt.Sprintf("%s: byte %d: skipped an epoch that is no later than the one before (%d in all)", c.path, c.firstSkip, c.skipped))
	}
	return warnings
}
