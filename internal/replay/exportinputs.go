package replay

import (
	"slices"
	"strings"
	"time"

	"navd/internal/clock"
	"navd/internal/engine"
	"navd/internal/fieldlog"
	"navd/internal/record"
)

// scale is the inputs of one timeline. Each gets files of its own, since t must increase in a file.
type scale struct {
	timeline      uint32
	inputs        uint64
	files         []*inputFile // those of the IMU and the fixes are there even if empty
	sample        clock.Time   // the newest
	sampleArrival clock.Mono
	hasSample     bool
}

// inputFile takes the rows of one kind.
type inputFile struct {
	*record.Survey
	name    string
	rows    *record.CSVWriter
	last    clock.Time
	started bool
}

func newScale(timeline uint32) *scale {
	return &scale{timeline: timeline, files: []*inputFile{
		{Survey: record.NewSurvey(record.IMU), name: imuFileName},
		{Survey: record.NewSurvey(record.Fix), name: fixFileName},
	}}
}

// fileOf returns nil for a kind of event that the survey has not met.
func (s *scale) fileOf(ev *engine.Event) *inputFile {
	kind := record.KindOf(ev)
	if i := slices.IndexFunc(s.files, func(f *inputFile) bool { return f.Kind() == kind }); i >= 0 {
		return s.files[i]
	}
	return nil
}

func (s *scale) survey(ev *engine.Event) {
	s.inputs++
	if s.fileOf(ev) == nil {
		kind := record.KindOf(ev)
		s.files = append(s.files, &inputFile{Survey: record.NewSurvey(kind), name: kind.String() + ".csv"})
	}
	s.fileOf(ev).Add(ev)
}

// createInputs starts the files of a scale, with suffix in their names.
func (e *export) createInputs(s *scale, suffix string) error {
	for _, f := range s.files {
		file, err := e.create(strings.Replace(f.name, ".", suffix+".", 1))
		if err != nil {
			return err
		}
		columns := f.Columns()
		if f.Kind() != record.IMU {
			columns = append(columns, "arrival")
		}
		if f.rows, err = record.NewCSVWriter(file, f.Kind(), columns...); err != nil {
			return err
		}
	}
	return nil
}

// writeInput dates an aid's arrival by the IMU's newest sample, so that a replay of the
// files meets the two in the order that the daemon did.
func (e *export) writeInput(s *scale, in *fieldlog.Input) error {
	ev := &in.Event
	t, file := *ev.Time(), s.fileOf(ev)
	switch {
	case file == nil: // the first of its kind came after the survey
		return nil
	case ev.Kind == engine.KindIMU:
		s.sample, s.sampleArrival, s.hasSample = t, in.Arrival, true
		return file.rows.Write(ev, t)
	case !file.started || t.Sub(file.last) >= record.TimeResolution:
		file.last, file.started = t, true
	case ev.Kind != engine.KindReading || !ev.Reading.Follows(file.last):
		e.stray++
		return nil
	}
	delay := in.Arrival.Sub(in.Made)
	if s.hasSample {
		delay = s.sample.Sub(t) + max(in.Arrival.Sub(s.sampleArrival), record.TimeResolution)
	}
	return file.rows.Write(ev, t.Add(min(max(delay, 0), time.Hour))) // a file may state no more
}
