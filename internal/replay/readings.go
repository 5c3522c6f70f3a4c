package replay

import (
	"context"
	"fmt"

	"navd/internal/checkup"
	"navd/internal/record"
	"navd/internal/sensor"
)

// openReadings opens the files of the sensors that send readings, if they can be of use.
func (r *run) openReadings(ctx context.Context, opts Options) error {
	placed := opts.GNSS != "" || opts.Readings[sensor.LBL] != "" || opts.Readings[sensor.Pose] != "" && opts.Engine.Sensors.Pose.Origin != nil
	if checkup.NeedsPlace(&opts.Engine) && !placed {
		r.summary.Warnings = append(r.summary.Warnings, checkup.Adrift)
	}
	for kind := range sensor.Kinds {
		path := opts.Readings[kind]
		if path == "" {
			continue
		}
		if opts.IMU == "" || opts.Engine.NoIMU {
			return fmt.Errorf("%s: --%s needs --imu: its readings correct an inertial solution, and give none alone", path, kind)
		}
		if err := opts.Engine.Sensors.Lacks(kind); err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
		in, err := openInput(ctx, path)
		if err != nil {
			return err
		}
		r.readings[kind] = &stream{input: in, files: opts.Files}
		r.streams = append(r.streams, r.readings[kind])
	}
	return nil
}

// startReadings reads their first rows. One may overtake another, as the replies to a ping do.
func (r *run) startReadings() error {
	for kind, s := range r.readings {
		if s == nil {
			continue
		}
		rows, err := s.files.NewReader(s.input, s.path, record.Reading(sensor.Kind(kind)))
		if err == nil {
			err = s.start(rows, "line", maxOvertaken)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
