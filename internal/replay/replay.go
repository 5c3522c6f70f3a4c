// Package replay runs the engine on recorded files. It merges them in the order of
// arrival and streams the solution out, so memory does not grow with the recording
// unless it is smoothed.
package replay

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"navd/internal/checkup"
	"navd/internal/clock"
	"navd/internal/engine"
	"navd/internal/geo"
	"navd/internal/progress"
	"navd/internal/record"
	"navd/internal/sensor"
	"navd/internal/solver"
)

const writeBufferBytes = 64 << 10

// Options says what to replay. At least one file is needed.
type Options struct {
	IMU      string   // path of an imu CSV
	GNSS     string   // path of a fix CSV, a receiver's capture, RINEX observations or a .pos file
	Nav      []string // paths of RINEX navigation files
	Base     string   // path of a base's observations
	Solver   solver.Config
	Wheel    string               // path of a wheel CSV
	Readings [sensor.Kinds]string // paths of the other sensors' CSVs
	Files    record.Files         // how they differ from navd's own
	Outages  []Outage
	Engine   engine.Config
	Smooth   bool // use later data too
	Views    record.Views
	Origin   *geo.Geodetic // of the views enu and ned; nil: the first position
	Progress io.Writer     // gets a bar if it is a terminal; may be nil
	Observer Observer      // may be nil
}

// Run writes the solution to out as CSV. The summary's warnings hold after an error too.
func Run(ctx context.Context, opts Options, out io.Writer) (Summary, error) {
	opts.Engine.NoIMU = opts.IMU == "" && (opts.Engine.NoIMU || opts.Wheel != "")
	r := &run{outages: opts.Outages, checkup: checkup.New(opts.Engine)}
	if opts.Smooth && (opts.IMU != "" || opts.Wheel != "") {
		var err error
		if r.smoothing, err = newSmoothing(opts.Engine); err != nil {
			return Summary{}, err
		}
		defer r.smoothing.store.discard()
		r.engine = r.smoothing
	} else if r.engine = engine.New(opts.Engine); opts.Smooth {
		r.summary.Warnings = []string{nothingToSmooth}
	}
	if r.observer = opts.Observer; r.observer != nil {
		r.observer.Begin(opts.Engine, r.engine.Status)
	}
	r.printer = newPrinter(out, newViewer(opts.Views, opts.Origin, true))
	err := r.open(ctx, opts)
	if err == nil {
		err = r.play(opts.Progress)
	}
	r.summary.Status = r.engine.Status()
	if err == nil && r.smoothing != nil {
		err = r.smoothing.finish(ctx, opts.Progress, &r.summary, r.write)
	}
	if closeErr := r.printer.close(); err == nil {
		err = closeErr
	}
	if ctx.Err() != nil {
		err = fmt.Errorf("replay stopped after %d rows: %w", r.summary.Rows, context.Cause(ctx))
	}
	for _, s := range r.streams {
		if s.rows != nil {
			r.summary.Warnings = append(r.summary.Warnings, s.rows.Warnings()...)
		}
		s.close()
	}
	if r.base != nil {
		r.base.close()
	}
	r.summary.warnOf(r.checkup)
	return r.summary, err
}

// stepper is an engine, which may be one that smooths.
type stepper interface {
	Step(*engine.Event) *engine.Solution
	Status() engine.Status
}

// run is the state of one replay.
type run struct {
	streams   []*stream             // on a tie of arrivals the earlier stream goes first
	imu, gnss *stream               // nil if not given
	wheel     *stream               // likewise
	readings  [sensor.Kinds]*stream // likewise
	base      *base                 // likewise
	pace      *stream               // each of its samples has a row: the IMU, or else the wheels
	pacedAt   clock.Time            // its newest sample
	origin    clock.Time            // of the outages
	hasOrigin bool
	outages   []Outage
	engine    stepper
	smoothing *smoothing // nil, or the same as engine
	checkup   *checkup.Observer
	observer  Observer // may be nil
	printer   *printer
	summary   Summary

	unwritten, empty engine.Solution // see standIn
}

// open opens every file before it reads any, since one program may be feeding several pipes.
func (r *run) open(ctx context.Context, opts Options) error {
	if opts.Wheel != "" && opts.IMU == "" && opts.GNSS == "" {
		return errors.New("--wheel needs --gnss or --imu: wheels alone give no position")
	}
	if opts.GNSS == "" && (opts.Base != "" || len(opts.Nav) > 0) {
		return errors.New("--nav and --base need the rover's raw measurements: give them with --gnss FILE")
	}
	inputs := []struct {
		path   string
		stream **stream
	}{{opts.IMU, &r.imu}, {opts.GNSS, &r.gnss}, {opts.Wheel, &r.wheel}}
	for _, each := range inputs {
		if each.path != "" {
			in, err := openInput(ctx, each.path)
			if err != nil {
				return err
			}
			*each.stream = &stream{input: in, files: opts.Files}
			r.streams = append(r.streams, *each.stream)
		}
	}
	if err := r.openReadings(ctx, opts); err != nil {
		return err
	}
	if len(r.streams) == 0 {
		return errors.New("nothing to replay: give --imu FILE, --gnss FILE or both")
	}
	if opts.Base != "" {
		in, err := openInput(ctx, opts.Base)
		if err != nil {
			return err
		}
		r.base = &base{input: in}
	}
	if err := r.start(ctx, opts); err != nil {
		return err
	}
	slices.Reverse(r.streams) // the IMU goes last, so that its row has all that came with it
	for _, s := range r.streams {
		if err := checkOverlapAhead(ctx, r.imu, s); err != nil {
			return err
		}
	}
	return nil
}

// start reads the first rows: the sensors' first, since they date the outages and some captures.
func (r *run) start(ctx context.Context, opts Options) error {
	if r.imu != nil {
		if err := r.imu.startIMU(); err != nil {
			return err
		}
	}
	if r.wheel != nil {
		if err := r.wheel.startWheel(); err != nil {
			return err
		}
	}
	if err := r.startReadings(); err != nil {
		return err
	}
	if r.pace = r.imu; r.imu == nil && r.wheel != nil {
		r.pace = r.wheel
		slices.Reverse(r.streams)
	}
	if r.pace != nil {
		r.origin, r.hasOrigin = r.pace.first.time, true
	}
	if r.gnss != nil {
		if err := r.startGNSS(ctx, opts); err != nil {
			return err
		}
	}
	if b := r.base; b != nil && b.source != nil && !b.isStream && opts.Solver.BaseECEF == (geo.Vec3{}) {
		r.summary.Warnings = append(r.summary.Warnings, b.path+": the base's position comes from its RINEX header, which is often metres off, and the solution is off by as much: set base.ecef")
	}
	r.origin, r.hasOrigin = r.streams[0].first.time, true
	return nil
}

func (r *run) play(terminal io.Writer) error {
	_, size := r.bytes()
	bar := progress.New(terminal, firstPass(r.smoothing != nil), size)
	defer bar.Clear()
	for {
		var next *stream
		for _, s := range r.streams {
			if err := checkOverlap(r.pace, s); err != nil {
				return err
			}
			if row := s.head(); row != nil && (next == nil || row.Arrival < next.head().Arrival) {
				next = s
			}
		}
		if next == nil {
			return nil
		}
		if err := r.step(next); err != nil {
			return err
		}
		if err := next.advance(); err != nil {
			return err
		}
		read, _ := r.bytes()
		bar.Set(read)
	}
}

// bytes returns how much of the inputs with a known size has been read, and that size.
func (r *run) bytes() (read, size int64) {
	for _, s := range r.streams {
		read, size = read+min(s.read, s.size), size+s.size
	}
	return read, size
}

// step gives the head of s to the engine, and writes the row that comes of it.
func (r *run) step(s *stream) error {
	row := s.head()
	if row.Event.IsGNSS() && r.withheld(row.Time) {
		r.summary.Withheld++
		return nil
	}
	r.checkup.Observe(&row.Event)
	solution := r.engine.Step(&row.Event)
	if r.observer != nil {
		r.observer.Input(&row.Event)
	}
	if s == r.pace {
		r.pacedAt = row.Time
	}
	switch {
	case s == r.pace && solution == nil:
		solution = r.standIn(row.Time)
	case solution == nil:
		return nil
	case s != r.pace && !r.fitsBetweenSamples(solution.Time):
		r.unwritten = *solution
		return nil
	}
	if r.observer != nil {
		r.observer.Row(solution)
	}
	if r.smoothing != nil {
		r.summary.add(solution)
		return r.smoothing.keep(solution)
	}
	return r.write(solution)
}

func (r *run) write(solution *engine.Solution) error {
	r.summary.add(solution)
	return r.printer.print(solution)
}

// withheld reports whether t lies in an outage. With GNSS alone, the solver's input asks
// before there is a row to count from.
func (r *run) withheld(t clock.Time) bool {
	if !r.hasOrigin {
		r.origin = t
	}
	return slices.ContainsFunc(r.outages, func(o Outage) bool { return o.covers(t.Sub(r.origin)) })
}
