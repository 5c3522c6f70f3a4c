package main

import (
	"log/slog"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"navd/internal/daemon"
)

func newRunCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "run",
		Short: "Navigate live",
		Long: "Read the IMU, the receiver at gnss.device and the rows sent to input.listen, and send\n" +
			"the solution to output.streams, until SIGTERM or SIGINT. Messages go to standard error.",
		Example: "  navd run --config configs/reference.toml\n" +
			"  navd run --set gnss.device=/dev/ttyACM0 --set vehicle=rover",
		Args: cobra.NoArgs,
	}
	load := addSettingsFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		settings, err := load()
		if err != nil {
			return err
		}
		d, err := daemon.Open(settings)
		if err != nil {
			return err
		}
		signal.Ignore(syscall.SIGPIPE) // navigation outlives whatever reads the messages
		d.Run(cmd.Context(), newDaemonLog(cmd))
		return nil
	}
	return cmd
}

func newDaemonLog(cmd *cobra.Command) *slog.Logger {
	return slog.New(slog.NewTextHandler(cmd.ErrOrStderr(), nil))
}
