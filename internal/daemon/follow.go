package daemon

import (
	"time"

	"navd/internal/clock"
	"navd/internal/engine"
)

// Waking a thread costs many times what the filter does with a sample, which is to keep it.
// So samples wait in its ring until a measurement comes, or until there are this many.
const (
	callSpan   = 25 * time.Millisecond // a measurement that has outrun the IMU waits so much longer, at most
	callEvents = 64                    // keeps the ring from filling, however close the stamps
)

// filterPace says when the filter is to be called. It goes by the events alone.
type filterPace struct {
	calledAt clock.Time
	waiting  int
}

// due takes the next event, and reports whether to call the filter after it.
func (p *filterPace) due(ev *engine.Event) bool {
	p.waiting++
	if ev.Kind == engine.KindIMU || ev.Kind == engine.KindWheel {
		t := *ev.Time()
		if t.Sub(p.calledAt).Abs() < callSpan && p.waiting < callEvents {
			return false
		}
		p.calledAt = t
	}
	p.waiting = 0
	return true
}

// wakeFilter makes the filter's goroutine empty its ring, and does not wait for that.
func (d *Daemon) wakeFilter() {
	select {
	case d.filterCalls <- struct{}{}:
	default:
	}
}

// runFilter is the filter's goroutine. It ends with what is left when the calls do.
func (d *Daemon) runFilter() {
	for range d.filterCalls {
		d.catchUp()
	}
	d.catchUp()
}

// catchUp gives the filter the events that wait.
func (d *Daemon) catchUp() {
	for d.toFilter.Len() > 0 {
		for range d.toFilter.Len() {
			d.toFilter.Pop(&d.following)
			d.follow(&d.following)
		}
		status := d.filter.Status()
		d.filterStatus.Put(&status)
	}
}

func (d *Daemon) follow(ev *engine.Event) {
	d.liveness.filter.beat()
	defer d.liveness.filter.beat()
	if correction := d.filter.Step(ev); correction != nil {
		d.corrections.Put(correction)
	}
	if d.checkup.Observe(ev) {
		found := d.checkup.Findings()
		d.findings.Put(&found)
	}
}
