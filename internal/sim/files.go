package sim

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strconv"

	"navd/internal/engine"
	"navd/internal/geo"
	"navd/internal/record"
)

const (
	settingsName = "navd.toml"

	// settingsMark begins the settings file, and tells a simulated folder from a recording.
	settingsMark = "# Written by navd sim"
)

var fileNames = [...]string{"imu.csv", "fixes.csv", "truth.csv", settingsName}

// WriteFiles writes the run into dir as imu.csv, fixes.csv, truth.csv and navd.toml,
// and tells progress the share that is done. It replaces only an earlier simulation,
// and only once the whole run is made.
func (r *Run) WriteFiles(ctx context.Context, dir string, progress func(share float64)) error {
	if err := prepare(dir); err != nil {
		return err
	}
	var files [len(fileNames)]*record.File
	for i, name := range fileNames {
		file, err := record.Create(filepath.Join(dir, name))
		if err != nil {
			return err
		}
		defer file.Discard()
		files[i] = file
	}
	pass := func(number float64) func(seconds float64) error {
		return func(seconds float64) error {
			progress((number + seconds/max(r.scenario.DurationS, 1)) / 2)
			if err := ctx.Err(); err != nil {
				return fmt.Errorf("%s: stopped, and no file was changed: %w", dir, err)
			}
			return nil
		}
	}
	if err := r.writeEvents(files[0], files[1], pass(0)); err != nil {
		return err
	}
	if err := r.writeTruth(files[2], pass(1)); err != nil {
		return err
	}
	if err := r.writeSettings(files[3]); err != nil {
		return err
	}
	for _, file := range files {
		if err := file.Commit(); err != nil {
			return err
		}
	}
	return nil
}

// prepare makes dir, and refuses one where a real recording, whose files have the
// same names, would be lost.
func prepare(dir string) error {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return fmt.Errorf("%s: cannot make the folder: %w", dir, err)
	}
	if text, err := os.ReadFile(filepath.Join(dir, settingsName)); err == nil && bytes.HasPrefix(text, []byte(settingsMark)) {
		return nil
	}
	for _, name := range fileNames {
		path := filepath.Join(dir, name)
		if _, err := os.Lstat(path); err == nil {
			return fmt.Errorf("%s: exists, and is not from an earlier simulation: choose another folder, or remove it", path)
		}
	}
	return nil
}

func (r *Run) writeEvents(imuOut, fixOut io.Writer, reached func(seconds float64) error) error {
	samples, err := record.NewCSVWriter(imuOut, record.IMU)
	if err != nil {
		return err
	}
	fixes, err := record.NewCSVWriter(fixOut, record.Fix, r.scenario.GNSS.columns()...)
	if err != nil {
		return err
	}
	writers := [...]*record.CSVWriter{engine.KindIMU: samples, engine.KindFix: fixes}
	for arrived, event := range r.Events() {
		if err := writers[event.Kind].Write(&event, arrived); err != nil {
			return err
		}
		if err := reached(arrived.SecondsSince(r.scenario.Start)); err != nil {
			return err
		}
	}
	return nil
}

// columns returns the optional columns that the receiver fills.
func (g *GNSS) columns() []string {
	names := []string{"fix", "arrival"}
	add := func(has bool, values, sigmas []string) {
		if has {
			names = append(names, values...)
		}
		if has && g.HasSigmas {
			names = append(names, sigmas...)
		}
	}
	add(true, nil, []string{"sn", "se", "sd"})
	add(g.HasVelocity, []string{"vn", "ve"}, []string{"svn", "sve"})
	add(g.HasVelocity && g.HasVelocityDown, []string{"vd"}, []string{"svd"})
	return names
}

// writeTruth writes a row for the time of each IMU sample, delivered or not.
func (r *Run) writeTruth(out io.Writer, reached func(seconds float64) error) error {
	s := &r.scenario
	line := []byte("t,lat,lon,h,vn,ve,vd,roll,pitch,yaw,bax,bay,baz,bgx,bgy,bgz\n")
	add := func(decimals int, values ...float64) {
		for _, x := range values {
			line = strconv.AppendFloat(append(line, ','), x, 'f', decimals, 64)
		}
	}
	for i := int64(0); s.IMU.sampleTime(i) <= stamp(s.DurationS); i++ {
		at := s.IMU.sampleTime(i)
		now := r.Truth(s.Start.Add(at))
		p, v, a := now.Position, now.Velocity, now.Attitude
		accel, gyro := now.AccelBiasMPerS2, now.GyroBiasRadPerS
		line = s.Start.Add(at).Append(line)
		add(11, p.LatRad/geo.Degree, p.LonRad/geo.Degree)
		add(6, p.HeightM, v.N, v.E, v.D)
		add(8, a.RollRad/geo.Degree, a.PitchRad/geo.Degree, a.YawRad/geo.Degree, accel.X, accel.Y, accel.Z)
		add(12, gyro.X, gyro.Y, gyro.Z)
		line = append(line, '\n')
		if _, err := out.Write(line); err != nil {
			return err
		}
		if err := reached(at.Seconds()); err != nil {
			return err
		}
		line = line[:0]
	}
	return nil
}

func (r *Run) writeSettings(out io.Writer) error {
	c := r.scenario.Config()
	_, err := fmt.Fprintf(out, `%s, with seed %d.
vehicle = %q

[imu]
grade = %q

[gnss]
lever_arm = [%g, %g, %g]

[filter]
max_delay = %g
`, settingsMark, r.scenario.Seed, c.Vehicle, c.Grade, c.AntennaBody.X, c.AntennaBody.Y, c.AntennaBody.Z, c.MaxDelay.Seconds())
	return err
}
