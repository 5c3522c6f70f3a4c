package fieldlog

import (
	"math"
	"strconv"
	"strings"

	"google.golang.org/protobuf/encoding/protowire"

	"navd/internal/engine"
	"navd/internal/gnss"
)

// ranges walks a view, after the fields of its fix. The sights go by columns, where like
// values stand together and pack well, and where what no sight has takes no room.
func (c *codec) ranges(ev *engine.Event) {
	c.fix(ev)
	var v gnss.View // a copy, since a walk stores what it reads and the filter shares the view
	if ev.View != nil {
		v = *ev.View
	}
	integer(c, 30, "view_t_ns", &v.Time)
	c.flag(31, "differential", &v.Differential)
	integer(c, 32, "base", &v.Base)
	c.double(33, "base_age", &v.BaseAgeS)
	c.double(34, "baseline", &v.BaselineM)
	c.double(35, "zenith_iono_sigma", &v.ZenithIonoSigmaM)
	c.sats(64, "sats", &v.Sights)
	for _, col := range sightColumns {
		c.sightColumn(col, v.Sights)
	}
	if c.direction == decoding {
		ev.View = new(v)
	}
}

type sight = gnss.Sight

var sightColumns = append([]sightColumn{
	doubles(65, "x", func(s *sight) *float64 { return &s.PosECEF.X }),
	doubles(66, "y", func(s *sight) *float64 { return &s.PosECEF.Y }),
	doubles(67, "z", func(s *sight) *float64 { return &s.PosECEF.Z }),
	doubles(68, "vx", func(s *sight) *float64 { return &s.VelECEF.X }),
	doubles(69, "vy", func(s *sight) *float64 { return &s.VelECEF.Y }),
	doubles(70, "vz", func(s *sight) *float64 { return &s.VelECEF.Z }),
	doubles(71, "elevation_rad", func(s *sight) *float64 { return &s.ElevationRad }),
	doubles(72, "azimuth_rad", func(s *sight) *float64 { return &s.AzimuthRad }),
	doubles(73, "cn0", func(s *sight) *float64 { return &s.CN0DBHz }),
	doubles(74, "range", func(s *sight) *float64 { return &s.RangeM }),
	doubles(75, "slow_sigma", func(s *sight) *float64 { return &s.SlowSigmaM }),
	doubles(76, "iono_factor", func(s *sight) *float64 { return &s.IonoFactor }),
	doubles(77, "smoothed", func(s *sight) *float64 { return &s.SmoothedS }),
	doubles(78, "noise_gain", func(s *sight) *float64 { return &s.NoiseGain }),
	doubles(79, "rate", func(s *sight) *float64 { return &s.RateMPerS }),
	flags(80, "has_rate", func(s *sight) *bool { return &s.HasRate }),
	doubles(81, "residual", func(s *sight) *float64 { return &s.ResidualM }),
	flags(82, "excluded", func(s *sight) *bool { return &s.Excluded }),
}, append(linkColumns(100, 0), linkColumns(110, 1)...)...)

func linkColumns(first protowire.Number, i int) []sightColumn {
	suffix := "_" + strconv.Itoa(i+1)
	return []sightColumn{
		integers(first, "band"+suffix, func(s *sight) *byte { return &s.Links[i].Band }),
		doubles(first+1, "wavelength"+suffix, func(s *sight) *float64 { return &s.Links[i].WavelengthM }),
		doubles(first+2, "code"+suffix, func(s *sight) *float64 { return &s.Links[i].CodeM }),
		doubles(first+3, "phase"+suffix, func(s *sight) *float64 { return &s.Links[i].PhaseM }),
		doubles(first+4, "cn0"+suffix, func(s *sight) *float64 { return &s.Links[i].CN0DBHz }),
		integers(first+5, "arc"+suffix, func(s *sight) *uint32 { return &s.Links[i].Arc }),
	}
}

// sightColumn is a packed field with one value for each sight, as its bits.
type sightColumn struct {
	field
	get func(*sight) uint64
	set func(*sight, uint64)
}

func doubles(number protowire.Number, name string, at func(*sight) *float64) sightColumn {
	return sightColumn{field{number: number, name: name, kind: typeDouble, repeated: true},
		func(s *sight) uint64 { return math.Float64bits(*at(s)) },
		func(s *sight, bits uint64) { *at(s) = math.Float64frombits(bits) }}
}

func integers[T uint8 | uint32](number protowire.Number, name string, at func(*sight) *T) sightColumn {
	return sightColumn{field{number: number, name: name, kind: typeInt64, repeated: true},
		func(s *sight) uint64 { return uint64(*at(s)) },
		func(s *sight, bits uint64) { *at(s) = T(bits) }}
}

func flags(number protowire.Number, name string, at func(*sight) *bool) sightColumn {
	return sightColumn{field{number: number, name: name, kind: typeBool, repeated: true},
		func(s *sight) uint64 { return protowire.EncodeBool(*at(s)) },
		func(s *sight, bits uint64) { *at(s) = bits != 0 }}
}

// sightColumn walks one. It is left out if all its values are zero.
func (c *codec) sightColumn(col sightColumn, sights []sight) {
	consume, add := protowire.ConsumeVarint, protowire.AppendVarint
	if col.kind == typeDouble {
		consume, add = protowire.ConsumeFixed64, protowire.AppendFixed64
	}
	switch c.direction {
	case describing:
		c.fields = append(c.fields, col.field)
	case decoding:
		data := c.values[col.number].bytes
		for i := range sights {
			bits, size := consume(data)
			if size < 0 {
				return
			}
			col.set(&sights[i], bits)
			data = data[size:]
		}
	case encoding:
		var union uint64
		c.packed = c.packed[:0]
		for i := range sights {
			bits := col.get(&sights[i])
			c.packed, union = add(c.packed, bits), union|bits
		}
		if union != 0 {
			c.bytes(col.number, col.name, &c.packed)
		}
	}
}

// sats walks the satellites' names, such as "G02 E11", which also say how many sights there are.
func (c *codec) sats(number protowire.Number, name string, sights *[]sight) {
	var names []string
	for i := range *sights {
		names = append(names, (*sights)[i].Sat.String())
	}
	text := strings.Join(names, " ")
	if c.text(number, name, &text); c.direction != decoding {
		return
	}
	names = strings.Fields(text)
	*sights = make([]sight, min(len(names), gnss.MaxSights))
	for i := range *sights { // a name that is none gives a Sat that fails View.Check
		prn, _ := strconv.ParseUint(names[i][1:], 10, 8)
		(*sights)[i].Sat = gnss.Sat{System: gnss.System(strings.IndexByte(gnss.SystemLetters, names[i][0])), PRN: uint8(prn)}
	}
}
