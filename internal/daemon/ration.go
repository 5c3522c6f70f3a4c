package daemon

import (
	"fmt"
	"time"

	"navd/internal/clock"
)

const (
	// maxRowsPerSecond is 25 times the fastest IMU's rate, and leaves the fast loop time for the other sources.
	maxRowsPerSecond = 50_000

	// maxBurstRows may come at any speed, as from a sender that was held up or plays a recording back.
	maxBurstRows = 200_000
)

var errTooManyRows = fmt.Errorf("over %d rows a second come to input.listen: send fewer, or give a recording to navd replay", maxRowsPerSecond)

// ration limits the rate of rows, by their arrivals. Each row that is admitted uses up some
// time, and the rows may run a burst's worth of that ahead of the clock.
type ration struct {
	perRow time.Duration // zero admits all
	usedTo clock.Mono
}

func newRation() ration { return ration{perRow: time.Second / maxRowsPerSecond} }

// admits reports whether a row is within the limit. One that is not uses up nothing.
func (r *ration) admits(arrival clock.Mono) bool {
	next := max(r.usedTo, arrival).Add(r.perRow)
	if next.Sub(arrival) > maxBurstRows*r.perRow {
		return false
	}
	r.usedTo = next
	return true
}
