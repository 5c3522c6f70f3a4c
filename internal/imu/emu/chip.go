package emu

import (
	"fmt"
	"math"
	"time"

	"navd/internal/clock"
	"navd/internal/geo"
	"navd/internal/imu"
)

// Units in which data sheets give scales.
const (
	G      = geo.StandardGravity
	Degree = math.Pi / 180
)

// Mount puts a chip on the bench, as one that has long had power. powerOn gives it its
// reset state, and boot is how long it is silent after a power cycle.
func (b *Bench) Mount(powerOn func(), boot time.Duration) {
	b.powerOn, b.boot = powerOn, boot
	powerOn()
}

// After returns the chip's present plus d.
func (b *Bench) After(d time.Duration) clock.Mono { return b.at + clock.Mono(d) }

// Before reports whether the chip's present lies before t.
func (b *Bench) Before(t clock.Mono) bool { return b.at < t }

// Ticks returns the count of a timer that runs on the chip's oscillator.
func (b *Bench) Ticks(nominalHz float64) uint64 {
	return uint64(float64(b.at) / 1e9 * nominalHz * (1 + b.rateError))
}

// RateError returns the oscillator's error, as a factory would measure it.
func (b *Bench) RateError() float64 { return b.rateError }

// Identity returns what the identity register reads.
func (b *Bench) Identity(own uint16) uint16 {
	if b.identity != 0 {
		return b.identity
	}
	return own
}

// Sense returns the signal over the period that the present tick ends.
func (b *Bench) Sense() imu.Sample {
	if b.stuck != nil {
		return *b.stuck
	}
	return b.signal.Mean(b.from, b.at)
}

// Violate records something that the chip forbids.
func (b *Bench) Violate(format string, args ...any) {
	if len(b.violations) < maxViolations {
		b.violations = append(b.violations, fmt.Sprintf("at %v: ", time.Duration(b.at))+fmt.Sprintf(format, args...))
	}
}

// Counts is a reading of three axes, as a converter gives it.
type Counts [3]int32

// Quantize rounds v to steps of lsb, and saturates at low and high.
func Quantize(v geo.Vec3, lsb float64, low, high int32) (c Counts) {
	for i, x := range v.Array() {
		c[i] = int32(min(max(math.Round(x/lsb), float64(low)), float64(high)))
	}
	return c
}

// Quantize16 is Quantize over the whole range of 16 bits.
func Quantize16(v geo.Vec3, lsb float64) Counts {
	return Quantize(v, lsb, math.MinInt16, math.MaxInt16)
}

// Put writes the counts as six bytes.
func (c Counts) Put(to []byte, order Order) {
	for i, v := range c {
		order.Put(to[2*i:], v)
	}
}

// Order is the order of the two bytes of a word.
type Order uint8

// The orders.
const (
	LittleEndian Order = iota
	BigEndian
)

// Put writes the low 16 bits of v.
func (o Order) Put(to []byte, v int32) { to[o], to[1-o] = byte(v), byte(v>>8) }

// Bank is a page of registers.
type Bank [256]uint8

// Has reports whether all the bits of mask are set in a register.
func (b *Bank) Has(reg, mask uint8) bool { return b[reg]&mask == mask }

// Take reads a register that is cleared by reading.
func (b *Bank) Take(reg uint8) (v uint8) {
	v, b[reg] = b[reg], 0
	return v
}

// FIFO is a queue of bytes. The chip decides what happens when it is full.
type FIFO struct {
	ring    [4096]byte
	head, n int
}

// Len returns the number of bytes held.
func (f *FIFO) Len() int { return f.n }

// At returns the byte that has i older ones before it.
func (f *FIFO) At(i int) byte { return f.ring[(f.head+i)%len(f.ring)] }

// Push adds bytes.
func (f *FIFO) Push(data []byte) {
	for _, v := range data {
		f.ring[(f.head+f.n)%len(f.ring)] = v
		f.n++
	}
}

// Drop discards up to n of the oldest bytes.
func (f *FIFO) Drop(n int) {
	n = min(n, f.n)
	f.head, f.n = (f.head+n)%len(f.ring), f.n-n
}

// Clear discards everything.
func (f *FIFO) Clear() { f.n = 0 }

// Pop takes the oldest byte, or returns empty if there is none.
func (f *FIFO) Pop(empty byte) byte {
	if f.n == 0 {
		return empty
	}
	defer f.Drop(1)
	return f.At(0)
}

// PushWithin adds bytes to a FIFO that knows no frames, and reports an overflow. That costs
// the newest bytes if the FIFO stops when full, and otherwise the oldest.
func (f *FIFO) PushWithin(data []byte, size int, stops bool) (overflowed bool) {
	over := max(f.n+len(data)-size, 0)
	if stops {
		data = data[:max(len(data)-over, 0)]
	} else {
		f.Drop(over)
	}
	f.Push(data)
	return over > 0
}
