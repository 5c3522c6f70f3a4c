package ring

// Window keeps the newest values of a stream, for one goroutine.
type Window[T any] struct {
	items    []T
	first, n int
}

// NewWindow returns an empty window with room for capacity values.
func NewWindow[T any](capacity int) *Window[T] { return &Window[T]{items: make([]T, capacity)} }

// Len returns the number of values.
func (w *Window[T]) Len() int { return w.n }

// Full reports whether the next Push will push the oldest value out.
func (w *Window[T]) Full() bool { return w.n == len(w.items) }

// At returns the i-th oldest value.
func (w *Window[T]) At(i int) *T {
	if i += w.first; i >= len(w.items) {
		i -= len(w.items)
	}
	return &w.items[i]
}

// Push makes room for a newest value and returns it, to be overwritten.
func (w *Window[T]) Push() *T {
	if w.Full() {
		w.Pop()
	}
	w.n++
	return w.At(w.n - 1)
}

// Pop drops the oldest value.
func (w *Window[T]) Pop() {
	if w.first++; w.first == len(w.items) {
		w.first = 0
	}
	w.n--
}

// Clear drops every value.
func (w *Window[T]) Clear() { w.first, w.n = 0, 0 }
