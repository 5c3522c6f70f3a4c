package output

import (
	"errors"
	"sync"
	"time"

	"navd/internal/clock"
)

const (
	backlogRows = 4096 // room for the bursts of a recording that is played in fast

	// backlogAge is how long a row waits for its consumer. It outlasts a pause for
	// garbage collection or a radio's fade; an older position only misleads.
	backlogAge = 2 * time.Second
)

var errBlocked = errors.New("the consumer does not keep up: make it read, or lower the stream's rate")

// backlog holds the whole messages that wait for one consumer, and loses the oldest.
type backlog struct {
	tally *tally

	mu           sync.Mutex
	changed      sync.Cond
	slots        []slot
	first, count int
	closed       bool
}

type slot struct {
	message []byte
	queued  clock.Mono
}

func newBacklog(messageBytes int, counts *tally) *backlog {
	b := &backlog{tally: counts, slots: make([]slot, backlogRows)}
	b.changed.L = &b.mu
	room := make([]byte, backlogRows*messageBytes)
	for i := range b.slots {
		b.slots[i].message = room[i*messageBytes:][:0:messageBytes]
	}
	return b
}

func (b *backlog) push(message []byte, now clock.Mono) {
	b.mu.Lock()
	defer b.mu.Unlock()
	for b.count == len(b.slots) || b.count > 0 && now.Sub(b.slots[b.first].queued) > backlogAge {
		b.removeOldest()
		b.tally.lost(1, errBlocked)
	}
	s := &b.slots[(b.first+b.count)%len(b.slots)]
	s.message, s.queued = append(s.message[:0], message...), now
	b.count++
	b.changed.Signal()
}

// pop waits for the oldest message and copies it over dst. It returns false once the
// backlog is closed and empty.
func (b *backlog) pop(dst []byte) ([]byte, bool) {
	b.mu.Lock()
	defer b.mu.Unlock()
	for b.count == 0 {
		if b.closed {
			return dst, false
		}
		b.changed.Wait()
	}
	dst = append(dst[:0], b.slots[b.first].message...)
	b.removeOldest()
	return dst, true
}

func (b *backlog) removeOldest() {
	b.first, b.count = (b.first+1)%len(b.slots), b.count-1
	if b.count == 0 {
		b.first = 0 // so a consumer that keeps up touches only a page of the room
	}
}

// close lets pop end, and returns how many messages still wait.
func (b *backlog) close() int {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.closed = true
	b.changed.Signal()
	return b.count
}
