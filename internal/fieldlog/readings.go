package fieldlog

import (
	"math"
	"strings"

	"google.golang.org/protobuf/encoding/protowire"

	"navd/internal/geo"
	"navd/internal/sensor"
)

// firstColumnField is the number of a reading's first value. The others follow in the order
// of package sensor's table, so a kind may gain columns only at its end.
const firstColumnField = 11

// readingLabels names a topic for each kind of sensor.
var readingLabels = func() (labels [sensor.Kinds]label) {
	for kind := range sensor.Kinds {
		name := kind.String()
		labels[kind] = label{"/input/" + name, "navd." + strings.ToUpper(name[:1]) + name[1:]}
	}
	return labels
}()

// reading walks the values that a reading has. The others are absent.
func (c *codec) reading(r *sensor.Reading, kind sensor.Kind) {
	r.Kind = kind
	integer(c, 10, "t_ns", &r.Time)
	for i, column := range kind.Spec().Columns {
		f := field{number: firstColumnField + protowire.Number(i), name: column.Name, kind: typeDouble, optional: true}
		switch {
		case c.direction == describing:
			if column.Unit == geo.Degree {
				f.name += "_rad"
			}
			c.scalar(f, 0)
		case c.direction == encoding && r.Has(i), c.direction == decoding && c.values[f.number].present:
			r.Set(i, math.Float64frombits(c.scalar(f, math.Float64bits(r.Values[i]))))
		}
	}
}
