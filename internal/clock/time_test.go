package clock_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"strings"
	"testing"
	"time"

	"navd/internal/clock"
	"navd/internal/testenv"
)

func TestParseTime(t *testing.T) {
	for text, want := range map[string]clock.Time{
		"1440437439.123456789": 1440437439123456789, "1.440437439123456789E+09": 1440437439123456789,
		"0": 0, "-0.5": -5e8, "+.5": 5e8, "5.": 5e9, "007": 7e9, "1e-9": 1, "125e-3": 125e6,
		"0.0000000014999": 1, "0.9999999995": 1e9, "-5e-10": -1, "9e-11": 0, "1e-999": 0, "0e999": 0,
		"4e9": clock.MaxTime, "-4000000000": -clock.MaxTime,
	} {
		if got, err := clock.ParseTime(text); got != want || err != nil {
			t.Errorf("%q: got %d, %v; want %d", text, got, err, want)
		}
	}
	for want, texts := range map[error][]string{
		clock.ErrTimeSyntax: {"", "-", ".", "e3", "1e", "1e+", "1e1000", "1.2.3", "1,5", " 1", "1s", "NaN", "inf", "0x10", "--1"},
		clock.ErrTimeRange:  {"4000000000.000000001", "-5e9", "1440437439750", "18446744073.709551616", "1e999"},
	} {
		for _, text := range texts {
			if got, err := clock.ParseTime([]byte(text)); !errors.Is(err, want) {
				t.Errorf("%q: got %d, %v; want %v", text, got, err, want)
			}
		}
	}
}

func TestTimeString(t *testing.T) {
	for tm, want := range map[clock.Time]string{
		0: "0.000000", 1440437439000042000: "1440437439.000042", 999999500: "1.000000", 1499: "0.000001",
		-499: "0.000000", -500: "-0.000001", -15e8: "-1.500000", math.MinInt64: "-9223372036.854776",
	} {
		if got := tm.String(); got != want || clock.Mono(tm).String() != want {
			t.Errorf("%d: got %s, want %s", int64(tm), got, want)
		}
	}
}

func TestTimeRoundTrips(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 10000 {
		tm := clock.Time(random.Int64N(int64(clock.MaxTime)))
		if got, _ := clock.ParseTime(fmt.Sprintf("%d.%09d", int64(tm/1e9), int64(tm%1e9))); got != tm {
			t.Fatalf("%d was parsed as %d", tm, got)
		}
		if random.IntN(2) == 0 {
			tm = -tm
		}
		if got, _ := clock.ParseTime(tm.String()); got.Sub(tm).Abs() > 500 {
			t.Fatalf("%d was printed as %s", tm, tm)
		}
		week, timeOfWeek := tm.Week()
		if clock.FromWeek(week, timeOfWeek) != tm || timeOfWeek < 0 || timeOfWeek >= clock.Week {
			t.Fatalf("%d is not week %d and %v", tm, week, timeOfWeek)
		}
		near := tm.Add(time.Duration(random.Int64N(int64(clock.Week))) - clock.Week/2)
		if got := near.Nearest(timeOfWeek); got != tm {
			t.Fatalf("from %s, the nearest was %s and not %s", near, got, tm)
		}
		if got := clock.FromUTC(tm.UTC()); got != tm {
			t.Fatalf("%s came back from UTC as %s", tm, got)
		}
	}
}

func TestTimeDoesNotAllocate(t *testing.T) {
	buf := make([]byte, 0, 32)
	if n := testing.AllocsPerRun(10, func() {
		tm, _ := clock.ParseTime(clock.Now().Append(buf))
		_, _ = clock.ParseTime(append(tm.Append(buf), 'x'))
	}); n != 0 {
		t.Errorf("%v allocations", n)
	}
}

func TestWeeksBeginAheadOfUTC(t *testing.T) {
	for week, want := range map[int]string{0: "1980-01-06 00:00:00", 1024: "1999-08-21 23:59:47", 2048: "2019-04-06 23:59:42"} {
		if got := clock.FromWeek(week, 0).UTC().Format(time.DateTime); got != want {
			t.Errorf("week %d began at %s, want %s", week, got, want)
		}
	}
}

func TestLeapSecondRepeatsTheLastSecond(t *testing.T) {
	midnight := clock.FromUTC(time.Date(2017, 1, 1, 0, 0, 0, 0, time.UTC))
	for offset, want := range map[time.Duration]string{
		-2 * time.Second: "23:59:59", -time.Second - 1: "23:59:59", -time.Second: "23:59:59", -1: "23:59:59", 0: "00:00:00",
	} {
		if got := midnight.Add(offset).UTC().Format(time.TimeOnly); got != want {
			t.Errorf("%v from midnight: %s, want %s", offset, got, want)
		}
	}
}

func TestLeapSecondsAgreeWithTzdata(t *testing.T) {
	const (
		ntpEpochUnixS = -2208988800
		taiAheadOfGPS = 19
	)
	list, err := os.ReadFile("/usr/share/zoneinfo/leap-seconds.list")
	if err != nil {
		testenv.Missing(t, "tzdata's leap-seconds.list")
	}
	checked := 0
	for line := range strings.Lines(string(list)) {
		var ntpS int64
		var taiAhead int
		if _, err := fmt.Sscan(line, &ntpS, &taiAhead); err != nil || taiAhead <= taiAheadOfGPS {
			continue
		}
		checked++
		utc := time.Unix(ntpS+ntpEpochUnixS, 0)
		after, before := clock.FromUTC(utc), clock.FromUTC(utc.Add(-time.Second))
		if after.Sub(before) != 2*time.Second || after.LeapSeconds() != taiAhead-taiAheadOfGPS {
			t.Errorf("%v: a step of %v to %d leap seconds", utc.UTC(), after.Sub(before), after.LeapSeconds())
		}
	}
	if checked != clock.MaxTime.LeapSeconds() {
		t.Errorf("tzdata has %d leap seconds, the table %d", checked, clock.MaxTime.LeapSeconds())
	}
}
