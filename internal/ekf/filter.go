// Package ekf is the error-state Kalman filter. It knows no sensor and no vehicle.
//
// The state is a set of blocks within a fixed capacity. Two operations change it: a
// Transition, which covers time, resets and copies of states, and a Measurement.
// Errors are true − estimate. Nothing allocates after the constructors.
package ekf

import (
	"math"

	"navd/internal/geo"
)

// Block is a run of states. It stays valid until it is dropped, also in copies of
// its filter.
type Block struct{ at, size int }

// Size returns the number of states in the block.
func (b Block) Size() int { return b.size }

// State returns the block's i-th state as a block of its own.
func (b Block) State(i int) Block { return Block{b.at + i, 1} }

// Prior describes the states of a new block, each alike and independent.
type Prior struct {
	Name  string
	Size  int
	Sigma float64 // at the start
	Walk  float64 // random walk, per √s

	// TimeConstantS, if above zero, makes each state a first-order Gauss-Markov
	// process whose steady deviation is Sigma. The estimate decays at the same rate.
	TimeConstantS float64
}

// slot is the bookkeeping of one state.
type slot struct {
	name          string
	used, held    bool
	walk2, sigma2 float64
	decayPerS     float64
}

// Filter holds the estimate and its covariance.
//
// For a parameter, such as a bias, the estimate is the whole value. For a state that a
// process model keeps itself, such as attitude, it is the error found by the last
// update, which the model collects with Take.
type Filter struct {
	n     int // states in use lie below n
	peak  int // the most that n has been: later rows of p are zero, and untouched they take no memory
	slots []slot
	x     []float64
	p     []float64 // full and symmetric, with rows of len(slots)

	columns []geo.Vec3 // scratch

	past   *past   // only once a Smoother has marked it
	ledger *Ledger // only in an analysis
}

// New returns a filter with no states and room for capacity of them.
func New(capacity int) *Filter {
	return &Filter{
		slots: make([]slot, capacity),
		x:     make([]float64, capacity),
		p:     make([]float64, capacity*capacity),

		columns: make([]geo.Vec3, capacity),
	}
}

// CopyFrom makes f equal to other, which has the same capacity.
func (f *Filter) CopyFrom(other *Filter) {
	f.n, f.peak = other.n, max(f.peak, other.peak)
	copy(f.slots, other.slots)
	copy(f.x, other.x)
	copy(f.p, other.p[:f.peak*len(f.slots)])
	if other.ledger != nil {
		f.ledger = other.ledger.clone()
	}
	if other.past != nil {
		if f.past == nil {
			f.past = newPast(len(f.slots))
		}
		f.past.copyFrom(other.past)
	}
}

// Clear drops every block.
func (f *Filter) Clear() {
	if f.ledger != nil {
		f.ledger.restart(f)
	}
	f.n = 0
	clear(f.slots)
	clear(f.x)
	clear(f.p[:f.peak*len(f.slots)])
	if f.past != nil {
		f.past.n = 0
	}
}

// Add makes a block whose estimate is zero. It reports false if there is no room.
func (f *Filter) Add(prior Prior) (Block, bool) {
	free := 0
	for i := range f.slots {
		if free++; f.slots[i].used {
			free = 0
		}
		if free == prior.Size {
			b := Block{i + 1 - free, free}
			f.n, f.peak = max(f.n, i+1), max(f.peak, i+1)
			f.describe(b, prior)
			f.Reset(b, prior.Sigma)
			return b, true
		}
	}
	return Block{}, false
}

// MustAdd is Add for the blocks of a configuration, whose capacity is known to suffice.
func (f *Filter) MustAdd(prior Prior) Block {
	b, ok := f.Add(prior)
	if !ok {
		panic("ekf: no room for the block " + prior.Name)
	}
	return b
}

func (f *Filter) describe(b Block, prior Prior) {
	s := slot{name: prior.Name, used: true, walk2: prior.Walk * prior.Walk, sigma2: prior.Sigma * prior.Sigma}
	if prior.TimeConstantS > 0 {
		s.decayPerS = 1 / prior.TimeConstantS
	}
	for i := range b.size {
		f.slots[b.at+i] = s
	}
}

// Drop forgets a block and frees its room. What it taught the other states stays.
func (f *Filter) Drop(b Block) {
	f.Reset(b, 0)
	clear(f.slots[b.at : b.at+b.size])
	for f.n > 0 && !f.slots[f.n-1].used {
		f.n--
	}
}

// Reset makes a block's estimate zero, with deviation sigma, and independent of all else.
func (f *Filter) Reset(b Block, sigma float64) {
	if f.ledger != nil {
		f.ledger.reset(f, b, sigma)
	}
	// Rescale by zero would not do: it keeps a NaN, for the next block in this room too.
	for i := b.at; i < b.at+b.size; i++ {
		for j := range f.n {
			f.row(i)[j], f.row(j)[i] = 0, 0
		}
		f.x[i], f.row(i)[i] = 0, sigma*sigma
		if f.past.live() {
			clear(f.past.row(i))
		}
	}
}

// Rescale multiplies a block's states by keep, then adds independent noise of the
// given variance to each.
func (f *Filter) Rescale(b Block, keep, variance float64) {
	if f.ledger != nil {
		f.ledger.rescale(f, b, keep, variance)
	}
	stride := len(f.slots)
	for i := b.at; i < b.at+b.size; i++ {
		row := f.row(i)
		own := row[i]*keep*keep + variance
		if keep != 1 {
			if f.x[i] *= keep; f.past.live() {
				scale(f.past.row(i), keep)
			}
			for j := range row {
				row[j] *= keep
				f.p[j*stride+i] = row[j]
			}
		}
		row[i] = own
	}
}

// Hold stops or resumes updates of a block. Held states still weigh on every other
// (Schmidt's consider filter, Farrell 5.10.2).
func (f *Filter) Hold(b Block, held bool) {
	for i := range b.size {
		f.slots[b.at+i].held = held
	}
}

// Age lets dt seconds pass for the states that drift or decay by their Prior.
func (f *Filter) Age(dt float64) {
	if f.ledger != nil {
		f.ledger.walk(f, dt)
	}
	var decayPerS, keep float64 // neighbours share a time constant, and Exp is dear
	for i := range f.n {
		s := &f.slots[i]
		f.row(i)[i] += s.walk2 * dt
		if s.decayPerS == 0 {
			continue
		}
		if s.decayPerS != decayPerS {
			decayPerS, keep = s.decayPerS, math.Exp(-s.decayPerS*dt)
		}
		f.Rescale(Block{i, 1}, keep, s.sigma2*(1-keep*keep))
	}
}

func (f *Filter) row(i int) []float64 {
	at := i * len(f.slots)
	return f.p[at : at+f.n]
}
