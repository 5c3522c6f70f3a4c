package report

import (
	"cmp"
	"slices"

	"navd/internal/geo"
)

const (
	maxBuckets   = 1024 // about one for each pixel of a chart
	firstBucketS = 0.02
	maxSpans     = 200 // more could not be told apart on a chart
)

// bucket sums up the values in a stretch of time.
type bucket struct{ low, high, sum, count float64 }

func (b bucket) merged(o bucket) bucket {
	if b.count == 0 {
		return o
	}
	if o.count == 0 {
		return b
	}
	return bucket{min(b.low, o.low), max(b.high, o.high), b.sum + o.sum, b.count + o.count}
}

// series keeps a value over any length of time in bounded memory, and loses no extreme.
type series struct {
	widthS  float64
	buckets []bucket
}

func (s *series) add(atS, x float64) {
	if !geo.Finite(x) {
		return
	}
	s.widthS = cmp.Or(s.widthS, firstBucketS)
	for atS >= maxBuckets*s.widthS {
		for i, b := range s.buckets {
			s.buckets[i] = bucket{}
			s.buckets[i/2] = s.buckets[i/2].merged(b)
		}
		s.buckets, s.widthS = s.buckets[:(len(s.buckets)+1)/2], 2*s.widthS
	}
	i := int(max(atS, 0) / s.widthS)
	for len(s.buckets) <= i {
		s.buckets = append(s.buckets, bucket{})
	}
	s.buckets[i] = s.buckets[i].merged(bucket{x, x, x, 1})
}

// Span is a stretch of the run, in seconds from its first row.
type Span struct {
	FromS float64 `json:"from_s"`
	ToS   float64 `json:"to_s"`
}

func (s Span) length() float64 { return s.ToS - s.FromS }

// spells gathers the times at which something was the case. It counts all, and keeps the longest.
type spells struct {
	kept          []Span // in order of time
	count         int
	totalS        float64
	peak, peakAtS float64
}

// joinS is the most time between two marks of one spell.
const joinS = 1.5

// mark notes that it was the case from one time to another, and how badly.
func (s *spells) mark(fromS, toS, size float64) {
	fromS = max(fromS, 0)
	if size > s.peak {
		s.peak, s.peakAtS = size, toS
	}
	if n := len(s.kept); n > 0 && fromS <= s.kept[n-1].ToS+joinS {
		last := &s.kept[n-1]
		s.totalS += max(toS-max(fromS, last.ToS), 0)
		last.ToS = max(last.ToS, toS)
		return
	}
	if len(s.kept) == maxSpans {
		i := slices.Index(s.kept, slices.MinFunc(s.kept, byLength))
		s.kept = slices.Delete(s.kept, i, i+1)
	}
	s.kept, s.count, s.totalS = append(s.kept, Span{fromS, toS}), s.count+1, s.totalS+toS-fromS
}

func byLength(a, b Span) int { return cmp.Compare(a.length(), b.length()) }

// longestS is zero if there is no spell.
func (s *spells) longestS() float64 {
	if s.count == 0 {
		return 0
	}
	return slices.MaxFunc(s.kept, byLength).length()
}

const (
	holeIntervals   = 3.5 // a late stamp, or a lost sample or two, is unevenness and no hole
	cadenceSettles  = 10  // intervals before the usual one is known
	cadenceMemory   = 256 // intervals over which the usual one is averaged
	leastIMUHoleS   = 0.025
	leastSensorGapS = 2.0
)

// cadence watches the times of a stream for holes and unevenness.
type cadence struct {
	started       bool
	lastS, usualS float64
	intervals     float64
	squares       float64 // of the intervals' departures from the usual, as shares of it
	holes         spells
}

// tick takes in the next time, and reports whether a hole came before it.
func (c *cadence) tick(atS, leastHoleS float64) bool {
	dt, started := atS-c.lastS, c.started
	if started && dt <= 0 {
		return false
	}
	if c.started, c.lastS = true, atS; !started {
		return false
	}
	c.intervals++
	settled := c.intervals > cadenceSettles
	hole := settled && dt > max(leastHoleS, holeIntervals*c.usualS)
	if hole {
		c.holes.mark(atS-dt, atS, dt)
		dt = 2 * c.usualS // so that a lasting change of rate is followed in the end
	} else if settled {
		c.squares += (dt/c.usualS - 1) * (dt/c.usualS - 1)
	}
	c.usualS += (dt - c.usualS) / min(c.intervals, cadenceMemory)
	return hole
}
