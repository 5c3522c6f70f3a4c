package sim

import (
	"fmt"
	"slices"
	"strings"

	"navd/internal/config"
	"navd/internal/record"
	"navd/internal/sensor"
)

// noFixesLine is in the settings of every run that has no receiver.
const noFixesLine = "# There are no simulated fixes.\n"

func readingName(kind sensor.Kind) string { return kind.String() + ".csv" }

// readingLine is in the settings of every run that has a kind of sensor.
func readingLine(kind sensor.Kind) string {
	return fmt.Sprintf("# Replay with --%s and the simulated %s.\n", kind, readingName(kind))
}

// readingWriters starts the files of the sensors that the scenario has.
func (s *Scenario) readingWriters(files map[string]*record.File) (writers [sensor.Kinds]*record.CSVWriter, err error) {
	// Only a DVL's beams come and go, so each sensor's first reading shows its columns.
	whole := *s
	whole.DVL.DropOdds = 0
	var first [sensor.Kinds]arrival
	for _, src := range newReadingSources(&whole) {
		if a := (arrival{}); src.next(&a) {
			first[a.event.Reading.Kind] = a
		}
	}
	for kind := range sensor.Kinds {
		if file := files[readingName(kind)]; file != nil {
			columns := append(record.ReadingColumns(kind, first[kind].event.Reading.Given), "arrival")
			if writers[kind], err = record.NewCSVWriter(file, record.Reading(kind), columns...); err != nil {
				return writers, err
			}
		}
	}
	return writers, nil
}

// readingSettings returns the tables of the sensors and [initial], and the lines that name their files.
func (s *Scenario) readingSettings() string {
	var lines, tables strings.Builder
	if s.GNSS.RateHz == 0 {
		lines.WriteString(noFixesLine)
	}
	wanted := []string{"initial"}
	for kind, t := range s.timings() {
		if t.RateHz > 0 {
			lines.WriteString(readingLine(sensor.Kind(kind)))
			wanted = append(wanted, sensor.Kind(kind).String())
		}
	}
	settings := config.Default()
	settings.Sensors, settings.Initial = s.rig(), s.initial()
	for table := range strings.SplitSeq(string(settings.TOML()), "\n[") {
		if name, _, _ := strings.Cut(table, "]"); slices.Contains(wanted, name) {
			tables.WriteString("\n[" + table)
		}
	}
	if lines.Len() > 0 {
		tables.WriteString("\n" + lines.String())
	}
	return tables.String()
}
