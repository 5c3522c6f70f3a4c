package chip

import "navd/internal/geo"

// ResamplerHolds is how many samples can wait in a Resampler.
const ResamplerHolds = 1024

// Resampler carries a signal from one beat to another and keeps its integral, so that no
// velocity is made or lost. A sample holds from the end of the one before to its own end,
// and the first from any time before. Times are in any one unit.
type Resampler struct {
	queue   [ResamplerHolds]span
	head, n int
	newest  span
	started bool
	at      float64  // where the last mean ended
	owed    geo.Vec3 // integral by which the means given ahead of the samples fell short
}

type span struct {
	end     float64
	value   geo.Vec3
	clipped bool
}

// Reset forgets all samples.
func (r *Resampler) Reset() { r.n, r.started, r.owed = 0, false, geo.Vec3{} }

// Room is how many more samples can be added.
func (r *Resampler) Room() int { return len(r.queue) - r.n }

// Reach is the end of the newest sample, if there has been one.
func (r *Resampler) Reach() (end float64, ok bool) { return r.newest.end, r.started }

// Add takes the next sample. There must be room for it.
func (r *Resampler) Add(end float64, value geo.Vec3, clipped bool) {
	if !r.started {
		r.at, r.started = end, true
	} else if ahead := r.at - r.newest.end; ahead > 0 {
		r.owed = r.owed.AddScaled(ahead, value.Sub(r.newest.value))
	}
	r.newest = span{end, value, clipped}
	r.queue[(r.head+r.n)%len(r.queue)] = r.newest
	r.n++
}

// Seek makes the next mean begin at t.
func (r *Resampler) Seek(t float64) {
	r.at, r.owed = t, geo.Vec3{}
	for r.n > 0 && r.queue[r.head].end <= t {
		r.drop()
	}
}

// Mean returns the mean from the end of the last one to the later time end, and whether a
// clipped sample went into it. Beyond its reach it holds the newest sample, and makes good
// the difference in a later mean.
func (r *Resampler) Mean(end float64) (mean geo.Vec3, clipped bool) {
	sum, width := r.owed, end-r.at
	for r.n > 0 && r.at < end {
		s := &r.queue[r.head]
		upTo := max(r.at, min(s.end, end))
		sum, clipped, r.at = sum.AddScaled(upTo-r.at, s.value), clipped || s.clipped, upTo
		if s.end <= end {
			r.drop()
		}
	}
	sum = sum.AddScaled(end-r.at, r.newest.value)
	r.at, r.owed = end, geo.Vec3{}
	return sum.Scale(1 / width), clipped
}

func (r *Resampler) drop() { r.head, r.n = (r.head+1)%len(r.queue), r.n-1 }
