package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"navd/internal/calibrate"
	"navd/internal/calibrate/imucal"
	"navd/internal/config"
	"navd/internal/geo"
	"navd/internal/record"
)

// Gravity anywhere that an IMU is set down, m/s².
const minGravity, maxGravity = 9.7, 9.9

type calibrateIMUFlags struct {
	fixes, out                     string
	loggedFixes, driftRate, asJSON bool
	gravity                        float64
}

func newCalibrateIMUCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "imu [LOG...]",
		Short: "Fit the IMU's biases, scale factors and misalignment",
		Long: `Imu fits biases, scale factors and misalignment to a recording, and writes a file for
the setting imu.calibration. What the motion does not show is named, and left out.

From resting poses: set the IMU down for 3 s or more on each of its six sides and on a
dozen edges and corners, and turn it from one to the next within a few seconds.

From a run with GNSS: turn it about every axis, at changing rates, while it speeds up
and slows down. imu.grade, imu.axes and gnss.lever_arm matter. A log has its own.

LOG is a field log: a file, the parts of a run, or a folder.`,
		Example: `  navd calibrate imu --imu imu.csv --gravity 9.807 --out imu.toml
  navd calibrate imu --imu imu.csv --gnss fixes.csv --config navd.toml --out imu.toml
  navd calibrate imu /var/lib/navd/logs --run 12 --logged-gnss --out imu.toml`,
	}
	findSource := addSourceFlags(cmd, "calibrate")
	var f calibrateIMUFlags
	cmd.Flags().StringVar(&f.fixes, "gnss", "", "calibrate from a run, with the fixes in this CSV `FILE`")
	cmd.Flags().BoolVar(&f.loggedFixes, "logged-gnss", false, "calibrate from a run, with the fixes in the log")
	cmd.Flags().BoolVar(&f.driftRate, "drift-rate", false, "in a run, also estimate a steady growth of the gyros' biases")
	cmd.Flags().Float64Var(&f.gravity, "gravity", 0, "local gravity for resting poses, in `M/S²` (default: that at initial.position, or else unknown)")
	cmd.Flags().StringVar(&f.out, "out", "", "write the calibration to this `FILE`")
	cmd.Flags().BoolVar(&f.asJSON, "json", false, "print the findings as JSON")
	cmd.RunE = func(cmd *cobra.Command, logs []string) error {
		source, settings, err := findSource(logs)
		if err != nil {
			return err
		}
		if err := f.check(source); err != nil {
			return err
		}
		source.Fixes = f.fixes
		return f.calibrate(cmd, source, settings)
	}
	return cmd
}

func (f *calibrateIMUFlags) isRun() bool { return f.fixes != "" || f.loggedFixes }

func (f *calibrateIMUFlags) check(source calibrate.Source) error {
	switch {
	case f.fixes != "" && source.CSV == "", f.loggedFixes && source.CSV != "":
		return errors.New("--gnss FILE goes with --imu FILE, and --logged-gnss with a field log")
	case f.driftRate && !f.isRun():
		return errors.New("--drift-rate needs a run: add --gnss FILE or --logged-gnss")
	case f.gravity != 0 && f.isRun():
		return errors.New("--gravity is for resting poses: a run has it from the fixes")
	case f.gravity != 0 && !(f.gravity >= minGravity && f.gravity <= maxGravity):
		return fmt.Errorf("--gravity must be from %v to %v m/s², not %v", minGravity, maxGravity, f.gravity)
	}
	return nil
}

func (f *calibrateIMUFlags) calibrate(cmd *cobra.Command, source calibrate.Source, settings config.Settings) (err error) {
	var out *record.File
	if f.out != "" {
		if out, err = record.Create(f.out, slices.Concat(source.Log, []string{source.CSV, source.Fixes, configFlag(cmd)})...); err != nil {
			return err
		}
		defer out.Discard()
	}
	found, err := f.fit(cmd, source, settings)
	if err != nil {
		return err
	}
	if f.asJSON {
		err = json.NewEncoder(cmd.OutOrStdout()).Encode(found)
	} else {
		_, err = fmt.Fprint(cmd.OutOrStdout(), found.Text())
	}
	if err != nil {
		return err
	}
	if !found.Useful() {
		return fmt.Errorf("%s: the motion shows none of the IMU's errors, so there is no calibration: record again, as advised", source)
	}
	text, err := config.CalibrationFile(&found.Correction, found.Text())
	if err != nil {
		return fmt.Errorf("%s: no working IMU has such errors, so check the data's units and axes: %w", source, err)
	}
	if out == nil {
		return nil
	}
	if _, err := out.Write(text); err != nil {
		return err
	}
	if err := out.Commit(); err != nil {
		return err
	}
	cmd.PrintErrf("wrote %s: name it in the setting imu.calibration\n", f.out)
	return nil
}

func (f *calibrateIMUFlags) fit(cmd *cobra.Command, source calibrate.Source, settings config.Settings) (found imucal.Result, err error) {
	var recording imucal.Recording
	logged, warnings, err := source.Events(cmd.Context(), recording.Add)
	printWarnings(cmd, warnings)
	if err == nil {
		settings, err = preferLogged(cmd, settings, source.String(), logged)
	}
	if err != nil {
		return found, err
	}
	rig, gravity := settings.Engine(), f.gravity
	spec := rig.IMUSpec()
	if gravity == 0 && rig.Initial != nil {
		gravity = geo.Gravity(rig.Initial.Position.ECEF()).Norm()
	}
	if f.isRun() {
		found, err = recording.FitRun(cmd.Context(), imucal.RunOptions{Rig: rig, Spec: spec, DriftRate: f.driftRate, Progress: source.Progress})
	} else {
		found, err = recording.FitPoses(cmd.Context(), spec, gravity)
	}
	if err != nil {
		err = fmt.Errorf("%s: %w", source, err)
	}
	return found, err
}
