package daemon

import (
	"context"
	"log/slog"
	"maps"
	"slices"
	"time"

	"navd/internal/clock"
)

const (
	// keptNotes is how many different notes a source may make between two looks of the
	// reporter, and lose none.
	keptNotes = 32

	// noteSpacing is how often a source that never stops is quoted, once keptNotes are spent.
	noteSpacing = 10 * time.Second
)

// Fact is one item of a source's present state, such as its chip or its baud rate.
type Fact struct{ Key, Value string }

// Count is how often something has gone wrong in a source since the start.
type Count struct {
	Name   string // the message, such as "samples clipped"
	Total  uint64
	Advice string
}

// Note is something that a source has had to say.
type Note struct {
	Level slog.Level
	Text  string
	Times uint64
}

// Fact sets one item of the source's state. It is not logged: Note does that.
func (f *Feed) Fact(key, value string) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if i := slices.IndexFunc(f.status.Facts, func(x Fact) bool { return x.Key == key }); i >= 0 {
		f.status.Facts[i].Value = value
		return
	}
	f.status.Facts = append(f.status.Facts, Fact{key, value})
}

// Count sets a counter, which is logged under its name, ever more rarely, while it grows.
func (f *Feed) Count(name string, total uint64, advice string) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if i := slices.IndexFunc(f.status.Counts, func(x Count) bool { return x.Name == name }); i >= 0 {
		f.status.Counts[i] = Count{name, total, advice}
		return
	}
	f.status.Counts = append(f.status.Counts, Count{name, total, advice})
}

// Note has text logged, and its repeats ever more rarely. The text may be a device's own,
// as it is logged as a quoted value.
func (f *Feed) Note(level slog.Level, text string) {
	f.mu.Lock()
	defer f.mu.Unlock()
	notes, times := f.status.Notes, uint64(1)
	if i := slices.IndexFunc(notes, func(x Note) bool { return x.Text == text }); i >= 0 {
		times += notes[i].Times
		notes = slices.Delete(notes, i, i+1)
	} else if len(notes) == keptNotes {
		notes = slices.Delete(notes, 0, 1)
	}
	notes = append(notes, Note{level, text, times})
	f.status.Notes = notes
}

// Fact returns the value of a fact, or "" if the source has not stated it.
func (s *SourceStatus) Fact(key string) string {
	if i := slices.IndexFunc(s.Facts, func(x Fact) bool { return x.Key == key }); i >= 0 {
		return s.Facts[i].Value
	}
	return ""
}

// noteLog is what the reporter has told of one source's notes.
type noteLog struct {
	told   map[string]*topic
	paidAt clock.Mono // each message puts this off by noteSpacing
}

func (n *noteLog) tell(log *slog.Logger, s *SourceStatus, now clock.Mono) {
	maps.DeleteFunc(n.told, func(text string, _ *topic) bool {
		return !slices.ContainsFunc(s.Notes, func(x Note) bool { return x.Text == text })
	})
	n.paidAt = max(n.paidAt, now)
	for _, note := range s.Notes {
		if n.told[note.Text] == nil {
			n.told[note.Text] = &topic{}
		}
		if n.paidAt.Sub(now) >= keptNotes*noteSpacing || !n.told[note.Text].due(note.Times, now, countBackoff) {
			continue
		}
		n.paidAt = n.paidAt.Add(noteSpacing)
		attrs := []slog.Attr{slog.String("source", s.Name), slog.String("text", note.Text)}
		if note.Times > 1 {
			attrs = append(attrs, slog.Uint64("times", note.Times))
		}
		log.LogAttrs(context.Background(), note.Level, "notice", attrs...)
	}
}
