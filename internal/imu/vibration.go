package imu

import "navd/internal/geo"

const (
	// The averaging times: vibrationScales of them, each twice the one before, from one
	// sample or shortestBlockS. Beyond the longest, about 0.1 s, a vehicle's own motion shows.
	vibrationScales = 4
	shortestBlockS  = 0.008

	// Each estimate remembers vibrationMemoryS, so that it follows the road, but no fewer
	// than leastBlocks.
	vibrationMemoryS = 0.5
	leastBlocks      = 16

	// luckOfLongBlocks raises the longer scales, whose estimates scatter more, so that the
	// least of them is not too low for white noise.
	luckOfLongBlocks = 1.5

	// silence keeps the estimates of a constant signal from decaying into subnormal
	// numbers, on which arithmetic is slow.
	silence = 1e-40
)

// Vibration measures the noise that a sensor triad shows at work.
//
// It takes the Hadamard variance at several averaging times, each as the density of the
// white noise that would give it. White noise gives the same at all of them, an engine's
// tone less at the long ones, and the vehicle's motion less at the short ones. So the
// least is the most white noise that the readings can hold.
type Vibration struct {
	scales [vibrationScales]scale
}

// scale is the estimate at one averaging time.
type scale struct {
	sum     geo.Vec3 // integral over the open block
	seconds float64
	parts   int
	before  [2]geo.Vec3 // means of the last two blocks, newest first
	blocks  float64
	density geo.Vec3 // squared
}

// Add takes in the mean reading over dt seconds.
func (v *Vibration) Add(reading geo.Vec3, dt float64) {
	s := &v.scales[0]
	s.sum, s.seconds = s.sum.AddScaled(dt, reading), s.seconds+dt
	if s.seconds < shortestBlockS {
		return
	}
	for i := 1; ; i++ {
		sum, seconds := s.close()
		if i == vibrationScales {
			return
		}
		s = &v.scales[i]
		s.sum, s.seconds = s.sum.Add(sum), s.seconds+seconds
		if s.parts++; s.parts < 2 {
			return
		}
	}
}

// close ends the open block, and returns it.
func (s *scale) close() (sum geo.Vec3, seconds float64) {
	sum, seconds = s.sum, s.seconds
	mean := sum.Scale(1 / seconds)
	if s.blocks++; s.blocks > 2 {
		d := mean.AddScaled(-2, s.before[0]).Add(s.before[1])
		gain := max(1/(s.blocks-2), min(seconds/vibrationMemoryS, 1.0/leastBlocks))
		s.density = s.density.AddScaled(gain, geo.Splat(silence).AddScaled(seconds/6, d.Times(d)).Sub(s.density))
	}
	s.before = [2]geo.Vec3{mean, s.before[0]}
	s.sum, s.seconds, s.parts = geo.Vec3{}, 0, 0
	return sum, seconds
}

// Density returns the squared density on each axis, in the reading's unit squared per Hz.
func (v *Vibration) Density() geo.Vec3 {
	d := v.scales[0].density
	for i := 1; i < vibrationScales && v.scales[i].blocks > leastBlocks; i++ {
		d = d.Min(v.scales[i].density.Scale(luckOfLongBlocks))
	}
	return d
}
