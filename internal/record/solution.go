package record

import (
	"math"
	"time"

	"navd/internal/engine"
	"navd/internal/geo"
)

// TimeResolution is the last digit of a solution's t. Times at least this far apart
// print differently.
const TimeResolution = time.Microsecond

// The decimals of a solution's fields.
const (
	latLonDecimals = 9 // 0.1 mm
	stateDecimals  = 4 // 0.1 mm, 0.1 mm/s and 0.36″
	ageDecimals    = 3
)

// unknown marks a value that prints as an empty cell or as null.
var unknown = math.NaN()

// solution is the table of the solution's fields, in order.
func (e *encoder) solution(s *engine.Solution, timeKnown bool) {
	when := func(known engine.Known, x float64) float64 { return orUnknown(x, s.Known.Has(known)) }
	lat := when(engine.KnownHorizontal, s.Position.LatRad/geo.Degree)
	lon := when(engine.KnownHorizontal, geo.WrapAngle(s.Position.LonRad)/geo.Degree)
	h := when(engine.KnownHeight, s.Position.HeightM)
	vn := when(engine.KnownVelocity, s.Velocity.N)
	ve := when(engine.KnownVelocity, s.Velocity.E)
	vd := when(engine.KnownVelocityDown, s.Velocity.D)
	roll := when(engine.KnownTilt, s.Attitude.RollRad/geo.Degree)
	pitch := when(engine.KnownTilt, s.Attitude.PitchRad/geo.Degree)
	yaw := when(engine.KnownYaw, compassDegrees(s.Attitude.YawRad))

	e.time("t", s.Time, timeKnown)
	e.number("lat", lat, latLonDecimals)
	e.number("lon", lon, latLonDecimals)
	e.number("h", h, stateDecimals)
	e.number("vn", vn, stateDecimals)
	e.number("ve", ve, stateDecimals)
	e.number("vd", vd, stateDecimals)
	e.number("roll", roll, stateDecimals)
	e.number("pitch", pitch, stateDecimals)
	e.number("yaw", yaw, stateDecimals)
	e.sigma("sn", s.PositionSigma.N, lat)
	e.sigma("se", s.PositionSigma.E, lon)
	e.sigma("sd", s.PositionSigma.D, h)
	e.sigma("svn", s.VelocitySigma.N, vn)
	e.sigma("sve", s.VelocitySigma.E, ve)
	e.sigma("svd", s.VelocitySigma.D, vd)
	e.sigma("sroll", s.AttitudeSigma.RollRad/geo.Degree, roll)
	e.sigma("spitch", s.AttitudeSigma.PitchRad/geo.Degree, pitch)
	e.sigma("syaw", s.AttitudeSigma.YawRad/geo.Degree, yaw)
	e.word("mode", s.Mode.String())
	e.word("fix", s.Fix.String())
	e.number("resets", float64(s.Resets), 0)
	e.number("age", when(engine.KnownAge, s.AgeS), ageDecimals)
	e.word("waiting", s.Waiting.String())
}

// compassDegrees returns yaw in [0, 360). It rounds first, so that 360 never prints.
func compassDegrees(yawRad float64) float64 {
	scale := pow10[stateDecimals]
	degrees := math.Round(geo.WrapAngle(yawRad)/geo.Degree*scale) / scale
	if degrees < 0 {
		degrees += 360
	}
	return degrees
}
