// Package calibrate finds a sensor's errors from a recording, and gives them as settings.
package calibrate

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"navd/internal/engine"
	"navd/internal/fieldlog"
	"navd/internal/imu"
	"navd/internal/progress"
	"navd/internal/record"
)

// Source is a recording of IMU samples: a CSV file, or else the parts of a field log.
type Source struct {
	CSV      string
	Fixes    string       // a CSV file that goes with CSV; may be empty
	Files    record.Files // how the two differ from navd's own
	Log      []string
	Progress io.Writer // gets a bar if it is a terminal; may be nil
	Job      string    // the bar's label
}

func (s Source) String() string {
	if s.CSV != "" {
		return s.CSV
	}
	return s.Log[0]
}

// Read gives take each sample. It returns the settings that a log holds, as TOML.
func (s Source) Read(ctx context.Context, take func(*imu.Sample)) (settings []byte, warnings []string, err error) {
	return s.Events(ctx, func(ev *engine.Event) {
		if ev.Kind == engine.KindIMU {
			take(&ev.IMU)
		}
	})
}

// Events is Read for every kind of input. Of files, the fixes follow the last sample.
func (s Source) Events(ctx context.Context, take func(*engine.Event)) (settings []byte, warnings []string, err error) {
	if s.CSV != "" {
		warnings, err = s.readCSV(ctx, s.CSV, record.IMU, take)
		if s.Fixes != "" && errors.Is(err, io.EOF) {
			var more []string
			more, err = s.readCSV(ctx, s.Fixes, record.Fix, take)
			warnings = append(warnings, more...)
		}
	} else {
		settings, warnings, err = s.readLog(ctx, take)
	}
	if ctx.Err() != nil {
		err = fmt.Errorf("stopped in %s: %w", s, context.Cause(ctx))
	} else if errors.Is(err, io.EOF) {
		err = nil
	}
	return settings, warnings, err
}

func (s Source) readCSV(ctx context.Context, path string, kind *record.Kind, take func(*engine.Event)) ([]string, error) {
	info, err := os.Stat(path)
	var file *os.File
	if err == nil {
		file, err = os.Open(path)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: cannot read: %w", path, errors.Unwrap(err))
	}
	ctx, done := context.WithCancel(ctx)
	defer done()
	context.AfterFunc(ctx, func() { _ = file.Close() }) // this wakes a read of a silent pipe too
	if info.IsDir() {
		return nil, fmt.Errorf("%s: this is a folder: name a file in it", path)
	}
	bar := progress.New(s.Progress, s.Job, info.Size())
	defer bar.Clear()
	rows, err := s.Files.NewReader(bar.Reading(file), path, kind)
	if err != nil {
		return nil, err
	}
	for {
		row, err := rows.Next()
		if err != nil {
			return rows.Warnings(), err
		}
		take(&row.Event)
	}
}

func (s Source) readLog(ctx context.Context, take func(*engine.Event)) (settings []byte, warnings []string, err error) {
	log, err := fieldlog.NewReader(s.Log)
	if err != nil {
		return nil, nil, err
	}
	defer log.Close()
	_, size := log.Bytes()
	bar := progress.New(s.Progress, s.Job, size)
	defer bar.Clear()
	for ctx.Err() == nil {
		var m *fieldlog.Message
		if m, err = log.Next(); err != nil {
			break
		}
		if m.Topic.IsInput() {
			take(&m.Input.Event)
		}
		read, _ := log.Bytes()
		bar.Set(read)
	}
	return log.Settings, log.Warnings(), err
}
