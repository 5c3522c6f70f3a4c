package record

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"navd/internal/clock"
)

// The entries of Foreign.Columns that are no column of navd's.
const (
	skipColumn  = "-"
	moreColumns = "..."
	weekColumn  = "week"
)

// Foreign says how another logger's file differs from navd's own. A zero field does not differ.
type Foreign struct {
	Columns []string           // navd's name for each cell of a line
	Names   map[string]string  // or else the header's name for each of navd's
	Scale   map[string]float64 // by column: what one of the file's units is in navd's

	Accel, Gyro, Mag Unit

	Time         TimeBase
	TimeDigits   int        // t is in units of 10^-TimeDigits s
	Week         int        // for TimeWeek, where no column gives it
	Origin       clock.Time // for TimeCounter: when it read CounterStart
	CounterStart *float64   // nil: as in the first row
	CounterRate  float64    // true seconds for each of the counter's; zero: 1
	CounterWrap  float64    // the count that reads as zero again; zero: none
}

// Unit is a unit of an IMU's file.
type Unit struct {
	Factor    float64 // to navd's unit
	Increment bool    // the cell is the integral over the row's interval
}

// TimeBase says what a file's t counts.
type TimeBase uint8

// The time bases, in the order of TimeBaseNames.
const (
	TimeGPS TimeBase = iota
	TimeWeek
	TimeUnix
	TimeISO
	TimeCounter
)

// TimeBaseNames returns the word for each time base.
func TimeBaseNames() []string { return []string{"gps", "week", "unix", "iso", "counter"} }

// Files holds the description of each kind of file that is not navd's own.
type Files map[*Kind]*Foreign

// Kinds returns every kind of file that may be described.
func Kinds() []*Kind { return append(slices.Clone(kinds), Reference) }

// Check refuses a description that no file of the kind could meet. It returns the setting at fault.
func (f *Foreign) Check(kind *Kind) (setting string, err error) {
	var values []string
	for _, c := range kind.columns {
		values = append(values, c.name)
	}
	all := slices.Concat([]string{"t"}, values, []string{"arrival", weekColumn})
	listed := slices.DeleteFunc(slices.Clone(f.Columns), func(name string) bool { return name == skipColumn })
	if n := len(listed); n > 0 && f.Columns[len(f.Columns)-1] == moreColumns {
		listed = listed[:n-1]
	}
	if err := checkNames(listed, all); err != nil {
		return "columns", fmt.Errorf("%w, with %q for a column to skip and a last %q for any more", err, skipColumn, moreColumns)
	}
	if err := checkNames(slices.Sorted(maps.Keys(f.Names)), all); err != nil {
		return "names", err
	}
	if err := checkNames(slices.Sorted(maps.Keys(f.Scale)), values); err != nil {
		return "scale", err
	}
	switch {
	case f.Columns == nil:
	case kind == Reference:
		err = checkTrackHeader(cellsOf(f.Columns))
	default:
		_, err = parseHeader(kind, cellsOf(f.Columns))
	}
	return "columns", err
}

func checkNames(names, known []string) error {
	for _, name := range names {
		if !slices.Contains(known, name) {
			return fmt.Errorf("%.60q is no column here: choose from %s", name, strings.Join(known, ", "))
		}
	}
	return nil
}

func cellsOf(names []string) (cells [][]byte) {
	for _, name := range names {
		cells = append(cells, []byte(name))
	}
	return cells
}

// rename returns a header's cells under navd's names. A cell that only happens to have a
// name which Names gives to another is skipped.
func (f *Foreign) rename(cells [][]byte) (names []string) {
	for _, cell := range cells {
		name := strings.ToLower(string(cell))
		if f.Names[name] != "" {
			name = skipColumn
		}
		for ours, theirs := range f.Names {
			if strings.EqualFold(strings.TrimLeft(theirs, "# "), strings.TrimLeft(string(cell), "# ")) {
				name = ours
			}
		}
		names = append(names, name)
	}
	return names
}

// units returns the unit of each of a kind's columns.
func (f *Foreign) units(kind *Kind) (units [maxColumns]Unit) {
	if kind == IMU {
		for axis := range 3 {
			units[imuAX+axis], units[imuGX+axis], units[imuMX+axis] = f.Accel, f.Gyro, f.Mag
		}
	}
	for i, c := range kind.columns {
		if c.words != nil {
			units[i].Factor = 1
		} else {
			units[i].Factor = cmp.Or(units[i].Factor, 1) * cmp.Or(f.Scale[c.name], 1)
		}
	}
	return units
}
