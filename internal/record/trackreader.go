package record

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"

	"navd/internal/clock"
	"navd/internal/engine"
	"navd/internal/geo"
)

// trackNumbers are the numeric columns of a track, in the order that decode relies on.
var trackNumbers = [...]string{"lat", "lon", "h", "vn", "ve", "vd", "roll", "pitch", "yaw",
	"sn", "se", "sd", "svn", "sve", "svd", "sroll", "spitch", "syaw", "resets", "age"}

// maxTrackNumber is beyond any value of a track, and keeps sums of squares finite.
const maxTrackNumber = 1e15

var errNoTrack = errors.New("a solution or a reference is CSV with the columns t,lat,lon or t,roll,pitch")

// Reference stands in Files for the track that a solution is scored against. It is no input
// row, so only a TrackReader reads it.
var Reference = &Kind{name: "reference", columns: trackColumns()}

func trackColumns() (columns []column) {
	for _, name := range trackNumbers {
		columns = append(columns, column{name: name})
	}
	return columns
}

// TrackReader streams a solution's CSV, or a reference with some of its columns. Only
// the columns of the plain layout are read, and of those not fix and waiting.
type TrackReader struct {
	name              string
	table             *table
	width, time, mode int
	columns           [len(trackNumbers)]int
	row               engine.Solution
	lastLine, skipped int
	lastDecimals      int // of that line's last cell
	cutLine           int

	foreign *foreignTable              // nil for a file in navd's own form
	factors [len(trackNumbers)]float64 // to navd's units; zero: 1
}

// NewTrackReader reads the header of the file that errors are to call name.
func NewTrackReader(in io.Reader, name string) (*TrackReader, error) {
	r := &TrackReader{name: name, table: newTable(in)}
	if err := r.table.findHeader(r.parseHeader); errors.Is(err, io.EOF) {
		return nil, fmt.Errorf("%s: the file is empty: %w", name, errNoTrack)
	} else if err != nil {
		if !errors.Is(err, errNoTrack) {
			err = fmt.Errorf("%w; %w", err, errNoTrack)
		}
		return nil, fmt.Errorf("%s:%d: %w", name, r.table.line, err)
	}
	return r, nil
}

// NewReferenceReader is NewTrackReader for a file that may be described.
func (files Files) NewReferenceReader(in io.Reader, name string) (*TrackReader, error) {
	described := files[Reference]
	if described == nil {
		return NewTrackReader(in, name)
	}
	f := newForeignTable(described)
	r := &TrackReader{name: name, table: newTable(in), foreign: &f}
	for i, column := range trackNumbers {
		r.factors[i] = described.Scale[column]
	}
	if err := f.start(r.table, name, Reference, r.parseHeader); err != nil {
		return nil, err
	}
	return r, nil
}

func checkTrackHeader(cells [][]byte) error {
	names := columnNames(cells)
	has := func(name string) bool { return slices.Contains(names, name) }
	if hasPair := has("lat") && has("lon") || has("roll") && has("pitch"); !hasPair || !has("t") {
		return fmt.Errorf("%w, but this line is %s", errNoTrack, excerpt(bytes.Join(cells, []byte(","))))
	}
	return nil
}

func (r *TrackReader) parseHeader(cells [][]byte) error {
	if err := checkTrackHeader(cells); err != nil {
		return err
	}
	names := columnNames(cells)
	r.width, r.time, r.mode = len(names), slices.Index(names, "t"), slices.Index(names, "mode")
	for i, column := range trackNumbers {
		r.columns[i] = slices.Index(names, column)
	}
	r.table.numbers.read = append([]int{r.time}, r.columns[:]...)
	return nil
}

// endsShort reports whether the last cell is a number that is not written like the one above it.
func (r *TrackReader) endsShort() bool {
	return r.lastLine > 0 && slices.Contains(r.table.numbers.read, r.width-1) && decimalsOf(r.table.cells[r.width-1]) != r.lastDecimals
}

// Next returns the next row, which is valid until the next call, or io.EOF. Times increase.
func (r *TrackReader) Next() (*engine.Solution, error) {
	for {
		last, used := r.row.Time, false
		err := r.table.next()
		if err == nil {
			used, err = r.parse(r.table.cells)
		}
		switch {
		case errors.Is(err, io.EOF):
			return nil, io.EOF
		case r.table.unended && (err != nil || r.endsShort()):
			r.cutLine = r.table.line
			return nil, io.EOF
		case err != nil:
			return nil, fmt.Errorf("%s:%d: %w", r.name, r.table.line, err)
		case !used || r.lastLine > 0 && r.row.Time == last:
			r.skipped++
		case r.lastLine > 0 && r.row.Time < last:
			return nil, fmt.Errorf("%s:%d: column t: time runs backwards, to %s from %s on line %d: sort the rows, or split the file here",
				r.name, r.table.line, r.row.Time, last, r.lastLine)
		default:
			r.lastLine, r.lastDecimals = r.table.line, decimalsOf(r.table.cells[r.width-1])
			return &r.row, nil
		}
	}
}

// Warnings says what has been left out so far.
func (r *TrackReader) Warnings() (warnings []string) {
	if r.foreign != nil {
		warnings = r.foreign.warnings(r.name)
	}
	if r.skipped > 0 {
		warnings = append(warnings, fmt.Sprintf("%s: skipped rows that have no time, or repeat one (%d in all)", r.name, r.skipped))
	}
	if r.cutLine > 0 {
		warnings = append(warnings, fmt.Sprintf("%s:%d: dropped the last line, which has no end and looks cut short", r.name, r.cutLine))
	}
	return warnings
}

// parse reports false for a row from before the daemon knew the time.
func (r *TrackReader) parse(cells [][]byte) (bool, error) {
	if err := checkWidth(cells, r.width); err != nil {
		return false, err
	}
	if len(cells[r.time]) == 0 {
		return false, nil
	}
	t, err := r.parseTime(cells)
	if err != nil {
		return false, fmt.Errorf("column %w", badCell("t", cells[r.time], err))
	}
	var values [len(trackNumbers)]float64
	var given uint32
	for i, place := range r.columns {
		if place == absent || len(cells[place]) == 0 {
			continue
		}
		x, err := strconv.ParseFloat(string(cells[place]), 64)
		if x *= cmp.Or(r.factors[i], 1); err != nil || math.Abs(x) > maxTrackNumber || i == 0 && math.Abs(x) > 90 {
			return false, fmt.Errorf("column %w", badCell(trackNumbers[i], cells[place], errors.New("not a number within its range")))
		}
		if !math.IsNaN(x) {
			values[i], given = x, given|1<<i
		}
	}
	r.row = decodeTrack(t, &values, given)
	for mode := range engine.ModeCoasting + 1 {
		if r.mode != absent && bytes.EqualFold(cells[r.mode], []byte(mode.String())) {
			r.row.Mode = mode
		}
	}
	return true, nil
}

func (r *TrackReader) parseTime(cells [][]byte) (clock.Time, error) {
	if r.foreign == nil {
		return clock.ParseTime(cells[r.time])
	}
	return r.foreign.timeAt(cells, r.time)
}

func decodeTrack(t clock.Time, v *[len(trackNumbers)]float64, given uint32) engine.Solution {
	ned := func(i int) geo.NED { return geo.NED{N: v[i], E: v[i+1], D: v[i+2]} }
	euler := func(i int) geo.Euler {
		return geo.Euler{RollRad: v[i] * geo.Degree, PitchRad: v[i+1] * geo.Degree, YawRad: geo.WrapAngle(v[i+2] * geo.Degree)}
	}
	s := engine.Solution{
		Time: t, Position: geo.Geodetic{LatRad: v[0] * geo.Degree, LonRad: v[1] * geo.Degree, HeightM: v[2]},
		Velocity: ned(3), Attitude: euler(6), PositionSigma: ned(9), VelocitySigma: ned(12),
		AttitudeSigma: geo.Euler{RollRad: v[15] * geo.Degree, PitchRad: v[16] * geo.Degree, YawRad: v[17] * geo.Degree},
		Resets:        uint32(max(v[18], 0)), AgeS: v[19],
	}
	for _, each := range [...]struct {
		known   engine.Known
		columns uint32
	}{
		{engine.KnownHorizontal, 3}, {engine.KnownHeight, 1 << 2}, {engine.KnownVelocity, 3 << 3}, {engine.KnownVelocityDown, 1 << 5},
		{engine.KnownTilt, 3 << 6}, {engine.KnownYaw, 1 << 8}, {engine.KnownAge, 1 << 19},
	} {
		if given&each.columns == each.columns {
			s.Known |= each.known
		}
	}
	if s.Known.Has(engine.KnownHorizontal) { // unless the file says otherwise
		s.Mode = engine.ModeAided
	}
	return s
}
