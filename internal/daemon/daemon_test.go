package daemon

import (
	"bytes"
	"context"
	"log/slog"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"navd/internal/clock"
	"navd/internal/engine"
	"navd/internal/output"
)

// patience ends a test that hangs. No test depends on being quicker than that.
const patience = 30 * time.Second

func eventually(tb testing.TB, what string, holds func() bool) {
	tb.Helper()
	for end := time.Now().Add(patience); !holds(); time.Sleep(time.Millisecond) {
		if time.Now().After(end) {
			tb.Fatalf("gave up waiting for %s", what)
		}
	}
}

// messages collects a log.
type messages struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (m *messages) Write(p []byte) (int, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.text.Write(p)
}

func (m *messages) String() string {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.text.String()
}

func (m *messages) logger() *slog.Logger { return slog.New(slog.NewTextHandler(m, nil)) }

func (m *messages) want(tb testing.TB, parts ...string) {
	tb.Helper()
	for _, part := range parts {
		if !strings.Contains(m.String(), part) {
			tb.Errorf("no %q in:\n%s", part, m)
		}
	}
}

// background runs d until stop, which waits for it to end.
func background(tb testing.TB, d *Daemon) (log *messages, stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	log = &messages{}
	var wg sync.WaitGroup
	wg.Go(func() { d.Run(ctx, log.logger()) })
	stop = func() { cancel(); wg.Wait() }
	tb.Cleanup(stop)
	return log, stop
}

// awaitFilter waits until both halves are within a few events of the last input.
func awaitFilter(tb testing.TB, d *Daemon) {
	tb.Helper()
	eventually(tb, "the filter to catch up", func() bool { return d.inputs.Len() == 0 && d.toFilter.Len() < callEvents })
}

// script is a source that runs a function. A test may leave it empty, and use its feed.
type script struct {
	info SourceInfo
	run  func(*Feed)
}

func (s script) Info() SourceInfo { return s.info }

func (s script) Run(ctx context.Context, feed *Feed) {
	if s.run != nil {
		s.run(feed)
	}
	<-ctx.Done()
}

// putSamples gives the samples numbered from first up to end of a series at 1 kHz.
func putSamples(feed *Feed, first, end int) {
	for i := first; i < end; i++ {
		at := time.Duration(i) * ms
		feed.Put(&Input{Event: sample(gpsNow.Add(at)), Arrival: booted.Add(at), Made: booted.Add(at)})
	}
}

// rowList is a sink whose rows may be read once the daemon has stopped.
type rowList struct{ rows []output.Row }

func (l *rowList) Offer(row *output.Row) { l.rows = append(l.rows, *row) }
func (l *rowList) Status() output.Status { return output.Status{Name: "list"} }
func (l *rowList) Close()                {}

// tap keeps the events that a half of the engine sees. With a gate, it blocks in its
// first step until that is closed.
type tap struct {
	entered, gate chan struct{}
	seen          []engine.Event
}

func gatedTap() *tap { return &tap{entered: make(chan struct{}), gate: make(chan struct{})} }

func (t *tap) see(ev *engine.Event) {
	if t.seen = append(t.seen, *ev); len(t.seen) == 1 && t.gate != nil {
		close(t.entered)
		<-t.gate
	}
}

type tappedLoop struct {
	*tap
	mechanizer
	corrections int
}

func (l *tappedLoop) Step(ev *engine.Event, c *engine.Correction) *engine.Solution {
	l.see(ev)
	if c != nil {
		l.corrections++
	}
	return l.mechanizer.Step(ev, c)
}

type tappedFilter struct {
	*tap
	estimator
}

func (f tappedFilter) Step(ev *engine.Event) *engine.Correction {
	f.see(ev)
	return f.estimator.Step(ev)
}

func tapped(loopTap, filterTap *tap, sources ...Source) (*Daemon, *tappedLoop, *rowList) {
	list := &rowList{}
	d := New(engine.Config{MaxDelay: engine.DefaultMaxDelay}, sources, []Sink{list})
	loop := &tappedLoop{tap: loopTap, mechanizer: d.loop}
	d.loop, d.filter = loop, tappedFilter{filterTap, d.filter}
	return d, loop, list
}

func TestBothHalvesSeeAllThatWasReceivedInOneOrder(t *testing.T) {
	samples := script{run: func(feed *Feed) { putSamples(feed, 0, 5000) }}
	fixes := script{run: func(feed *Feed) {
		for at := time.Duration(0); at < 5*time.Second; at += 10 * ms {
			feed.Put(&Input{Event: fix(gpsNow.Add(at)), Basis: BasisReceiver, Arrival: booted.Add(at)})
		}
	}}
	loop, filter := &tap{}, &tap{}
	d, _, _ := tapped(loop, filter, samples, fixes)
	log, stop := background(t, d)
	stop()
	if len(loop.seen) != 5500 || !slices.Equal(loop.seen, filter.seen) {
		t.Errorf("the loop saw %d events of 5500 and the filter %d, or in another order", len(loop.seen), len(filter.seen))
	}
	log.want(t, "msg=started", "msg=stopped inputs=5500 bad_rows=0 bad_frames=0 bad_times=0", "ring_full=0")
}

func TestBlockedFilterDelaysNoRow(t *testing.T) {
	const total = ringEvents + 101 // one in the filter's hands, and a hundred too many
	filter := gatedTap()
	d, loop, list := tapped(&tap{}, filter, script{})
	log, stop := background(t, d)
	release := sync.OnceFunc(func() { close(filter.gate) })
	defer release()
	next := 0
	sendUpTo := func(end int) {
		putSamples(d.feeds[0], next, end)
		next = end
		eventually(t, "a row for each sample", func() bool { return d.Status().Rows == uint64(end) })
	}
	sendUpTo(1)
	<-filter.entered
	sendUpTo(total / 2)
	sendUpTo(total)
	if got := d.Status().Unfused; got != 100 {
		t.Errorf("the filter missed %d events, want 100", got)
	}

	release()
	eventually(t, "the filter to catch up", func() bool {
		missed := d.Status().Unfused
		sendUpTo(next + 1)
		return d.Status().Unfused == missed
	})
	stop()
	last := loop.seen[next-1]
	if len(list.rows) != next || last.Timeline != 1 || !slices.Equal(filter.seen, append(loop.seen[:ringEvents+1], last)) {
		t.Errorf("%d rows of %d; the filter saw %d events; the last is on timeline %d",
			len(list.rows), next, len(filter.seen), last.Timeline)
	}
	log.want(t, "filter ring full")
}

func TestFullInputRingIsCountedAndBlocksNoSource(t *testing.T) {
	loop := gatedTap()
	d, _, list := tapped(loop, &tap{}, script{})
	log, stop := background(t, d)
	putSamples(d.feeds[0], 0, 1)
	<-loop.entered
	putSamples(d.feeds[0], 1, ringEvents+8)
	close(loop.gate)
	stop()
	if len(list.rows) != ringEvents+1 {
		t.Errorf("%d rows, want %d", len(list.rows), ringEvents+1)
	}
	log.want(t, `msg="input ring full; inputs lost" total=7`)
}

func TestCorrectionsReachTheFastLoop(t *testing.T) {
	d, loop, _ := tapped(&tap{}, &tap{}, script{})
	log, stop := background(t, d)
	next := 0
	eventually(t, "mode aided", func() bool {
		putSamples(d.feeds[0], next, next+100)
		next += 100
		at := time.Duration(next-1) * ms
		d.feeds[0].Put(&Input{Event: fix(gpsNow.Add(at)), Basis: BasisReceiver, Arrival: booted.Add(at)})
		awaitFilter(t, d)
		return d.Status().Row.Mode == engine.ModeAided
	})
	stop()
	if loop.corrections == 0 {
		t.Error("the loop was given no correction")
	}
	log.want(t, engine.WaitingMotion.Advice())
}

func TestTimeIsUnknownOnlyWhileAReceiverIsAwaited(t *testing.T) {
	for _, hasReceiver := range []bool{false, true} {
		d, _, list := tapped(&tap{}, &tap{}, script{SourceInfo{Receiver: hasReceiver}, func(feed *Feed) {
			feed.Put(&Input{Event: sample(0), Basis: BasisArrival, Arrival: booted, Made: booted})
			feed.Put(&Input{Event: fix(gpsNow), Basis: BasisReceiver, Arrival: booted, Made: booted})
			feed.Put(&Input{Event: sample(0), Basis: BasisArrival, Arrival: booted.Add(ms), Made: booted.Add(ms)})
		}})
		_, stop := background(t, d)
		stop()
		first, last := list.rows[0], list.rows[len(list.rows)-1]
		if first.TimeUnknown != hasReceiver || first.Time != clock.Time(booted) || first.Mono != booted {
			t.Errorf("receiver %v: first row %+v", hasReceiver, first)
		}
		if last.TimeUnknown || last.Time != gpsNow.Add(ms) || last.Mono != booted.Add(ms) {
			t.Errorf("receiver %v: last row %+v", hasReceiver, last)
		}
	}
}

// keepInStep has the fast loop do the filter's work where it would wake it, so that the rows
// depend on the inputs alone. A test that gives inputs faster than real time needs it: a
// millisecond of the filter's lag is then seconds of data.
func keepInStep(d *Daemon) { d.callFilter = d.catchUp }
