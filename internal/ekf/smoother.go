package ekf

import (
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"slices"
)

// Store holds a smoother's records, which outgrow memory on a long run. A file will do.
type Store interface {
	io.ReaderAt
	io.WriterAt
}

// Mark names an instant of a filter. They count from zero, in the order in which they were made.
type Mark int

// NoMark is the parent of a filter's first mark.
const NoMark Mark = -1

// Smoother is a Rauch-Tung-Striebel smoother over marked instants (Farrell 5.11).
//
// Anything may happen between two marks: updates, feedback, resets, states that come and go,
// and copies of the filter, whose marks then share their ancestors. Clear cuts the chain.
type Smoother struct {
	store   Store
	size    int64
	records []record
	err     error

	floats []float64
	bytes  []byte
}

// record locates a mark's estimates and covariance, and after them what the filter then
// knew of its parent's: the shift, the covariance, and the cross-covariance.
type record struct {
	parent   Mark
	n, nPast int
	offset   int64
}

func triangle(n int) int { return n * (n + 1) / 2 }

func (r *record) floats() int { return r.n + triangle(r.n) + r.nPast + triangle(r.nPast) + r.n*r.nPast }

// NewSmoother returns a smoother with no marks.
func NewSmoother(store Store) *Smoother { return &Smoother{store: store} }

// Mark records the filter as it stands. A fault of the store is kept for Walk.
func (s *Smoother) Mark(f *Filter) Mark {
	if f.past == nil {
		f.past = newPast(len(f.slots))
	}
	a, mark := f.past, Mark(len(s.records))
	r := record{parent: NoMark, n: f.n, nPast: a.n, offset: s.size}
	out := s.floats[:0]
	out = append(out, f.x[:f.n]...)
	for i := range f.n {
		out = append(out, f.row(i)[i:]...)
	}
	if a.live() {
		r.parent, out = a.mark, append(out, a.shift[:a.n]...)
		for i := range a.n {
			out = append(out, a.p[i*a.capacity:][i:a.n]...)
		}
		for i := range f.n {
			out = append(out, a.row(i)...)
		}
	}
	s.floats, s.bytes = out, s.bytes[:0]
	for _, v := range out {
		s.bytes = binary.LittleEndian.AppendUint64(s.bytes, math.Float64bits(v))
	}
	if s.err == nil {
		_, s.err = s.store.WriteAt(s.bytes, s.size)
	}
	s.size, s.records = s.size+int64(len(s.bytes)), append(s.records, r)
	a.begin(f, mark)
	return mark
}

// LastMark returns the filter's newest mark, or NoMark.
func (f *Filter) LastMark() Mark {
	if !f.past.live() {
		return NoMark
	}
	return f.past.mark
}

// Walk goes back from a mark through its ancestors. At each it sets f, which has the capacity of
// the marked filter, to the estimates and the covariance given everything up to the last mark,
// and calls visit, which may change f. An error that had been fed back at a mark is there the
// correction of the state as it then stood.
func (s *Smoother) Walk(last Mark, f *Filter, visit func(Mark)) error {
	if s.err != nil {
		return fmt.Errorf("cannot keep the smoother's records: %w", s.err)
	}
	size := len(f.slots)
	b := backward{shift: make([]float64, size), next: make([]float64, size)}
	for _, m := range []*[]float64{&b.p, &b.filtered, &b.half} {
		*m = make([]float64, size*size)
	}
	for mark := last; mark != NoMark; mark = s.records[mark].parent {
		r := &s.records[mark]
		values, err := s.read(r)
		if err != nil {
			return fmt.Errorf("cannot read the smoother's records: %w", err)
		}
		x, rest := values[:r.n], values[r.n:]
		if rest = unpack(b.filtered, rest, r.n); mark == last {
			copy(b.p, b.filtered)
		}
		f.n, f.peak = r.n, max(f.peak, r.n)
		for i := range r.n {
			f.x[i] = x[i] + b.shift[i]
			copy(f.row(i), b.p[i*r.n:])
		}
		if visit(mark); r.parent != NoMark {
			b.step(r.n, r.nPast, rest)
		}
	}
	return nil
}

func (s *Smoother) read(r *record) ([]float64, error) {
	n := r.floats()
	s.bytes, s.floats = slices.Grow(s.bytes[:0], 8*n)[:8*n], slices.Grow(s.floats[:0], n)[:n]
	if got, err := s.store.ReadAt(s.bytes, r.offset); got < len(s.bytes) {
		return nil, err
	}
	for i := range s.floats {
		s.floats[i] = math.Float64frombits(binary.LittleEndian.Uint64(s.bytes[8*i:]))
	}
	return s.floats, nil
}

// unpack fills a symmetric matrix of n rows from its upper triangle, and returns what follows that.
func unpack(m, packed []float64, n int) []float64 {
	for i := range n {
		for j, v := range packed[:n-i] {
			m[i*n+i+j], m[(i+j)*n+i] = v, v
		}
		packed = packed[n-i:]
	}
	return packed
}
