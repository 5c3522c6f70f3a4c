// Package receiver turns the bytes of a GNSS receiver into one fix for each epoch.
// It does no I/O and reads no clock, so a live port and a capture give the same fixes.
package receiver

import (
	"time"

	"navd/internal/clock"
	"navd/internal/gnss"
	"navd/internal/gnss/scan"
)

// sameEpoch is how near two protocols' times of one epoch are: NMEA rounds to 10 ms.
const sameEpoch = 10 * time.Millisecond

// Stats counts what a Decoder has met.
type Stats struct {
	scan.Stats
	Epochs    uint64 // yielded
	Undated   uint64 // UBX epochs left out, since the receiver had neither a position nor the time
	Malformed uint64 // messages with a good checksum, but too short or with impossible values
}

// Decoder follows one receiver's stream. The zero value is ready. It does not allocate.
type Decoder struct {
	// Tap, if set, sees each frame before it is decoded. The frame holds until it returns.
	Tap func(*scan.Frame)

	// OnHeading, if set, gets each heading after its epoch. The heading holds until it returns.
	OnHeading func(*Heading)

	// Recorded says that the stream may truly be old, so a date before OldBefore is
	// flagged and not mended.
	Recorded bool

	scanner  scan.Scanner
	frame    scan.Frame // kept here, since a pointer given to Tap would move it to the heap
	calendar calendar
	ubx      ubxEpochs
	nmea     nmeaEpochs

	sky      sky
	headings headings

	lastTime     clock.Time // of the last epoch yielded
	lastProtocol scan.Protocol

	epochs, undated, malformed uint64
}

// Push takes the next bytes and the time at which they were read, and calls yield for
// each epoch as soon as nothing more is expected for it.
func (d *Decoder) Push(data []byte, read clock.Mono, yield func(Epoch)) {
	d.scanner.Push(data, read, func(frame scan.Frame) {
		if d.frame = frame; d.Tap != nil {
			d.Tap(&d.frame)
		}
		if frame.Protocol == scan.UBX && !d.takeUBX(&frame, yield) || frame.Protocol == scan.NMEA && !d.takeNMEA(&frame, yield) {
			d.malformed++
		}
	})
}

// Flush yields an epoch that still waits for one of its messages. Call it at the end
// of a file, and when a port is lost.
func (d *Decoder) Flush(yield func(Epoch)) {
	d.scanner.Flush()
	d.closeUBX(yield)
	d.closeNMEA(yield)
}

// Stats returns the counts so far.
func (d *Decoder) Stats() Stats { return Stats{d.scanner.Stats(), d.epochs, d.undated, d.malformed} }

func (d *Decoder) emit(e Epoch, yield func(Epoch)) {
	if e.Fix.Check() != nil {
		d.malformed++
		return
	}
	if e.Shown.Check() != nil {
		e.Shown = e.Fix
	}
	step := e.Fix.Time.Sub(d.lastTime)
	if d.epochs > 0 && e.Protocol != d.lastProtocol && step < sameEpoch && step > -MaxLeapError {
		return // the other protocol has given it
	}
	c := &d.calendar
	c.proven = c.proven || c.known && e.Fix.Quality != gnss.None
	switch e.Dating = c.dating; {
	case !c.known:
		e.Dating = DateUnknown
	case !c.proven:
		e.Dating = DateGuessed
	}
	d.lastTime, d.lastProtocol = e.Fix.Time, e.Protocol
	d.epochs++
	yield(e)
	d.headings.Epoch, d.headings.unheaded = e, true
	d.pairHeading()
}
