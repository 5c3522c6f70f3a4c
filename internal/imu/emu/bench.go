// Package emu holds what the register-level emulators of IMU chips share: virtual time,
// the buses, the signal that is sensed, and faults.
//
// A test makes a Bench, puts one chip on it, hands the chip's SPI port or the bench's I2C
// bus to a driver, and at the end asks for the Violations. The emulators know registers,
// timing and formats. They have no noise and no filter response: a sample is the signal's
// mean over its period, rounded.
package emu

import (
	"slices"
	"sync"
	"time"

	"navd/internal/clock"
	"navd/internal/imu"
)

const (
	edgeQueue     = 16 // edges that the kernel keeps for one GPIO line
	maxViolations = 16 // a fault in a loop would otherwise bury the first one
)

// Signal is what a chip senses, in the axes printed on it.
type Signal interface {
	// Mean returns the specific force, rate, field and temperature over an interval.
	Mean(from, to clock.Mono) imu.Sample
}

// SignalFunc makes a Signal of a function.
type SignalFunc func(from, to clock.Mono) imu.Sample

// Mean calls f.
func (f SignalFunc) Mean(from, to clock.Mono) imu.Sample { return f(from, to) }

// Bench is the world of one chip. The methods in this file, WaitEdge and the buses are safe
// for concurrent use; the others are for emulators, which run under the bench's lock.
type Bench struct {
	*Clock

	mu     sync.Mutex
	unlock func() // made once, so that enter does not allocate

	signal    Signal
	rateError float64
	from, at  clock.Mono // the period of the sample being taken; at is the chip's present
	tickers   []*Ticker
	edges     []clock.Mono
	devices   []*Device
	i2cHz     float64

	powerOn        func()
	boot           time.Duration
	silentUntil    clock.Mono
	gone           bool
	stuck          *imu.Sample
	good, failures int
	identity       uint16
	violations     []string
}

// NewBench returns an empty bench with a clock of its own.
func NewBench(signal Signal) *Bench {
	b := &Bench{Clock: new(Clock), signal: signal, edges: make([]clock.Mono, 0, edgeQueue), i2cHz: fastModeHz}
	b.unlock = b.mu.Unlock
	return b
}

// enter locks the bench and brings the chip up to the present. It returns the way out.
func (b *Bench) enter() (leave func()) {
	b.mu.Lock()
	b.catchUp(b.Now())
	return b.unlock
}

// Violations lists what the host did that the chip forbids.
func (b *Bench) Violations() []string {
	defer b.enter()()
	return slices.Clone(b.violations)
}

// SetSignal changes what the chip senses from now on.
func (b *Bench) SetSignal(s Signal) {
	defer b.enter()()
	b.signal = s
}

// SetRateError makes the oscillator fast by a ratio: 0.02 gives 204 Hz for 200.
func (b *Bench) SetRateError(ratio float64) {
	defer b.enter()()
	b.rateError = ratio
}

// SetIdentity makes the identity register read id. Zero gives the chip its own again.
func (b *Bench) SetIdentity(id uint16) {
	defer b.enter()()
	b.identity = id
}

// SetStuck freezes the sensing elements, or frees them. Samples go on coming.
func (b *Bench) SetStuck(stuck bool) {
	defer b.enter()()
	if b.stuck = nil; stuck {
		s := b.signal.Mean(b.at-clock.Mono(time.Millisecond), b.at)
		b.stuck = &s
	}
}

// FailTransfers makes the next n transfers end in ErrBus without reaching the chip.
func (b *Bench) FailTransfers(n int) { b.FailTransfersAfter(0, n) }

// FailTransfersAfter is FailTransfers, once some good transfers have passed.
func (b *Bench) FailTransfersAfter(good, n int) {
	defer b.enter()()
	b.good, b.failures = good, n
}

// Vanish unplugs the chip until the next PowerCycle. SPI reads all ones, and I2C gets no
// acknowledgement.
func (b *Bench) Vanish() {
	defer b.enter()()
	b.powerOn()
	b.gone = true
}

// PowerCycle cuts the supply and restores it. The chip is silent while it boots, and then
// has its reset values.
func (b *Bench) PowerCycle() {
	defer b.enter()()
	b.powerOn()
	b.gone, b.silentUntil = false, b.After(b.boot)
}
