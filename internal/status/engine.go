package status

import (
	"math"

	"navd/internal/aid"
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

// LearnedOf lists what the filter has learned, in the units that data sheets use.
func LearnedOf(s *engine.Status) []Value {
	const percent, milli = 0.01, 0.001
	axes := func(name, unit string, v geo.Vec3, per float64) Value {
		return Value{name, unit, []Number{Number(v.X / per), Number(v.Y / per), Number(v.Z / per)}, Unknown()}
	}
	values := []Value{
		axes("accelerometer bias", "m/s²", s.Accel.Bias, 1),
		axes("gyro bias", "°/s", s.Gyro.Bias, geo.Degree),
		axes("accelerometer scale", "%", s.Accel.Scale, percent),
		axes("gyro scale", "%", s.Gyro.Scale, percent),
		axes("accelerometer noise", "m/s²/√Hz", s.AccelNoise, 1),
		axes("gyro noise", "°/s/√Hz", s.GyroNoise, geo.Degree),
		{"IMU time offset", "ms", []Number{Number(s.IMULateS / milli)}, If(s.IMULateSigmaS > 0, s.IMULateSigmaS/milli)},
		{"fix velocity lag", "ms", []Number{Number(s.VelocityLagS / milli)}, Unknown()},
	}
	estimated := func(name, unit string, e aid.Estimate, per float64) {
		if e.Sigma > 0 {
			values = append(values, Value{name, unit, []Number{Number(e.Value / per)}, Number(e.Sigma / per)})
		}
	}
	estimated("car's nose, to the right", "°", s.MountYawRad, geo.Degree)
	estimated("car's nose, up", "°", s.MountPitchRad, geo.Degree)
	estimated("rear axle, ahead", "m", s.AxleM, 1)
	estimated("wheel scale", "%", s.WheelScale, percent)
	estimated("wheel lag", "ms", s.WheelLagS, milli)
	return values
}
