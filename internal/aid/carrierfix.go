package aid

import (
	"math"

	"navd/internal/ekf"
	"navd/internal/geo"
	"navd/internal/lambda"
	"navd/internal/mech"
)

const (
	// Integers are taken if the model gives them leastSuccess, and the next best fit leastRatio
	// times worse, and worse by leastMargin in χ², which is odds of 20,000 to one.
	leastSuccess, leastRatio, leastMargin = 0.8, 3.0, 20.0

	// Right integers leave about usualFit of χ² each under an open sky. More is a sign that the
	// errors are larger than modelled, and the margin grows with it.
	usualFit = 0.5

	// A first fix of only a part needs partialSuccess, since the whole has spoken against the model.
	partialSuccess = 0.999

	// Among many integers the next best differs in few, and the ratio is small even when all is
	// well. So sureRatio will do where the model gives sureSuccess.
	sureSuccess, sureRatio = 0.9999, 2.0

	// A fix takes one direction more than a position does, and enough double differences for
	// wrong integers to show. Its deviation in space is within fixedSigmaM.
	leastDirections, leastDifferences, fixedSigmaM = 4, 6, 0.07

	// A satellite is not fixed below fixMaskRad, nor for slipBarS after its residuals have
	// shown a slip, which may as well have been a reflection.
	fixMaskRad, slipBarS = 12 * geo.Degree, 3.0

	// With ampleDirections, any one satellite can be spared.
	ampleDirections = 7

	// maxSearches bounds the work of an epoch. What is left waits for the next.
	maxSearches = 8

	// Held integers are given up if most of the others will not join them for unfixedPatienceS,
	// or if they take a multipath of strainSigmas, as a root mean square, to explain.
	unfixedPatienceS, strainSigmas = 20.0, 2.0
)

// unknown is the integer between a floating phase and a reference, which may be held.
type unknown struct{ own, ref *phase }

func isHeld(ph *phase) bool   { return ph.held }
func isChosen(ph *phase) bool { return ph.chosen }
func isTaken(ph *phase) bool  { return ph.held || ph.chosen }
func isHigh(ph *phase) bool   { return ph.held || ph.sight.ElevationRad >= fixMaskRad }

// agreed reports whether the held phases are at least half of those that could be.
func (s *CarrierScratch) agreed(held strength) bool {
	return 2*held.differences >= s.census(isHigh).differences
}

// strained reports whether the held integers fit only by more multipath than there can be.
// Wrong ones come to that as the satellites move.
func (s *CarrierScratch) strained(f *ekf.Filter) bool {
	var excess float64
	for i := range s.phases {
		if ph := &s.phases[i]; ph.held {
			sigmas := f.Value(ph.block) / ph.multipathM
			excess += sigmas*sigmas - strainSigmas*strainSigmas
		}
	}
	return excess > 0
}

// resolve fixes as many of the floating ambiguities as can be trusted.
func (a *Carrier) resolve(p mech.Process, m *ekf.Measurement, s *CarrierScratch) {
	for i := range s.phases {
		ph := &s.phases[i]
		ph.chosen = !ph.held && isHigh(ph) && ph.barredS <= 0
	}
	anchored := s.census(isHeld).directions >= leastDirections
	for attempt := range maxSearches {
		taken := s.census(isTaken)
		if taken.directions < leastDirections || taken.differences < leastDifferences || !s.agreed(taken) {
			return
		}
		found, ok := s.search.Solve(s.pose(p.Filter()))
		if !ok {
			return
		}
		if trusted(&found) && (anchored || attempt == 0 || found.SuccessRate >= partialSuccess) {
			s.hold(p, m, found.Best)
			return
		}
		if attempt == 0 && !anchored && found.SuccessRate >= sureSuccess && taken.directions >= ampleDirections {
			// So strong a model fails by a faulty phase, which may be any. Each epoch suspects the next.
			a.turn = (a.turn + 1) % len(s.phases)
			s.leaveOut(s.phases[a.turn].track)
		} else {
			s.leaveOut(s.doubtful(found.Best, anchored))
		}
	}
}

// trusted reports whether the best integers fit, and stand clear of the rest.
func trusted(found *lambda.Solution) bool {
	n := len(found.Best)
	ratio, margin := leastRatio, leastMargin*max(1, found.BestNorm/(usualFit*float64(n)))
	if found.SuccessRate >= sureSuccess {
		ratio, margin = sureRatio, leastMargin
	}
	return found.SuccessRate >= leastSuccess && found.BestNorm <= chiSquare(n, normal999) &&
		found.SecondNorm >= max(ratio*found.BestNorm, found.BestNorm+margin)
}

// pose lists the unknowns of the chosen phases, and returns them in cycles with their covariance.
func (s *CarrierScratch) pose(f *ekf.Filter) (cycles, covariance []float64) {
	s.unknowns = s.unknowns[:0]
	for i := range s.phases {
		if ph := &s.phases[i]; ph.chosen {
			ref := s.reference(ph, isHeld)
			if !ref.held {
				ref = s.reference(ph, isChosen)
			}
			if ref != ph {
				s.unknowns = append(s.unknowns, unknown{ph, ref})
			}
		}
	}
	n := len(s.unknowns)
	for i, u := range s.unknowns {
		s.cycles[i] = (u.own.wholeM(f) - u.ref.wholeM(f)) / u.own.link.WavelengthM
		for j, v := range s.unknowns[:i+1] {
			sum := u.own.wholeWith(f, v.own) - u.own.wholeWith(f, v.ref) - u.ref.wholeWith(f, v.own) + u.ref.wholeWith(f, v.ref)
			s.covariance[i*n+j] = sum / (u.own.link.WavelengthM * v.own.link.WavelengthM)
		}
	}
	return s.cycles[:n], s.covariance[:n*n]
}

// wholeM returns the estimate of a phase's whole wavelengths, up to a part that its band shares.
func (ph *phase) wholeM(f *ekf.Filter) float64 {
	if ph.held {
		return ph.offsetM
	}
	return ph.offsetM + f.Value(ph.block)
}

// wholeWith returns the covariance of two phases' wholeM.
func (ph *phase) wholeWith(f *ekf.Filter, other *phase) float64 {
	switch {
	case ph.held || other.held:
		return 0
	case ph == other:
		return f.Variance(ph.block) + ph.multipathM*ph.multipathM
	}
	return f.At(ph.block.Index(), other.block.Index())
}

// doubtful returns the satellite that is least likely to be fixed. Unless held integers anchor
// the position, its fit has no say: to pick by fit would find a good one among wrong integers.
func (s *CarrierScratch) doubtful(best []float64, anchored bool) (worst *phaseTrack) {
	most := -1.0
	for i, u := range s.unknowns {
		doubt := u.own.multipathM / math.Sin(u.own.sight.ElevationRad)
		if anchored {
			doubt = math.Abs(s.cycles[i]-best[i]) + math.Sqrt(s.covariance[i*len(best)+i])
		}
		if doubt > most {
			worst, most = u.own.track, doubt
		}
	}
	return worst
}

func (s *CarrierScratch) leaveOut(t *phaseTrack) {
	for i := range s.phases {
		if ph := &s.phases[i]; ph.track == t {
			ph.chosen = false
		}
	}
}

// hold moves the integers into the offsets, and tells the filter that what is left is multipath.
func (s *CarrierScratch) hold(p mech.Process, m *ekf.Measurement, integers []float64) {
	f := p.Filter()
	m.Clear()
	pin := func(ph *phase, wholeM float64) {
		f.SetValue(ph.block, ph.wholeM(f)-wholeM)
		ph.offsetM, ph.held = wholeM, true
		m.Add(-f.Value(ph.block), ph.multipathM*ph.multipathM).Add(ph.block, 1)
	}
	for i, u := range s.unknowns {
		if !u.ref.held {
			s.loosen(f, u.ref)
			pin(u.ref, u.ref.wholeM(f))
		}
		pin(u.own, u.ref.offsetM+integers[i]*u.own.link.WavelengthM)
	}
	if _, ok := f.Test(m); ok {
		f.Update(m, 1)
		p.Feedback()
	}
}

// loosen adds doubt to what the ambiguities of ref's band share. No double difference sees
// that part, so any value may then be chosen for it.
func (s *CarrierScratch) loosen(f *ekf.Filter, ref *phase) {
	for i := range s.phases {
		for j := range i + 1 {
			if one, other := &s.phases[i], &s.phases[j]; one.alike(ref) && other.alike(ref) {
				f.AddNoise(one.block, other.block, geo.Identity())
			}
		}
	}
}
