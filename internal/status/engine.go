package status

import (
	"math"

	"navd/internal/engine"
	"navd/internal/geo"
	"navd/internal/gnss"
)

// SolutionOf describes a row. What only the daemon can tell is left unknown.
func SolutionOf(s *engine.Solution) Solution {
	value := func(needs engine.Known, x float64) Number { return If(s.Known.Has(needs), x) }
	sigma := func(needs engine.Known, x float64) Number { return If(s.Known.Has(needs) && x > 0, x) }
	const place, height, velocity, down = engine.KnownHorizontal, engine.KnownHeight, engine.KnownVelocity, engine.KnownVelocityDown
	const tilt, yaw = engine.KnownTilt, engine.KnownYaw
	p, v, a := s.PositionSigma, s.VelocitySigma, s.AttitudeSigma
	return Solution{
		Mode: s.Mode.String(), Fix: s.Fix.String(), Resets: s.Resets, AgeS: value(engine.KnownAge, s.AgeS),
		TimeS: Unknown(), RowAgeS: Unknown(), RateHz: Unknown(),

		LatDeg: value(place, s.Position.LatRad/geo.Degree), LonDeg: value(place, s.Position.LonRad/geo.Degree),
		HeightM: value(height, s.Position.HeightM),
		VN:      value(velocity, s.Velocity.N), VE: value(velocity, s.Velocity.E), VD: value(down, s.Velocity.D),
		Speed:   value(velocity, math.Hypot(s.Velocity.N, s.Velocity.E)),
		RollDeg: value(tilt, s.Attitude.RollRad/geo.Degree), PitchDeg: value(tilt, s.Attitude.PitchRad/geo.Degree),
		YawDeg: value(yaw, s.Attitude.YawRad/geo.Degree),

		SigmaM: sigma(place, math.Hypot(p.N, p.E)), SN: sigma(place, p.N), SE: sigma(place, p.E), SD: sigma(height, p.D),
		CovNEM2: If(s.Known.Has(place) && p.N > 0 && p.E > 0, s.PositionCov[0].Y),
		SVN:     sigma(velocity, v.N), SVE: sigma(velocity, v.E), SVD: sigma(down, v.D),
		SRollDeg: sigma(tilt, a.RollRad/geo.Degree), SPitchDeg: sigma(tilt, a.PitchRad/geo.Degree),
		SYawDeg: sigma(yaw, a.YawRad/geo.Degree),
	}
}

// FixOf describes a fix that has a position, and arrived ageS ago.
func FixOf(f *gnss.Fix, ageS float64) *Fix {
	sigma := math.Hypot(f.PositionSigma.N, f.PositionSigma.E)
	return &Fix{
		Fix: f.Quality.String(), AgeS: Number(ageS),
		LatDeg: Number(f.Position.LatRad / geo.Degree), LonDeg: Number(f.Position.LonRad / geo.Degree),
		HeightM: If(f.HasHeight, f.Position.HeightM), SigmaM: If(sigma > 0, sigma),
		Satellites: If(f.Satellites > 0, float64(f.Satellites)),
	}
}
