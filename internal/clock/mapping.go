package clock

import "time"

// mappingSpan is how long an early arrival is sure to be remembered; none lasts twice
// as long. That is ten messages at 1 Hz, and 1 ms of error on a crystal 50 ppm off.
const mappingSpan = 10 * time.Second

// Mapping maps the monotonic clock onto the time scale of a stream of messages.
// A message can be delayed but never early, so the one that arrived soonest after
// its own time gives the offset. The delay of that message remains in the result.
// The zero value knows nothing.
type Mapping struct {
	current, previous time.Duration // the greatest Time − Mono of this span and the last
	spanStart         Mono
	known             bool
}

// Observe takes in a message that was made at t and arrived at arrival.
func (m *Mapping) Observe(t Time, arrival Mono) {
	offset := time.Duration(int64(t) - int64(arrival))
	switch age := arrival.Sub(m.spanStart); {
	case !m.known || age >= 2*mappingSpan:
		*m = Mapping{current: offset, previous: offset, spanStart: arrival, known: true}
	case age >= mappingSpan:
		m.previous, m.current, m.spanStart = m.current, offset, arrival
	default:
		m.current = max(m.current, offset)
	}
}

// Offset returns what to add to a Mono to make it a Time, once a message has been observed.
func (m *Mapping) Offset() (offset time.Duration, known bool) {
	return max(m.current, m.previous), m.known
}
