package status

import (
	"bytes"
	"context"
	"log/slog"
	"strings"
	"sync"

	"navd/internal/ring"
)

const (
	keptEvents = 100

	// maxEventBytes holds the longest advice, and keeps a report small whatever a device says.
	maxEventBytes = 1000
)

// Events keeps a logger's last lines.
type Events struct {
	uptimeS func() float64

	mu     sync.Mutex
	attrs  bytes.Buffer // of the line that is being kept
	recent *ring.Window[Event]
}

// NewEvents returns an empty list, whose lines will be dated by uptimeS.
func NewEvents(uptimeS func() float64) *Events {
	return &Events{uptimeS: uptimeS, recent: ring.NewWindow[Event](keptEvents)}
}

// Tap returns a logger that keeps each line, and then hands it to log.
func (e *Events) Tap(log *slog.Logger) *slog.Logger {
	onlyAttrs := func(groups []string, a slog.Attr) slog.Attr {
		if len(groups) == 0 && (a.Key == slog.TimeKey || a.Key == slog.LevelKey || a.Key == slog.MessageKey) {
			return slog.Attr{}
		}
		return a
	}
	keep := keeper{slog.NewTextHandler(&e.attrs, &slog.HandlerOptions{ReplaceAttr: onlyAttrs}), e}
	return slog.New(slog.NewMultiHandler(keep, log.Handler()))
}

// List returns the lines, oldest first.
func (e *Events) List() []Event {
	e.mu.Lock()
	defer e.mu.Unlock()
	list := make([]Event, e.recent.Len())
	for i := range list {
		list[i] = *e.recent.At(i)
	}
	return list
}

// keeper has a text handler spell out the attributes.
type keeper struct {
	slog.Handler
	events *Events
}

func (k keeper) Handle(ctx context.Context, r slog.Record) error {
	e := k.events
	e.mu.Lock()
	defer e.mu.Unlock()
	e.attrs.Reset()
	err := k.Handler.Handle(ctx, r)
	text := strings.TrimSpace(r.Message + " " + e.attrs.String())
	if len(text) > maxEventBytes {
		text = strings.ToValidUTF8(text[:maxEventBytes], "") + "…"
	}
	*e.recent.Push() = Event{Number(e.uptimeS()), strings.ToLower(r.Level.String()), text}
	return err
}

func (k keeper) WithAttrs(attrs []slog.Attr) slog.Handler {
	return keeper{k.Handler.WithAttrs(attrs), k.events}
}

func (k keeper) WithGroup(name string) slog.Handler {
	return keeper{k.Handler.WithGroup(name), k.events}
}
