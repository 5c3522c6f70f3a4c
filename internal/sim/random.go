package sim

import (
	"math/rand/v2"

	"navd/internal/geo"
)

// stream names a source of chance. Each has a generator of its own, so that a
// change to one leaves the draws of the others alone. Add new ones at the end.
type stream uint64

const (
	streamPath stream = iota
	streamIMUNoise
	streamIMUBias
	streamIMUWalk
	streamIMUScale
	streamVibration
	streamFixNoise
	streamFixWander
	streamFixVelocity
	streamFixJitter
	streamWheelNoise
	streamSkid
	streamOrbits
	streamRoverNoise
	streamBaseNoise
	streamRawJitter
	streamMag
	streamInitial

	// streamReadings is the first of many: see newReadingSources.
	streamReadings stream = 1 << 16
)

type random struct{ *rand.Rand }

func newRandom(seed uint64, s stream) random {
	state := scramble(scramble(seed) + uint64(s))
	return random{rand.New(rand.NewPCG(state, scramble(state)))}
}

// scramble is a step of SplitMix64. It keeps neighbouring seeds from giving related draws.
func scramble(x uint64) uint64 {
	x += 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

func (r random) between(low, high float64) float64 { return low + (high-low)*r.Float64() }

func (r random) sign() float64 { return float64(2*r.IntN(2) - 1) }

// vec draws a normal vector with the standard deviations sigma.
func (r random) vec(sigma geo.Vec3) geo.Vec3 {
	return sigma.Times(geo.Vec3{X: r.NormFloat64(), Y: r.NormFloat64(), Z: r.NormFloat64()})
}

// reading draws six normal values, with one standard deviation for each triad.
func (r random) reading(accelSigma, gyroSigma float64) reading {
	return reading{r.vec(geo.Splat(accelSigma)), r.vec(geo.Splat(gyroSigma))}
}
