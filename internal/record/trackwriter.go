package record

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"time"

	"navd/internal/clock"
	"navd/internal/engine"
	"navd/internal/geo"
)

// firstDated is the first week rollover, in 1999. An earlier t counts from some other origin.
const firstDated = clock.Time(1024 * clock.Week)

// ErrNoTrack says that no row had a position.
var ErrNoTrack = errors.New("no row has a time and a position, so there is no track to write")

// TrackFormats returns the formats of a TrackWriter, which are also their files' extensions.
func TrackFormats() []string { return []string{"gpx", "kml", "tum"} }

// trackFormat appends the parts of one format.
type trackFormat interface {
	begin(dst []byte, name string, first *engine.Solution) []byte
	point(dst []byte, s *engine.Solution, afterGap bool) []byte
	end(dst []byte) []byte
}

// TrackWriter writes the rows that have a position, for maps and for other programs.
type TrackWriter struct {
	out    *bufio.Writer
	format trackFormat
	name   string
	text   []byte
	gap    bool

	points, undated int
}

// NewTrackWriter starts a track with a name, in one of TrackFormats.
func NewTrackWriter(out io.Writer, format, name string) *TrackWriter {
	formats := map[string]trackFormat{"gpx": gpx{}, "kml": &kml{}, "tum": &tum{}}
	return &TrackWriter{out: bufio.NewWriter(out), format: formats[format], name: name}
}

// Write takes the next row.
func (w *TrackWriter) Write(s *engine.Solution) error {
	if !s.Known.Has(engine.KnownHorizontal) {
		w.gap = w.points > 0
		return nil
	}
	if w.text = w.text[:0]; w.points == 0 {
		w.text = w.format.begin(w.text, w.name, s)
	}
	w.text = w.format.point(w.text, s, w.gap)
	if w.points++; s.Time < firstDated {
		w.undated++
	}
	w.gap = false
	_, err := w.out.Write(w.text)
	return err
}

// Finish ends the track, and says what it lacks.
func (w *TrackWriter) Finish() (warnings []string, err error) {
	if w.points == 0 {
		return nil, ErrNoTrack
	}
	if w.undated > 0 {
		warnings = append(warnings, fmt.Sprintf("%d points have no date, since their t is not GPS time", w.undated))
	}
	if t, ok := w.format.(*tum); ok && t.unturned > 0 {
		warnings = append(warnings, fmt.Sprintf("%d of %d poses have no attitude, and are written with the quaternion 0 0 0 1", t.unturned, w.points))
	}
	_, _ = w.out.Write(w.format.end(w.text[:0])) // Flush repeats the error
	return warnings, w.out.Flush()
}

// tum is the trajectory format of the TUM RGB-D benchmark: Unix time, and the pose of a
// forward-left-up body in east-north-up axes at the first position.
type tum struct {
	origin   *Origin
	heightM  float64 // the last that was known
	unturned int
}

func (t *tum) begin(dst []byte, _ string, first *engine.Solution) []byte {
	p := first.Position
	t.origin, t.heightM = NewOrigin(p), p.HeightM
	return fmt.Appendf(dst, "# east, north, up from lat %.9f lon %.9f h %.4f; body forward, left, up\n# timestamp tx ty tz qx qy qz qw\n",
		p.LatRad/geo.Degree, geo.WrapAngle(p.LonRad)/geo.Degree, p.HeightM)
}

func (t *tum) point(dst []byte, s *engine.Solution, _ bool) []byte {
	if s.Known.Has(engine.KnownHeight) {
		t.heightM = s.Position.HeightM
	}
	here := s.Position
	here.HeightM = t.heightM
	q := geo.Quat{W: 1}
	if s.Known.Has(knownAttitude) {
		hereToOrigin := t.origin.ecefToNED.MulT(here.ECEFToNED()).Quat()
		q = nedToENU.Mul(hereToOrigin).Mul(s.Attitude.BodyToNED()).Mul(fluToFRD)
	} else {
		t.unturned++
	}
	stamp := int64(s.Time)
	if s.Time >= firstDated {
		stamp = s.Time.UTC().Round(TimeResolution).UnixNano()
	}
	dst = appendSeconds(dst, stamp)
	for _, x := range nedToENU.Apply(t.origin.ecefToNED.Apply(here.ECEF().Sub(t.origin.ecef))).Array() {
		dst = appendFixed(append(dst, ' '), x, stateDecimals)
	}
	for _, x := range [...]float64{q.X, q.Y, q.Z, q.W} {
		dst = appendFixed(append(dst, ' '), x, quaternionDecimals)
	}
	return append(dst, '\n')
}

func (*tum) end(dst []byte) []byte { return dst }

func appendUTC(dst []byte, t clock.Time) []byte {
	return t.UTC().Round(TimeResolution).AppendFormat(dst, time.RFC3339Nano)
}
