package report

import (
	"math"

	"gonum.org/v1/gonum/dsp/fourier"

	"navd/internal/geo"
)

// segmentSamples resolves 0.2 Hz at 100 Hz, and fits between the holes of a poor stream.
const segmentSamples = 512

// spectrum averages the power of three axes over Hann-windowed segments (Welch's method).
type spectrum struct {
	fft             *fourier.FFT
	segment         [3][segmentSamples]float64
	filled          int
	startS          float64
	power           [3][segmentSamples/2 + 1]float64
	coefficients    [segmentSamples/2 + 1]complex128
	segments, spanS float64
}

// add takes in a sample. A segment never spans a hole.
func (s *spectrum) add(atS float64, v geo.Vec3, afterHole bool) {
	if afterHole || s.filled == 0 {
		s.filled, s.startS = 0, atS
	}
	for axis, x := range v.Array() {
		s.segment[axis][s.filled] = x
	}
	if s.filled++; s.filled < segmentSamples {
		return
	}
	if s.fft == nil {
		s.fft = fourier.NewFFT(segmentSamples)
	}
	for axis := range s.segment {
		samples, mean := s.segment[axis][:], 0.0
		for _, x := range samples {
			mean += x / segmentSamples
		}
		for i := range samples {
			samples[i] = (samples[i] - mean) * (1 - math.Cos(2*math.Pi*float64(i)/segmentSamples)) / 2
		}
		for k, c := range s.fft.Coefficients(s.coefficients[:], samples) {
			s.power[axis][k] += real(c)*real(c) + imag(c)*imag(c)
		}
	}
	s.filled, s.segments, s.spanS = 0, s.segments+1, s.spanS+atS-s.startS
}

// density returns an axis's one-sided amplitude density, in its unit per √Hz, as a series over Hz.
func (s *spectrum) density(axis int, unit float64) *series {
	const hannPower = 3.0 / 8 * segmentSamples
	if s.spanS <= 0 {
		return &series{}
	}
	rateHz := s.segments * (segmentSamples - 1) / s.spanS
	out := &series{widthS: rateHz / segmentSamples, buckets: make([]bucket, segmentSamples/2)}
	for k := 1; k < len(out.buckets); k++ {
		x := math.Sqrt(2*s.power[axis][k]/(s.segments*rateHz*hannPower)) / unit
		out.buckets[k] = bucket{x, x, x, 1}
	}
	return out
}
