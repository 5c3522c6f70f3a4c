package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"navd/internal/progress"
	"navd/internal/record"
	"navd/internal/replay"
)

func newReplayCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "replay",
		Short: "Run the engine on recorded files",
		Long: `Replay runs the daemon's engine on recorded files, as fast as it can, and writes the
solution as CSV: a row for each IMU sample, or with GNSS alone for each epoch.
A row depends on nothing that arrived after it.`,
		Example: `  navd replay --imu imu.csv --gnss gnss.ubx --config navd.toml --out solution.csv
  navd replay --imu imu.csv --gnss fixes.csv --outage 80:15:45 > coasting.csv`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) > 0 {
				return fmt.Errorf("%s: say what the file holds, with --imu or --gnss", args[0])
			}
			return nil
		},
	}
	var opts replay.Options
	flags := cmd.Flags()
	flags.StringVar(&opts.IMU, "imu", "", "read IMU samples from this CSV `FILE`")
	flags.StringVar(&opts.GNSS, "gnss", "", "read fixes from this `FILE`: CSV, or a receiver's capture")
	outages := flags.StringArray("outage", nil, "withhold GNSS for `START:LENGTH[:EVERY]`, in seconds from the first IMU sample; repeatable")
	out := flags.String("out", "", "write the solution to this `FILE`, not to standard output")
	loadSettings := addSettingsFlags(cmd)

	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		settings, err := loadSettings()
		if err != nil {
			return err
		}
		opts.Engine, opts.Progress = settings.Engine(), cmd.ErrOrStderr()
		for _, text := range *outages {
			outage, err := replay.ParseOutage(text)
			if err != nil {
				return fmt.Errorf("--outage %w", err)
			}
			opts.Outages = append(opts.Outages, outage)
		}
		summary, err := replayTo(cmd, opts, *out)
		for _, warning := range summary.Warnings {
			cmd.PrintErrln("navd: warning:", warning)
		}
		if err == nil {
			cmd.PrintErr(summary.String())
		}
		return err
	}
	return cmd
}

func replayTo(cmd *cobra.Command, opts replay.Options, path string) (replay.Summary, error) {
	if path == "" || path == "-" {
		if progress.IsTerminal(cmd.OutOrStdout()) {
			opts.Progress = nil // the bar would garble the rows
		}
		return replay.Run(cmd.Context(), opts, cmd.OutOrStdout())
	}
	file, err := record.Create(path, opts.IMU, opts.GNSS, cmd.Flag("config").Value.String())
	if err != nil {
		return replay.Summary{}, err
	}
	defer file.Discard()
	summary, err := replay.Run(cmd.Context(), opts, file)
	if err == nil {
		err = file.Commit()
	}
	return summary, err
}
