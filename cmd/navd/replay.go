package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"navd/internal/config"
	"navd/internal/progress"
	"navd/internal/record"
	"navd/internal/replay"
	"navd/internal/saved"
	"navd/internal/sensor"
	"navd/internal/solver"
)

type replayOptions struct {
	imu, gnss, wheel, out string
	base, format          string
	readings              [sensor.Kinds]string
	nav                   []string
	state, saveState      string
	smooth                bool
	outages, views        []string
	loadSettings          func() (config.Settings, error)
	findLog               func(paths []string) ([]string, error)

	// deliver runs the job, and does with it what the command is for.
	deliver  func(cmd *cobra.Command, inputs []string, job replayJob) error
	observer replay.Observer
}

// replayJob writes a solution to out, and its progress to terminal unless that is nil.
type replayJob func(out, terminal io.Writer) (replay.Summary, error)

func newReplayCommand() *cobra.Command {
	var o replayOptions
	cmd := &cobra.Command{
		Use:   "replay [LOG...]",
		Short: "Run the engine on a field log or on recorded files",
		Long: `Replay runs the daemon's engine as fast as it can, and writes the solution as CSV.
A row depends on nothing that arrived after it, unless --smooth is given: then a second
pass gives the same rows again, each with all that the recording says of its time.

LOG is a field log: a file, the parts of a run, or a folder. It gives the rows that the
daemon made, and says how they compare with the logged ones. --set changes the log's
settings, and --config takes their place.

Recorded files give a row for each IMU sample, without an IMU for each wheel sample,
and with GNSS alone for each epoch.`,
		Example: `  navd replay /var/lib/navd/logs --run 12 --out solution.csv
  navd replay navd-run000012-part0001.mcap --set 'gnss.lever_arm=[0.3, 0, -0.5]'
  navd replay --imu imu.csv --gnss gnss.ubx --config navd.toml --out solution.csv
  navd replay --imu imu.csv --gnss gnss.ubx --smooth --out smoothed.csv
  navd replay --imu imu.csv --gnss rover.obs --nav broadcast.nav --base base.obs --out solution.csv
  navd replay --imu imu.csv --gnss fixes.csv --wheel wheel.csv --outage 80:15:45 > coasting.csv
  navd replay --imu imu.csv --dvl dvl.csv --depth depth.csv --lbl lbl.csv --config navd.toml`,
		RunE: o.run,
	}
	flags := cmd.Flags()
	flags.BoolVar(&o.smooth, "smooth", false, "use later data too, for the best track; needs a temporary file in $TMPDIR")
	flags.StringVar(&o.out, "out", "", "write the solution to this `FILE`, not to standard output")
	flags.StringVar(&o.format, "format", "", "write this `FORMAT`: csv, gpx, kml or tum; by default as --out ends, or else csv")
	flags.StringSliceVar(&o.views, "views", nil, "add the columns of these `VIEWS`, from "+strings.Join(record.ViewNames(), ","))
	flags.StringVar(&o.saveState, "save-state", "", "write the calibration and pose at the end into `DIR`")
	o.addInputFlags(cmd)
	o.deliver = o.write
	return cmd
}

// addInputFlags adds the flags that say what to replay, and with which settings.
func (o *replayOptions) addInputFlags(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&o.imu, "imu", "", "read IMU samples from this CSV `FILE`")
	flags.StringVar(&o.gnss, "gnss", "", "read GNSS from this `FILE`: CSV, a receiver's capture, RINEX observations or RTKLIB's .pos")
	flags.StringArrayVar(&o.nav, "nav", nil, "read ephemerides from this RINEX `FILE`; repeatable")
	flags.StringVar(&o.base, "base", "", "correct raw measurements by the base in this `FILE`: RINEX or RTCM 3")
	flags.StringVar(&o.wheel, "wheel", "", "read wheel speeds from this CSV `FILE`; with --gnss and no --imu, reckon by them")
	for kind := range sensor.Kinds {
		flags.StringVar(&o.readings[kind], kind.String(), "", "read "+kind.Spec().About+" from this CSV `FILE`")
	}
	flags.StringArrayVar(&o.outages, "outage", nil, "withhold GNSS for `START:LENGTH[:EVERY]`, in seconds from the first IMU sample; repeatable")
	flags.StringVar(&o.state, "state", "", "start a replay of files from the calibration and pose saved in `DIR`")
	o.loadSettings, o.findLog = addSettingsFlags(cmd), addRunFlag(cmd)
}

func (o *replayOptions) run(cmd *cobra.Command, logs []string) error {
	var outages []replay.Outage
	for _, text := range o.outages {
		outage, err := replay.ParseOutage(text)
		if err != nil {
			return fmt.Errorf("--outage %w", err)
		}
		outages = append(outages, outage)
	}
	views, err := parseViews(o.views)
	if err != nil {
		return err
	}
	files := o.files()
	switch hasFiles := cmp.Or(files...) != ""; {
	case len(logs) > 0 && hasFiles:
		return fmt.Errorf("%s: give a field log, or files with --imu, --gnss and their like, but not both", logs[0])
	case len(logs) > 0 && o.state != "":
		return errors.New("--state goes with recorded files: a field log starts from the state that it records")
	case len(logs) > 0:
		return o.replayLog(cmd, logs, outages, views)
	case !hasFiles:
		return errors.New("nothing to replay: name a field log, or give --imu FILE, --gnss FILE or both")
	case cmd.Flags().Changed("run"):
		return errors.New("--run chooses among the field logs in a folder, so it does not go with --imu, --gnss or --wheel")
	}
	settings, err := o.loadSettings()
	if err != nil {
		return err
	}
	loaded, err := o.loadState(cmd, settings)
	if err != nil {
		return err
	}
	return o.deliver(cmd, files, func(out, terminal io.Writer) (replay.Summary, error) {
		summary, err := replay.Run(cmd.Context(), replay.Options{
			IMU: o.imu, GNSS: o.gnss, Wheel: o.wheel, Nav: o.nav, Base: o.base, Readings: o.readings, Files: settings.Files, Outages: outages, Smooth: o.smooth,
			Solver: solver.Config{Systems: settings.GNSS.Systems, BaseECEF: settings.Base.ECEF, Tight: settings.GNSS.Tight},
			Engine: loaded.Start(settings.Engine()), Views: views, Origin: settings.Output.Origin, Progress: terminal, Observer: o.observer,
		}, out)
		summary.Settings, summary.Loaded = settings, loaded
		return summary, err
	})
}

// files returns the recorded files, with an empty name for each that is not given.
func (o *replayOptions) files() []string {
	return slices.Concat([]string{o.imu, o.gnss, o.wheel, o.base}, o.nav, o.readings[:])
}

func (o *replayOptions) replayLog(cmd *cobra.Command, logs []string, outages []replay.Outage, views record.Views) (err error) {
	opts := replay.LogOptions{Config: configFlag(cmd), Sets: setFlags(cmd), Outages: outages, Views: views, Smooth: o.smooth, Observer: o.observer}
	if opts.Files, err = o.findLog(logs); err != nil {
		return err
	}
	return o.deliver(cmd, opts.Files, func(out, terminal io.Writer) (replay.Summary, error) {
		opts.Progress = terminal
		summary, err := replay.RunLog(cmd.Context(), opts, out)
		printWarnings(cmd, summary.Settings.Warnings)
		return summary, err
	})
}

// write runs a job into --out, which must be none of the inputs, and tells how it went.
func (o *replayOptions) write(cmd *cobra.Command, inputs []string, job replayJob) error {
	switch format, err := trackFormat(o.format, o.out); {
	case err != nil:
		return err
	case format != "" && len(o.views) > 0:
		return fmt.Errorf("--views adds columns to CSV, and %s has no place for them: leave it out", format)
	case format != "":
		job = asTrack(job, format, o.out)
	}
	out, terminal, commit := cmd.OutOrStdout(), cmd.ErrOrStderr(), func() error { return nil }
	if o.out != "" && o.out != "-" {
		file, err := record.Create(o.out, append(inputs, configFlag(cmd))...)
		if err != nil {
			return err
		}
		defer file.Discard()
		out, commit = file, file.Commit
	} else if progress.IsTerminal(out) {
		terminal = nil // the bar would garble the rows
	}
	summary, err := job(out, terminal)
	printWarnings(cmd, summary.Warnings)
	if err == nil {
		err = commit()
	}
	if err == nil {
		cmd.PrintErr(summary.String())
	}
	if err == nil && o.saveState != "" {
		var warnings []string
		warnings, err = summary.SaveState(o.saveState)
		printWarnings(cmd, warnings)
	}
	return err
}

// loadState returns what --state holds, and refuses a wrong --save-state before any work is done.
func (o *replayOptions) loadState(cmd *cobra.Command, settings config.Settings) (saved.State, error) {
	if o.saveState != "" {
		if err := replay.CheckStateDir(o.saveState, settings); err != nil {
			return saved.State{}, err
		}
	}
	if o.state == "" {
		return saved.State{}, nil
	}
	state, warnings, err := replay.LoadState(o.state, settings)
	printWarnings(cmd, warnings)
	return state, err
}

func parseViews(names []string) (views record.Views, err error) {
	for _, name := range names {
		i := slices.Index(record.ViewNames(), name)
		if i < 0 {
			return 0, fmt.Errorf("--views: %q is no view: choose from %s", name, strings.Join(record.ViewNames(), ", "))
		}
		views |= 1 << i
	}
	return views, nil
}
