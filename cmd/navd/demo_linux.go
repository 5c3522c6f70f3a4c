package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"navd/internal/clock"
	"navd/internal/daemon/demo"
	"navd/internal/sim"
)

func newDemoCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "demo",
		Short: "Run the daemon on a simulated robot",
		Long: "Run the daemon in real time on a simulated robot that loses GNSS now and then, and\n" +
			"print a status line each second. It needs no hardware and no files. The solution goes\n" +
			"to output.streams, as that of navd run does. The dashboard's address is printed at the\n" +
			"start: web.listen, or a free port if that is in use.",
		Example: "  navd demo --duration 40s\n  navd demo --set imu.grade=tactical",
		Args:    cobra.NoArgs,
	}
	load := addSettingsFlags(cmd)
	var duration secondsFlag
	cmd.Flags().Var(&duration, "duration", "end after this long, such as 40s (default: at Ctrl-C)")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		settings, err := load()
		if err != nil {
			return err
		}
		if !(duration.seconds >= 0 && duration.seconds <= sim.Forever) {
			return fmt.Errorf("--duration %s is out of range: give a time such as 40s, or 0 to run until Ctrl-C", duration.text)
		}
		return demo.Run(cmd.Context(), settings, clock.Seconds(duration.seconds), cmd.OutOrStdout(), newDaemonLog(cmd))
	}
	return cmd
}
