package daemon

import (
	"sync"
	"testing"

	"navd/internal/engine"
	"navd/internal/output"
)

func TestLoopsWithNoInputAreAlive(t *testing.T) {
	d, _, _ := tapped(&tap{}, &tap{}, script{})
	background(t, d)
	<-d.Started()
	for range 3 {
		if loop := d.Stalled(); loop != "" {
			t.Errorf("the idle %s counts as stalled", loop)
		}
	}
}

// gatedSink blocks in its first Offer.
type gatedSink struct {
	rowList
	*tap
}

func (s *gatedSink) Offer(*output.Row) { s.see(&engine.Event{}) }

func TestAStallShowsThoughNoMoreInputComes(t *testing.T) {
	for _, c := range []struct {
		place, want string
		block       func(*Daemon, *tap)
	}{
		{"mechanization", "fast loop", func(d *Daemon, gate *tap) { d.loop = &tappedLoop{tap: gate, mechanizer: d.loop} }},
		{"sink", "fast loop", func(d *Daemon, gate *tap) { d.sinks = []Sink{&gatedSink{tap: gate}} }},
		{"filter", "filter", func(d *Daemon, gate *tap) { d.filter = tappedFilter{gate, d.filter} }},
	} {
		t.Run(c.place, func(t *testing.T) {
			d, gate := New(engine.Config{MaxDelay: engine.DefaultMaxDelay}, []Source{script{}}, nil), gatedTap()
			c.block(d, gate)
			background(t, d)
			release := sync.OnceFunc(func() { close(gate.gate) })
			defer release()
			<-d.Started()
			putSamples(d.feeds[0], 0, 1)
			<-gate.entered
			eventually(t, "the stall to show", func() bool { return d.Stalled() == c.want })
			release()
			eventually(t, "the stall to pass", func() bool { d.Stalled(); return d.Stalled() == "" })
		})
	}
}

func TestABacklogIsAStallOnlyIfTheLoopStandsStill(t *testing.T) {
	h := heartbeat{backlog: func() int { return 100 }}
	h.beat()
	h.beat()
	if h.stalled() {
		t.Error("a loop that is behind, but moves, counts as stalled")
	}
	if !h.stalled() {
		t.Error("a loop that leaves its backlog counts as alive")
	}
}
