package daemon

import (
	"time"

	"navd/internal/clock"
)

// calm is the least silence after which a message is news again.
const calm = time.Minute

// backoff is how long a repeated message waits: first, then twice as long each time,
// up to longest.
type backoff struct{ first, longest time.Duration }

var (
	// A state is told promptly unless it flaps. A growing count is seldom news.
	stateBackoff = backoff{first: pollInterval / 2, longest: 30 * time.Second}
	countBackoff = backoff{first: 10 * time.Second, longest: 10 * time.Minute}
)

// topic limits the repeats of one message. It is about a value, which is told when it
// differs from what was last told. So a change is put off, but never forgotten.
type topic struct {
	value uint64
	at    clock.Mono
	wait  time.Duration // zero until it is first told
}

// due reports whether to tell value now, and takes it that the caller then does.
func (t *topic) due(value uint64, now clock.Mono, b backoff) bool {
	since := now.Sub(t.at)
	if value == t.value || since < t.wait {
		return false
	}
	wait := min(2*t.wait, b.longest)
	if t.wait == 0 || since >= max(2*t.wait, calm) {
		wait = b.first
	}
	*t = topic{value, now, wait}
	return true
}
