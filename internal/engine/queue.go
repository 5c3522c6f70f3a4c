package engine

import (
	"navd/internal/ring"
)

// maxQueued is how many measurements can wait for the IMU to reach their time.
const maxQueued = 1024

// queue holds measurements in order of their time of validity.
type queue struct{ *ring.Window[Event] }

// insert adds a measurement after those of the same time. A full queue loses its oldest.
func (q queue) insert(ev *Event) {
	q.Push()
	i := q.Len() - 1
	for ; i > 0 && q.At(i-1).due() > ev.due(); i-- {
		*q.At(i) = *q.At(i - 1)
	}
	*q.At(i) = *ev
}
