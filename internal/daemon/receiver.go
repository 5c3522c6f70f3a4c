package daemon

import (
	"errors"

	"navd/internal/clock"
	"navd/internal/engine"
	"navd/internal/gnss/receiver"
)

var (
	errChecksum  = errors.New("wrong checksum: check the cable, and that the baud rate carries all that the receiver sends")
	errMalformed = errors.New("a message is too short, or holds impossible values")
)

// ReceiverInfo describes a source that gives its bytes to a ReceiverFeed.
func ReceiverInfo(name string) SourceInfo {
	return SourceInfo{
		Name:     name,
		Unit:     unitFrames,
		IfSilent: "check gnss.baud, that the receiver sends UBX-NAV-PVT on this port, and that it sees enough sky to know the time",
		Receiver: true,
	}
}

// ReceiverFeed turns a receiver's bytes into inputs, whatever carries them.
type ReceiverFeed struct {
	feed    *Feed
	decoder receiver.Decoder
	counted receiver.Stats
}

// NewReceiverFeed returns a ReceiverFeed that hands its fixes to feed.
func NewReceiverFeed(feed *Feed) *ReceiverFeed { return &ReceiverFeed{feed: feed} }

// Push takes the next bytes, and the time at which they were read.
func (r *ReceiverFeed) Push(data []byte, read clock.Mono) {
	r.decoder.Push(data, read, r.put)
	r.count()
}

// Flush marks a break in the bytes, and hands over an epoch that waited for more.
func (r *ReceiverFeed) Flush() {
	r.decoder.Flush(r.put)
	r.count()
}

func (r *ReceiverFeed) put(e receiver.Epoch) {
	r.feed.Put(&Input{
		Event:   engine.Event{Kind: engine.KindFix, Fix: e.Fix},
		Basis:   BasisReceiver,
		Arrival: e.Arrival,
		Made:    e.Arrival,
	})
}

func (r *ReceiverFeed) count() {
	stats := r.decoder.Stats()
	if n := stats.BadChecksums - r.counted.BadChecksums; n > 0 {
		r.feed.Skip(n, errChecksum)
	}
	if n := stats.Malformed - r.counted.Malformed; n > 0 {
		r.feed.Skip(n, errMalformed)
	}
	r.counted = stats
}
