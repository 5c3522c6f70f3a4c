// Package output sends solutions to other programs. Each stream has a format, a rate
// and a goroutine of its own, and so has each consumer that can block, so a consumer's
// fault costs only that consumer's rows. A datagram cannot block, so as a rule the caller
// sends it, and no thread is woken.
package output

import (
	"fmt"
	"sync/atomic"

	"navd/internal/clock"
	"navd/internal/config"
	"navd/internal/engine"
	"navd/internal/ring"
)

const (
	// queueRows is how many rows wait for a stream's goroutine: 8 s at 1 kHz.
	queueRows = 8192

	// fewStreams is how many a caller can send datagrams to, at some 20 µs each, and keep up at
	// any rate. With more, each is left to its goroutine.
	fewStreams = 4
)

// Row is a solution as the daemon publishes it.
type Row struct {
	engine.Solution
	Mono        clock.Mono // the host's clock at the reading
	TimeUnknown bool       // Time is the host's clock too, until the receiver gives GPS time
}

// transport carries a stream's messages, and counts what becomes of them.
type transport interface {
	// send waits for no consumer, and does not keep message.
	send(message []byte)
	close()
}

// Stream is one output.
type Stream struct {
	pace   pace
	format *format
	rows   *ring.Queue[Row]
	tally  *tally
	done   chan struct{}
	direct *udp // out, if Offer may send by it

	// These and the format's encoder are the goroutine's while it has a row, and else Offer's.
	out     transport
	message []byte

	queued   uint64        // rows, by Offer
	finished atomic.Uint64 // of those, by the goroutine
}

// Open starts the stream c of the settings s. It needs no consumer, device or network:
// those may come later. A port or a path that is taken is an error, and what Check
// refuses is a *config.Error.
func Open(c config.Stream, s config.Settings) (*Stream, error) {
	if err := Check(c, s); err != nil {
		return nil, &config.Error{Place: "settings", Err: err}
	}
	f, counts := newFormat(c, s.Output), &tally{status: Status{Name: c.URL.String()}}
	out, err := openTransport(c.URL, f, counts)
	if err != nil {
		return nil, fmt.Errorf("output.streams: %v: %w", c.URL, err)
	}
	stream := start(c.RateHz, f, out, counts)
	if len(s.Output.Streams) <= fewStreams {
		stream.direct, _ = out.(*udp)
	}
	return stream, nil
}

func openTransport(url config.Endpoint, f *format, counts *tally) (transport, error) {
	switch url.Network {
	case config.SchemeTCP:
		return listenTCP(url.Address, newAudience(f, counts))
	case config.SchemeSerial:
		return openSerial(url.Address, url.Baud, newAudience(f, counts)), nil
	case config.SchemePTY:
		return openPTY(url.Address, newAudience(f, counts))
	}
	return newUDP(url, f.header, counts), nil
}

func start(rateHz float64, f *format, out transport, counts *tally) *Stream {
	s := &Stream{
		pace:    newPace(rateHz),
		format:  f,
		rows:    ring.NewQueue[Row](queueRows),
		tally:   counts,
		done:    make(chan struct{}),
		out:     out,
		message: make([]byte, 0, f.maxBytes),
	}
	go s.run()
	return s
}

func (s *Stream) run() {
	defer close(s.done)
	defer s.out.close()
	var row Row
	for s.rows.Pop(&row) {
		s.send(&row)
		s.finished.Add(1)
	}
}

func (s *Stream) send(row *Row) {
	if s.message = s.format.append(s.message[:0], row); len(s.message) > 0 {
		s.out.send(s.message)
	}
}

// Offer sends row or queues a copy, if the stream's rate calls for it. It never waits: a
// stream that has fallen behind loses its oldest row. One goroutine may call it.
func (s *Stream) Offer(row *Row) {
	s.format.observe(row)
	switch {
	case !s.pace.due(row.Time):
	case s.sendsAtOnce():
		s.send(row)
	default:
		s.queued++
		s.rows.PushOver(row)
	}
}

// sendsAtOnce reports whether a row can leave now: none is before it, and there is no need to
// dial, which may wait for a name to be looked up.
func (s *Stream) sendsAtOnce() bool {
	return s.direct != nil && s.finished.Load()+s.rows.Lost() == s.queued && s.direct.conn != nil
}

// Status may be called from any goroutine, also after Close.
func (s *Stream) Status() Status {
	status := s.tally.snapshot()
	status.Lost += s.rows.Lost()
	if status.Lost > 0 && status.LastLoss == nil {
		status.LastLoss = errSlow
	}
	return status
}

// Close sends the rows that wait to the consumers that take them promptly, and ends
// the stream.
func (s *Stream) Close() {
	s.rows.Close()
	<-s.done
}
