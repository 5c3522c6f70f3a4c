package bmi088

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestAlignmentFollowsTwoClocks(t *testing.T) {
	// Each gives the time of the next read, in the gyro's periods.
	readers := map[string]func(now float64, rng *rand.Rand) float64{
		"at data ready": func(now float64, rng *rand.Rand) float64 { return math.Floor(now) + 1 + 0.1*rng.Float64() },
		"often":         func(now float64, rng *rand.Rand) float64 { return now + 0.5 + rng.Float64() },
		"in bursts":     func(now float64, rng *rand.Rand) float64 { return now + 1 + 9*rng.Float64() },
	}
	for name, nextRead := range readers {
		for _, nominal := range []float64{1.6, 4} {
			for _, skew := range []float64{-0.04, -0.003, 0.0001, 0.04} {
				rng, a, step := rand.New(rand.NewPCG(3, 4)), alignment{step: nominal}, nominal*(1+skew)
				const phase = 0.3
				worst, placed := 0.0, 0
				for now := nextRead(0, rng); now < 20000; now = nextRead(now, rng) {
					if !a.observe(math.Floor(phase+now*step), int(now)-placed) {
						t.Fatalf("%s, %v, skew %v: lost at %v", name, nominal, skew, now)
					}
					for ; placed < int(now); placed++ {
						if off := math.Abs(a.next() - phase - float64(placed+1)*step); placed > 1000 {
							worst = max(worst, off)
						}
					}
				}
				if worst > 1.2 {
					t.Errorf("%s, %v, skew %v: off by %.2f of the accelerometer's periods", name, nominal, skew, worst)
				}
			}
		}
	}
}

func TestAlignmentNoticesAnAccelerometerThatStops(t *testing.T) {
	a := alignment{step: 4}
	for placed := 0; a.observe(4, 1); placed++ {
		if a.next(); placed > 2*strayLimit {
			t.Fatal("the gyro goes on alone")
		}
	}
}
