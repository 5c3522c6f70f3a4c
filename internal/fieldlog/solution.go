package fieldlog

import (
	"math"

	"google.golang.org/protobuf/encoding/protowire"

	"navd/internal/engine"
	"navd/internal/geo"
	"navd/internal/gnss"
	"navd/internal/output"
)

// scale turns a value into the digits that a stream prints. Whole doubles would take
// several times the room, to hold noise that a replay can make again.
type scale struct{ unit, perUnit float64 }

var (
	degreesE9 = scale{geo.Degree, 1e9}
	degreesE4 = scale{geo.Degree, 1e4}
	plainE4   = scale{1, 1e4}
	plainE3   = scale{1, 1e3}
)

// maxDigits keeps a value that has run away within an int64.
const maxDigits = 1 << 62

func (s scale) digits(x float64) int64 {
	return int64(min(max(math.Round(x/s.unit*s.perUnit), -maxDigits), maxDigits))
}

func (s scale) value(digits int64) float64 { return float64(digits) / s.perUnit * s.unit }

func (c *codec) solution(row *output.Row) {
	s := &row.Solution
	state := func(number protowire.Number, name string, x *float64, by scale, known engine.Known) {
		if n, ok := c.optional(number, name, by.digits(*x), s.Known.Has(known) && geo.Finite(*x)); ok && c.direction == decoding {
			*x, s.Known = by.value(n), s.Known|known
		}
	}
	sigma := func(number protowire.Number, name string, x *float64, by scale, known engine.Known) {
		if n, ok := c.optional(number, name, max(by.digits(*x), 1), s.Known.Has(known) && *x > 0 && geo.Finite(*x)); ok && c.direction == decoding {
			*x = by.value(n)
		}
	}
	if c.direction == encoding {
		s.Position.LonRad = geo.WrapAngle(s.Position.LonRad)
		if yaw := degreesE4.digits(geo.WrapAngle(s.Attitude.YawRad)); yaw < 0 {
			s.Attitude.YawRad = degreesE4.value(yaw) + 2*math.Pi // rounded first, so that it stays under 360°
		}
	}

	integer(c, 1, "t_ns", &s.Time)
	state(2, "lat_e9", &s.Position.LatRad, degreesE9, engine.KnownHorizontal)
	state(3, "lon_e9", &s.Position.LonRad, degreesE9, engine.KnownHorizontal)
	state(4, "h_e4", &s.Position.HeightM, plainE4, engine.KnownHeight)
	state(5, "vn_e4", &s.Velocity.N, plainE4, engine.KnownVelocity)
	state(6, "ve_e4", &s.Velocity.E, plainE4, engine.KnownVelocity)
	state(7, "vd_e4", &s.Velocity.D, plainE4, engine.KnownVelocityDown)
	state(8, "roll_e4", &s.Attitude.RollRad, degreesE4, engine.KnownTilt)
	state(9, "pitch_e4", &s.Attitude.PitchRad, degreesE4, engine.KnownTilt)
	state(10, "yaw_e4", &s.Attitude.YawRad, degreesE4, engine.KnownYaw)
	sigma(11, "sn_e4", &s.PositionSigma.N, plainE4, engine.KnownHorizontal)
	sigma(12, "se_e4", &s.PositionSigma.E, plainE4, engine.KnownHorizontal)
	sigma(13, "sd_e4", &s.PositionSigma.D, plainE4, engine.KnownHeight)
	sigma(14, "svn_e4", &s.VelocitySigma.N, plainE4, engine.KnownVelocity)
	sigma(15, "sve_e4", &s.VelocitySigma.E, plainE4, engine.KnownVelocity)
	sigma(16, "svd_e4", &s.VelocitySigma.D, plainE4, engine.KnownVelocityDown)
	sigma(17, "sroll_e4", &s.AttitudeSigma.RollRad, degreesE4, engine.KnownTilt)
	sigma(18, "spitch_e4", &s.AttitudeSigma.PitchRad, degreesE4, engine.KnownTilt)
	sigma(19, "syaw_e4", &s.AttitudeSigma.YawRad, degreesE4, engine.KnownYaw)
	word(c, 20, "mode", &s.Mode, engine.ModeCoasting, engine.Mode.String)
	word(c, 21, "fix", &s.Fix, gnss.Fixed, gnss.Quality.String)
	integer(c, 22, "resets", &s.Resets)
	word(c, 23, "waiting", &s.Waiting, engine.WaitingMotion, engine.Waiting.String)
	integer(c, 24, "satellites", &s.Satellites)
	c.flag(25, "t_unknown", &row.TimeUnknown)
	state(26, "age_e3", &s.AgeS, plainE3, engine.KnownAge)
	integer(c, 27, "mono_ns", &row.Mono)
}

// track walks the fields of foxglove.LocationFix that a map uses. It is never decoded.
func (c *codec) track(s *engine.Solution) {
	const covarianceField, covarianceKnown = 4, 3
	lat, lon, p := s.Position.LatRad/geo.Degree, geo.WrapAngle(s.Position.LonRad)/geo.Degree, &s.PositionCov
	c.double(1, "latitude", &lat)
	c.double(2, "longitude", &lon)
	c.double(3, "altitude", &s.Position.HeightM)
	if c.direction == describing {
		c.fields = append(c.fields, field{number: covarianceField, name: "position_covariance", kind: typeDouble, repeated: true})
	} else {
		enu := [...]float64{p[1].Y, p[1].X, -p[1].Z, p[0].Y, p[0].X, -p[0].Z, -p[2].Y, -p[2].X, p[2].Z}
		c.data = protowire.AppendVarint(protowire.AppendTag(c.data, covarianceField, protowire.BytesType), uint64(8*len(enu)))
		for _, x := range enu {
			c.data = protowire.AppendFixed64(c.data, math.Float64bits(x))
		}
	}
	var kind uint64
	if p[0].X > 0 {
		kind = covarianceKnown
	}
	c.scalar(field{number: 5, name: "position_covariance_type", kind: typeInt32}, kind)
}
