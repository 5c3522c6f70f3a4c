package daemon

import (
	"context"
	"log/slog"

	"navd/internal/engine"
	"navd/internal/status"
)

// tellFound says what the daemon starts from.
func tellFound(log *slog.Logger, found []Note) {
	for _, note := range found {
		log.Log(context.Background(), note.Level, "saved state", "text", note.Text)
	}
}

// lookAtLearning tells of the calibration, and of the files that keep it.
func (r *reporter) lookAtLearning(s *Status) {
	if fate := s.Filter.Restored; r.changed("restored", 0, uint64(fate)) && fate != engine.NotRestored {
		level := slog.LevelInfo
		if fate == engine.Contradicted {
			level = slog.LevelWarn
		}
		r.log.Log(context.Background(), level, status.Fate(fate))
	}
	if north := s.Filter.North; r.changed("north", 0, uint64(north.Verdict)) && north.Verdict != engine.NorthUnsought {
		r.log.Info(north.String())
	}
	if r.changed("remounts", 0, uint64(s.Filter.Remounts)) {
		r.log.Warn(status.Remounted, "total", s.Filter.Remounts, "advice", status.RemountAdvice)
	}
	if r.grew("clipped", 0, s.Filter.Clipped) {
		r.log.Warn(status.Clipped, "total", s.Filter.Clipped, "advice", status.ClipAdvice)
	}
	switch fault := s.Memory.Fault; {
	case fault != nil && r.changed("memory", 0, 1):
		r.log.Warn("state cannot be saved; navigation goes on", "cause", fault, "advice", "make room, or set state.dir to a folder that navd may write")
	case fault == nil && r.changed("memory", 0, 0):
		r.log.Info("state is saved again")
	}
}
