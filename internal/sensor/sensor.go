// Package sensor names the readings of every aiding sensor but GNSS and wheels. Files,
// streams, the field log and the status all follow its table, so that a new sensor needs an
// entry here and a measurement model in package aid, and nothing else.
package sensor

import (
	"fmt"
	"math"

	"navd/internal/clock"
)

// MaxValues is the most columns that a kind has.
const MaxValues = 12

// Reading is one row of a sensor. It is a plain value.
type Reading struct {
	Time   clock.Time
	Kind   Kind
	Given  uint16             // a bit for each of the Values that holds
	Values [MaxValues]float64 // by the kind's columns, in SI units and radians
}

// Set gives a column its value.
func (r *Reading) Set(column int, value float64) {
	r.Values[column], r.Given = value, r.Given|1<<column
}

// Has reports whether all of the columns hold.
func (r *Reading) Has(columns ...int) bool {
	for _, c := range columns {
		if r.Given&(1<<c) == 0 {
			return false
		}
	}
	return true
}

// Or returns a column's value, or another if it has none.
func (r *Reading) Or(column int, otherwise float64) float64 {
	if r.Has(column) {
		return r.Values[column]
	}
	return otherwise
}

// Due returns when the reading was complete: for a ping, the time of its reply.
func (r *Reading) Due() clock.Time {
	if r.Kind == LBL {
		return r.Time.Add(clock.Seconds(r.Or(TravelTime, 0)))
	}
	return r.Time
}

// Fault returns the first column whose value no sensor can have measured, or −1.
func (r *Reading) Fault() int {
	for i, c := range r.Kind.Spec().Columns {
		if v := r.Values[i] / c.Unit; r.Has(i) && !(v >= c.Least && v <= c.Most && (!c.Whole || v == math.Trunc(v))) {
			return i
		}
	}
	return -1
}

// Check is Fault as an error. A reading with no values passes: it says that the sensor has none.
func (r *Reading) Check() error {
	i := r.Fault()
	if i < 0 {
		return nil
	}
	c := r.Kind.Spec().Columns[i]
	return fmt.Errorf("%s: %g is not %s from %g to %g", c.Name, r.Values[i]/c.Unit, c.What, c.Least, c.Most)
}
