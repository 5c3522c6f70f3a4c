// Package output sends solutions to other programs. Each stream has a format, a rate
// and a goroutine of its own, so a consumer's fault costs only that consumer's rows.
package output

import (
	"fmt"
	"sync"

	"navd/internal/clock"
	"navd/internal/config"
	"navd/internal/engine"
	"navd/internal/record"
	"navd/internal/ring"
)

// queueRows is how many rows wait for a slow consumer: 8 s at 1 kHz.
const queueRows = 8192

// Row is a solution as the daemon publishes it.
type Row struct {
	engine.Solution
	Mono        clock.Mono // the host's clock at the reading
	TimeUnknown bool       // Time is the host's clock too, until the receiver gives GPS time
}

// Status is a stream's counts since the start.
type Status struct {
	Name     string
	Sent     uint64
	Lost     uint64
	LastLoss error
}

// format appends a row's bytes to dst.
type format func(dst []byte, row *Row) []byte

func appendJSON(dst []byte, row *Row) []byte {
	return record.AppendSolutionJSON(dst, &row.Solution, row.Mono, !row.TimeUnknown)
}

// transport carries a stream's messages.
type transport interface {
	// send returns how many messages it has found to be lost, and why. They may be
	// this one, or earlier ones whose loss shows only now.
	send(message []byte) (lost uint64, cause error)
	close()
}

// Stream is one output.
type Stream struct {
	pace pace
	rows *ring.Queue[Row]
	done chan struct{}

	mu     sync.Mutex // never taken by Offer
	status Status
}

// Open starts a stream. It needs no listener, nor even a network: those may come later.
func Open(c config.Stream) (*Stream, error) {
	if c.Format != config.FormatJSON {
		return nil, fmt.Errorf("output.streams: %v: there is no format %q: use %q", c.URL, c.Format, config.FormatJSON)
	}
	if c.URL.Network != "udp" {
		return nil, fmt.Errorf("output.streams: %v: there is no scheme %q: use udp://host:port", c.URL, c.URL.Network)
	}
	return start(c.URL.String(), c.RateHz, appendJSON, newUDP(c.URL.Address)), nil
}

func start(name string, rateHz float64, encode format, out transport) *Stream {
	s := &Stream{
		pace:   newPace(rateHz),
		rows:   ring.NewQueue[Row](queueRows),
		done:   make(chan struct{}),
		status: Status{Name: name},
	}
	go s.run(encode, out)
	return s
}

func (s *Stream) run(encode format, out transport) {
	defer close(s.done)
	defer out.close()
	var row Row
	var message []byte
	for s.rows.Pop(&row) {
		message = encode(message[:0], &row)
		lost, cause := out.send(message)
		s.mu.Lock()
		s.status.Sent = s.status.Sent + 1 - lost
		s.status.Lost += lost
		if cause != nil {
			s.status.LastLoss = cause
		}
		s.mu.Unlock()
	}
}

// Offer queues a copy of row, if the stream's rate calls for it. It never waits: a
// stream that has fallen behind loses its oldest row. One goroutine may call it.
func (s *Stream) Offer(row *Row) {
	if s.pace.due(row.Time) {
		s.rows.PushOver(row)
	}
}

// Status may be called from any goroutine, also after Close.
func (s *Stream) Status() Status {
	s.mu.Lock()
	defer s.mu.Unlock()
	status := s.status
	status.Lost += s.rows.Lost()
	if status.Lost > 0 && status.LastLoss == nil {
		status.LastLoss = errSlow
	}
	return status
}

// Close sends the rows that wait, and ends the stream.
func (s *Stream) Close() {
	s.rows.Close()
	<-s.done
}
