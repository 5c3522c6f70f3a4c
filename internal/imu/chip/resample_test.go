package chip_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"navd/internal/geo"
	"navd/internal/imu/chip"
)

func TestResamplerWeighsSamplesByOverlap(t *testing.T) {
	var r chip.Resampler
	for i, x := range []float64{10, 20, 40, 80} {
		r.Add(float64(i+1), geo.Vec3{X: x}, x == 40)
	}
	r.Seek(0.5)
	for _, c := range []struct {
		end, mean float64
		clipped   bool
	}{{1.5, 15, false}, {3.5, 45, true}, {4, 80, false}} {
		if mean, clipped := r.Mean(c.end); mean.X != c.mean || clipped != c.clipped {
			t.Errorf("up to %v: %v, clipped %v; want %+v", c.end, mean.X, clipped, c)
		}
	}
}

func TestResamplerKeepsTheIntegralWhenAskedAheadOfTheSamples(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	var r chip.Resampler
	var in, out, at, added float64
	fill := func(upTo float64) {
		for added < upTo {
			x := rng.NormFloat64()
			in, added = in+x, added+1
			r.Add(added, geo.Vec3{X: x}, false)
		}
	}
	take := func(end float64) {
		mean, _ := r.Mean(end)
		out, at = out+mean.X*(end-at), end
	}
	fill(1)
	r.Seek(0)
	for range 5000 {
		end := at + 0.1 + 3*rng.Float64()
		fill(end + 8*rng.Float64() - 5)
		take(end)
	}
	fill(at + 5)
	take(added)
	if math.Abs(in-out) > 1e-8 {
		t.Errorf("the integral was %v and became %v", in, out)
	}
}
