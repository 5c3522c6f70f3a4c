package aid

import (
	"math/bits"

	"navd/internal/ekf"
	"navd/internal/geo"
	"navd/internal/gnss"
	"navd/internal/lambda"
)

// CarrierScratch is room for Carrier to work in. It carries nothing from one call to the next,
// so one serves any number of aids.
type CarrierScratch struct {
	phases            []phase
	troposphereSigmaM float64

	unknowns           []unknown
	cycles, covariance []float64
	search             *lambda.Solver
}

// NewCarrierScratch allocates all that Carrier needs.
func NewCarrierScratch() *CarrierScratch {
	return &CarrierScratch{
		phases: make([]phase, 0, CarrierRows), unknowns: make([]unknown, 0, CarrierRows),
		cycles: make([]float64, CarrierRows), covariance: make([]float64, CarrierRows*CarrierRows),
		search: lambda.New(CarrierRows),
	}
}

// phase is one single difference of the present view.
type phase struct {
	*ambiguity
	track *phaseTrack
	sight *gnss.Sight
	link  *gnss.Link

	noiseM, multipathM      float64
	staleClockM, staleIonoM float64 // noise that a satellite's frequencies share
	byIono, byTroposphere   float64

	toward  geo.Vec3
	misfitM float64 // measured − predicted, with the clock still in it
	chosen  bool    // to be fixed
}

// alike reports whether two phases share a clock, and so can be differenced.
func (ph *phase) alike(other *phase) bool {
	return ph.band == other.band && ph.track.sat.System == other.track.sat.System
}

// addTo adds the derivative by the satellite's own states.
func (ph *phase) addTo(row ekf.Row, sign float64) {
	row.Add(ph.block, sign)
	row.Add(ph.track.iono, sign*ph.byIono)
}

// noiseWith returns the covariance of two phases' noise.
func (ph *phase) noiseWith(other *phase) float64 {
	if ph.track != other.track {
		return 0
	}
	shared := ph.staleClockM*other.staleClockM + ph.staleIonoM*other.staleIonoM
	if ph == other {
		return shared + ph.noiseM*ph.noiseM
	}
	return shared
}

// reference returns the clearest phase that is alike to ph: among the preferred, if there is one.
func (s *CarrierScratch) reference(ph *phase, preferred func(*phase) bool) (best *phase) {
	for i := range s.phases {
		switch other := &s.phases[i]; {
		case !other.alike(ph):
		case best == nil, preferred(other) && !preferred(best), preferred(other) == preferred(best) && other.noiseM < best.noiseM:
			best = other
		}
	}
	return best
}

// strength is what a set of phases can say.
type strength struct {
	differences int // independent double differences
	directions  int // those with a geometry of their own: a second frequency adds none
}

// census returns the strength of the phases that count.
func (s *CarrierScratch) census(counts func(*phase) bool) (c strength) {
	var sats [gnss.Systems]uint64
	for i := range s.phases {
		ph := &s.phases[i]
		if !counts(ph) {
			continue
		}
		if ref := s.reference(ph, counts); ref != ph {
			c.differences++
			sats[ph.track.sat.System] |= 1<<ph.track.sat.PRN | 1<<ref.track.sat.PRN
		}
	}
	for _, set := range sats {
		c.directions += max(bits.OnesCount64(set)-1, 0)
	}
	return c
}
