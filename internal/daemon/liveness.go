package daemon

import (
	"sync/atomic"

	"navd/internal/engine"
	"navd/internal/output"
)

// liveness tells a loop that waits for input from one that has stalled. It only looks on:
// a probe sent through the rings would be an event that the engine counts and the log lacks.
type liveness struct {
	started      chan struct{}
	fast, filter heartbeat
}

// heartbeat is the sign of life of one loop.
type heartbeat struct {
	beats   atomic.Uint32 // one as a piece of work begins and one as it ends, so odd in between
	backlog func() int    // what the loop has been woken for, and has not taken
	seen    uint32        // beats at the last look
}

func (h *heartbeat) beat() { h.beats.Add(1) }

// stalled reports whether the loop has work, in hand or waiting, and has not moved since the last look.
func (h *heartbeat) stalled() bool {
	before := h.seen
	h.seen = h.beats.Load()
	return h.seen == before && (h.seen%2 == 1 || h.backlog() > 0)
}

// watch makes the fast loop beat around the engine and each sink. A stall elsewhere in it
// shows as a backlog.
func (l *liveness) watch(fast *fastLoop, inputBacklog, filterBacklog func() int) {
	l.fast.backlog, l.filter.backlog = inputBacklog, filterBacklog
	fast.loop = watchedLoop{fast.loop, &l.fast}
	sinks := make([]Sink, len(fast.sinks))
	for i, sink := range fast.sinks {
		sinks[i] = watchedSink{sink, &l.fast}
	}
	fast.sinks = sinks
}

type watchedLoop struct {
	mechanizer
	*heartbeat
}

func (w watchedLoop) Step(ev *engine.Event, c *engine.Correction) *engine.Solution {
	w.beat()
	defer w.beat()
	return w.mechanizer.Step(ev, c)
}

type watchedSink struct {
	Sink
	*heartbeat
}

func (w watchedSink) Offer(row *output.Row) {
	w.beat()
	defer w.beat()
	w.Sink.Offer(row)
}

// Started is closed once Run has started the sources and both loops.
func (d *Daemon) Started() <-chan struct{} { return d.liveness.started }

// Stalled names a loop that has work and has not moved since the last call, or returns "".
// A loop with nothing to do is alive. One goroutine may call it, once the daemon has started.
func (d *Daemon) Stalled() string {
	fast, filter := d.liveness.fast.stalled(), d.liveness.filter.stalled()
	switch {
	case fast:
		return "fast loop"
	case filter:
		return "filter"
	}
	return ""
}
