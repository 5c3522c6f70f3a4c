package daemon

import (
	"bytes"
	"fmt"
	"time"

	"navd/internal/clock"
	"navd/internal/gnss/link"
	"navd/internal/gnss/scan"
)

const (
	// forwardFrames holds the burst of ephemerides with which some casters begin.
	forwardFrames = 512

	// forwardWithin is when a frame that still waits has been overtaken by newer epochs.
	forwardWithin = 3 * time.Second

	// The port is given only forwardAhead of work, two of the receiver's ticks, so a command never
	// queues behind more than that and one frame.
	forwardAhead = 2 * link.TickInterval

	// At forwardMostBaud, which also stands for USB, that much fits a driver's 4 KiB, so no frame is cut.
	forwardMostBaud = 230400

	// forwardBitsPerByte is a UART's ten, and one to leave room for commands.
	forwardBitsPerByte = 11
)

type waitingFrame struct {
	data []byte
	read clock.Mono
}

// forwarder takes frames from the corrections' goroutine to the receiver's. That one also sends
// the commands, so the two never mix. Neither side waits.
type forwarder struct {
	queue chan waitingFrame
	feed  *Feed

	// These belong to the receiver's goroutine.
	busyUntil     clock.Mono // when the line will have sent all that it was given
	heldAt        clock.Mono // when the receiver last could take nothing
	sent, tooSlow uint64
}

func newForwarder(feed *Feed) *forwarder {
	feed.Fact(factForwarded, "none yet")
	return &forwarder{queue: make(chan waitingFrame, forwardFrames), feed: feed}
}

// offer makes room by dropping the oldest frame, as it must while there is no receiver.
func (w *forwarder) offer(f *scan.Frame) {
	if len(w.queue) == cap(w.queue) {
		select {
		case <-w.queue:
		default:
		}
	}
	w.queue <- waitingFrame{bytes.Clone(f.Data), f.LastRead} // there is no other sender
}

// pump sends what the line has time for. The baud rate and ready are those of link.Link.Ready.
func (w *forwarder) pump(wire link.Wire, baud int, ready bool, now clock.Mono) {
	if !ready {
		w.heldAt = now
		return
	}
	if baud == 0 || baud > forwardMostBaud {
		baud = forwardMostBaud
	}
	for w.busyUntil = max(w.busyUntil, now); w.busyUntil.Sub(now) < forwardAhead; {
		var f waitingFrame
		select {
		case f = <-w.queue:
		default:
			return
		}
		switch {
		case now.Sub(f.read) <= forwardWithin:
			wire.Send(f.data)
			w.busyUntil = w.busyUntil.Add(time.Duration(len(f.data)) * forwardBitsPerByte * time.Second / time.Duration(baud))
			w.sent++
			w.feed.Fact(factForwarded, fmt.Sprintf("%d frames", w.sent))
		case f.read > w.heldAt: // an earlier one waited for the set-up, which is no fault of the line
			w.tooSlow++
			w.feed.Count("corrections not forwarded", w.tooSlow,
				fmt.Sprintf("%d baud cannot carry them all: raise the receiver's baud rate, use USB, or choose a stream with fewer messages", baud))
		}
	}
}
