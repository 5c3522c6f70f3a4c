package record

import (
	"navd/internal/engine"
	"navd/internal/geo"
	"navd/internal/sensor"
)

// kinds lists every kind of input row.
var kinds = append([]*Kind{IMU, Fix, Wheel}, readings[:]...)

// Kind describes one kind of input row. The fields of time, which all kinds share,
// are not among its columns.
type Kind struct {
	name    string // the "type" of a JSON row
	event   engine.Kind
	spec    *sensor.Spec // nil but for readings
	sensor  sensor.Kind  // whose spec that is
	columns []column
	decode  func(*row, *engine.Event) error // fills all but the time, and checks it
	encode  func(*engine.Event, *row)

	// checkNames, if set, refuses a header or a JSON row that has none of the kind's
	// several forms. Its error starts with a column's name.
	checkNames func(has func(name string) bool) error
}

// String returns the kind's name, such as "imu".
func (k *Kind) String() string { return k.name }

// column is one field of a Kind.
type column struct {
	name  string
	need  need
	with  []int    // the columns without which this one is of no use
	words []string // if set, the cell is one of these, and its value is the index
}

// need says whether a column may be left out.
type need uint8

const (
	optional    need = iota
	needsColumn      // a header must name it, but a cell may be empty
	needsValue
)

// maxColumns is the most columns that a Kind may have.
const maxColumns = 16

// row holds one row's values by column, in the units of the file. An unknown value is zero.
type row struct {
	values [maxColumns]float64
	known  uint16
}

func (r *row) set(column int, x float64) {
	r.values[column] = x
	r.known |= 1 << column
}

// has reports whether n columns, from first on, are all known.
func (r *row) has(first, n int) bool {
	mask := uint16(1<<n-1) << first
	return r.known&mask == mask
}

func (r *row) vec(first int) geo.Vec3 {
	return geo.Vec3{X: r.values[first], Y: r.values[first+1], Z: r.values[first+2]}
}

func (r *row) setVec(first int, v geo.Vec3) {
	for i, x := range v.Array() {
		r.set(first+i, x)
	}
}
