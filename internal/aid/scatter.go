package aid

import (
	"math"

	"navd/internal/clock"
	"navd/internal/geo"
)

const (
	// scatterSamples gives a variance to about 20%, over ten seconds at 5 Hz.
	scatterSamples = 48

	// scatterClip limits a sample to this many times the estimate, so that a few
	// outliers or a step do not pass for noise. More than a ninth of the window do.
	scatterClip = 9.0
)

// scatter is a robust estimate of a variance from its newest samples.
type scatter struct {
	squares [scatterSamples]float64
	next, n int
	mean    float64
}

// add takes in a squared sample. floor is the least variance of interest.
func (s *scatter) add(square, floor float64) {
	s.squares[s.next] = square
	s.next, s.n = (s.next+1)%scatterSamples, min(s.n+1, scatterSamples)
	limit := scatterClip * max(s.mean, floor)
	if s.n <= 3 {
		limit = math.Inf(1) // no estimate yet to clip by
	}
	var sum float64
	for _, v := range s.squares[:s.n] {
		sum += min(v, limit)
	}
	s.mean = sum / float64(s.n)
}

// variance returns the estimate, raised while it rests on few samples, or else unknown.
func (s *scatter) variance(unknown float64) float64 {
	if s.n == 0 {
		return unknown
	}
	n := float64(s.n)
	return s.mean * (1 + 12/(n*n))
}

// scatter2 is a scatter for the level axes and one for the vertical.
type scatter2 struct{ level, vertical scatter }

// add takes in the squares of a sample's NED components.
func (s *scatter2) add(squares geo.Vec3, hasVertical bool, floor float64) {
	s.level.add((squares.X+squares.Y)/2, floor)
	if hasVertical {
		s.vertical.add(squares.Z, floor)
	}
}

func (s *scatter2) variance(unknown float64) geo.Vec3 {
	level := s.level.variance(unknown)
	return geo.Vec3{X: level, Y: level, Z: s.vertical.variance(unknown)}
}

// differencer takes second differences of a series, which cancel an offset and a rate.
type differencer struct {
	times  [2]clock.Time // newest first
	values [2]geo.Vec3
	n      int
}

// add returns the second difference that v completes, and its spacing. It reports false
// until it has three values that are about evenly spaced.
func (d *differencer) add(t clock.Time, v geo.Vec3) (diff geo.Vec3, spacingS float64, ok bool) {
	if d.n == 2 {
		late, early := t.SecondsSince(d.times[0]), d.times[0].SecondsSince(d.times[1])
		ok = late < 1.6*early && early < 1.6*late
		diff = v.Sub(d.values[0]).AddScaled(-late/early, d.values[0].Sub(d.values[1]))
		spacingS = (late + early) / 2
	}
	d.times, d.values, d.n = [2]clock.Time{t, d.times[0]}, [2]geo.Vec3{v, d.values[0]}, min(d.n+1, 2)
	return diff, spacingS, ok
}
