package daemon

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"time"

	"navd/internal/clock"
	"navd/internal/clock/pps"
)

const (
	// pulseWait is how long a read waits, and so how late a silent line sees the end.
	pulseWait = 100 * time.Millisecond

	// pulseReopen is the wait before a line is opened again. Holdover covers it.
	pulseReopen = time.Second

	// maxEdgesPerSecond keeps a floating or oscillating line from filling the ring.
	maxEdgesPerSecond = 100

	// usualStrays is how many edges go unused in good order, while the pulses are acquired.
	usualStrays = 10
)

// PulseTime hands over the GPS time of the receiver's next pulse, as a message that
// arrived at arrival announced it.
func (f *Feed) PulseTime(next clock.Time, arrival clock.Mono) {
	in := Input{Basis: BasisPulseTime, Arrival: arrival}
	*in.Event.Time() = next
	f.inputs.Push(&in)
}

// pulseSource reads the edges of a PPS line, and tells what the clock makes of them.
type pulseSource struct {
	line     pps.Line
	open     func(pps.Line) (pps.Input, error)
	progress func() Progress

	told clock.Source
}

// addPulses gives the daemon a PPS line, before it runs.
func (d *Daemon) addPulses(line pps.Line, open func(pps.Line) (pps.Input, error)) {
	source := &pulseSource{line: line, open: open, progress: func() Progress { return d.Status().Progress }}
	d.sources = append(d.sources, source)
	d.feeds = append(d.feeds, &Feed{inputs: d.inputs, status: SourceStatus{SourceInfo: source.Info()}})
}

func (s *pulseSource) Info() SourceInfo {
	return SourceInfo{
		Name: s.line.String(), Unit: "pulses",
		IfSilent: "most receivers pulse only while they have a fix; if this one has, check the wire and gnss.pps",
	}
}

func (s *pulseSource) Run(ctx context.Context, feed *Feed) {
	for {
		if err := s.listen(ctx, feed); err != nil {
			feed.Down(err)
		}
		s.tell(feed)
		if !sleep(ctx, pulseReopen) {
			return
		}
	}
}

// listen opens the line, and reads it until it fails or ctx ends.
func (s *pulseSource) listen(ctx context.Context, feed *Feed) error {
	input, err := s.open(s.line)
	if err != nil {
		return err
	}
	defer func() { _ = input.Close() }() // it was only read
	var second clock.Mono
	edges := 0
	for ctx.Err() == nil {
		edge, err := input.Wait(pulseWait)
		if err != nil && !errors.Is(err, pps.ErrNoPulse) {
			return err
		}
		now := clock.Now()
		if now.Sub(second) >= time.Second {
			second, edges = now, 0
			s.tell(feed)
		}
		if err != nil {
			continue
		}
		if edges++; edges > maxEdgesPerSecond {
			return fmt.Errorf("over %d edges a second: check the wire, and set the receiver's time pulse to 1 Hz", maxEdgesPerSecond)
		}
		feed.Up()
		feed.Put(&Input{Basis: BasisPulse, Arrival: now, Made: edge})
	}
	return nil
}

func (s *pulseSource) tell(feed *Feed) {
	progress := s.progress()
	if progress.StrayPulses > usualStrays {
		feed.Count("edges that mark no second", progress.StrayPulses,
			"check the wire, and that the time pulse rises once a second, at the top of it")
	}
	source := progress.Clock.Source
	switch {
	case source == s.told:
	case source == clock.SourcePulses:
		feed.Note(slog.LevelInfo, "the clock follows the pulses")
	case source == clock.SourceHoldover:
		feed.Note(slog.LevelWarn, "the pulses have stopped; the clock runs on at their last rate")
	case s.told == clock.SourcePulses || s.told == clock.SourceHoldover:
		feed.Note(slog.LevelWarn, "the clock follows the arrivals of messages until there are pulses again")
	}
	s.told = source
}
