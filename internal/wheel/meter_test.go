package wheel

import (
	"math"
	"testing"
	"time"

	"navd/internal/clock"
)

const period = 20 * time.Millisecond

func counts(i int, ticks int64) *Sample {
	return &Sample{Time: clock.Time(time.Duration(i) * period), LeftTicks: ticks, RightTicks: ticks, Counts: true}
}

func TestACounterThatWrapsLosesNoTick(t *testing.T) {
	spans := []int64{1000, 10000, 1e6}
	for bits := 8; bits <= 32; bits++ {
		spans = append(spans, 1<<bits)
	}
	for _, span := range spans {
		for _, low := range []int64{0, -span / 2} {
			// The wheel rocks across the counter's end, by up to 100 ticks a sample.
			count := func(i int) int64 { return int64(5000*math.Cos(float64(i)/50)) - 4000 }
			var m Meter
			for i := range 1000 {
				roll, ok := m.Add(counts(i, low+(count(i)%span+span)%span))
				if want := float64(count(i)-count(i-1)) / period.Seconds(); i > 0 && (!ok || math.Abs(roll.Left-want) > 1e-6) {
					t.Fatalf("%d counts from %d, sample %d: got %v, %v, want %v", span, low, i, roll.Left, ok, want)
				}
			}
		}
	}
}

func TestAResetCostsOneRoll(t *testing.T) {
	for _, start := range []int64{500, 40000, -20000, 3e9} {
		var m Meter
		for i := range 20 {
			ticks := start + 30*int64(i)
			if i >= 10 {
				ticks = 30 * int64(i-10)
			}
			if roll, ok := m.Add(counts(i, ticks)); ok != (i%10 != 0) || ok && roll.Right != 1500 {
				t.Errorf("from %d, sample %d: got %v, %v", start, i, roll.Right, ok)
			}
		}
	}
}

func TestASuddenRateIsBelievedTheSecondTime(t *testing.T) {
	var m Meter
	for i, ticks := range []int64{1e5, 1e5, 1e5, 101000, 102000, 103000} {
		if _, ok := m.Add(counts(i, ticks)); ok != (i != 0 && i != 3) {
			t.Errorf("sample %d: a roll: %v", i, ok)
		}
	}
	i := 5
	if n := testing.AllocsPerRun(10, func() { i++; m.Add(counts(i, 0)) }); n > 0 {
		t.Errorf("%v allocations", n)
	}
}
