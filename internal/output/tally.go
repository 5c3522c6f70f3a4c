package output

import "sync"

// Status is a stream's counts since the start. Where a stream has several consumers, a
// row counts once for each.
type Status struct {
	Name     string
	Sent     uint64
	Lost     uint64
	LastLoss error
}

// tally is where a stream counts. Its lock is held only to count or to copy.
type tally struct {
	mu     sync.Mutex
	status Status
}

func (t *tally) sent() {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.status.Sent++
}

func (t *tally) lost(rows int, cause error) {
	if rows == 0 {
		return
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	t.status.Lost += uint64(rows)
	t.status.LastLoss = cause
}

// bounced counts as lost a row that was counted as sent.
func (t *tally) bounced(cause error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.status.Sent--
	t.status.Lost++
	t.status.LastLoss = cause
}

func (t *tally) snapshot() Status {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.status
}
