package main

import (
	"encoding/json"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"navd/internal/calibrate"
)

func newCalibrateCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "calibrate",
		Short:   "Find a sensor's errors from a recording",
		Example: "  navd calibrate mag --imu imu.csv",
		Args:    cobra.NoArgs,
		RunE:    func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	cmd.AddCommand(newCalibrateMagCommand(), newCalibrateIMUCommand())
	return cmd
}

// addSourceFlags gives cmd --imu and --run, and returns the function that finds the recording.
func addSourceFlags(cmd *cobra.Command, job string) func(logs []string) (calibrate.Source, error) {
	csv := cmd.Flags().String("imu", "", "read IMU samples from this CSV `FILE`")
	findLog := addRunFlag(cmd)
	return func(logs []string) (source calibrate.Source, err error) {
		source = calibrate.Source{CSV: *csv, Progress: cmd.ErrOrStderr(), Job: job}
		switch {
		case (len(logs) == 0) == (*csv == ""):
			err = errors.New("name one recording: a field log, or --imu FILE")
		case len(logs) > 0:
			source.Log, err = findLog(logs)
		case cmd.Flags().Changed("run"):
			err = errors.New("--run chooses among the field logs in a folder, so it does not go with --imu")
		}
		return source, err
	}
}

func newCalibrateMagCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "mag [LOG...]",
		Short: "Fit the magnetometer's hard and soft iron",
		Long: `Mag fits hard and soft iron to a recording, and prints the settings to paste.

Record with the IMU in its vehicle, away from other steel and magnets. Turn the vehicle
slowly through a full circle on each of its six sides. If it cannot be lifted, let it stand
for 10 s and then take it round a level circle each way: that fit holds near level.

LOG is a field log: a file, the parts of a run, or a folder. Of the settings, only
[files.imu] matters, and imu.axes to name the orientations that are missing. A log has its own.`,
		Example: `  navd calibrate mag /var/lib/navd/logs --run 12
  navd calibrate mag --imu imu.csv --config navd.toml`,
	}
	findSource, loadSettings := addSourceFlags(cmd, "calibrate"), addSettingsFlags(cmd)
	asJSON := cmd.Flags().Bool("json", false, "print the settings and the findings as JSON")
	cmd.RunE = func(cmd *cobra.Command, logs []string) error {
		source, err := findSource(logs)
		if err != nil {
			return err
		}
		settings, err := loadSettings()
		if err != nil {
			return err
		}
		source.Files = settings.Files
		var swing calibrate.Swing
		logged, warnings, err := source.Read(cmd.Context(), swing.Add)
		printWarnings(cmd, warnings)
		if err == nil {
			settings, err = preferLogged(cmd, settings, source.String(), logged)
		}
		if err != nil {
			return err
		}
		found, err := swing.Fit(settings.IMU.Axes)
		if err != nil {
			return fmt.Errorf("%s: %w", source, err)
		}
		cmd.PrintErr(found.Summary())
		if *asJSON {
			return json.NewEncoder(cmd.OutOrStdout()).Encode(found)
		}
		_, err = fmt.Fprint(cmd.OutOrStdout(), found.TOML())
		return err
	}
	return cmd
}
