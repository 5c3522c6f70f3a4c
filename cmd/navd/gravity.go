package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"navd/internal/analysis/panels"
	"navd/internal/config"
	"navd/internal/gravimetry"
	"navd/internal/record"
)

type gravityOptions struct {
	gravimetry.Options
	imu, gnss, tie, out, plot string
	asJSON                    bool
	loadSettings              func() (config.Settings, error)
	findLog                   func(paths []string) ([]string, error)
}

func newGravityCommand() *cobra.Command {
	var o gravityOptions
	cmd := &cobra.Command{
		Use:   "gravity [LOG...]",
		Short: "Find the gravity disturbance along a survey",
		Long: `Gravity writes true less normal gravity along the track as CSV, in mGal, with its
uncertainty and resolution. It needs a navigation-grade IMU and centimetre GNSS, and has
met only simulated data.

Rest for 30 minutes before and after. --tie gives what is known there, at the IMU's
height: the disturbance, or gravity itself. Without it the result is relative to the start.
The IMU's noise is measured in the rests, unless imu.accel_noise and imu.gyro_noise give it.

LOG is a field log: a file, the parts of a run, or a folder.`,
		Example: `  navd sim survey --out survey
  navd gravity --config survey/navd.toml --imu survey/imu.csv --gnss survey/fixes.csv \
    --tie=-11.92,5.34 --out profile.csv --plot profile.png`,
		RunE: o.run,
	}
	f := cmd.Flags()
	f.StringVar(&o.imu, "imu", "", "read IMU samples from this CSV `FILE`")
	f.StringVar(&o.gnss, "gnss", "", "read fixes from this `FILE`: CSV or RTKLIB's .pos")
	f.StringVar(&o.tie, "tie", "", "the known values at rest, as `BEFORE[,AFTER]` in mGal; either may be empty")
	f.Float64Var(&o.TieSigmaMGal, "tie-sigma", 0.1, "the deviation of each tie, in `MGAL`")
	f.Float64Var(&o.Field.SigmaMGal, "field-sigma", gravimetry.DefaultField.SigmaMGal, "how much the field is expected to vary, in `MGAL`")
	f.Float64Var(&o.Field.LengthKm, "field-length", gravimetry.DefaultField.LengthKm, "the distance over which its correlation halves, in `KM`")
	f.StringVar(&o.out, "out", "", "write the profile to this `FILE`, not to standard output")
	f.StringVar(&o.plot, "plot", "", "draw the profile and the map into this `FILE`: .svg or .png")
	f.BoolVar(&o.asJSON, "json", false, "print the findings and the crossings as JSON, in place of the profile")
	o.loadSettings, o.findLog = addSettingsFlags(cmd), addRunFlag(cmd)
	return cmd
}

// check refuses bad flags before any work, and reads the ties.
func (o *gravityOptions) check(logs []string) error {
	switch {
	case len(logs) > 0 && o.imu+o.gnss != "", len(logs) == 0 && (o.imu == "" || o.gnss == ""):
		return errors.New("name one recording: a field log, or both --imu FILE and --gnss FILE")
	case o.plot != "" && filepath.Clean(o.plot) == filepath.Clean(o.out):
		return errors.New("--out and --plot name one file: give each its own")
	case !(o.TieSigmaMGal >= 0.001 && o.TieSigmaMGal <= 1000):
		return errors.New("--tie-sigma must be from 0.001 to 1000 mGal")
	case !(o.Field.SigmaMGal >= 0.1 && o.Field.SigmaMGal <= 1000):
		return errors.New("--field-sigma must be from 0.1 to 1000 mGal")
	case !(o.Field.LengthKm >= 0.1 && o.Field.LengthKm <= 1000):
		return errors.New("--field-length must be from 0.1 to 1000 km")
	}
	before, after, _ := strings.Cut(o.tie, ",")
	for tie, text := range map[**float64]string{&o.Before: before, &o.After: after} {
		if text == "" {
			continue
		}
		value, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
		if err != nil {
			return fmt.Errorf("--tie %s: give one or two numbers of mGal, as in --tie=-12.3,4.5", o.tie)
		}
		*tie = &value
	}
	return nil
}

func (o *gravityOptions) run(cmd *cobra.Command, logs []string) error {
	err := o.check(logs)
	if err == nil && len(logs) > 0 {
		logs, err = o.findLog(logs)
	}
	if err != nil {
		return err
	}
	inputs := append([]string{o.imu, o.gnss, configFlag(cmd)}, logs...)
	plot, err := panels.Create(o.plot, inputs...)
	if err != nil {
		return err
	}
	defer plot.Discard()
	var profile *record.File
	if o.out != "" {
		if profile, err = record.Create(o.out, inputs...); err != nil {
			return err
		}
		defer profile.Discard()
	}
	result, err := o.estimate(cmd, logs)
	if err != nil {
		return err
	}
	if err := o.write(cmd, result, profile, plot); err != nil {
		return err
	}
	cmd.PrintErr(result.Summary())
	printWarnings(cmd, result.Warnings)
	return nil
}

func (o *gravityOptions) estimate(cmd *cobra.Command, logs []string) (*gravimetry.Result, error) {
	settings, err := o.loadSettings()
	if err != nil {
		return nil, err
	}
	rec := gravimetry.Recording{Files: settings.Files}
	ctx, name := cmd.Context(), o.imu+" and "+o.gnss
	o.Progress = cmd.ErrOrStderr()
	if len(logs) > 0 {
		name, err = logs[0], rec.ReadLog(ctx, logs, o.Progress)
	} else if err = rec.ReadFile(ctx, o.imu, record.IMU, o.Progress); err == nil {
		err = rec.ReadFile(ctx, o.gnss, record.Fix, o.Progress)
	}
	if err == nil {
		settings, err = preferLogged(cmd, settings, name, rec.Settings)
	}
	if err != nil {
		return nil, err
	}
	o.Rig = settings.Engine()
	result, err := gravimetry.Estimate(ctx, &rec, o.Options)
	if err != nil {
		printWarnings(cmd, rec.Warnings)
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return result, nil
}

// write changes no file until both are whole. The profile may be nil.
func (o *gravityOptions) write(cmd *cobra.Command, result *gravimetry.Result, profile *record.File, plot panels.File) (err error) {
	if profile != nil {
		err = result.WriteCSV(profile)
	}
	if err == nil {
		err = plot.Draw(gravimetry.Figure{Result: result})
	}
	if err == nil && profile != nil {
		err = profile.Commit()
	}
	if err == nil {
		err = plot.Commit()
	}
	switch {
	case err == nil && o.asJSON:
		return json.NewEncoder(cmd.OutOrStdout()).Encode(result)
	case err == nil && profile == nil:
		return result.WriteCSV(cmd.OutOrStdout())
	}
	return err
}
