package aid

import (
	"math"

	"navd/internal/clock"
	"navd/internal/geo"
)

const (
	// scatterSamples gives a variance to about 20%, over 13 seconds at 5 Hz.
	scatterSamples = 64

	// scatterClip limits a sample to this many times the estimate, so that a few
	// outliers or a step do not pass for noise. More than a ninth of the window do.
	scatterClip = 9.0

	// The noise has risen for good when all but one of riseSamples are riseRatio times
	// beyond the clip. One outlier spoils only four differences.
	riseSamples, riseRatio = 6, 10.0

	// It has fallen when the estimate is fallRatio times each of the newest riseSamples.
	fallRatio = 50.0

	// Bad fixes come in bursts. When the burstSamples before the newest exceed the estimate
	// by burstRatio, they stand for it, up to burstLimit times.
	burstSamples, burstRatio, burstLimit = 3, 5.0, 30.0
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
	if s.risen(limit) || s.fallen(floor) {
		s.restart()
		limit = math.Inf(1)
	}
	if s.n <= 3 {
		limit = math.Inf(1) // no estimate yet to clip by
	}
	var sum float64
	for _, v := range s.squares[:s.n] {
		sum += min(v, limit)
	}
	s.mean = sum / float64(s.n)
}

// back returns the i-th newest sample, from 1.
func (s *scatter) back(i int) float64 { return s.squares[(s.next-i+scatterSamples)%scatterSamples] }

// risen reports whether more of the newest samples exceed a limit than one outlier explains.
func (s *scatter) risen(limit float64) bool {
	above := 0
	for i := 1; i <= min(riseSamples, s.n); i++ {
		if s.back(i) > riseRatio*limit {
			above++
		}
	}
	return above >= riseSamples-1
}

// fallen reports whether the estimate is far above all of the newest samples. It then rests on
// outliers that came before there was an estimate to clip them by.
func (s *scatter) fallen(floor float64) bool {
	fallen := s.n > riseSamples
	for i := 1; fallen && i <= riseSamples; i++ {
		fallen = s.mean > fallRatio*max(s.back(i), floor)
	}
	return fallen
}

// restart keeps only the newest samples.
func (s *scatter) restart() {
	was := *s
	s.n = min(riseSamples, s.n)
	for s.next = 0; s.next < s.n; s.next++ {
		s.squares[s.next] = was.back(s.n - s.next)
	}
}

// burst returns the variance of a burst that is under way, or zero.
func (s *scatter) burst() float64 {
	var recent float64
	for back := 2; back <= min(burstSamples+1, s.n); back++ {
		recent += s.back(back) / burstSamples
	}
	if s.mean > 0 && recent > burstRatio*s.mean {
		return min(recent, burstLimit*s.mean)
	}
	return 0
}

// variance returns the estimate, raised while it rests on few samples, or else unknown.
func (s *scatter) variance(unknown float64) float64 {
	if s.n == 0 {
		return unknown
	}
	n := float64(s.n)
	return s.mean * (1 + 8/n - 8.0/scatterSamples + 24/(n*n))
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

func (s *scatter2) mean() geo.Vec3 {
	return geo.Vec3{X: s.level.mean, Y: s.level.mean, Z: s.vertical.mean}
}

func (s *scatter2) burst() geo.Vec3 {
	level := s.level.burst()
	return geo.Vec3{X: level, Y: level, Z: s.vertical.burst()}
}

// differencer takes third differences of a series. They cancel an offset, a rate and an
// acceleration, and so the filter's own errors of position, velocity and tilt.
type differencer struct {
	times  [3]clock.Time // newest first
	values [3]geo.Vec3
	n      int
}

// The variance of a third difference, over that of white noise, and over that of a random
// walk's step.
const whiteGain, walkGain = 20.0, 6.0

// add returns the third difference that v completes, and its spacing. It reports false
// until it has four values that are about evenly spaced.
func (d *differencer) add(t clock.Time, v geo.Vec3) (diff geo.Vec3, spacingS float64, ok bool) {
	if d.n == 3 {
		a, b, c := t.SecondsSince(d.times[0]), d.times[0].SecondsSince(d.times[1]), d.times[1].SecondsSince(d.times[2])
		slope0, slope1, slope2 := v.Sub(d.values[0]).Scale(1/a), d.values[0].Sub(d.values[1]).Scale(1/b), d.values[1].Sub(d.values[2]).Scale(1/c)
		spacingS, ok = (a+b+c)/3, max(a, b, c) < 1.6*min(a, b, c)
		diff = slope0.Sub(slope1).Scale(1/(a+b)).AddScaled(-1/(b+c), slope1.Sub(slope2)).Scale(2 * spacingS * spacingS)
	}
	d.times, d.values = [3]clock.Time{t, d.times[0], d.times[1]}, [3]geo.Vec3{v, d.values[0], d.values[1]}
	d.n = min(d.n+1, 3)
	return diff, spacingS, ok
}
