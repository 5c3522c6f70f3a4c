package emu

import (
	"sync/atomic"
	"time"

	"navd/internal/clock"
)

// Clock is virtual time. It moves only when someone sleeps or a bus carries bits. It is
// safe for concurrent use, and its zero value reads zero.
type Clock struct{ ns atomic.Int64 }

// Now returns the time.
func (c *Clock) Now() clock.Mono { return clock.Mono(c.ns.Load()) }

// Sleep moves the time on, and returns at once. It serves as imu.Opts.Sleep.
func (c *Clock) Sleep(d time.Duration) { c.ns.Add(int64(max(d, 0))) }

// Ticker is a sample clock, divided from a chip's oscillator.
type Ticker struct {
	bench      *Bench
	tick       func()
	skew       float64
	hz         float64 // nominal; zero while stopped
	last, next float64 // ns
}

// NewTicker returns a stopped sample clock. Its rate is off by the bench's oscillator
// error and by skew, a ratio, which sets apart the dies of one package.
func (b *Bench) NewTicker(skew float64, tick func()) *Ticker {
	t := &Ticker{bench: b, tick: tick, skew: skew}
	b.tickers = append(b.tickers, t)
	return t
}

// Run sets the nominal rate; zero stops the ticks. A new rate starts a new period.
func (t *Ticker) Run(hz float64) {
	if hz != t.hz {
		t.hz, t.next = hz, float64(t.bench.at)
		t.step()
	}
}

func (t *Ticker) step() {
	if t.hz > 0 {
		t.last, t.next = t.next, t.next+1e9/(t.hz*(1+t.bench.rateError)*(1+t.skew))
	}
}

// due returns the ticker that ticks first, if one does by the given time.
func (b *Bench) due(by clock.Mono) (first *Ticker) {
	for _, t := range b.tickers {
		if t.hz > 0 && t.next <= float64(by) && (first == nil || t.next < first.next) {
			first = t
		}
	}
	return first
}

// fire lets the chip take one sample.
func (t *Ticker) fire() {
	b := t.bench
	b.from, b.at = clock.Mono(t.last), clock.Mono(t.next)
	t.step()
	t.tick()
}

// catchUp lets the chip do all that it does by itself up to the given time.
func (b *Bench) catchUp(to clock.Mono) {
	for t := b.due(to); t != nil; t = b.due(to) {
		t.fire()
	}
	b.at = max(b.at, to)
}

// WaitEdge returns the time of the oldest data-ready edge that has not been taken, and
// sleeps until there is one or the timeout has passed.
func (b *Bench) WaitEdge(timeout time.Duration) (edge clock.Mono, ok bool) {
	defer b.enter()()
	now := b.Now()
	end := now + clock.Mono(timeout)
	for len(b.edges) == 0 {
		t := b.due(end)
		if t == nil {
			b.at = end
			break
		}
		t.fire()
	}
	b.Sleep(time.Duration(b.at - now))
	if len(b.edges) == 0 {
		return 0, false
	}
	edge = b.edges[0]
	b.dropEdge()
	return edge, true
}

// Edge pulses the chip's data-ready pin.
func (b *Bench) Edge() {
	if len(b.edges) == cap(b.edges) {
		b.dropEdge()
	}
	b.edges = append(b.edges, b.at)
}

func (b *Bench) dropEdge() { b.edges = b.edges[:copy(b.edges, b.edges[1:])] }
