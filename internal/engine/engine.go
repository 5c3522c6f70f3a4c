// Package engine turns an ordered stream of events into solutions. It starts no
// goroutine, reads no clock, does no I/O and, once built, allocates nothing.
//
// It has two halves that see the same events. The Filter works in the past, where late
// measurements can be used at their own time, and issues corrections. The Loop carries
// the newest correction up to the present, and gives a solution for each IMU sample. The
// daemon gives each half a goroutine; Engine calls them in turn.
package engine

// Engine is both halves, for replay.
type Engine struct {
	filter *Filter
	loop   *Loop
}

// New returns an engine that has seen no event.
func New(cfg Config) *Engine { return &Engine{NewFilter(cfg), NewLoop(cfg)} }

// Step takes in the next event, in order of arrival. It returns the row that the event
// gives, if any, which is valid until the next call.
func (e *Engine) Step(ev *Event) *Solution { return e.loop.Step(ev, e.filter.Step(ev)) }

// Status returns the filter's status.
func (e *Engine) Status() Status { return e.filter.Status() }
