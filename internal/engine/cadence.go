package engine

import "navd/internal/clock"

// cadence follows how often a source reports.
type cadence struct {
	last      clock.Time
	intervals [3]float64 // the newest, in seconds
	n         int
}

// add notes a report, or returns false if it is not later than the last.
func (c *cadence) add(t clock.Time) bool {
	if c.n > 0 {
		if t <= c.last {
			return false
		}
		c.intervals = [3]float64{t.SecondsSince(c.last), c.intervals[0], c.intervals[1]}
	}
	c.last, c.n = t, min(c.n+1, len(c.intervals)+1)
	return true
}

// intervalS returns the median of the last three intervals, so that an outage does not
// count as one. It is zero until there are two.
func (c *cadence) intervalS() float64 {
	a, b, d := c.intervals[0], c.intervals[1], c.intervals[2]
	return max(min(a, b), min(max(a, b), d))
}

// longestS returns the longest of them, for a source that reports in bursts.
func (c *cadence) longestS() float64 { return max(c.intervals[0], c.intervals[1], c.intervals[2]) }
