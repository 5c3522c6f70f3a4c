package gravimetry

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"navd/internal/clock"
	"navd/internal/engine"
	"navd/internal/fieldlog"
	"navd/internal/geo"
	"navd/internal/gnss"
	"navd/internal/gnss/rinex"
	"navd/internal/progress"
	"navd/internal/record"
)

// maxSamples is 14 hours at 400 Hz, and 1.1 GB of memory.
const maxSamples = 20_000_000

// sample is an IMU's means, in its own axes, over the interval that ends at time.
type sample struct {
	time        clock.Time
	accel, gyro geo.Vec3
}

// Recording holds a survey's samples and fixes, which are gone through more than once.
type Recording struct {
	Files    record.Files // how the files to read differ from navd's own
	Settings []byte       // those of a field log, as TOML
	Warnings []string

	samples  []sample
	fixes    []gnss.Fix
	timeline uint32
}

// Add takes in the next event. It keeps IMU samples, and fixes that have a height.
func (r *Recording) Add(ev *engine.Event) error {
	if ev.Timeline != r.timeline {
		if len(r.fixes) > 0 {
			r.Warnings = append(r.Warnings, fmt.Sprintf("the time scale changed after t = %s: only what follows is used", r.fixes[len(r.fixes)-1].Time.Append(nil)))
		}
		r.samples, r.fixes, r.timeline = r.samples[:0], r.fixes[:0], ev.Timeline
	}
	switch n, m := len(r.samples), len(r.fixes); {
	case max(n, m) == maxSamples:
		return fmt.Errorf("there are over %d samples: split the recording where it rests", maxSamples)
	case ev.Kind == engine.KindIMU && ev.IMU.Check() == nil && (n == 0 || ev.IMU.Time > r.samples[n-1].time):
		r.samples = append(r.samples, sample{ev.IMU.Time, ev.IMU.AccelMPerS2, ev.IMU.GyroRadPerS})
	case ev.IsGNSS() && ev.Fix.Quality != gnss.None && ev.Fix.HasHeight && ev.Fix.Check() == nil && (m == 0 || ev.Fix.Time > r.fixes[m-1].Time):
		r.fixes = append(r.fixes, ev.Fix)
	}
	return nil
}

// ReadLog adds the parts of a field log. terminal, which may be nil, gets a bar.
func (r *Recording) ReadLog(ctx context.Context, parts []string, terminal io.Writer) error {
	log, err := fieldlog.NewReader(parts)
	if err != nil {
		return err
	}
	defer log.Close()
	_, size := log.Bytes()
	bar := progress.New(terminal, "read", size)
	defer bar.Clear()
	err = drain(ctx, func() error {
		m, err := log.Next()
		if err != nil || !m.Topic.IsInput() {
			return err
		}
		read, _ := log.Bytes()
		bar.Set(read)
		return r.Add(&m.Input.Event)
	})
	r.Settings, r.Warnings = log.Settings, append(r.Warnings, log.Warnings()...)
	return err
}

// ReadFile adds a CSV file of a kind, record.IMU or record.Fix. Fixes may be RTKLIB's .pos too.
func (r *Recording) ReadFile(ctx context.Context, path string, kind *record.Kind, terminal io.Writer) error {
	file, err := os.Open(path)
	if err != nil {
		return fmt.Errorf("%s: cannot read: %w", path, errors.Unwrap(err))
	}
	defer func() { _ = file.Close() }() // it was only read
	var size int64
	if info, err := file.Stat(); err == nil && info.IsDir() {
		return fmt.Errorf("%s: this is a folder: name a file in it", path)
	} else if err == nil {
		size = info.Size()
	}
	const sniffBytes = 64 << 10
	bar := progress.New(terminal, "read", size)
	defer bar.Clear()
	in := bufio.NewReaderSize(bar.Reading(file), sniffBytes)
	if head, _ := in.Peek(sniffBytes); kind == record.Fix && r.Files[kind] == nil && rinex.IsPos(head) { // an error comes again below
		return r.readPos(ctx, in, path)
	}
	rows, err := r.Files.NewReader(in, path, kind)
	if err != nil {
		return err
	}
	defer func() { r.Warnings = append(r.Warnings, rows.Warnings()...) }()
	return drain(ctx, func() error {
		row, err := rows.Next()
		if err != nil {
			return err
		}
		return r.Add(&row.Event)
	})
}

func (r *Recording) readPos(ctx context.Context, in io.Reader, path string) error {
	rows, err := rinex.NewPosReader(in, path)
	if err != nil {
		return err
	}
	defer func() { r.Warnings = append(r.Warnings, rows.Warnings()...) }()
	return drain(ctx, func() error {
		fix, err := rows.Next()
		if err != nil {
			return err
		}
		return r.Add(&engine.Event{Kind: engine.KindFix, Fix: *fix})
	})
}

// drain calls next until it fails. The end of the input is no error.
func drain(ctx context.Context, next func() error) error {
	for ctx.Err() == nil {
		if err := next(); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
	}
	return stopped(ctx)
}

func stopped(ctx context.Context) error {
	return fmt.Errorf("stopped, and no file was changed: %w", context.Cause(ctx))
}
