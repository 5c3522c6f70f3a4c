package gravimetry

import (
	"context"
	"math"
	"sort"
)

const (
	// kickMPerS is far above rounding, and far below what would change the weight of a fix.
	kickMPerS = 1e-4

	// wavelengthStep is the ratio of one wavelength that is tried to the last.
	wavelengthStep = 1.02
)

// resolutionKm smooths the survey again with a spike of gravity halfway along. What that adds to
// the profile is the smoother's impulse response, and its Fourier transform the gain at each
// wavelength. It returns the shortest whose gain is a half, or zero if there is none.
func (s *survey) resolutionKm(ctx context.Context, plain []Point) (float64, error) {
	lengthM := plain[len(plain)-1].DistanceM
	i := sort.Search(len(plain), func(i int) bool { return plain[i].DistanceM >= lengthM/2 })
	middle, before := plain[i], plain[i-1]
	kicked, _, err := s.smooth(ctx, kick{middle.Time, kickMPerS})
	if err != nil {
		return 0, err
	}
	stepM := middle.DistanceM - before.DistanceM
	areaMGalM := kickMPerS / mGal * stepM / middle.Time.SecondsSince(before.Time)
	response := make([]float64, len(plain)) // each point's share of the spike
	for i, k := 1, 0; i < len(plain); i++ {
		for k+1 < len(kicked) && kicked[k].Time < plain[i].Time {
			k++
		}
		response[i] = (kicked[k].MGal.D - plain[i].MGal.D) * (plain[i].DistanceM - plain[i-1].DistanceM) / areaMGalM
	}
	for wavelengthM := 4 * stepM; wavelengthM < lengthM; wavelengthM *= wavelengthStep {
		gain := 0.0
		for i, share := range response {
			gain += share * math.Cos(2*math.Pi*(plain[i].DistanceM-middle.DistanceM)/wavelengthM)
		}
		if gain >= 0.5 {
			return wavelengthM / 1e3, nil
		}
	}
	return 0, nil
}
