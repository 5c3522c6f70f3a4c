package clock

import (
	"math/rand/v2"
	"testing"
	"time"
)

func TestMappingFollowsTheEarliestArrivals(t *testing.T) {
	const (
		origin     = Time(1_440_000_000 * time.Second)
		leastDelay = 30 * time.Millisecond
	)
	for _, drift := range []float64{-50e-6, 0, 50e-6} {
		var m Mapping
		if _, known := m.Offset(); known {
			t.Fatal("known before any message")
		}
		random := rand.New(rand.NewPCG(1, 2))
		for since := time.Duration(0); since < time.Hour; since += 200 * time.Millisecond {
			made := Mono(float64(since) * (1 + drift))
			delay := leastDelay + time.Duration(random.Int64N(int64(50*time.Millisecond)))
			m.Observe(origin.Add(since), made.Add(delay))
			offset, known := m.Offset()
			miss := Time(made.Add(leastDelay)).Add(offset).Sub(origin.Add(since))
			if !known || since > mappingSpan && miss.Abs() > 10*time.Millisecond {
				t.Fatalf("drift %g: %v off after %v, with 50 ms of jitter", drift, miss, since)
			}
		}
	}
}

func TestMappingForgetsAcrossASilence(t *testing.T) {
	var m Mapping
	m.Observe(Time(100*time.Second), 0)
	m.Observe(Time(159*time.Second), Mono(time.Minute))
	if offset, _ := m.Offset(); offset != 99*time.Second {
		t.Errorf("offset %v, want 1m39s", offset)
	}
}
