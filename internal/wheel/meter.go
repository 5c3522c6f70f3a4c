package wheel

import "navd/internal/clock"

// MaxGapS is the longest silence across which counts still give a rate.
const MaxGapS = 2.0

// Roll is how fast the wheels turned from Start to End, on average.
type Roll struct {
	Start, End  clock.Time
	Left, Right float64 // m/s, or ticks/s
	Ticks       bool
}

// Meter turns samples into rolls. It finds by itself where counters wrap.
type Meter struct {
	last        Sample
	begun       bool
	left, right counter
}

// Add takes in the next sample. It reports false if there is no roll: the sample is the
// first, follows a gap, is not later than the last, or its counters have been reset.
func (m *Meter) Add(s *Sample) (Roll, bool) {
	if m.begun && s.Time <= m.last.Time {
		return Roll{}, false
	}
	last, begun := m.last, m.begun
	m.last, m.begun = *s, true
	dt := s.Time.SecondsSince(last.Time)
	if !begun || dt > MaxGapS || s.Counts != last.Counts {
		return Roll{}, false
	}
	roll := Roll{Start: last.Time, End: s.Time, Ticks: s.Counts}
	if s.Counts {
		left, leftOK := m.left.step(last.LeftTicks, s.LeftTicks, dt)
		right, rightOK := m.right.step(last.RightTicks, s.RightTicks, dt)
		if !leftOK || !rightOK {
			return Roll{}, false
		}
		roll.Left, roll.Right = left/dt, right/dt
	} else {
		roll.Left, roll.Right = (s.LeftMPerS+last.LeftMPerS)/2, (s.RightMPerS+last.RightMPerS)/2
	}
	return roll, true
}
