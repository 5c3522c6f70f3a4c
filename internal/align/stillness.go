package align

import (
	"navd/internal/geo"
	"navd/internal/mech"
)

const (
	// Rest is judged on the means of blocks, in which an engine's vibration cancels.
	stillBlockS = 0.25
	stillBlocks = 5

	// The most that block means scatter at rest, on any axis.
	stillGyroRadPerS = 0.35 * geo.Degree
	stillAccelMPerS2 = 0.06
)

// Stillness finds spans in which the IMU's readings are steady. A steady turn is one
// too, so the caller must also know that the vehicle is not under way.
type Stillness struct {
	gyro, accel [stillBlocks + 1]geo.Vec3 // integrals; the last is open
	seconds     [stillBlocks + 1]float64
	n           int
}

// Span is a steady span's mean gyro reading, and the variance of that mean.
type Span struct {
	Gyro, Variance geo.Vec3
	Seconds        float64
}

// Add takes in the next interval, and reports a span that it has completed. Spans do not
// overlap, and each is followed by a steady block, so none holds the start of a motion.
func (s *Stillness) Add(iv *mech.Interval) (Span, bool) {
	dt := iv.End.SecondsSince(iv.Start)
	s.gyro[s.n], s.accel[s.n] = s.gyro[s.n].AddScaled(dt, iv.Gyro), s.accel[s.n].AddScaled(dt, iv.Accel)
	if s.seconds[s.n] += dt; s.seconds[s.n] < stillBlockS {
		return Span{}, false
	}
	if s.n++; s.n < stillBlocks {
		return Span{}, false
	}
	_, gyroVar, _ := s.moments(s.gyro[:stillBlocks])
	_, accelVar, _ := s.moments(s.accel[:stillBlocks])
	if !below(gyroVar, stillGyroRadPerS) || !below(accelVar, stillAccelMPerS2) {
		s.drop(1)
		return Span{}, false
	}
	mean, _, seconds := s.moments(s.gyro[:stillBlocks-1])
	s.drop(stillBlocks - 1)
	return Span{mean, gyroVar.Scale(1.0 / (stillBlocks - 1)), seconds}, true
}

// moments returns the mean and the variance of the block means, and their total time.
func (s *Stillness) moments(integrals []geo.Vec3) (mean, variance geo.Vec3, seconds float64) {
	for i, v := range integrals {
		mean, seconds = mean.Add(v), seconds+s.seconds[i]
	}
	mean = mean.Scale(1 / seconds)
	for i, v := range integrals {
		d := v.Scale(1 / s.seconds[i]).Sub(mean)
		variance = variance.AddScaled(1/float64(len(integrals)-1), d.Times(d))
	}
	return mean, variance, seconds
}

func (s *Stillness) drop(blocks int) {
	was := *s
	*s = Stillness{n: was.n - blocks}
	copy(s.gyro[:], was.gyro[blocks:])
	copy(s.accel[:], was.accel[blocks:])
	copy(s.seconds[:], was.seconds[blocks:])
}

func below(variance geo.Vec3, sigma float64) bool {
	return max(variance.X, variance.Y, variance.Z) < sigma*sigma
}
