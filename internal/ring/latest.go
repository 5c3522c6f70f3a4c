package ring

import "sync/atomic"

// Latest hands the newest of a series of values from one writer to one reader.
// Neither ever waits. The zero value is ready for use.
//
// It is a triple buffer: each side owns one slot, and swaps it for the spare.
type Latest[T any] struct {
	slots          [3]T
	writer, reader uint32 // slot indexes, offset so that all three differ at zero
	spare          atomic.Uint32
}

const (
	writerStart = 1
	readerStart = 2
	unread      = 4 // set in spare while it holds a value that the reader has not taken
)

// Put offers a copy of *v, in place of any value not yet taken.
func (l *Latest[T]) Put(v *T) {
	own := l.writer ^ writerStart
	l.slots[own] = *v
	l.writer = l.spare.Swap(own|unread)&^unread ^ writerStart
}

// Take returns the newest value, or nil if none was put since the last call. The
// value is the reader's until Take next returns one.
func (l *Latest[T]) Take() *T {
	if l.spare.Load()&unread == 0 {
		return nil
	}
	own := l.spare.Swap(l.reader^readerStart) &^ unread
	l.reader = own ^ readerStart
	return &l.slots[own]
}

// Newest returns the newest value, taken before or not: the zero value before any Put.
func (l *Latest[T]) Newest() T {
	l.Take()
	return l.slots[l.reader^readerStart]
}
