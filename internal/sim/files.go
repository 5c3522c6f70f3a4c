package sim

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"navd/internal/engine"
	"navd/internal/geo"
	"navd/internal/record"
	"navd/internal/sensor"
)

const (
	settingsName = "navd.toml"

	// settingsMark begins the settings file, and tells a simulated folder from a recording.
	settingsMark = "# Written by navd sim"

	// wheelTable is in the settings of every run that has wheels.
	wheelTable = "[wheel]\n"
)

const imuName, fixName, wheelName, truthName = "imu.csv", "fixes.csv", "wheel.csv", "truth.csv"

// fileNames returns every file that a run can have.
func fileNames() []string {
	names := []string{imuName, fixName, wheelName}
	for kind := range sensor.Kinds {
		names = append(names, readingName(kind))
	}
	return append(names, roverName, baseName, navName, gravityName, truthName, settingsName)
}

// FileNames returns the files that WriteFiles makes: a sensor that is absent has none.
func (r *Run) FileNames() []string {
	s := &r.scenario
	rates := map[string]float64{
		imuName: s.IMU.RateHz, wheelName: s.Wheels.RateHz, roverName: s.Raw.RateHz, navName: s.Raw.RateHz, baseName: s.Raw.Base.RateHz,
		fixName: s.GNSS.RateHz, gravityName: float64(min(len(s.Masses), 1)),
	}
	for kind, t := range s.timings() {
		rates[readingName(sensor.Kind(kind))] = t.RateHz
	}
	return slices.DeleteFunc(fileNames(), func(name string) bool {
		rateHz, optional := rates[name]
		return optional && rateHz == 0
	})
}

// WriteFiles writes the run into dir as its FileNames,
// and tells progress the share that is done. It replaces only an earlier simulation,
// and only once the whole run is made.
func (r *Run) WriteFiles(ctx context.Context, dir string, progress func(share float64)) error {
	earlier, err := prepare(dir, r.FileNames())
	if err != nil {
		return err
	}
	files := map[string]*record.File{}
	for _, name := range r.FileNames() {
		file, err := record.Create(filepath.Join(dir, name))
		if err != nil {
			return err
		}
		defer file.Discard()
		files[name] = file
	}
	passes := 2.0
	if files[navName] != nil {
		passes++
	}
	pass := func(number float64) func(seconds float64) error {
		return func(seconds float64) error {
			progress((number + seconds/max(r.scenario.DurationS, 1)) / passes)
			if err := ctx.Err(); err != nil {
				return fmt.Errorf("%s: stopped, and no file was changed: %w", dir, err)
			}
			return nil
		}
	}
	if err := r.writeEvents(files, pass(0)); err != nil {
		return err
	}
	if err := r.writeTruth(files[truthName], pass(1)); err != nil {
		return err
	}
	if err := r.writeRaw(files, pass(2)); err != nil {
		return err
	}
	if file := files[gravityName]; file != nil {
		if err := r.writeGravity(file); err != nil {
			return err
		}
	}
	if err := r.WriteSettings(files[settingsName]); err != nil {
		return err
	}
	for _, name := range fileNames() {
		if file := files[name]; file != nil {
			if err := file.Commit(); err != nil {
				return err
			}
		} else if path := filepath.Join(dir, name); slices.Contains(earlier, name) {
			if err := os.Remove(path); err != nil && !os.IsNotExist(err) {
				return fmt.Errorf("cannot remove a file of the earlier simulation: %w", err)
			}
		}
	}
	return nil
}

// prepare makes dir, and refuses one where a real recording, whose files have the
// same names, would be lost. It returns the files of an earlier simulation there.
func prepare(dir string, names []string) (earlier []string, err error) {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, fmt.Errorf("%s: cannot make the folder: %w", dir, err)
	}
	if text, err := os.ReadFile(filepath.Join(dir, settingsName)); err == nil && bytes.HasPrefix(text, []byte(settingsMark)) {
		earlier = []string{imuName, truthName, settingsName}
		if !bytes.Contains(text, []byte(noFixesLine)) {
			earlier = append(earlier, fixName)
		}
		signs := map[string]string{wheelName: wheelTable, roverName: tightLine, navName: tightLine, baseName: baseTable, gravityName: tiesMark}
		for kind := range sensor.Kinds {
			signs[readingName(kind)] = readingLine(kind)
		}
		for name, sign := range signs {
			if bytes.Contains(text, []byte(sign)) {
				earlier = append(earlier, name)
			}
		}
	}
	for _, name := range names {
		path := filepath.Join(dir, name)
		if _, err := os.Lstat(path); err == nil && !slices.Contains(earlier, name) {
			return nil, fmt.Errorf("%s: exists, and is not from an earlier simulation: choose another folder, or remove it", path)
		}
	}
	return earlier, nil
}

func (r *Run) writeEvents(files map[string]*record.File, reached func(seconds float64) error) (err error) {
	var magColumns []string
	if r.scenario.IMU.Mag.RateHz > 0 {
		magColumns = []string{"mx", "my", "mz"}
	}
	kinds := [...]struct {
		name    string
		kind    *record.Kind
		columns []string
	}{
		engine.KindIMU:   {imuName, record.IMU, magColumns},
		engine.KindFix:   {fixName, record.Fix, r.scenario.GNSS.columns()},
		engine.KindWheel: {wheelName, record.Wheel, r.scenario.Wheels.columns()},
	}
	var writers [len(kinds)]*record.CSVWriter
	for i, k := range kinds {
		if file := files[k.name]; file != nil {
			if writers[i], err = record.NewCSVWriter(file, k.kind, k.columns...); err != nil {
				return err
			}
		}
	}
	readings, err := r.scenario.readingWriters(files)
	if err != nil {
		return err
	}
	for arrived, event := range r.events(false) {
		writer := readings[event.Reading.Kind]
		if event.Kind != engine.KindReading {
			writer = writers[event.Kind]
		}
		if err := writer.Write(&event, arrived); err != nil {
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

// writeTruth writes a row for the time of each IMU sample, or else wheel sample, delivered or not.
func (r *Run) writeTruth(out io.Writer, reached func(seconds float64) error) error {
	s := &r.scenario
	line := []byte("t,lat,lon,h,vn,ve,vd,roll,pitch,yaw,bax,bay,baz,bgx,bgy,bgz\n")
	add := func(decimals int, values ...float64) {
		for _, x := range values {
			line = strconv.AppendFloat(append(line, ','), x, 'f', decimals, 64)
		}
	}
	sampleTime := s.IMU.sampleTime
	if s.IMU.RateHz == 0 {
		sampleTime = s.Wheels.sampleTime
	}
	for i := int64(0); sampleTime(i) <= stamp(s.DurationS); i++ {
		at := sampleTime(i)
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
