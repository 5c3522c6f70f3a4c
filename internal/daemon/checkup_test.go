package daemon

import (
	"log/slog"
	"strings"
	"testing"
	"time"

	"navd/internal/engine"
)

func TestWrongSetUpIsToldOnce(t *testing.T) {
	d := New(engine.Config{}, nil, nil)
	var ev engine.Event
	ev.IMU.AccelMPerS2.Z = -1
	for range 1000 {
		ev.IMU.Time = ev.IMU.Time.Add(10 * time.Millisecond)
		d.toFilter.Push(&ev)
	}
	d.catchUp()

	var text strings.Builder
	r := newReporter(slog.New(slog.NewTextHandler(&text, nil)), d.Status(), 1)
	r.look(d.Status(), 2)
	r.finish(d.Status(), 3)
	if got := text.String(); strings.Count(got, "check the set-up") != 1 || !strings.Contains(got, "looks like g") {
		t.Errorf("want one message about g, got:\n%s", got)
	}
}
