package report

import (
	"errors"
	"io"
	"math"

	"navd/internal/engine"
	"navd/internal/geo"
	"navd/internal/record"
)

// quantity is one of the nine values of a solution.
type quantity struct {
	name, unit string
	known      engine.Known
}

// quantities come in threes: position, velocity and attitude.
var quantities = [...]quantity{
	{"north", "m", engine.KnownHorizontal}, {"east", "m", engine.KnownHorizontal}, {"down", "m", engine.KnownHeight},
	{"north velocity", "m/s", engine.KnownVelocity}, {"east velocity", "m/s", engine.KnownVelocity}, {"down velocity", "m/s", engine.KnownVelocityDown},
	{"roll", "°", engine.KnownTilt}, {"pitch", "°", engine.KnownTilt}, {"yaw", "°", engine.KnownYaw},
}

const firstAngle = 6

type values [len(quantities)]float64

func sigmasOf(s *engine.Solution) values {
	p, v, a := s.PositionSigma, s.VelocitySigma, s.AttitudeSigma
	return values{p.N, p.E, p.D, v.N, v.E, v.D, a.RollRad / geo.Degree, a.PitchRad / geo.Degree, a.YawRad / geo.Degree}
}

// difference returns s less the reference.
func difference(s, ref *engine.Solution) values {
	p := planeAt(ref.Position).offset(s.Position, ref.Position.HeightM)
	v, a, b := s.Velocity.Vec().Sub(ref.Velocity.Vec()), s.Attitude, ref.Attitude
	angle := func(rad float64) float64 { return geo.WrapAngle(rad) / geo.Degree }
	return values{p.N, p.E, ref.Position.HeightM - s.Position.HeightM, v.X, v.Y, v.Z,
		angle(a.RollRad - b.RollRad), angle(a.PitchRad - b.PitchRad), angle(a.YawRad - b.YawRad)}
}

const (
	boundSigmas = 3.0
	wildSigmas  = 6.0 // chance never gives this
	maxRowGapS  = 1.1 // rows farther apart are not interpolated; a 1 Hz receiver's are
)

// score is how one quantity fares against the reference.
type score struct {
	err, upper, lower       series
	epochs, bounded, beyond int64 // all; those with a sigma; those of them outside boundSigmas
	squares, worst, worstS  float64
	outside, wild           spells
}

func (s *score) add(atS, err, sigma, referenceSigma float64) {
	s.err.add(atS, err)
	s.epochs, s.squares = s.epochs+1, s.squares+err*err
	if math.Abs(err) > s.worst {
		s.worst, s.worstS = math.Abs(err), atS
	}
	if sigma <= 0 {
		return
	}
	sigma = math.Hypot(sigma, referenceSigma)
	s.upper.add(atS, boundSigmas*sigma)
	s.lower.add(atS, -boundSigmas*sigma)
	s.bounded++
	if ratio := math.Abs(err) / sigma; ratio > boundSigmas {
		s.beyond++
		if s.outside.mark(atS, atS, ratio); ratio > wildSigmas {
			s.wild.mark(atS, atS, ratio)
		}
	}
}

func (s *score) rms() float64 { return math.Sqrt(s.squares / float64(s.epochs)) }

// reference reads another track in step with the rows, and scores them at its epochs.
type reference struct {
	name   string
	reader *record.TrackReader
	next   *engine.Solution // nil at the end, or after err
	err    error
	scores [len(quantities)]score
	track  track
	met    bool // some epoch lay among the rows
}

func (r *reference) advance() {
	if r.next, r.err = r.reader.Next(); errors.Is(r.err, io.EOF) {
		r.err = nil
	}
}

// scoreUpTo scores the epochs that lie between the last row and this one.
func (c *Collector) scoreUpTo(row *engine.Solution) {
	r, before := c.reference, &c.last
	gapS := row.Time.SecondsSince(before.Time)
	for ; r.next != nil && r.next.Time <= row.Time; r.advance() {
		ref, share, known := r.next, 1.0, row.Known&r.next.Known
		if ref.Time != row.Time {
			if c.rows == 0 || ref.Time < before.Time || gapS > maxRowGapS || row.Resets != before.Resets {
				continue
			}
			share, known = ref.Time.SecondsSince(before.Time)/gapS, known&before.Known
		}
		r.met = true
		atS := ref.Time.SecondsSince(c.origin)
		a, b, sigmaA, sigmaB, own := difference(before, ref), difference(row, ref), sigmasOf(before), sigmasOf(row), sigmasOf(ref)
		for i, q := range quantities {
			if !known.Has(q.known) {
				continue
			}
			back := a[i] - b[i]
			if i >= firstAngle {
				back = math.Remainder(back, 360)
			}
			r.scores[i].add(atS, b[i]+(1-share)*back, sigmaB[i]+(1-share)*(sigmaA[i]-sigmaB[i]), own[i])
		}
		if known.Has(engine.KnownHorizontal) {
			r.track.add(c.place(atS, ref))
		}
	}
}
