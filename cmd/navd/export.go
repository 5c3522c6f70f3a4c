package main

import (
	"errors"
	"strings"

	"github.com/spf13/cobra"

	"navd/internal/fieldlog"
	"navd/internal/replay"
)

func newExportCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "export LOG... DIR|TRACK",
		Short: "Write a field log as plain files, or a track as GPX, KML or TUM",
		Long: `Export writes a field log into DIR as imu.csv, fixes.csv, wheel.csv if there were
wheels, the logged solution.csv, navd.toml, the receiver's bytes as gnss.ubx,
and any corrections as base.rtcm3.
What the daemon had loaded goes into calibration.toml and pose.toml, for replay --state.
LOG is a file, the parts of a run, or a folder.

TRACK is a file that ends in .gpx, .kml or .tum, or with --format any file, or - for
standard output. It gets the solution alone, and LOG may then be a solution's CSV.`,
		Example: `  navd export /var/lib/navd/logs --run 12 trip
  navd replay --config trip/navd.toml --imu trip/imu.csv --gnss trip/fixes.csv
  navd export solution.csv trip.gpx`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) < 2 {
				return errors.New("name the log, and then the folder to write: navd export LOG DIR, or navd export LOG track.gpx")
			}
			return nil
		},
	}
	var opts replay.ExportOptions
	cmd.Flags().BoolVar(&opts.Force, "force", false, "replace files that are in DIR, or TRACK")
	formatFlag := cmd.Flags().String("format", "", "write a track in this `FORMAT`: gpx, kml or tum")
	findLog := addRunFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		opts.Dir, opts.Progress = args[len(args)-1], cmd.ErrOrStderr()
		if format, err := trackFormat(*formatFlag, opts.Dir); err != nil {
			return err
		} else if format != "" {
			return exportTrack(cmd, args[:len(args)-1], findLog, format, opts.Dir, opts.Force)
		}
		if opts.Files, err = findLog(args[:len(args)-1]); err != nil {
			return err
		}
		names, warnings, err := replay.Export(cmd.Context(), opts)
		printWarnings(cmd, warnings)
		if err == nil {
			cmd.PrintErrf("wrote %s in %s\n", strings.Join(names, ", "), opts.Dir)
		}
		return err
	}
	return cmd
}

// addRunFlag gives cmd --run, and returns the function that finds the files of a log.
func addRunFlag(cmd *cobra.Command) func(paths []string) ([]string, error) {
	run := cmd.Flags().Int("run", 0, "in a folder of several runs, take the one with this `NUMBER`")
	return func(paths []string) ([]string, error) {
		files, err := fieldlog.Find(paths, *run)
		if several, ok := errors.AsType[*fieldlog.SeveralRunsError](err); ok {
			cmd.PrintErr(several.List())
		}
		return files, err
	}
}
