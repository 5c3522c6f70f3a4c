// Command navd fuses a GNSS receiver and an IMU into position, velocity and attitude.
package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"navd/internal/config"
	"navd/internal/service"
	"navd/internal/version"
)

// Exit statuses. A supervisor can tell from exitConfig (EX_CONFIG of sysexits.h)
// that starting again will not help.
const (
	exitFailure = 1
	exitConfig  = 78
)

const firstSteps = `  navd demo
  navd sim car --out town
  navd report --config town/navd.toml --imu town/imu.csv --gnss town/fixes.csv`

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // so that a second signal ends the process at once
	os.Exit(execute(ctx, newRootCommand()))
}

func newRootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:           "navd",
		Short:         "Position, velocity and attitude from a GNSS receiver and an IMU",
		Example:       firstSteps,
		Version:       version.String(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetVersionTemplate("navd {{.Version}}\n")
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		return fmt.Errorf("%w; see %s --help", err, cmd.CommandPath())
	})
	root.AddCommand(newRunCommand())
	root.AddCommand(newDemoCommand())
	root.AddCommand(newStatusCommand(serviceSettings))
	root.AddCommand(newDoctorCommand())
	root.AddCommand(newReplayCommand())
	root.AddCommand(newReportCommand())
	root.AddCommand(newExportCommand())
	root.AddCommand(newSimCommand())
	root.AddCommand(newCalibrateCommand())
	root.AddCommand(newGravityCommand())
	root.AddCommand(newAnalyzeCommand())
	addCompletions(root)
	return root
}

// execute runs the command line and returns the exit status. An error is always one
// line, the last, since that is what scripts and service managers show.
func execute(ctx context.Context, root *cobra.Command) int {
	err := root.ExecuteContext(ctx)
	if err == nil {
		return 0
	}
	lines := strings.FieldsFunc(err.Error(), func(r rune) bool { return r == '\n' || r == '\r' || r == '\t' })
	if line := strings.Join(lines, " "); service.IsJournal(root.ErrOrStderr()) {
		newDaemonLog(root).Error(line)
	} else {
		root.PrintErrln("navd:", line)
	}
	if _, ok := errors.AsType[*config.Error](err); ok {
		return exitConfig
	}
	return exitFailure
}

func printWarnings(cmd *cobra.Command, warnings []string) {
	for _, warning := range warnings {
		if service.IsJournal(cmd.ErrOrStderr()) {
			newDaemonLog(cmd).Warn(warning)
		} else {
			cmd.PrintErrln("navd: warning:", warning)
		}
	}
}

func newDaemonLog(cmd *cobra.Command) *slog.Logger {
	return slog.New(service.NewHandler(cmd.ErrOrStderr()))
}
