package daemon

import (
	"log/slog"
	"time"

	"navd/internal/clock"
	"navd/internal/engine"
	"navd/internal/fieldlog"
)

const (
	// pollInterval is how often the status is read. A state that is briefer may go untold.
	pollInterval = 100 * time.Millisecond

	// silentAfter is when a source counts as silent: a receiver at 1 Hz has missed an epoch.
	silentAfter = 2500 * time.Millisecond

	overloadAdvice = "lower the input rate or the host's load"
)

// reporter turns the changes between one Status and the next into messages. As it only
// looks on, a blocked standard error holds up nothing else.
type reporter struct {
	log    *slog.Logger
	now    clock.Mono
	topics map[subject]*topic
	heard  []activity // of each source
	notes  []noteLog  // likewise
	named  int        // findings told so far
}

// subject names a topic: what it is about, and which source, sink or cause.
type subject struct {
	about string
	index int
}

// activity is when a source last gave an input, or was last down.
type activity struct {
	inputs uint64
	at     clock.Mono
}

// report writes the daemon's messages, from the first to the closing counts.
func report(log *slog.Logger, status func() Status, stopped <-chan struct{}) {
	r := newReporter(log, status(), clock.Now())
	ticker := time.NewTicker(pollInterval)
	defer ticker.Stop()
	for {
		select {
		case <-ticker.C:
			r.look(status(), clock.Now())
		case <-stopped:
			r.finish(status(), clock.Now())
			return
		}
	}
}

func newReporter(log *slog.Logger, s Status, now clock.Mono) *reporter {
	r := &reporter{log: log, topics: map[subject]*topic{}}
	var sources, sinks []string
	for _, source := range s.Sources {
		sources = append(sources, source.Name)
		r.heard = append(r.heard, activity{at: now})
		r.notes = append(r.notes, noteLog{told: map[string]*topic{}})
	}
	for _, sink := range s.Sinks {
		sinks = append(sinks, sink.Name)
	}
	log.Info("started", "sources", sources, "outputs", sinks)
	if s.URL != "" {
		log.Info("dashboard", "url", s.URL)
	}
	tellFound(log, s.Memory.Found)
	return r
}

// changed reports whether a state is to be told now.
func (r *reporter) changed(about string, index int, state uint64) bool {
	return r.topic(about, index).due(state, r.now, stateBackoff)
}

// grew reports whether a count is to be told now.
func (r *reporter) grew(about string, index int, count uint64) bool {
	return r.topic(about, index).due(count, r.now, countBackoff)
}

func (r *reporter) topic(about string, index int) *topic {
	key := subject{about, index}
	if r.topics[key] == nil {
		r.topics[key] = &topic{}
	}
	return r.topics[key]
}

func (r *reporter) look(s Status, now clock.Mono) {
	r.now = now
	for i := range s.Sources {
		r.lookAtSource(i, &s.Sources[i])
	}
	r.lookAtSolution(&s)
	r.lookAtLearning(&s)
	r.lookAtLosses(&s)
	for found := s.Findings.List(); r.named < len(found); r.named++ {
		r.log.Warn("check the set-up", "cause", found[r.named].String())
	}
}

func (r *reporter) lookAtSource(i int, s *SourceStatus) {
	if r.changed("fault", i, s.Faults) {
		r.log.Warn("source unavailable; retrying", "source", s.Name, "cause", s.LastFault)
	}
	if !s.Down && r.topic("fault", i).value == s.Faults && r.changed("recovery", i, s.Faults) {
		r.log.Info("source available", "source", s.Name)
	}
	if r.grew("bad", i, s.Bad) {
		r.log.Warn("bad "+s.Unit+" skipped", "source", s.Name, "total", s.Bad, "last", s.LastBad)
	}
	for _, c := range s.Counts {
		if r.grew("count "+c.Name, i, c.Total) {
			r.log.Warn(c.Name, "source", s.Name, "total", c.Total, "advice", c.Advice)
		}
	}
	r.notes[i].tell(r.log, s, r.now)

	heard := &r.heard[i]
	switch {
	case s.Inputs != heard.inputs:
		*heard = activity{s.Inputs, r.now}
		if r.changed("silence", i, 0) {
			r.log.Info("source heard", "source", s.Name)
		}
	case s.Down:
		heard.at = r.now
	case s.IfSilent != "" && r.now.Sub(heard.at) >= silentAfter && r.changed("silence", i, 1):
		r.log.Warn("source silent", "source", s.Name, "advice", s.IfSilent)
	}
}

func (r *reporter) lookAtSolution(s *Status) {
	row := &s.Row
	if r.changed("scale", 0, uint64(s.NewScales)) {
		r.log.Info("the time scale changed; aligning again", "total", s.NewScales, "t", row.Time.String())
	}
	if r.changed("mode", 0, uint64(row.Mode)) {
		r.log.Info("mode changed", "mode", row.Mode.String(), "fix", row.Fix.String())
	}
	if r.changed("holes", 0, s.Filter.Holes) {
		r.log.Warn("a gap in the IMU's samples was too long to bridge", "total", s.Filter.Holes)
	}
	if r.changed("resets", 0, uint64(row.Resets)) {
		r.log.Warn("the solution was reset", "total", row.Resets)
	}
	if r.changed("waiting", 0, uint64(row.Waiting)) {
		if row.Waiting == engine.WaitingNothing {
			r.log.Info("the solution is complete")
		} else {
			r.log.Info(row.Waiting.Advice())
		}
	}
}

func (r *reporter) lookAtLosses(s *Status) {
	for cause, refusal := range s.Refused {
		if r.grew("refused", cause, refusal.Count) {
			r.log.Warn("inputs skipped for their time", "total", refusal.Count, "last", refusal.String())
		}
	}
	if late := lateCount(&s.Filter); r.grew("late", 0, late) {
		r.log.Warn("late data dropped", "total", late,
			"advice", "raise filter.max_delay, or look for a slow link or a time offset between the sensors")
	}
	if r.grew("overflow", 0, s.Overflow) {
		r.log.Error("input ring full; inputs lost", "total", s.Overflow, "advice", overloadAdvice)
	}
	if r.grew("unfused", 0, s.Unfused) {
		r.log.Error("filter ring full; aligning again once the filter has caught up", "total", s.Unfused,
			"advice", overloadAdvice)
	}
	for i, sink := range s.Sinks {
		if r.grew("lost", i, sink.Lost) {
			r.log.Warn("output rows lost", "output", sink.Name, "total", sink.Lost, "cause", sink.LastLoss)
		}
		if sink.Lost == 0 && sink.LastLoss != nil && r.changed("unusable", i, 1) {
			r.log.Warn("output unusable", "output", sink.Name, "cause", sink.LastLoss)
		}
	}
}

// finish tells what is still untold, and the counts of the whole run.
func (r *reporter) finish(s Status, now clock.Mono) {
	for _, t := range r.topics {
		t.wait = 0
	}
	r.look(s, now)
	var inputs, sent, lost, unlogged uint64
	bad := map[string]uint64{}
	for _, source := range s.Sources {
		inputs += source.Inputs
		bad[source.Unit] += source.Bad
	}
	for _, sink := range s.Sinks {
		if sink.Name == fieldlog.Name { // which counts inputs, not rows
			unlogged = sink.Lost
		} else {
			sent, lost = sent+sink.Sent, lost+sink.Lost
		}
	}
	r.log.Info("stopped", "inputs", inputs, "bad_rows", bad[unitRows], "bad_frames", bad[unitFrames],
		"bad_times", s.Refused.Total(), "late", lateCount(&s.Filter), "ring_full", s.Overflow+s.Unfused,
		"resets", s.Row.Resets, "unlogged", unlogged, "rows", s.Rows, "sent", sent, "lost", lost)
}

func lateCount(s *engine.Status) (n uint64) {
	for i := range s.Aids {
		n += s.Aids[i].Late
	}
	return n
}
