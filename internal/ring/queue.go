package ring

import "sync/atomic"

// blockSlots keeps each allocation small: the runtime clears, and so makes resident, the
// whole of one that overlaps any memory used before.
const blockSlots = 256

// Queue carries values from any number of producers to one consumer, in the order
// of their arrival. A producer never waits for the consumer: a full queue loses a
// value, and counts it. Nothing allocates after NewQueue.
//
// The values lie in slots, and channels carry the pointers, with the consumer's wake-up built
// in. A slot that has been used is taken before a fresh one, so only the longest backlog
// so far is resident in memory, however much room there is.
type Queue[T any] struct {
	waiting, free chan *T
	blocks        []*[blockSlots]T
	used          atomic.Int64 // how many slots are no longer fresh
	lost          atomic.Uint64
}

// NewQueue returns a queue that holds capacity values, which must be at least one.
func NewQueue[T any](capacity int) *Queue[T] {
	blocks := make([]*[blockSlots]T, capacity/blockSlots+1) // with a slot more, for the consumer's hands
	for i := range blocks {
		blocks[i] = new([blockSlots]T)
	}
	return &Queue[T]{waiting: make(chan *T, capacity), free: make(chan *T, len(blocks)*blockSlots), blocks: blocks}
}

// Push adds a copy of *v. If the queue is full it loses v, and returns false.
func (q *Queue[T]) Push(v *T) bool {
	if q.offer(v) {
		return true
	}
	q.lost.Add(1)
	return false
}

// PushOver adds a copy of *v. If the queue is full it loses its oldest value.
func (q *Queue[T]) PushOver(v *T) {
	for !q.offer(v) {
		select {
		case oldest := <-q.waiting:
			q.free <- oldest
			q.lost.Add(1)
		default:
		}
	}
}

func (q *Queue[T]) offer(v *T) bool {
	slot := q.vacant()
	if slot == nil {
		return false
	}
	*slot = *v
	select {
	case q.waiting <- slot:
		return true
	default:
		q.free <- slot
		return false
	}
}

// vacant returns a slot that nobody holds, or nil.
func (q *Queue[T]) vacant() *T {
	select {
	case slot := <-q.free:
		return slot
	default:
	}
	if n := q.used.Add(1) - 1; n < int64(cap(q.free)) {
		return &q.blocks[n/blockSlots][n%blockSlots]
	}
	return nil
}

// Pop waits for the oldest value and moves it to *v. It returns false once the queue
// is closed and empty.
func (q *Queue[T]) Pop(v *T) bool {
	slot, ok := <-q.waiting
	if ok {
		*v = *slot
		q.free <- slot
	}
	return ok
}

// Close ends the queue, after the last push. What it holds can still be popped.
func (q *Queue[T]) Close() { close(q.waiting) }

// Len returns the number of values that wait.
func (q *Queue[T]) Len() int { return len(q.waiting) }

// Lost returns the number of values lost to a full queue.
func (q *Queue[T]) Lost() uint64 { return q.lost.Load() }
