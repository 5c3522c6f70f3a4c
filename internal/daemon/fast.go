package daemon

import (
	"navd/internal/clock"
	"navd/internal/engine"
	"navd/internal/fieldlog"
	"navd/internal/output"
	"navd/internal/ring"
)

// Progress is what the fast loop has done since the start.
type Progress struct {
	Row       output.Row // the newest, if Rows is above zero
	Rows      uint64
	Refused   Refusals
	NewScales uint32 // times that the time scale changed
	Unfused   uint64 // events that the filter missed because its ring was full

	Clock       clock.State // of the mapping from the host's clock
	StrayPulses uint64      // edges on the PPS line that were not used
}

// fastLoop turns inputs into rows. It waits for nothing but its next input.
type fastLoop struct {
	stamper     stamper
	loop        mechanizer
	toFilter    *ring.Queue[engine.Event]
	callFilter  func()
	corrections *ring.Latest[engine.Correction]
	sinks       []Sink
	fieldLog    *fieldlog.Log // nil unless it is one of the sinks
	wantsGPS    bool          // a receiver is configured, so the monotonic clock is no time to publish

	filterPace   filterPace
	filterBehind bool
	overruns     uint32
	progress     Progress
}

func (f *fastLoop) run(inputs *ring.Queue[Input], published *ring.Latest[Progress]) {
	f.stamper.emit = f.step
	var in Input
	publish := func() {
		f.progress.Clock, f.progress.StrayPulses = f.stamper.mapping().State(in.Arrival), f.stamper.strayPulses
		f.progress.Refused, f.progress.NewScales = f.stamper.refused, f.stamper.timeline
		published.Put(&f.progress)
	}
	for inputs.Pop(&in) {
		f.stamper.take(&in)
		publish()
	}
	f.stamper.finish()
	publish()
}

func (f *fastLoop) step(in *Input, onMono bool) {
	f.forward(&in.Event)
	taken := f.corrections.Take()
	logged := fieldlog.Input{
		Event: in.Event, Arrival: in.Arrival, Made: in.Made,
		Unfused: f.filterBehind, OnHostClock: onMono, TimeUnknown: onMono && f.wantsGPS,
	}
	if taken != nil {
		logged.Correction = taken.Events()
	}
	if solution := f.loop.Step(&in.Event, taken); solution != nil {
		f.progress.Row = logged.Row(solution)
		f.progress.Rows++
		for _, sink := range f.sinks {
			sink.Offer(&f.progress.Row)
		}
	}
	if f.fieldLog != nil {
		f.fieldLog.Record(&logged)
	}
	if f.filterPace.due(&in.Event) { // last, so that the row does not wait for a thread to be woken
		f.callFilter()
	}
}

// forward sends the event to the filter. The two halves must see the same events, so
// a filter that has missed one gets no more of that timeline: once it has caught up,
// both start a new one.
func (f *fastLoop) forward(ev *engine.Event) {
	if f.filterBehind && f.toFilter.Len() == 0 {
		f.filterBehind = false
		f.overruns++
	}
	ev.Timeline += f.overruns
	if f.filterBehind || !f.toFilter.Push(ev) {
		f.filterBehind = true
		f.progress.Unfused++
	}
}
