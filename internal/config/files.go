package config

import (
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"
	"time"

	"navd/internal/clock"
	"navd/internal/geo"
	"navd/internal/record"
)

const (
	maxCount                       = 1e19 // a counter of 63 bits
	minCounterRate, maxCounterRate = 1e-6, 1e6
	maxScale                       = 1e12
)

// The units of an IMU's file. navd's own are the zero Unit.
var (
	accelUnits = map[string]record.Unit{
		"m/s2": {}, "g": {Factor: geo.StandardGravity}, "mg": {Factor: geo.StandardGravity / 1000},
		"m/s": {Factor: 1, Increment: true},
	}
	gyroUnits = map[string]record.Unit{
		"rad/s": {}, "deg/s": {Factor: geo.Degree}, "deg/h": {Factor: geo.Degree / 3600},
		"rad": {Factor: 1, Increment: true}, "deg": {Factor: geo.Degree, Increment: true},
	}
	magUnits = map[string]record.Unit{"uT": {}, "nT": {Factor: 1e-3}, "T": {Factor: 1e6}, "gauss": {Factor: 100}, "mgauss": {Factor: 0.1}}
)

// presets holds the files of other programs, by kind and name.
var presets = map[*record.Kind]map[string]record.Foreign{
	record.IMU: {
		"kf-gins": {Columns: strings.Fields("t gx gy gz ax ay az ..."), Accel: accelUnits["m/s"], Gyro: gyroUnits["rad"], Time: record.TimeWeek},
		"euroc":   {Columns: strings.Fields("t gx gy gz ax ay az"), Time: record.TimeUnix, TimeDigits: 9},
	},
	record.Fix: {
		"kf-gins": {Columns: strings.Fields("t lat lon h sn se sd"), Time: record.TimeWeek},
	},
	record.Reference: { // its week is skipped, so that all three files count from the same one
		"kf-gins": {Columns: strings.Fields("- t lat lon h vn ve vd roll pitch yaw"), Time: record.TimeWeek},
	},
}

// fileTable gathers one table of [files]. Its keys are applied last, so that they change a
// preset wherever they stand.
type fileTable struct {
	preset  record.Foreign
	changes []func(*record.Foreign)
}

// fileTables is [files]. It tells of recordings and not of the rig, so Settings.TOML leaves it
// out: what is exported from a log is in navd's own form.
type fileTables map[*record.Kind]*fileTable

func filesKey(kind *record.Kind, name string) string { return "files." + kind.String() + "." + name }

// change returns a key that reads its value at once, and stores it later.
func change[T any](t *fileTable, read func(value) T, store func(*record.Foreign, T)) func(value) {
	return func(v value) {
		x := read(v)
		t.changes = append(t.changes, func(f *record.Foreign) { store(f, x) })
	}
}

func (tables fileTables) keys() keys {
	type file = record.Foreign
	known := keys{}
	for _, kind := range record.Kinds() {
		t := new(fileTable)
		tables[kind] = t
		own := keys{
			"columns": change(t, value.columns, func(f *file, x []string) { f.Columns = x }),
			"names":   change(t, func(v value) map[string]string { return tableOf(v, value.text) }, func(f *file, x map[string]string) { f.Names = x }),
			"scale":   change(t, func(v value) map[string]float64 { return tableOf(v, value.factor) }, func(f *file, x map[string]float64) { f.Scale = x }),

			"time":      change(t, func(v value) int { return v.choice(record.TimeBaseNames()...) }, func(f *file, x int) { f.Time = record.TimeBase(x) }),
			"time_unit": change(t, func(v value) int { return v.choice("s", "ms", "us", "ns") }, func(f *file, x int) { f.TimeDigits = 3 * x }),
			"week":      change(t, func(v value) int { return v.integer(0, record.MaxWeek, "weeks") }, func(f *file, x int) { f.Week = x }),

			"counter_origin": change(t, value.instant, func(f *file, x clock.Time) { f.Origin = x }),
			"counter_start":  change(t, value.count, func(f *file, x float64) { f.CounterStart = &x }),
			"counter_wrap":   change(t, value.count, func(f *file, x float64) { f.CounterWrap = x }),
			"counter_rate": change(t, func(v value) float64 { return v.number(minCounterRate, maxCounterRate, "s for each of its own") },
				func(f *file, x float64) { f.CounterRate = x }),
		}
		if named := presets[kind]; named != nil {
			own["preset"] = func(v value) { t.preset = pick(v, named) }
		}
		if kind == record.IMU {
			own["accel_unit"] = change(t, func(v value) record.Unit { return pick(v, accelUnits) }, func(f *file, x record.Unit) { f.Accel = x })
			own["gyro_unit"] = change(t, func(v value) record.Unit { return pick(v, gyroUnits) }, func(f *file, x record.Unit) { f.Gyro = x })
			own["mag_unit"] = change(t, func(v value) record.Unit { return pick(v, magUnits) }, func(f *file, x record.Unit) { f.Mag = x })
		}
		for name, store := range own {
			known[filesKey(kind, name)] = store
		}
	}
	return known
}

// complete returns nil if every file is in navd's own form.
func (tables fileTables) complete(places map[string]string) (files record.Files, err error) {
	for _, kind := range record.Kinds() {
		t := tables[kind]
		f := t.preset
		for _, apply := range t.changes {
			apply(&f)
		}
		name, err := f.Check(kind)
		if err == nil {
			name, err = idleFileKey(&f, func(name string) bool { return places[filesKey(kind, name)] != "" })
		}
		if key := filesKey(kind, name); err != nil {
			return nil, &Error{places[key], fmt.Errorf("%s: %w", key, err)}
		}
		if reflect.ValueOf(f).IsZero() {
			continue
		}
		if files == nil {
			files = record.Files{}
		}
		files[kind] = &f
	}
	return files, nil
}

// idleFileKey refuses a key that the others leave without effect.
func idleFileKey(f *record.Foreign, given func(name string) bool) (string, error) {
	counter := f.Time == record.TimeCounter
	for _, each := range [...]struct {
		name  string
		acts  bool
		needs string
	}{
		{"names", f.Columns == nil, "a header, and no columns or preset"},
		{"time_unit", f.Time != record.TimeISO, "a time that is a number"},
		{"week", f.Time == record.TimeWeek, `time = "week"`},
		{"counter_origin", counter, `time = "counter"`}, {"counter_start", counter, `time = "counter"`},
		{"counter_rate", counter, `time = "counter"`}, {"counter_wrap", counter, `time = "counter"`},
	} {
		if given(each.name) && !each.acts {
			return each.name, fmt.Errorf("it goes with %s: change that, or leave it out", each.needs)
		}
	}
	return "", nil
}

func pick[T any](v value, named map[string]T) T {
	names := slices.Sorted(maps.Keys(named))
	return named[names[v.choice(names...)]]
}

func tableOf[T any](v value, read func(value) T) map[string]T {
	table, ok := v.data.(map[string]any)
	if !ok {
		v.expected("a table by navd's columns, as in { ax = ..., ay = ... }")
	}
	values := map[string]T{}
	for _, name := range slices.Sorted(maps.Keys(table)) {
		values[name] = read(value{table[name], join(v.path, name), v.src})
	}
	return values
}

// columns reads a list of names, or the same as text with commas.
func (v value) columns() (names []string) {
	items, isList := v.items()
	for _, item := range items {
		names = append(names, item.text())
	}
	if !isList {
		names = strings.Split(v.text(), ",")
	}
	for i, name := range names {
		names[i] = strings.ToLower(strings.TrimSpace(name))
	}
	if names == nil {
		v.expected(`the names in order, such as "t,ax,ay,az,-,gx,gy,gz"`)
	}
	return names
}

func (v value) count() float64 { return v.number(0, maxCount, "counts") }

func (v value) factor() float64 {
	x := v.number(-maxScale, maxScale, "of navd's units")
	if x == 0 {
		v.expected("a factor other than zero")
	}
	return x
}

// instant reads GPS seconds, or a date in quotes or as TOML's own.
func (v value) instant() clock.Time {
	var t clock.Time
	var err error
	switch data := v.data.(type) {
	case float64:
		t, err = clock.ParseTime(decimal(data)) // the digits that were written, not the nearest float's
	case int64:
		t, err = clock.ParseTime(fmt.Sprint(data))
	case time.Time:
		t, err = record.ParseDate(data.Format(time.RFC3339Nano))
	default:
		t, err = record.ParseDate(fmt.Sprint(data))
	}
	if err != nil {
		v.expected(`GPS seconds, or a date such as "2025-08-28T17:30:22.949Z"`)
	}
	return t
}
