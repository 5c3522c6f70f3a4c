package record

import (
	"fmt"
	"slices"
	"strings"

	"navd/internal/engine"
	"navd/internal/sensor"
)

// readings has a Kind for each entry of package sensor's table.
var readings = func() (kinds [sensor.Kinds]*Kind) {
	for k := range sensor.Kinds {
		kinds[k] = newReadingKind(k)
	}
	return kinds
}()

// Reading returns the row of a kind of sensor. A row whose cells are all empty says that
// the sensor has no reading.
func Reading(k sensor.Kind) *Kind { return readings[k] }

// ReadingColumns names the columns for a CSVWriter of readings that have, between them, the
// bits of given. They always hold a whole form, so that the file can be read back.
func ReadingColumns(k sensor.Kind, given uint16) (names []string) {
	spec := k.Spec()
	if all := (sensor.Reading{Given: given}); !slices.ContainsFunc(spec.Forms, func(form []int) bool { return all.Has(form...) }) {
		for _, i := range spec.Forms[0] {
			given |= 1 << i
		}
	}
	for i, c := range spec.Columns {
		if given&(1<<i) != 0 {
			names = append(names, c.Name)
		}
	}
	return names
}

func newReadingKind(k sensor.Kind) *Kind {
	spec := k.Spec()
	kind := &Kind{name: spec.Name, event: engine.KindReading, spec: spec, sensor: k}
	for i, c := range spec.Columns {
		kind.columns = append(kind.columns, column{name: c.Name})
		if !slices.ContainsFunc(spec.Forms, func(form []int) bool { return !slices.Contains(form, i) }) {
			kind.columns[i].need = needsColumn
		}
	}
	kind.checkNames = func(has func(string) bool) error {
		if namesForm(spec, has) {
			return nil
		}
		return errNoForm(spec, has)
	}
	kind.decode = func(r *row, ev *engine.Event) error {
		ev.Reading = sensor.Reading{Kind: k, Given: r.known}
		for i, c := range spec.Columns {
			ev.Reading.Values[i] = r.values[i] * c.Unit
		}
		return ev.Reading.Check()
	}
	kind.encode = func(ev *engine.Event, r *row) {
		for i, c := range spec.Columns {
			if ev.Reading.Has(i) {
				r.set(i, ev.Reading.Values[i]/c.Unit)
			}
		}
	}
	return kind
}

// namesForm reports whether a header or a JSON row names all the columns of some form.
func namesForm(spec *sensor.Spec, has func(name string) bool) bool {
	return slices.ContainsFunc(spec.Forms, func(form []int) bool {
		return !slices.ContainsFunc(form, func(i int) bool { return !has(spec.Columns[i].Name) })
	})
}

func errNoForm(spec *sensor.Spec, has func(name string) bool) error {
	var missing string
	forms := make([]string, len(spec.Forms))
	for i, form := range spec.Forms {
		var names []string
		for _, c := range form {
			if names = append(names, spec.Columns[c].Name); missing == "" && !has(spec.Columns[c].Name) {
				missing = spec.Columns[c].Name
			}
		}
		forms[i] = strings.Join(names, ",")
	}
	return fmt.Errorf("%s is missing: %s rows need %s", missing, spec.Name, strings.Join(forms, " or "))
}
