package replay

import (
	"bufio"
	"bytes"
	"context"
	"regexp"

	"navd/internal/clock"
	"navd/internal/engine"
	"navd/internal/gnss/receiver"
	"navd/internal/gnss/rinex"
	"navd/internal/record"
	"navd/internal/sensor"
	"navd/internal/solver"
	"navd/internal/text"
)

// sniffBytes is how much of a GNSS file tells its format: more than a header of comments.
const sniffBytes = 64 << 10

// nmeaStart matches the start of a sentence of any talker.
var nmeaStart = regexp.MustCompile(`\$[A-Z0-9]{4,},`)

type format uint8

const (
	formatCSV format = iota
	formatPos
	formatRINEX
	formatCapture
)

func (s *stream) startIMU() error { return s.startSamples(record.IMU) }

func (s *stream) startWheel() error { return s.startSamples(record.Wheel) }

// startSamples reads a sensor's file. No sample overtakes another, or the engine would drop it.
func (s *stream) startSamples(kind *record.Kind) error {
	rows, err := s.files.NewReader(s.input, s.path, kind)
	if err != nil {
		return err
	}
	return s.start(rows, "line", 1)
}

// sniff tells a GNSS file's format by its head, which holds until in is read. Text that is
// nothing else counts as CSV, whose reader then names the columns that it lacks.
func sniff(file *input, files record.Files) (in *bufio.Reader, head []byte, f format, err error) {
	unzipped, err := rinex.Unzip(file, file.path)
	if err != nil {
		return nil, nil, 0, err
	}
	in = bufio.NewReaderSize(unzipped, sniffBytes)
	if _, err := files.NewReader(&preview{in: in}, "", record.Fix); err == nil {
		return in, nil, formatCSV, nil
	}
	// An error of Peek comes again when the file is read.
	if head, _ = in.Peek(sniffBytes); text.IsUTF16(head) {
		in = bufio.NewReaderSize(text.NewReader(in), sniffBytes)
	}
	switch head, _ = in.Peek(sniffBytes); {
	case rinex.Is(head):
		f = formatRINEX
	case nmeaStart.Match(head) || bytes.ContainsFunc(head, func(c rune) bool { return c < '\t' }):
		f = formatCapture
	case files[record.Fix] == nil && rinex.IsPos(head):
		f = formatPos
	}
	return in, head, f, nil
}

// preview reads what fits in a buffer, and leaves it there. So a pipe is not made to wait
// for more than its header.
type preview struct {
	in   *bufio.Reader
	seen int
}

func (v *preview) Read(p []byte) (int, error) {
	if _, err := v.in.Peek(v.seen + 1); err != nil {
		return 0, err
	}
	head, _ := v.in.Peek(v.in.Buffered())
	n := copy(p, head[v.seen:])
	v.seen += n
	return n, nil
}

// startGNSS starts the stream of --gnss, after the sensors'.
func (r *run) startGNSS(ctx context.Context, opts Options) error {
	s := r.gnss
	in, head, format, err := sniff(s.input, s.files)
	if err != nil {
		return err
	}
	switch {
	case format == formatRINEX:
		reader, err := rinex.NewObsReader(in, s.path)
		if err != nil {
			return err
		}
		orbits, err := loadOrbits(ctx, opts)
		if err != nil {
			return err
		}
		return s.start(&solved{path: s.path, source: rinexSource{reader}, orbits: orbits, base: r.base, withheld: r.withheld}, "line", 1)
	case format == formatCapture:
		return r.startCapture(ctx, opts, newCapture(in, s.path, r.imu), head)
	case r.base != nil:
		return errNoRaw(s.path)
	case len(opts.Nav) > 0:
		r.summary.Warnings = append(r.summary.Warnings, "--nav is not used: "+s.path+" holds fixes, and no raw measurements")
	}
	if format == formatPos {
		reader, err := rinex.NewPosReader(in, s.path)
		if err != nil {
			return err
		}
		return s.start(&posRows{PosReader: reader}, "line", 1)
	}
	rows, err := s.files.NewReader(in, s.path, record.Fix)
	if err != nil {
		return err
	}
	return s.start(rows, "line", maxOvertaken)
}

func (r *run) startCapture(ctx context.Context, opts Options, c *capture, head []byte) error {
	var rows rowReader = c
	if fixes := hasFixes(head); opts.Solver.Tight || r.base != nil || !fixes {
		orbits, err := loadOrbits(ctx, opts)
		if err != nil {
			return err
		}
		near := orbits.date()
		if r.pace != nil && r.pace.first.time > clock.Time(receiver.Rollover) { // else it is on no scale that has dates
			near = r.pace.first.time
		}
		rows = &solved{path: c.path, source: newRawCapture(c, head, near), isStream: true, hasFixes: fixes, orbits: orbits, base: r.base, withheld: r.withheld}
	} else if len(opts.Nav) > 0 {
		r.summary.Warnings = append(r.summary.Warnings, `--nav is not used with the receiver's fixes: set gnss.coupling = "tight" to use its raw measurements`)
	}
	if vehicle := opts.Engine.Vehicle; r.wheel == nil && r.imu != nil && (vehicle == engine.Car || vehicle == engine.Rover) {
		rows = withWheels(rows, &c.decoder)
	}
	if r.imu != nil && r.readings[sensor.Heading] == nil {
		rows = withHeadings(rows, &c.decoder)
	}
	return r.gnss.start(rows, "byte", 1)
}

// loadOrbits makes a solver for input on which tight coupling has been chosen.
func loadOrbits(ctx context.Context, opts Options) (*orbits, error) {
	opts.Solver.Tight = true
	o := &orbits{solver: solver.New(opts.Solver)}
	for _, path := range opts.Nav {
		if err := o.load(ctx, path); err != nil {
			return nil, err
		}
	}
	return o, nil
}

// posRows reads a solution of RTKLIB. Each fix arrives at its own time.
type posRows struct {
	*rinex.PosReader
	row record.Row
}

func (p *posRows) Next() (*record.Row, error) {
	fix, err := p.PosReader.Next()
	if err != nil {
		return nil, err
	}
	p.row = record.Row{Event: engine.Event{Kind: engine.KindFix, Fix: *fix}, Time: fix.Time, Arrival: fix.Time, Place: p.Line()}
	return &p.row, nil
}
