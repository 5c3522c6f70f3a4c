package wheel

import "math"

const (
	// slackTicks is a change from one step to the next that is never suspect.
	slackTicks = 32

	// peakKept lets the memory of a large step fade in a few hundred samples.
	peakKept = 0.99

	// The ranges at which counters wrap: 8 to 32 bits, and 3 to 9 digits.
	leastBinary, leastDecimal, mostRange = 1 << 8, 1000, 1 << 32
)

// counter follows a running count whose range is not known. A wheel's rate changes little
// from one sample to the next, so a jump is a wrap if a range explains it, and else a reset.
type counter struct {
	low, high int64   // of all counts
	wrapsAt   float64 // zero until it has wrapped
	rate      float64 // ticks/s, of the last good step
	doubted   float64 // ticks/s, of the last step; a second like it shows that it was real
	peak      float64 // ticks, of recent steps
	primed    bool
}

// step returns the ticks from one count to the next, dt seconds later, and whether they can be trusted.
func (c *counter) step(from, to int64, dt float64) (ticks float64, ok bool) {
	c.low, c.high = min(c.low, from, to), max(c.high, from, to)
	jump := float64(to - from)
	for _, rate := range [...]float64{c.rate, c.doubted} {
		expected := rate * dt
		ticks = c.unwrap(jump, expected)
		if c.primed || ticks != jump {
			if math.Abs(ticks-expected) > slackTicks+math.Abs(expected)+c.peak {
				continue
			}
		}
		if c.wrapsAt > 0 && math.Abs(expected) > c.wrapsAt {
			break // whole turns of the counter may be hidden
		}
		if ticks != jump {
			c.wrapsAt = math.Abs(ticks - jump)
		}
		c.rate, c.doubted, c.primed = ticks/dt, ticks/dt, true
		c.peak = max(c.peak*peakKept, math.Abs(ticks))
		return ticks, true
	}
	c.doubted, c.primed = c.unwrap(jump, c.rate*dt)/dt, true
	if c.wrapsAt > 0 && math.Abs(c.rate*dt) > c.wrapsAt {
		c.rate = c.doubted
	}
	return 0, false
}

// unwrap returns the reading of a jump that is nearest to what was expected.
func (c *counter) unwrap(jump, expected float64) float64 {
	best := jump
	try := func(span int64) {
		unsigned, signed := c.low >= 0 && c.high < span, c.low >= -span/2 && c.high < span/2
		ticks := jump - math.Copysign(float64(span), jump-expected)
		if (unsigned || signed) && math.Abs(ticks-expected) < math.Abs(best-expected) {
			best = ticks
		}
	}
	for span := int64(leastBinary); span <= mostRange; span *= 2 {
		try(span)
	}
	for span := int64(leastDecimal); span <= mostRange; span *= 10 {
		try(span)
	}
	return best
}
