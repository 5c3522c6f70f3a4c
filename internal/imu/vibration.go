package imu

import "navd/internal/geo"

var (
	// vibrationScales is the number of averaging times, each twice the one before.
	VibScales = 4
	// VibBase is the shortest averaging time.
	VibBase = 0.008
	// VibMemory is memory.
	VibMemory = 1.0
)

// Vibration measures the noise that a sensor triad shows at work.
type Vibration struct {
	scales [8]scale
}

// scale is the Hadamard variance at one averaging time.
type scale struct {
	sum     geo.Vec3 // integral over the open block
	seconds float64
	parts   int
	before  [2]geo.Vec3 // means of the last two blocks
	blocks  float64
	density geo.Vec3 // squared
}

// Add takes in the mean reading over dt seconds.
func (v *Vibration) Add(reading geo.Vec3, dt float64) {
	s := &v.scales[0]
	s.sum, s.seconds = s.sum.AddScaled(dt, reading), s.seconds+dt
	if s.seconds < VibBase {
		return
	}
	for i := 1; ; i++ {
		sum, seconds := s.close()
		if i == VibScales {
			return
		}
		s = &v.scales[i]
		s.sum, s.seconds = s.sum.Add(sum), s.seconds+seconds
		if s.parts++; s.parts < 2 {
			return
		}
	}
}

func (s *scale) close() (sum geo.Vec3, seconds float64) {
	sum, seconds = s.sum, s.seconds
	mean := sum.Scale(1 / seconds)
	if s.blocks++; s.blocks > 2 {
		d := mean.AddScaled(-2, s.before[0]).Add(s.before[1])
		gain := max(1/(s.blocks-2), min(seconds/VibMemory, 1.0/24))
		s.density = s.density.AddScaled(gain, d.Times(d).Scale(seconds/6).Sub(s.density))
	}
	s.before = [2]geo.Vec3{mean, s.before[0]}
	s.sum, s.seconds, s.parts = geo.Vec3{}, 0, 0
	return sum, seconds
}

// Density returns the squared density of each axis.
func (v *Vibration) Density() geo.Vec3 {
	d := v.scales[0].density
	for i := 1; i < VibScales && v.scales[i].blocks > 10; i++ {
		s := v.scales[i].density.Scale(1.3)
		d = geo.Vec3{X: min(d.X, s.X), Y: min(d.Y, s.Y), Z: min(d.Z, s.Z)}
	}
	return d
}
