package pps

import (
	"time"

	"navd/internal/clock"
)

const (
	// sameLead is how far two readings of the wall clock's lead may differ with no step
	// between them. Adjustments of rate move both clocks alike.
	sameLead = 20 * time.Microsecond

	// readTries is how often the clocks are read, so that one reading is not interrupted.
	readTries = 4
)

// reading is how far the wall clock led the monotonic one at some moment.
type reading struct {
	mono clock.Mono
	lead int64 // ns
}

func readClocks(mono func() clock.Mono, wallNanos func() int64) (best reading) {
	var quickest time.Duration
	for try := range readTries {
		first, wall, last := mono(), wallNanos(), mono()
		if took := last.Sub(first); try == 0 || took < quickest {
			quickest, best = took, reading{last, wall - int64(first.Add(took/2))}
		}
	}
	return best
}

// toMono converts the wall-clock stamp of an edge that came between two readings. If the
// wall clock stepped between them, the right lead is the one that puts the edge there.
// When both do, or neither, the edge cannot be used.
func toMono(wallNanos int64, before, after reading) (edge clock.Mono, sure bool) {
	fits := func(m clock.Mono) bool { return m >= before.mono.Add(-sameLead) && m <= after.mono.Add(sameLead) }
	byOld, byNew := clock.Mono(wallNanos-before.lead), clock.Mono(wallNanos-after.lead)
	if fits(byNew) {
		return byNew, !fits(byOld) || byNew.Sub(byOld).Abs() <= sameLead
	}
	return byOld, fits(byOld)
}
