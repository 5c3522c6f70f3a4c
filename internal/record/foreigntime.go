package record

import (
	"bytes"
	"cmp"
	"errors"
	"math"
	"strconv"
	"time"

	"navd/internal/clock"
)

// MaxWeek is the last GPS week that is read, in the year 2094.
const MaxWeek = 6000

var (
	errNotDate = errors.New("not a date and time such as 2025-08-28T17:30:22.949Z")
	errNotWeek = errors.New("not a whole GPS week, counted from 1980")
	errTimeFar = errors.New("out of range: is time_unit right?")
)

// ParseDate reads an ISO 8601 date and time, which is UTC unless it names an offset.
func ParseDate(text string) (clock.Time, error) {
	const dateBytes = len(time.DateOnly)
	if len(text) > dateBytes && text[dateBytes] == ' ' {
		text = text[:dateBytes] + "T" + text[dateBytes+1:]
	}
	var leap time.Duration
	if second := len("2006-01-02T15:04:"); len(text) >= second+2 && text[second:second+2] == "60" {
		text, leap = text[:second]+"59"+text[second+2:], time.Second
	}
	for _, layout := range [...]string{time.RFC3339, "2006-01-02T15:04:05", "2006-01-02T15:04:05Z0700", "2006-01-02T15:04:05Z07"} {
		if utc, err := time.Parse(layout, text); err == nil && utc.Year() >= 1970 && utc.Year() < 2100 {
			return clock.FromUTC(utc).Add(leap), nil
		}
	}
	return 0, errNotDate
}

// foreignClock puts a file's stamps on GPS time.
type foreignClock struct {
	*Foreign
	started     bool
	start, last time.Duration // a counter's first reading, and its newest with the wraps undone
	scratch     []byte
}

// read returns the time of a cell. week is the row's cell of that name, or nil if there is none.
func (c *foreignClock) read(cell, week []byte) (clock.Time, error) {
	if c.Time == TimeISO {
		return ParseDate(string(cell))
	}
	count, err := c.count(cell)
	switch {
	case err != nil:
		return 0, err
	case c.Time == TimeUnix:
		return inRange(clock.FromUTC(time.Unix(0, int64(count))))
	case c.Time == TimeWeek && week != nil:
		n, err := parseNumber(week)
		if err != nil || n < 0 || n > MaxWeek || n != math.Trunc(n) {
			return 0, badCell(weekColumn, week, errNotWeek)
		}
		return inRange(clock.FromWeek(int(n), count))
	case c.Time == TimeWeek:
		return inRange(clock.FromWeek(c.Week, c.unwrap(count, clock.Week)))
	case c.Time == TimeCounter:
		if !c.started {
			if c.start = count; c.CounterStart != nil {
				c.start = c.span(*c.CounterStart)
			}
		}
		elapsed := float64(c.unwrap(count, c.span(c.CounterWrap))-c.start) * cmp.Or(c.CounterRate, 1)
		if math.Abs(elapsed) > float64(clock.MaxTime) {
			return 0, errTimeFar
		}
		return inRange(c.Origin.Add(time.Duration(math.Round(elapsed))))
	}
	return clock.Time(count), nil
}

func inRange(t clock.Time) (clock.Time, error) {
	if t > clock.MaxTime || t < -clock.MaxTime {
		return 0, errTimeFar
	}
	return t, nil
}

// count reads a number of the file's units. It moves the exponent, since a float64 would
// lose the last digits of Unix nanoseconds.
func (c *foreignClock) count(cell []byte) (time.Duration, error) {
	exponent := 0
	if i := bytes.IndexAny(cell, "eE"); i >= 0 {
		n, err := strconv.ParseInt(string(cell[i+1:]), 10, 16)
		if err != nil {
			return 0, errNotNumber
		}
		cell, exponent = cell[:i], int(n)
	}
	c.scratch = strconv.AppendInt(append(append(c.scratch[:0], cell...), 'e'), int64(exponent-c.TimeDigits), 10)
	t, err := clock.ParseTime(c.scratch)
	switch {
	case errors.Is(err, clock.ErrTimeRange):
		return 0, errTimeFar
	case err != nil:
		return 0, errNotNumber
	}
	return time.Duration(t), nil
}

func (c *foreignClock) span(count float64) time.Duration {
	return time.Duration(math.Round(min(count*pow10[9-c.TimeDigits], float64(clock.MaxTime))))
}

// unwrap returns, of the counts that read alike, the nearest to the one before.
func (c *foreignClock) unwrap(count, period time.Duration) time.Duration {
	if c.started && period > 0 {
		count += (c.last - count).Round(period)
	}
	c.started, c.last = true, count
	return count
}
