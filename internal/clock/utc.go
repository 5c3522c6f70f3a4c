package clock

import "time"

// epochUnixS is 1980-01-06 00:00:00 UTC, when GPS time began, in Unix seconds.
const epochUnixS = 315964800

// leapsUnixS holds the midnight that followed each leap second since GPS time
// began. IERS Bulletin C announces a new one six months ahead.
var leapsUnixS = [...]int64{
	firstOf(1981, time.July), firstOf(1982, time.July), firstOf(1983, time.July),
	firstOf(1985, time.July), firstOf(1988, time.January), firstOf(1990, time.January),
	firstOf(1991, time.January), firstOf(1992, time.July), firstOf(1993, time.July),
	firstOf(1994, time.July), firstOf(1996, time.January), firstOf(1997, time.July),
	firstOf(1999, time.January), firstOf(2006, time.January), firstOf(2009, time.January),
	firstOf(2012, time.July), firstOf(2015, time.July), firstOf(2017, time.January),
}

func firstOf(year int, month time.Month) int64 {
	return time.Date(year, month, 1, 0, 0, 0, 0, time.UTC).Unix()
}

// FromUTC returns the GPS time of a UTC instant between the years 1854 and 2106.
func FromUTC(utc time.Time) Time {
	unixS := utc.Unix()
	leaps := len(leapsUnixS)
	for leaps > 0 && unixS < leapsUnixS[leaps-1] {
		leaps--
	}
	return Time((unixS-epochUnixS+int64(leaps))*1e9 + int64(utc.Nanosecond()))
}

// LeapSeconds returns how far GPS time is ahead of UTC at t. A leap second counts
// from its start.
func (t Time) LeapSeconds() int {
	leaps := len(leapsUnixS)
	for leaps > 0 && t < Time(leapsUnixS[leaps-1]-epochUnixS+int64(leaps-1))*1e9 {
		leaps--
	}
	return leaps
}

// UTC returns t in UTC. A time.Time cannot hold 23:59:60, so during a leap second
// it gives 23:59:59 again.
func (t Time) UTC() time.Time {
	return time.Unix(epochUnixS-int64(t.LeapSeconds()), int64(t)).UTC()
}
