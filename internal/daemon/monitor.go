package daemon

import (
	"log/slog"
	"sync"
	"time"

	"navd/internal/clock"
	"navd/internal/engine"
	"navd/internal/gnss"
	"navd/internal/ring"
	"navd/internal/status"
	"navd/internal/web"
)

const (
	// sampleInterval draws a smooth track, and catches each fix of a usual receiver.
	sampleInterval = 200 * time.Millisecond

	historySamples = int(5 * time.Minute / sampleInterval)

	// rateSamples is the span of a rate: a few epochs of the slowest receiver.
	rateSamples = int(4 * time.Second / sampleInterval)
)

// monitor samples the daemon's Status, for what takes time to tell: rates, ages and the
// history. Like the reporter it only looks on. It is a web.Source.
type monitor struct {
	maxSigmaM float64
	status    func() Status
	now       func() clock.Mono
	began     clock.Mono
	events    *status.Events

	mu      sync.Mutex
	recent  *ring.Window[moment] // never empty
	usedAt  []clock.Mono         // when each aid was last seen to be used; zero if never
	history *ring.Window[status.Sample]
}

// moment is a Status and its time.
type moment struct {
	Status
	at clock.Mono
}

// Show gives the daemon a server, which Run starts and closes.
func (d *Daemon) Show(server *web.Server, maxSigmaM float64) {
	d.server, d.maxSigmaM = server, maxSigmaM
}

// serve runs the server, if there is one, until stop. The lines of tapped are its events.
func (d *Daemon) serve(log *slog.Logger) (tapped *slog.Logger, stop func()) {
	if d.server == nil {
		return log, func() {}
	}
	m := newMonitor(d.maxSigmaM, d.Status, clock.Now)
	tapped = m.events.Tap(log)
	stopped := make(chan struct{})
	var running sync.WaitGroup
	running.Go(func() {
		if err := d.server.Serve(m); err != nil {
			tapped.Error("the web server has stopped; navigation goes on", "cause", err)
		}
	})
	running.Go(func() {
		for tick := time.Tick(sampleInterval); ; m.sample() {
			select {
			case <-tick:
			case <-stopped:
				return
			}
		}
	})
	return tapped, func() {
		d.server.Close()
		close(stopped)
		running.Wait()
	}
}

func newMonitor(maxSigmaM float64, read func() Status, now func() clock.Mono) *monitor {
	m := &monitor{
		maxSigmaM: maxSigmaM, status: read, now: now, began: now(),
		recent: ring.NewWindow[moment](rateSamples), history: ring.NewWindow[status.Sample](historySamples),
	}
	m.events = status.NewEvents(func() float64 { return m.uptimeS(now()) })
	*m.recent.Push() = m.look()
	m.usedAt = make([]clock.Mono, len(m.last().Filter.Aids))
	return m
}

// look reads the clock last, so that no age is negative.
func (m *monitor) look() moment { return moment{m.status(), m.now()} }

func (m *monitor) last() *moment { return m.recent.At(m.recent.Len() - 1) }

func (m *monitor) uptimeS(at clock.Mono) float64 { return at.Sub(m.began).Seconds() }

func (m *monitor) sample() {
	m.mu.Lock()
	defer m.mu.Unlock()
	s, before := m.look(), m.last()
	var row engine.Solution
	if s.Rows > before.Rows {
		row = s.Row.Solution
	}
	place := status.SolutionOf(&row)
	sample := status.Sample{
		UptimeS: status.Number(m.uptimeS(s.at)), Mode: s.Row.Mode.String(),
		LatDeg: place.LatDeg, LonDeg: place.LonDeg, SigmaM: place.SigmaM, NIS: map[string]status.Number{},
	}
	if fix, at := s.lastFix(); fix != nil {
		if _, earlier := before.lastFix(); at != earlier {
			raw := status.FixOf(fix, 0)
			sample.Fix = &status.Point{LatDeg: raw.LatDeg, LonDeg: raw.LonDeg}
		}
	}
	for i, a := range s.Filter.Aids {
		if used(&a) != used(&before.Filter.Aids[i]) {
			m.usedAt[i] = s.at
		}
		if judged(&a) != judged(&before.Filter.Aids[i]) {
			sample.NIS[a.Name] = status.Number(a.NIS)
		}
	}
	if s.Rows > before.Rows || sample.Fix != nil || len(sample.NIS) > 0 {
		*m.history.Push() = sample
	}
	*m.recent.Push() = s
}

// History implements web.Source.
func (m *monitor) History(sinceUptimeS float64) status.History {
	m.mu.Lock()
	defer m.mu.Unlock()
	h := status.History{UptimeS: status.Number(m.uptimeS(m.now())), Samples: []status.Sample{}}
	for i := range m.history.Len() {
		if sample := m.history.At(i); float64(sample.UptimeS) > sinceUptimeS {
			h.Samples = append(h.Samples, *sample)
		}
	}
	return h
}

// lastFix returns the position that arrived last, from any source, or nil.
func (s *Status) lastFix() (fix *gnss.Fix, at clock.Mono) {
	for i := range s.Sources {
		if source := &s.Sources[i]; source.LastFixAt > at {
			fix, at = &source.LastFix, source.LastFixAt
		}
	}
	return fix, at
}
