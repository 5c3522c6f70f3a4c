package main

import (
	"encoding/json"
	"fmt"

	"github.com/spf13/cobra"

	"navd/internal/calibrate"
)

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
	findSource := addSourceFlags(cmd, "calibrate")
	asJSON := cmd.Flags().Bool("json", false, "print the settings and the findings as JSON")
	cmd.RunE = func(cmd *cobra.Command, logs []string) error {
		source, settings, err := findSource(logs)
		if err != nil {
			return err
		}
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
