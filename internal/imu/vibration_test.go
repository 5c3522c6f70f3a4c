package imu_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"navd/internal/geo"
	"navd/internal/imu"
)

func gaussian(rng *rand.Rand, sigma float64) geo.Vec3 {
	return geo.Vec3{X: rng.NormFloat64(), Y: rng.NormFloat64(), Z: rng.NormFloat64()}.Scale(sigma)
}

func within(t *testing.T, what string, got, low, high float64) {
	t.Helper()
	if !(got >= low && got <= high) {
		t.Errorf("%s = %.4g, want %.4g to %.4g", what, got, low, high)
	}
}

// meanDensity returns the mean squared density over a minute, after a time to settle.
func meanDensity(v *imu.Vibration, hz int, reading func(s float64) geo.Vec3) (mean geo.Vec3) {
	const settleS, seconds = 5, 60
	dt := 1 / float64(hz)
	for k := range (settleS + seconds) * hz {
		if v.Add(reading(float64(k)*dt), dt); k >= settleS*hz {
			mean = mean.AddScaled(dt/seconds, v.Density())
		}
	}
	return mean
}

func TestVibrationMeasuresWhiteNoiseOnEachAxis(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 7))
	for _, hz := range []int{50, 100, 200, 1000} {
		var v imu.Vibration
		for _, density := range []geo.Vec3{{X: 0.01, Y: 0.03, Z: 0.1}, {X: 0.05, Y: 0.01, Z: 0.03}} { // the road changes
			got := meanDensity(&v, hz, func(s float64) geo.Vec3 {
				motion := geo.Splat(9.8 + 2*math.Sin(s))
				return motion.Add(gaussian(rng, math.Sqrt(float64(hz))).Times(density))
			}).Array()
			for i, want := range density.Times(density).Array() {
				within(t, "measured over true", got[i]/want, 0.8, 1.1)
			}
		}
	}
}

func TestVibrationDiscountsATone(t *testing.T) {
	const hz = 200
	for _, toneHz := range []float64{27, 45, 80} {
		got := meanDensity(new(imu.Vibration), hz, func(s float64) geo.Vec3 { return geo.Vec3{X: math.Sin(2 * math.Pi * toneHz * s)} })
		const asWhite = 0.5 / hz
		within(t, "a tone over white noise of its power", got.X/asWhite, 0, 0.2)
		within(t, "a silent axis", got.Y, 1e-100, 1e-30) // never subnormal
	}
}
