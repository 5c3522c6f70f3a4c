// Package daemon runs the engine live. Each source has a goroutine, which stamps what
// arrives and puts it in a ring. The fast loop takes inputs from there, puts them on
// one time scale, and offers a row for each sample to the sinks. The filter follows
// through a second ring, and leaves its newest correction where the fast loop finds
// it. No stage waits for a later one, and only the reporter writes messages.
package daemon

import (
	"context"
	"log/slog"
	"sync"
	"sync/atomic"

	"navd/internal/checkup"
	"navd/internal/engine"
	"navd/internal/fieldlog"
	"navd/internal/gnss/scan"
	"navd/internal/output"
	"navd/internal/ring"
	"navd/internal/saved"
	"navd/internal/web"
)

// ringEvents is the size of the rings to the fast loop and the filter: 16 s at 1 kHz.
const ringEvents = 16384

// Sink takes the rows. An *output.Stream is one.
type Sink interface {
	// Offer is called on the fast loop, so it must not wait, allocate or keep row.
	Offer(row *output.Row)

	// Status may be called from any goroutine, also after Close.
	Status() output.Status

	// Close follows the last Offer, and delivers the rows that the sink still holds.
	Close()
}

// The two halves of the engine.
type (
	mechanizer interface {
		Step(*engine.Event, *engine.Correction) *engine.Solution
	}
	estimator interface {
		Step(*engine.Event) *engine.Correction
		Status() engine.Status
	}
)

// Daemon is the engine with its sources and sinks.
type Daemon struct {
	vehicle engine.Vehicle
	sources []Source
	feeds   []*Feed
	sinks   []Sink
	inputs  *ring.Queue[Input]
	base    chan scan.Frame // from onBaseFrame to the receiver's goroutine
	loop    mechanizer
	filter  estimator
	checkup *checkup.Observer // on the filter's goroutine

	toFilter    *ring.Queue[engine.Event]
	filterCalls chan struct{} // holds one while the filter has been called and has yet to answer
	callFilter  func()        // on the fast loop
	following   engine.Event  // in the filter's hands
	corrections ring.Latest[engine.Correction]

	liveness  liveness
	realTime  bool
	server    *web.Server // nil unless Show was called
	maxSigmaM float64     // for the server

	fieldLog *fieldlog.Log                // nil unless it is one of the sinks
	memory   *memory                      // nil: nothing is loaded or saved
	orbits   atomic.Pointer[saved.Orbits] // the solver's, for the memory

	readers      sync.Mutex // makes all callers of Status one reader
	progress     ring.Latest[Progress]
	filterStatus ring.Latest[engine.Status]
	findings     ring.Latest[checkup.Findings]
}

// New returns a daemon that owns the sources and sinks. Run releases them.
func New(cfg engine.Config, sources []Source, sinks []Sink) *Daemon {
	d := &Daemon{
		vehicle: cfg.Vehicle,
		sources: sources,
		sinks:   sinks,
		inputs:  ring.NewQueue[Input](ringEvents),
		base:    make(chan scan.Frame, baseFrames),
		loop:    engine.NewLoop(cfg),
		filter:  engine.NewFilter(cfg),
		checkup: checkup.New(cfg),

		toFilter:    ring.NewQueue[engine.Event](ringEvents),
		filterCalls: make(chan struct{}, 1),
	}
	d.callFilter = d.wakeFilter
	d.liveness.started = make(chan struct{})
	for _, source := range sources {
		d.feeds = append(d.feeds, &Feed{inputs: d.inputs, status: SourceStatus{SourceInfo: source.Info()}})
	}
	return d
}

// Run navigates until every source has returned, as they do when ctx ends. Each stage
// then finishes what the one before has left it. Run may be called once.
func (d *Daemon) Run(ctx context.Context, log *slog.Logger) {
	log, stopServing := d.serve(log)
	defer stopServing()
	fast := &fastLoop{
		loop:        d.loop,
		toFilter:    d.toFilter,
		callFilter:  d.callFilter,
		corrections: &d.corrections,
		sinks:       d.sinks,
		fieldLog:    d.fieldLog,
	}
	d.liveness.watch(fast, d.inputs.Len, func() int { return len(d.filterCalls) })
	var sources, stages, reporting sync.WaitGroup
	for i, source := range d.sources {
		fast.wantsGPS = fast.wantsGPS || source.Info().Receiver
		sources.Go(func() {
			d.hurrySampler(source)
			source.Run(ctx, d.feeds[i])
		})
	}
	stages.Go(d.runFilter)
	stages.Go(func() {
		d.hurryFastLoop()
		fast.run(d.inputs, &d.progress)
		close(d.filterCalls)
		for _, sink := range d.sinks {
			stages.Go(sink.Close)
		}
	})
	stopped := make(chan struct{})
	reporting.Go(func() { report(log, d.Status, stopped) })
	stopSaving := d.remember()
	close(d.liveness.started)

	sources.Wait()
	d.inputs.Close()
	stages.Wait()
	stopSaving()
	close(stopped)
	reporting.Wait()
}

// Status is the daemon's state at one moment, with counts since the start.
type Status struct {
	Progress
	Vehicle  engine.Vehicle
	Filter   engine.Status
	Memory   MemoryStatus
	Orbits   *saved.Orbits // nil until the satellites have sent any; never changed
	Findings checkup.Findings
	Overflow uint64 // inputs lost because the ring to the fast loop was full
	Sources  []SourceStatus
	Sinks    []output.Status
	URL      string // of the dashboard; empty if there is none
}

// Status may be called from any goroutine at any time. It holds up neither loop.
func (d *Daemon) Status() Status {
	d.readers.Lock()
	s := Status{Progress: d.progress.Newest(), Filter: d.filterStatus.Newest(), Findings: d.findings.Newest(), Overflow: d.inputs.Lost()}
	d.readers.Unlock()
	s.Vehicle, s.Orbits = d.vehicle, d.orbits.Load()
	if d.memory != nil {
		s.Memory = d.memory.snapshot()
	}
	if d.server != nil {
		s.URL = d.server.URL()
	}
	for _, feed := range d.feeds {
		s.Sources = append(s.Sources, feed.snapshot())
	}
	for _, sink := range d.sinks {
		s.Sinks = append(s.Sinks, sink.Status())
	}
	return s
}
