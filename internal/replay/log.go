package replay

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"reflect"
	"slices"

	"navd/internal/checkup"
	"navd/internal/clock"
	"navd/internal/config"
	"navd/internal/engine"
	"navd/internal/fieldlog"
	"navd/internal/output"
	"navd/internal/progress"
	"navd/internal/record"
	"navd/internal/saved"
)

// LogOptions says which field log to replay, and what to change.
type LogOptions struct {
	Files    []string // the parts of one run
	Config   string   // path of settings to use in place of the log's; may be empty
	Sets     []string
	Outages  []Outage
	Smooth   bool // use later data too
	Views    record.Views
	Progress io.Writer // gets a bar if it is a terminal; may be nil
	Observer Observer  // may be nil, and must be with Smooth
}

// logRun is the state of one replay of a log.
type logRun struct {
	config   engine.Config
	checkup  *checkup.Observer // made with schedule
	observer Observer          // may be nil
	ownStart bool              // config.Initial is the daemon's, so it holds only at the run's first input
	outages  []Outage
	schedule *schedule // nil before the first input
	number   uint64    // of the last input

	origin outageOrigin

	smooth    bool
	smoothing *smoothing // if so, made with schedule, and run in its place
	stamps    []rowStamp // of the rows that it keeps

	out      *bufio.Writer
	viewer   viewer
	row      output.Row // of the last input
	timeline uint32     // of row
	line     []byte     // row as CSV; empty if there is none, or once it has been compared
	scratch  []byte
	summary  Summary
	fidelity *Fidelity
	gapCause string
}

// rowStamp is what a log's row has beyond its solution.
type rowStamp struct {
	mono        clock.Mono
	timeline    uint32
	timeUnknown bool
}

// RunLog writes the rows of a field log's inputs to out as CSV, and compares them with
// the logged ones. The summary's warnings hold after an error too.
func RunLog(ctx context.Context, opts LogOptions, out io.Writer) (Summary, error) {
	log, err := fieldlog.NewReader(opts.Files)
	if err != nil {
		return Summary{}, err
	}
	defer log.Close()
	r := &logRun{observer: opts.Observer, outages: opts.Outages, out: bufio.NewWriterSize(out, writeBufferBytes), fidelity: &Fidelity{Smoothed: opts.Smooth}, smooth: opts.Smooth}
	if err := r.configure(log, opts); err != nil {
		return Summary{}, err
	}
	err = eachMessage(ctx, log, firstPass(r.smooth), opts.Progress, r.take)
	if r.smoothing != nil {
		defer r.smoothing.store.discard()
		if r.summary.Status = r.smoothing.Status(); err == nil {
			err = r.smoothing.finish(ctx, opts.Progress, &r.summary, func(row *engine.Solution) error {
				return r.write(row, r.stamps[r.summary.Rows])
			})
		}
	} else if r.schedule != nil {
		r.summary.Status = r.schedule.filter.Status()
	}
	if flushErr := r.out.Flush(); err == nil {
		err = flushErr
	}
	r.summary.Warnings = append(r.summary.Warnings, log.Warnings()...)
	switch {
	case err != nil:
		return r.summary, err
	case r.schedule == nil:
		return r.summary, fmt.Errorf("%s: the log holds no input, so there is nothing to replay", log.Path())
	}
	r.compare(nil)
	r.summary.warnOf(r.checkup)
	r.summary.Fidelity = r.fidelity
	return r.summary, nil
}

// eachMessage reads a log to its end.
func eachMessage(ctx context.Context, log *fieldlog.Reader, job string, terminal io.Writer, take func(*fieldlog.Message) error) error {
	_, size := log.Bytes()
	bar := progress.New(terminal, job, size)
	defer bar.Clear()
	for ctx.Err() == nil {
		m, err := log.Next()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err == nil {
			err = take(m)
		}
		if err != nil {
			return err
		}
		read, _ := log.Bytes()
		bar.Set(read)
	}
	return fmt.Errorf("%s stopped in %s: %w", job, log.Path(), context.Cause(ctx))
}

func (r *logRun) configure(log *fieldlog.Reader, opts LogOptions) error {
	name := "the settings in " + log.Path()
	var settings config.Settings
	var err error
	if opts.Config != "" {
		settings, err = config.Load(opts.Config, opts.Sets)
	} else {
		settings, err = config.Parse(name, log.Settings, opts.Sets)
	}
	if err != nil {
		return err
	}
	r.config = settings.Engine()
	logged, err := config.Parse(name, log.Settings, nil) // a later navd's may be unreadable, and --config the way round
	r.fidelity.OtherSettings = err != nil || !reflect.DeepEqual(r.config, logged.Engine())
	r.ownStart = reflect.DeepEqual(r.config.Initial, logged.Initial)
	r.viewer = newViewer(opts.Views, settings.Output.Origin, false)
	loaded, warnings := log.Loaded.State(saved.RigOf(settings))
	for _, warning := range warnings {
		r.summary.Warnings = append(r.summary.Warnings, log.Path()+": the log's "+warning)
		r.fidelity.OtherSettings = true
	}
	r.config, r.summary.Settings, r.summary.Loaded = loaded.Start(r.config), settings, loaded
	if this := fieldlog.ThisBuild(); log.Build != this {
		r.fidelity.OtherBuild = fmt.Sprintf("the log is from %v, and this is %v", log.Build, this)
	}
	return nil
}

func (r *logRun) take(m *fieldlog.Message) error {
	switch {
	case m.Topic.IsInput():
		r.compare(nil)
		return r.step(&m.Input)
	case m.Topic == fieldlog.TopicSolution:
		r.compare(&m.Row)
	case m.Topic == fieldlog.TopicGap && m.Gap.Inputs > 0:
		r.gapCause = m.Gap.Cause
	}
	return nil
}

// step gives an input to the engine, and writes the row that comes of it.
func (r *logRun) step(in *fieldlog.Input) error {
	r.follow(in)
	if r.smooth && r.smoothing == nil {
		var err error
		if r.smoothing, err = newSmoothing(r.config); err != nil {
			return err
		}
	}
	since := r.origin.since(in)
	if in.Event.IsGNSS() && slices.ContainsFunc(r.outages, func(o Outage) bool { return o.covers(since) }) {
		r.summary.Withheld++
		r.fidelity.Withheld, r.schedule.logged = true, false
		return nil
	}
	r.checkup.Observe(&in.Event)
	var solution *engine.Solution
	if r.smooth {
		solution = r.smoothing.Step(&in.Event)
	} else {
		solution = r.schedule.step(in)
	}
	if r.observer != nil {
		if r.observer.Input(&in.Event); solution != nil {
			r.observer.Row(solution)
		}
	}
	if solution == nil {
		return nil
	}
	r.row = in.Row(solution)
	stamp := rowStamp{r.row.Mono, in.Event.Timeline, r.row.TimeUnknown}
	if r.smooth {
		r.stamps, r.summary.Rows = append(r.stamps, stamp), r.summary.Rows+1
		return r.smoothing.keep(solution)
	}
	return r.write(solution, stamp)
}

func (r *logRun) write(solution *engine.Solution, stamp rowStamp) error {
	if r.summary.Rows == 0 {
		if _, err := r.out.Write(r.viewer.AppendHeader(nil)); err != nil {
			return err
		}
	} else if stamp.timeline != r.timeline {
		r.summary.rescale(solution.Time)
	}
	r.summary.add(solution)
	r.row.Solution, r.row.Mono, r.row.TimeUnknown, r.timeline = *solution, stamp.mono, stamp.timeUnknown, stamp.timeline
	r.line = appendRow(r.line, &r.row)
	line := r.line
	if r.viewer.Views != 0 { // which the log does not hold, so they are not compared
		r.viewer.see(solution)
		r.scratch = r.viewer.AppendCSV(r.scratch[:0], solution, r.row.Mono, !r.row.TimeUnknown)
		line = r.scratch
	}
	_, err := r.out.Write(line)
	return err
}

// follow starts the engine at the first input, and notices those that are missing.
func (r *logRun) follow(in *fieldlog.Input) {
	f := r.fidelity
	switch {
	case r.schedule == nil:
		if f.StartsLate = in.Number != 1; f.StartsLate && r.ownStart {
			r.config.Initial = nil
		}
		if f.StartsLate { // the calibration still holds, but the vehicle may have left
			r.config.Parked = nil
		}
		r.checkup = checkup.New(r.config)
		r.schedule = newSchedule(r.config, !f.StartsLate && !f.OtherSettings)
		if r.observer != nil {
			r.observer.Begin(r.config, r.schedule.filter.Status)
		}
	case in.Number != r.number+1:
		if f.Gaps++; f.Gaps == 1 {
			f.RowsBeforeGap, f.GapCause = r.summary.Rows, r.gapCause
		}
		f.MissingInputs += in.Number - min(r.number+1, in.Number)
		r.schedule.logged = false
	}
	r.number, r.gapCause = in.Number, ""
}

// compare sets the last input's row against the logged one, or against none.
func (r *logRun) compare(logged *output.Row) {
	switch {
	case r.smooth, logged == nil && len(r.line) == 0:
	case logged == nil || len(r.line) == 0:
		r.fidelity.Unmatched++
	default:
		r.scratch = appendRow(r.scratch[:0], logged)
		r.fidelity.add(&r.row.Solution, &logged.Solution, bytes.Equal(r.line, r.scratch))
	}
	r.line = r.line[:0]
}

// appendRow appends a row as a CSV stream has it: with mono, and t empty if it was unknown.
func appendRow(dst []byte, row *output.Row) []byte {
	return new(record.Layout).AppendCSV(dst, &row.Solution, row.Mono, !row.TimeUnknown)
}

func appendRowHeader(dst []byte) []byte { return new(record.Layout).AppendHeader(dst) }
