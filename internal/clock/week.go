package clock

import "time"

// FromWeek returns the time that lies timeOfWeek into a GPS week. Weeks count from
// 1980-01-06 and do not roll over.
func FromWeek(week int, timeOfWeek time.Duration) Time {
	return Time(time.Duration(week)*Week + timeOfWeek)
}

// Week is the inverse of FromWeek, with timeOfWeek in [0, Week).
func (t Time) Week() (week int, timeOfWeek time.Duration) {
	week, timeOfWeek = int(time.Duration(t)/Week), time.Duration(t)%Week
	if timeOfWeek < 0 {
		return week - 1, timeOfWeek + Week
	}
	return week, timeOfWeek
}

// Nearest returns the time nearest to t that has the given time of week. So t need
// only be right to within three days to supply the week.
func (t Time) Nearest(timeOfWeek time.Duration) Time {
	week, _ := t.Add(Week/2 - timeOfWeek).Week()
	return FromWeek(week, timeOfWeek)
}
