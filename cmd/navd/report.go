package main

import (
	"bufio"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"navd/internal/config"
	"navd/internal/mcap"
	"navd/internal/progress"
	"navd/internal/record"
	"navd/internal/replay"
	"navd/internal/report"
)

const defaultReportPage = "report.html"

type reportOptions struct {
	replay         replayOptions
	collector      report.Collector
	reference, out string
	json           bool
	ofLog          bool
}

func newReportCommand() *cobra.Command {
	var o reportOptions
	cmd := &cobra.Command{
		Use:   "report [LOG... | SOLUTION.csv]",
		Short: "Say what went wrong in a run, and chart it in one HTML file",
		Long: `Report prints what went wrong in a run, the worst first, and writes one HTML file with
those findings, the track, uncertainty, innovations, biases and vibration spectrum.
With --reference it also shows the errors against their bounds.

It replays a field log or recorded files, as navd replay does. A solution's CSV gives
only what its rows show.`,
		Example: `  navd report /var/lib/navd/logs --run 12 --out run12.html
  navd report solution.csv --reference truth.csv --json
  navd sim car --out town --fault outage:60:15 --fault imu-clip:100:5=5
  navd report --config town/navd.toml --imu town/imu.csv --gnss town/fixes.csv --reference town/truth.csv`,
		RunE: o.run,
	}
	o.replay.addInputFlags(cmd)
	o.replay.observer, o.replay.deliver = &o.collector, o.deliver
	flags := cmd.Flags()
	flags.StringVar(&o.reference, "reference", "", "score the solution against this CSV `FILE`: t,lat,lon, and any of h,vn,ve,vd,roll,pitch,yaw, or as [files.reference] says")
	flags.StringVar(&o.out, "out", "", "write the page to this `FILE`, or for - to standard output (default "+defaultReportPage+", and none with --json)")
	flags.BoolVar(&o.json, "json", false, "print the findings and figures as JSON")
	return cmd
}

func (o *reportOptions) run(cmd *cobra.Command, args []string) error {
	hasFiles := cmp.Or(o.replay.files()...) != ""
	switch {
	case o.json && o.out == "-":
		return errors.New("--json and --out - both want standard output: give --out a file's name")
	case len(args) == 0 && !hasFiles:
		return errors.New("nothing to report: name a field log or a solution, or give --imu FILE, --gnss FILE or both")
	case len(args) != 1 || isFieldLog(args[0]):
		o.ofLog = len(args) > 0
		return o.replay.run(cmd, args)
	case hasFiles || slices.ContainsFunc([]string{"outage", "state", "run"}, cmd.Flags().Changed),
		o.reference == "" && slices.ContainsFunc([]string{"config", "set"}, cmd.Flags().Changed):
		return fmt.Errorf("%s: a solution is reported as it is, with no flag but --out, --json, and --reference with its settings: leave out the others, or the solution", args[0])
	}
	return o.deliver(cmd, args, func(_, terminal io.Writer) (summary replay.Summary, err error) {
		file, err := os.Open(args[0])
		if err != nil {
			return summary, err
		}
		defer file.Close() //nolint:errcheck // it is only read
		info, err := file.Stat()
		if err != nil {
			return summary, err
		}
		bar := progress.New(terminal, "report", info.Size())
		defer bar.Clear()
		summary.Warnings, err = o.collector.ReadSolution(cmd.Context(), bar.Reading(file), args[0])
		return summary, err
	})
}

// isFieldLog goes by the content too, since logs get renamed. It reads nothing from a pipe.
func isFieldLog(path string) bool {
	info, err := os.Stat(path)
	switch {
	case strings.HasSuffix(path, ".mcap") || err == nil && info.IsDir():
		return true
	case err != nil || !info.Mode().IsRegular():
		return false
	}
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close() //nolint:errcheck // it is only read
	head := make([]byte, len(mcap.Magic))
	_, err = io.ReadFull(file, head)
	return err == nil && string(head) == mcap.Magic
}

// deliver runs a job that feeds the collector, and writes what comes of it.
func (o *reportOptions) deliver(cmd *cobra.Command, inputs []string, job replayJob) (err error) {
	if o.out == "" && !o.json {
		o.out = defaultReportPage
	}
	inputs = slices.DeleteFunc(slices.Clone(inputs), func(name string) bool { return name == "" })
	var page *record.File
	if o.out != "" && o.out != "-" {
		if page, err = record.Create(o.out, slices.Concat(inputs, []string{o.reference, configFlag(cmd)})...); err != nil {
			return err
		}
		defer page.Discard()
	}
	r, err := o.gather(cmd, inputs, job)
	switch {
	case err != nil:
		return err
	case o.out == "-":
		return writeReportPage(cmd.OutOrStdout(), r)
	case page != nil:
		if err := writeReportPage(page, r); err != nil {
			return err
		}
		if err := page.Commit(); err != nil {
			return err
		}
		defer cmd.PrintErrln("wrote", o.out)
	}
	if o.json {
		encoder := json.NewEncoder(cmd.OutOrStdout())
		encoder.SetIndent("", "  ")
		return encoder.Encode(r)
	}
	_, err = fmt.Fprint(cmd.OutOrStdout(), r)
	return err
}

func (o *reportOptions) gather(cmd *cobra.Command, inputs []string, job replayJob) (*report.Report, error) {
	if o.reference != "" {
		files, err := o.describedFiles(cmd)
		if err != nil {
			return nil, err
		}
		file, err := os.Open(o.reference)
		if err != nil {
			return nil, fmt.Errorf("--reference: %w", err)
		}
		defer file.Close() //nolint:errcheck // it is only read
		if err := o.collector.Compare(file, o.reference, files); err != nil {
			return nil, err
		}
	}
	summary, err := job(io.Discard, cmd.ErrOrStderr())
	if err != nil {
		printWarnings(cmd, summary.Warnings)
		return nil, err
	}
	return o.collector.Finish(inputs, &summary)
}

// describedFiles returns the settings' [files]. The replay of a log loads the settings for
// itself, and may complete them from the log, so only what tells of files is taken here.
func (o *reportOptions) describedFiles(cmd *cobra.Command) (record.Files, error) {
	if !o.ofLog {
		settings, err := o.replay.loadSettings()
		return settings.Files, err
	}
	path, sets := configFlag(cmd), setFlags(cmd)
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() { // a pipe can be read only once
		path, sets = "", slices.DeleteFunc(sets, func(set string) bool {
			return !strings.HasPrefix(strings.ToLower(strings.TrimSpace(set)), "files")
		})
	}
	settings, err := config.Load(path, sets)
	return settings.Files, err
}

func writeReportPage(out io.Writer, r *report.Report) error {
	buffered := bufio.NewWriter(out)
	return cmp.Or(r.WriteHTML(buffered), buffered.Flush())
}
