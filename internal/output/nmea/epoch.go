package nmea

import (
	"math"

	"navd/internal/engine"
	"navd/internal/geo/geoid"
	"navd/internal/gnss"
)

const degPerRad = 180 / math.Pi

// indicators is the kind of a fix, in the words of each sentence.
type indicators struct{ ggaQuality, rmcStatus, rmcMode, vtgMode, pashrAiding string }

func indicatorsOf(s *engine.Solution, offered engine.Known) indicators {
	switch {
	case !offered.Has(engine.KnownHorizontal):
		return indicators{"0", "V", "N", "N", "0"}
	case s.Mode == engine.ModeCoasting:
		return indicators{"6", "A", "E", "E", "0"}
	case s.Fix == gnss.Fixed:
		return indicators{"4", "A", "R", "D", "2"}
	case s.Fix == gnss.Float:
		return indicators{"5", "A", "F", "D", "1"}
	case s.Fix == gnss.DGNSS:
		return indicators{"2", "A", "D", "D", "1"}
	}
	return indicators{"1", "A", "A", "A", "1"}
}

// epoch is a solution in NMEA's terms. NaN marks what is unknown or withheld.
type epoch struct {
	indicators
	time       utc
	satellites int // zero if unknown

	latRad, lonRad, seaLevelM, separationM       float64
	speedMPerS, courseDeg                        float64
	northSigmaM, eastSigmaM, heightSigmaM        float64
	majorM, minorM, majorDeg                     float64 // the 1σ ellipse
	rollDeg, pitchDeg, headingDeg                float64
	rollSigmaDeg, pitchSigmaDeg, headingSigmaDeg float64
}

func epochOf(s *engine.Solution, offered engine.Known) epoch {
	value := func(needs engine.Known, x float64) float64 {
		if !offered.Has(needs) {
			return math.NaN()
		}
		return x
	}
	sigma := func(needs engine.Known, x float64) float64 {
		const least = 0.001 // the last digit: a reader takes zero for unknown, or for perfect
		if !(x > 0) {
			return math.NaN()
		}
		return value(needs, max(x, least))
	}
	// With the separation in whole millimetres, the two fields add up to the rounded height.
	separationM := math.Round(1000*geoid.SeparationM(s.Position.LatRad, s.Position.LonRad)) / 1000
	majorM, minorM, majorRad := ellipse(s)
	return epoch{
		indicators: indicatorsOf(s, offered),
		satellites: min(int(s.Satellites), 99),

		latRad:      value(engine.KnownHorizontal, s.Position.LatRad),
		lonRad:      value(engine.KnownHorizontal, math.Remainder(s.Position.LonRad, 2*math.Pi)),
		seaLevelM:   value(engine.KnownHeight, s.Position.HeightM-separationM),
		separationM: value(engine.KnownHorizontal, separationM),
		speedMPerS:  value(engine.KnownVelocity, math.Hypot(s.Velocity.N, s.Velocity.E)),
		courseDeg:   value(engine.KnownVelocity, bearingDeg(math.Atan2(s.Velocity.E, s.Velocity.N), 360)),

		northSigmaM:  sigma(engine.KnownHorizontal, s.PositionSigma.N),
		eastSigmaM:   sigma(engine.KnownHorizontal, s.PositionSigma.E),
		heightSigmaM: sigma(engine.KnownHeight, s.PositionSigma.D),
		majorM:       sigma(engine.KnownHorizontal, majorM),
		minorM:       sigma(engine.KnownHorizontal, minorM),
		majorDeg:     value(engine.KnownHorizontal, bearingDeg(majorRad, 180)),

		rollDeg:         value(engine.KnownTilt, s.Attitude.RollRad*degPerRad),
		pitchDeg:        value(engine.KnownTilt, s.Attitude.PitchRad*degPerRad),
		headingDeg:      value(engine.KnownYaw, bearingDeg(s.Attitude.YawRad, 360)),
		rollSigmaDeg:    sigma(engine.KnownTilt, s.AttitudeSigma.RollRad*degPerRad),
		pitchSigmaDeg:   sigma(engine.KnownTilt, s.AttitudeSigma.PitchRad*degPerRad),
		headingSigmaDeg: sigma(engine.KnownYaw, s.AttitudeSigma.YawRad*degPerRad),
	}
}

// bearingDeg brings an angle into [0, turnDeg), as it will read with three decimals.
func bearingDeg(rad, turnDeg float64) float64 {
	return math.Mod(math.Round(rad*degPerRad*1000)+360_000, turnDeg*1000) / 1000
}

// ellipse returns the horizontal covariance's principal sigmas, and the larger one's
// direction from north. All are NaN if the receiver stated no sigma.
func ellipse(s *engine.Solution) (majorM, minorM, majorRad float64) {
	nn, ee, ne := s.PositionSigma.N*s.PositionSigma.N, s.PositionSigma.E*s.PositionSigma.E, s.PositionCov[0].Y
	if nn == 0 || ee == 0 {
		return math.NaN(), math.NaN(), math.NaN()
	}
	mean, spread := (nn+ee)/2, math.Hypot((nn-ee)/2, ne)
	return math.Sqrt(mean + spread), math.Sqrt(mean - spread), math.Atan2(2*ne, nn-ee) / 2
}
