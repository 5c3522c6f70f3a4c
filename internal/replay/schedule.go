package replay

import (
	"navd/internal/engine"
	"navd/internal/fieldlog"
)

// maxLagEvents is twice as far as the daemon's filter can fall behind its fast loop.
const maxLagEvents = 2 * 16384

// schedule runs the two halves of the engine as the daemon did. There the filter ran
// beside the loop, so a correction came some events after it was issued, or was
// overtaken. Here the filter keeps up, and its corrections wait for their logged turn.
type schedule struct {
	filter *engine.Filter
	loop   *engine.Loop

	logged  bool // false: the halves take turns, as in a replay of files
	events  uint64
	waiting []engine.Correction // oldest first
}

func newSchedule(cfg engine.Config, logged bool) *schedule {
	return &schedule{filter: engine.NewFilter(cfg), loop: engine.NewLoop(cfg), logged: logged}
}

// step returns the row that an input gives, if any.
func (s *schedule) step(in *fieldlog.Input) *engine.Solution {
	var correction *engine.Correction
	if !in.Unfused || !s.logged {
		s.events++
		correction = s.filter.Step(&in.Event)
	}
	if correction != nil && (s.logged || len(s.waiting) > 0) {
		s.waiting = append(s.waiting, *correction)
	}
	if s.logged {
		correction = s.take(in.Correction)
	}
	if !s.logged && len(s.waiting) > 0 { // the loop catches up, once
		correction, s.waiting = &s.waiting[len(s.waiting)-1], nil
	}
	return s.loop.Step(&in.Event, correction)
}

// take returns the correction that was issued after so many events. A filter that has
// issued no such one is not the filter that was logged, so the schedule ends.
func (s *schedule) take(events uint64) *engine.Correction {
	if events == 0 {
		s.logged = len(s.waiting) == 0 || s.events-s.waiting[0].Events() < maxLagEvents
		return nil
	}
	for i := range s.waiting {
		if correction := &s.waiting[i]; correction.Events() == events {
			s.waiting = s.waiting[i+1:]
			return correction
		}
	}
	s.logged = false
	return nil
}
