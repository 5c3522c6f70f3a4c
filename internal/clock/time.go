// Package clock holds navd's time scales: GPS time, the host's monotonic clock,
// and the conversions between them and UTC. The wall clock is never used.
package clock

import "time"

// Time is GPS time, in nanoseconds since 1980-01-06. Without GNSS any origin serves.
type Time int64

// Mono is a reading of the host's monotonic clock (CLOCK_MONOTONIC), in nanoseconds.
type Mono int64

// Week is the length of a GPS week.
const Week = 7 * 24 * time.Hour

// Add returns t + d.
func (t Time) Add(d time.Duration) Time { return t + Time(d) }

// Sub returns t − u.
func (t Time) Sub(u Time) time.Duration { return time.Duration(t - u) }

// SecondsSince returns t − u in seconds.
func (t Time) SecondsSince(u Time) float64 { return float64(t-u) * 1e-9 }

// Add returns m + d.
func (m Mono) Add(d time.Duration) Mono { return m + Mono(d) }

// Sub returns m − n.
func (m Mono) Sub(n Mono) time.Duration { return time.Duration(m - n) }

// Seconds returns a span of s seconds, cut to whole nanoseconds.
func Seconds(s float64) time.Duration { return time.Duration(s * 1e9) }
