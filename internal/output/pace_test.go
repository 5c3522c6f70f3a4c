package output

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"navd/internal/clock"
)

func TestPaceGivesTheRate(t *testing.T) {
	const seconds = 100
	for _, c := range []struct {
		inHz, outHz float64
		jitter      time.Duration
		want        int
	}{
		{200, 0, 0, 20000},
		{200, 100, 0, 10000},
		{152, 100, time.Millisecond, 10000},
		{100, 100, 2 * time.Millisecond, 10000},
		{50, 100, 2 * time.Millisecond, 5000},
		{1000, 0.5, 0, 50},
		{100, 1e-300, 0, 1},
	} {
		p, random, got := newPace(c.outHz), rand.New(rand.NewPCG(1, 1)), 0
		for i := range int(seconds * c.inHz) {
			jitter := time.Duration(random.Int64N(int64(c.jitter) + 1))
			if p.due(clock.Time(clock.Seconds(float64(i)/c.inHz) + jitter)) {
				got++
			}
		}
		if got < c.want || got > c.want+1 {
			t.Errorf("%g Hz thinned to %g Hz: %d rows, want %d", c.inHz, c.outHz, got, c.want)
		}
	}
}

func TestPaceStartsAfreshAfterAGapOrANewScale(t *testing.T) {
	p := newPace(10)
	var got []int
	for _, ms := range []int{1000, 1050, 1100, 5020, 5070, 5120, 0, 50, 100} {
		if p.due(clock.Time(ms) * clock.Time(time.Millisecond)) {
			got = append(got, ms)
		}
	}
	if want := []int{1000, 1100, 5020, 5120, 0, 100}; !slices.Equal(got, want) {
		t.Errorf("sent %v, want %v", got, want)
	}
}
