package daemon

import (
	"log/slog"
	"strings"
	"testing"
	"time"

	"navd/internal/engine"
	"navd/internal/ring"
)

func TestWrongSetUpIsToldOnce(t *testing.T) {
	d, events := New(engine.Config{}, nil, nil), ring.NewQueue[engine.Event](ringEvents)
	var ev engine.Event
	ev.IMU.AccelMPerS2.Z = -1
	for range 1000 {
		ev.IMU.Time = ev.IMU.Time.Add(10 * time.Millisecond)
		events.Push(&ev)
	}
	events.Close()
	d.runFilter(events, new(ring.Latest[engine.Correction]))

	var text strings.Builder
	r := newReporter(slog.New(slog.NewTextHandler(&text, nil)), d.Status(), 1)
	r.look(d.Status(), 2)
	r.finish(d.Status(), 3)
	if got := text.String(); strings.Count(got, "check the set-up") != 1 || !strings.Contains(got, "looks like g") {
		t.Errorf("want one message about g, got:\n%s", got)
	}
}
