// Package receiver turns the bytes of a GNSS receiver into one fix for each epoch.
// It does no I/O and reads no clock, so a live port and a capture give the same fixes.
package receiver

import (
	"navd/internal/clock"
	"navd/internal/gnss"
	"navd/internal/gnss/scan"
)

// Epoch is a receiver's report for one instant.
type Epoch struct {
	Fix     gnss.Fix   // passes Fix.Check; Quality is gnss.None while there is no position
	Arrival clock.Mono // when the last byte of its solution message was read
	Offset  int64      // where that message begins in the stream
}

// Stats counts what a Decoder has met.
type Stats struct {
	scan.Stats
	Epochs    uint64 // yielded
	Undated   uint64 // epochs left out, since the receiver did not yet know the time or the week
	Malformed uint64 // messages with a good checksum, but too short or with impossible values
}

// Decoder follows one receiver's stream. The zero value is ready. It does not allocate.
type Decoder struct {
	// Tap, if set, sees each frame before it is decoded. The frame holds until it returns.
	Tap func(*scan.Frame)

	scanner  scan.Scanner
	frame    scan.Frame // kept here, since a pointer given to Tap would move it to the heap
	calendar calendar
	ubx      ubxEpochs

	epochs, undated, malformed uint64
}

// Push takes the next bytes and the time at which they were read, and calls yield for
// each epoch as soon as nothing more is expected for it.
func (d *Decoder) Push(data []byte, read clock.Mono, yield func(Epoch)) {
	d.scanner.Push(data, read, func(frame scan.Frame) {
		if d.frame = frame; d.Tap != nil {
			d.Tap(&d.frame)
		}
		if frame.Protocol == scan.UBX && !d.takeUBX(&frame, yield) {
			d.malformed++
		}
	})
}

// Flush yields an epoch that still waits for one of its messages. Call it at the end
// of a file, and when a port is lost.
func (d *Decoder) Flush(yield func(Epoch)) {
	d.scanner.Flush()
	d.closeUBX(yield)
}

// Stats returns the counts so far.
func (d *Decoder) Stats() Stats { return Stats{d.scanner.Stats(), d.epochs, d.undated, d.malformed} }

func (d *Decoder) emit(e Epoch, yield func(Epoch)) {
	if e.Fix.Check() != nil {
		d.malformed++
		return
	}
	d.epochs++
	yield(e)
}
