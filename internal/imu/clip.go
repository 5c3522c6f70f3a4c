package imu

import (
	"math"

	"navd/internal/geo"
)

const (
	// A reading is at the end of the range when it is the clipHits-th to equal a peak.
	// Noise never reaches the very same peak that often. A peak is forgotten after
	// peakMemoryS, and after clipMemoryS once it has been reached again.
	clipHits, peakMemoryS, clipMemoryS = 3, 0.1, 2.0

	// clipMeanS is the time over which the usual reading is taken.
	clipMeanS = 10.0
)

// Clipping finds readings at the end of a sensor's range, which it need not be told.
type Clipping struct {
	peaks  [3][2]peak // for each axis, upward and downward
	mean   geo.Vec3
	last   geo.Vec3
	unaged float64 // seconds that the peaks have yet to be aged by
	begun  bool
}

type peak struct {
	value, ageS float64
	hits        int
}

// Add takes in a reading that covers dt seconds. For each axis that is clipped it returns
// how far the reading is from the usual one, if that is least or more, and otherwise zero.
func (c *Clipping) Add(reading geo.Vec3, dt, least float64) geo.Vec3 {
	if !c.begun {
		c.mean, c.begun = reading, true
	}
	if reading == c.last { // a logger's repeat
		return geo.Vec3{}
	}
	c.last, c.mean = reading, c.mean.AddScaled(min(dt/clipMeanS, 1), reading.Sub(c.mean))
	away := reading.Sub(c.mean)
	if c.unaged += dt; away.Dot(away) < least*least {
		return geo.Vec3{}
	}
	dt, c.unaged = c.unaged, 0
	var clipped [3]float64
	values := reading.Array()
	for i, off := range away.Array() {
		up, down := &c.peaks[i][0], &c.peaks[i][1]
		up.ageS, down.ageS = up.ageS+dt, down.ageS+dt
		if off >= least && up.add(values[i]) || -off >= least && down.add(-values[i]) {
			clipped[i] = math.Abs(off)
		}
	}
	return geo.FromArray(clipped)
}

func (p *peak) add(value float64) bool {
	switch {
	case p.hits == 0 || value > p.value || p.ageS > clipMemoryS || p.hits == 1 && p.ageS > peakMemoryS:
		*p = peak{value: value, hits: 1}
	case value == p.value:
		p.hits, p.ageS = p.hits+1, 0
		return p.hits >= clipHits
	}
	return false
}
