package main

import (
	"os"
	"os/signal"
	"runtime/debug"
	"sync"
	"syscall"

	"github.com/spf13/cobra"

	"navd/internal/daemon"
	"navd/internal/service"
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
		collectEarly()
		d, err := daemon.Open(settings)
		if err != nil {
			return err
		}
		signal.Ignore(syscall.SIGPIPE) // navigation outlives whatever reads the messages
		log := newDaemonLog(cmd)
		vitals := service.Vitals{Started: d.Started(), Stalled: d.Stalled, Summary: d.Summarizer(settings.Output.MaxSigmaM)}
		var notifying sync.WaitGroup
		notifying.Go(func() { service.Notify(cmd.Context(), vitals, log) })
		d.WantRealTime()
		d.Run(cmd.Context(), log)
		notifying.Wait()
		return nil
	}
	return cmd
}

// collectEarly keeps the dashboard's garbage to a few MB, unless GOGC is set. By default Go lets
// it grow as large as the live heap, most of which is here room in rings that is never touched.
func collectEarly() {
	const garbagePercent = 5
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(garbagePercent)
	}
}
