package main

import (
	"encoding/json"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"navd/internal/analysis/allan"
	"navd/internal/analysis/panels"
)

func newAllanCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "allan [LOG...]",
		Short: "Measure an IMU's noise from a recording at rest",
		Long: `Allan fits white noise, bias instability and random walk to the Allan deviation of
a recording at rest, and prints the settings to paste.

Record on a firm base, at a steady temperature, once the IMU is warm. A minute shows the
white noise; the random walk takes hours. A term that does not show is given as a bound.

LOG is a field log: a file, the parts of a run, or a folder. Times count from its first
sample, and are seconds or have a unit: 10m, 2h. Of the settings, only [files.imu] counts.`,
		Example: `  navd sim rest --duration 2h --out bench
  navd analyze allan --imu bench/imu.csv --plot allan.svg
  navd analyze allan /var/lib/navd/logs --run 12 --from 20m`,
	}
	findSource := addSourceFlags(cmd, "allan")
	var from, to secondsFlag
	cmd.Flags().Var(&from, "from", "leave out what is before this time")
	cmd.Flags().Var(&to, "to", "leave out what is after this time")
	asJSON := cmd.Flags().Bool("json", false, "print the curves and the terms as JSON, in m/s² and rad/s")
	plotPath := cmd.Flags().String("plot", "", "draw the curves in this .svg or .png `FILE`")
	cmd.RunE = func(cmd *cobra.Command, logs []string) error {
		source, _, err := findSource(logs)
		if err != nil {
			return err
		}
		if !(from.seconds >= 0) || to.text != "" && !(to.seconds > from.seconds) {
			return errors.New("--from must be zero or more, and --to later than it")
		}
		figure, err := panels.Create(*plotPath, append(source.Log, source.CSV)...)
		if err != nil {
			return err
		}
		defer figure.Discard()
		recording := allan.Recording{FromS: from.seconds, ToS: to.seconds}
		_, warnings, err := source.Read(cmd.Context(), recording.Add)
		if printWarnings(cmd, warnings); err != nil {
			return err
		}
		found, err := recording.Finish()
		if err != nil {
			return fmt.Errorf("%s: %w", source, err)
		}
		printWarnings(cmd, found.Warnings())
		cmd.PrintErr(found.Summary())
		if *asJSON {
			err = json.NewEncoder(cmd.OutOrStdout()).Encode(found)
		} else {
			_, err = fmt.Fprint(cmd.OutOrStdout(), found.TOML())
		}
		return errors.Join(err, figure.Save(found.Figure()))
	}
	return cmd
}
