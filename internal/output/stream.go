// Package output sends solutions to other programs. Each stream has a format, a rate
// and a goroutine of its own, and so has each consumer that can block, so a consumer's
// fault costs only that consumer's rows.
package output

import (
	"fmt"

	"navd/internal/clock"
	"navd/internal/config"
	"navd/internal/engine"
	"navd/internal/ring"
)

// queueRows is how many rows wait for a stream's goroutine: 8 s at 1 kHz.
const queueRows = 8192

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
	return start(c.RateHz, f, out, counts), nil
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
		pace:   newPace(rateHz),
		format: f,
		rows:   ring.NewQueue[Row](queueRows),
		tally:  counts,
		done:   make(chan struct{}),
	}
	go s.run(out)
	return s
}

func (s *Stream) run(out transport) {
	defer close(s.done)
	defer out.close()
	var row Row
	message := make([]byte, 0, s.format.maxBytes)
	for s.rows.Pop(&row) {
		if message = s.format.append(message[:0], &row); len(message) > 0 {
			out.send(message)
		}
	}
}

// Offer queues a copy of row, if the stream's rate calls for it. It never waits: a
// stream that has fallen behind loses its oldest row. One goroutine may call it.
func (s *Stream) Offer(row *Row) {
	s.format.observe(row)
	if s.pace.due(row.Time) {
		s.rows.PushOver(row)
	}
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
