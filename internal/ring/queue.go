package ring

import "sync/atomic"

// Queue carries values from any number of producers to one consumer, in the order
// of their arrival. A producer never waits for the consumer: a full queue loses a
// value, and counts it. Nothing allocates after NewQueue.
//
// The storage is a buffered channel, which is a ring with the consumer's wake-up built in.
type Queue[T any] struct {
	slots chan T
	lost  atomic.Uint64
}

// NewQueue returns a queue that holds capacity values, which must be at least one.
func NewQueue[T any](capacity int) *Queue[T] {
	return &Queue[T]{slots: make(chan T, capacity)}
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
		case <-q.slots:
			q.lost.Add(1)
		default:
		}
	}
}

func (q *Queue[T]) offer(v *T) bool {
	select {
	case q.slots <- *v:
		return true
	default:
		return false
	}
}

// Pop waits for the oldest value and moves it to *v. It returns false once the queue
// is closed and empty.
func (q *Queue[T]) Pop(v *T) (ok bool) {
	*v, ok = <-q.slots
	return ok
}

// Close ends the queue, after the last push. What it holds can still be popped.
func (q *Queue[T]) Close() { close(q.slots) }

// Len returns the number of values that wait.
func (q *Queue[T]) Len() int { return len(q.slots) }

// Lost returns the number of values lost to a full queue.
func (q *Queue[T]) Lost() uint64 { return q.lost.Load() }
