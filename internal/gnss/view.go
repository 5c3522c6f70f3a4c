package gnss

import (
	"errors"
	"math"

	"navd/internal/clock"
	"navd/internal/geo"
)

// MaxSights is the most satellites that are used at one epoch.
const MaxSights = 40

// View is an epoch of raw measurements, with all that does not depend on the exact place of
// the receiver taken out. A filter needs nothing else: no ephemeris, and no base. It is not
// changed once it has been handed on.
type View struct {
	// Time is that of reception, in GPS time: the receiver's, less its clock's error as far
	// as that is known.
	Time   clock.Time
	Sights []Sight // the strongest first

	// Differential says that a base has corrected every sight. Base changes with its station
	// or its stated place.
	Differential bool
	Base         uint32
	BaseAgeS     float64
	BaselineM    float64

	// ZenithIonoSigmaM is the doubt of the ionosphere's delay straight up, after correction.
	ZenithIonoSigmaM float64
}

// Sight is one satellite in a view:
//
//	RangeM    = |PosECEF − antenna| + clock + system's bias + IonoFactor·zenith error + noise
//	RateMPerS = direction·(VelECEF − antenna's velocity) + clock's drift + noise.
//
// The clock is the receiver's. It is as smooth with a base as without, but for a step when
// corrections begin or end.
type Sight struct {
	Sat Sat

	// At transmission, in the ECEF axes of the time of reception.
	PosECEF, VelECEF geo.Vec3

	ElevationRad, AzimuthRad float64
	CN0DBHz                  float64 // zero if none is stated

	RangeM     float64 // on the first frequency
	SlowSigmaM float64 // what orbit, clock and troposphere leave in it, which lasts for hours
	IonoFactor float64 // slant over zenith; zero if a base took the delay out
	SmoothedS  float64 // for how long the carrier has smoothed it; for readers of the field log
	NoiseGain  float64 // by which combining frequencies or receivers has raised its noise

	RateMPerS float64
	HasRate   bool

	// Links has the first and the second frequency, if the view is differential.
	Links [2]Link

	// What the single point solution made of it.
	ResidualM float64
	Excluded  bool
}

// Link is one frequency of a satellite, as the rover's measurement less the base's error:
//
//	CodeM  = |PosECEF − antenna| + a clock for each system and band + noise
//	PhaseM = |PosECEF − antenna| + another such clock + WavelengthM·integer + noise.
//
// Neither is smoothed. A value of zero is absent.
type Link struct {
	Band          byte
	WavelengthM   float64
	CodeM, PhaseM float64
	CN0DBHz       float64

	// Arc changes whenever the integer may have: at a slip, a gap or another signal, at
	// either receiver.
	Arc uint32
}

var errView = errors.New("a view has too many satellites, or a value that is not a finite number")

// Check reports a view that no solver can have made.
func (v *View) Check() error {
	sum := v.BaseAgeS + v.BaselineM + v.ZenithIonoSigmaM
	for i := range v.Sights {
		s := &v.Sights[i]
		sum += s.PosECEF.Norm() + s.VelECEF.Norm() + s.ElevationRad + s.CN0DBHz + s.RangeM + s.SlowSigmaM + s.IonoFactor + s.SmoothedS + s.NoiseGain + s.RateMPerS
		for _, l := range s.Links {
			sum += l.WavelengthM + l.CodeM + l.PhaseM + l.CN0DBHz
		}
		if !s.Sat.Valid() {
			return errView
		}
	}
	if len(v.Sights) > MaxSights || math.IsNaN(sum) || math.IsInf(sum, 0) {
		return errView
	}
	return nil
}
