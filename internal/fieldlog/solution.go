package fieldlog

import (
	"math"

	"google.golang.org/protobuf/encoding/protowire"

	"navd/internal/clock"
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

// column is a number of the solution that changes from row to row.
type column struct {
	number protowire.Number
	name   string
	x      *float64
	scale  scale
	known  engine.Known
	sigma  bool
}

const columnCount = 19

// columnsOf lists them in the order of an input's row_steps, so a new one goes last.
func columnsOf(s *engine.Solution) [columnCount]column {
	return [...]column{
		{10, "lat_e9", &s.Position.LatRad, degreesE9, engine.KnownHorizontal, false},
		{11, "lon_e9", &s.Position.LonRad, degreesE9, engine.KnownHorizontal, false},
		{12, "h_e4", &s.Position.HeightM, plainE4, engine.KnownHeight, false},
		{13, "vn_e4", &s.Velocity.N, plainE4, engine.KnownVelocity, false},
		{14, "ve_e4", &s.Velocity.E, plainE4, engine.KnownVelocity, false},
		{15, "vd_e4", &s.Velocity.D, plainE4, engine.KnownVelocityDown, false},
		{16, "roll_e4", &s.Attitude.RollRad, degreesE4, engine.KnownTilt, false},
		{17, "pitch_e4", &s.Attitude.PitchRad, degreesE4, engine.KnownTilt, false},
		{18, "yaw_e4", &s.Attitude.YawRad, degreesE4, engine.KnownYaw, false},
		{19, "age_e3", &s.AgeS, plainE3, engine.KnownAge, false},
		{20, "sn_e4", &s.PositionSigma.N, plainE4, engine.KnownHorizontal, true},
		{21, "se_e4", &s.PositionSigma.E, plainE4, engine.KnownHorizontal, true},
		{22, "sd_e4", &s.PositionSigma.D, plainE4, engine.KnownHeight, true},
		{23, "svn_e4", &s.VelocitySigma.N, plainE4, engine.KnownVelocity, true},
		{24, "sve_e4", &s.VelocitySigma.E, plainE4, engine.KnownVelocity, true},
		{25, "svd_e4", &s.VelocitySigma.D, plainE4, engine.KnownVelocityDown, true},
		{26, "sroll_e4", &s.AttitudeSigma.RollRad, degreesE4, engine.KnownTilt, true},
		{27, "spitch_e4", &s.AttitudeSigma.PitchRad, degreesE4, engine.KnownTilt, true},
		{28, "syaw_e4", &s.AttitudeSigma.YawRad, degreesE4, engine.KnownYaw, true},
	}
}

// loggedRow is a row as the log holds it. A message of its own for every row would take
// a third of the file, so most rows are only the steps of their digits from the row before.
type loggedRow struct {
	time        clock.Time
	mono        clock.Mono
	timeUnknown bool
	digits      [columnCount]int64
	form        rowForm
}

// rowForm is what a row that is given by steps shares with the row before.
type rowForm struct {
	present    [columnCount]bool
	mode       engine.Mode
	fix        gnss.Quality
	waiting    engine.Waiting
	resets     uint32
	satellites uint8
}

func (c *codec) solution(r *loggedRow) {
	integer(c, 1, "t_ns", &r.time)
	integer(c, 2, "mono_ns", &r.mono)
	c.flag(3, "t_unknown", &r.timeUnknown)
	word(c, 4, "mode", &r.form.mode, engine.ModeCoasting, engine.Mode.String)
	word(c, 5, "fix", &r.form.fix, gnss.Fixed, gnss.Quality.String)
	word(c, 6, "waiting", &r.form.waiting, engine.WaitingConfirmation, engine.Waiting.String)
	integer(c, 7, "resets", &r.form.resets)
	integer(c, 8, "satellites", &r.form.satellites)
	for i, col := range solutionColumns {
		r.digits[i], r.form.present[i] = c.optional(col.number, col.name, r.digits[i], r.form.present[i])
	}
}

var solutionColumns = columnsOf(new(engine.Solution))

func logRow(row *output.Row) loggedRow {
	s := row.Solution
	s.Position.LonRad = geo.WrapAngle(s.Position.LonRad)
	if yaw := degreesE4.digits(geo.WrapAngle(s.Attitude.YawRad)); yaw < 0 {
		s.Attitude.YawRad = degreesE4.value(yaw) + 2*math.Pi // rounded first, so that it stays under 360°
	}
	r := loggedRow{time: s.Time, mono: row.Mono, timeUnknown: row.TimeUnknown,
		form: rowForm{mode: s.Mode, fix: s.Fix, waiting: s.Waiting, resets: s.Resets, satellites: s.Satellites}}
	for i, col := range columnsOf(&s) {
		if !s.Known.Has(col.known) || !geo.Finite(*col.x) || col.sigma && *col.x <= 0 {
			continue
		}
		r.digits[i], r.form.present[i] = col.scale.digits(*col.x), true
		if col.sigma {
			r.digits[i] = max(r.digits[i], 1)
		}
	}
	return r
}

func (r *loggedRow) row() output.Row {
	f := &r.form
	s := engine.Solution{Time: r.time, Mode: f.mode, Fix: f.fix, Waiting: f.waiting, Resets: f.resets, Satellites: f.satellites}
	for i, col := range columnsOf(&s) {
		if f.present[i] {
			*col.x, s.Known = col.scale.value(r.digits[i]), s.Known|col.known
		}
	}
	return output.Row{Solution: s, Mono: r.mono, TimeUnknown: r.timeUnknown}
}

// stepped returns the row of an input, from the row before.
func (r loggedRow) stepped(in *Input, steps []int64) loggedRow {
	stamps := in.Row(&engine.Solution{Time: *in.Event.Time()})
	r.time, r.mono, r.timeUnknown = stamps.Time, stamps.Mono, stamps.TimeUnknown
	for i, step := range steps[:min(len(steps), columnCount)] {
		r.digits[i] += step
	}
	return r
}

// appendSteps appends the steps from the row before: at least one, and no other trailing zero.
func (r *loggedRow) appendSteps(steps []int64, before *loggedRow) []int64 {
	n := columnCount
	for n > 1 && r.digits[n-1] == before.digits[n-1] {
		n--
	}
	for i := range n {
		steps = append(steps, r.digits[i]-before.digits[i])
	}
	return steps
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
