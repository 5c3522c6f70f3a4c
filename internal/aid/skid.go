package aid

import (
	"math"

	"navd/internal/ekf"
	"navd/internal/geo"
)

const (
	// A skid lasts for about skidS. Its usual size is learned over skidMemoryS of driving,
	// from firstSkidRad and down to leastSkidRad.
	skidS, skidMemoryS         = 4.0, 60.0
	firstSkidRad, leastSkidRad = 10 * geo.Degree, 2 * geo.Degree

	// A sideways residual of onsetSigmas begins a skid of any size up to onsetRad.
	onsetSigmas, onsetRad = 2.0, 20 * geo.Degree
)

// skid is the angle by which a vehicle that may slide travels off its nose: a Gauss-Markov
// process whose size is learned. As a state it cannot pass for a change of heading, as it
// would if it were taken for white noise.
type skid struct {
	block    ekf.Block
	variance float64
}

func newSkid(f *ekf.Filter) skid {
	return skid{f.MustAdd(ekf.Prior{Name: "skid", Size: 1, Sigma: firstSkidRad}), firstSkidRad * firstSkidRad}
}

// advance lets time pass. Only driving shows how large the skids are.
func (s *skid) advance(f *ekf.Filter, seconds float64, driving bool) {
	if angle := f.Value(s.block); driving {
		s.variance += (angle*angle + f.Variance(s.block) - s.variance) * seconds / skidMemoryS
		s.variance = max(s.variance, angle*angle/4, leastSkidRad*leastSkidRad)
	}
	keep := math.Exp(-seconds / skidS)
	f.Rescale(s.block, keep, s.variance*(1-keep*keep))
}

// watch takes the sideways row, just tested, and frees the angle if a skid has begun.
func (s *skid) watch(f *ekf.Filter, m *ekf.Measurement) {
	if r := m.Residual(0); r*r > onsetSigmas*onsetSigmas*m.Variance(0) {
		f.Rescale(s.block, 1, max(onsetRad*onsetRad-f.Variance(s.block), 0))
	}
}
