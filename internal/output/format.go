package output

import (
	"math"
	"time"

	"navd/internal/clock"
	"navd/internal/config"
	"navd/internal/engine"
	"navd/internal/geo"
	"navd/internal/gnss"
	"navd/internal/output/mavlink"
	"navd/internal/output/nmea"
	"navd/internal/record"
)

// format turns one stream's rows into messages.
type format struct {
	encode   func(dst []byte, s *engine.Solution, mono clock.Mono, timeKnown bool) []byte
	header   []byte // what a new consumer is sent first, if anything
	maxBytes int    // of a message
	layout   record.Layout

	// The first position is taken before rows are thinned or lost, so that all streams
	// agree on it. The queue that the row then goes through orders the write before the read.
	first    geo.Geodetic
	hasFirst bool
}

func newFormat(c config.Stream, o config.Output) *format {
	f := &format{layout: record.Layout{Views: c.Views}}
	if o.Origin != nil {
		f.layout.Origin = record.NewOrigin(*o.Origin)
	}
	row := widestRow()
	wide := record.Layout{Views: c.Views, Origin: record.NewOrigin(geo.Geodetic{LatRad: -1.001, LonRad: -2.002, HeightM: 5000})}
	switch c.Format {
	case config.FormatNMEA:
		f.encode, f.maxBytes = nmea.NewEncoder(o.MaxSigmaM).Append, nmea.MaxBytes
	case config.FormatMAVLink:
		f.encode, f.maxBytes = mavlink.NewEncoder(o.MaxSigmaM).Append, mavlink.MaxBytes
	case config.FormatCSV:
		f.encode, f.maxBytes = f.layout.AppendCSV, len(wide.AppendCSV(nil, &row.Solution, row.Mono, true))
		f.header = f.layout.AppendHeader(nil)
	default:
		f.encode, f.maxBytes = f.layout.AppendJSON, len(wide.AppendJSON(nil, &row.Solution, row.Mono, true))
	}
	return f
}

func hasPosition(row *Row) bool { return row.Known.Has(engine.KnownHorizontal | engine.KnownHeight) }

// observe is shown every row, before it is queued.
func (f *format) observe(row *Row) {
	if !f.hasFirst && hasPosition(row) {
		f.first, f.hasFirst = row.Position, true
	}
}

func (f *format) append(dst []byte, row *Row) []byte {
	if f.layout.Origin == nil && hasPosition(row) {
		f.layout.Origin = record.NewOrigin(f.first)
	}
	return f.encode(dst, &row.Solution, row.Mono, !row.TimeUnknown)
}

// widestRow has as many digits as a vehicle's row is likely ever to have. Text has no
// strict bound: a longer row is sent all the same.
func widestRow() Row {
	far, fast := geo.NED{N: -1000, E: -1000, D: -100}, geo.NED{N: -10, E: -10, D: -10}
	sigma := geo.NED{N: 10, E: 10, D: 10}
	turned := geo.Quat{W: 0.5, X: -0.5, Y: -0.5, Z: -0.5}
	return Row{
		Mono: clock.Mono(365 * 24 * time.Hour),
		Solution: engine.Solution{
			Time:     clock.Time(2e9 * time.Second),
			Position: geo.Geodetic{LatRad: -1, LonRad: -2, HeightM: 1000}, Velocity: fast,
			Attitude:      geo.Euler{RollRad: -2, PitchRad: -1, YawRad: -1},
			PositionSigma: sigma, VelocitySigma: sigma, AttitudeSigma: geo.Euler{RollRad: 1, PitchRad: 1, YawRad: 1},
			BodyToNED: turned, PositionCov: geo.Outer(fast.Vec(), fast.Vec()),
			RateBody: geo.Splat(-1), AccelBody: geo.Splat(-10),
			Odometry:  engine.Odometry{Position: far, BodyToNED: turned},
			LastReset: engine.Step{StepNED: fast, YawRad: -2},
			AgeS:      100, Resets: 100, Known: math.MaxUint16,
			Mode: engine.ModeCoasting, Fix: gnss.Single, Waiting: engine.WaitingMotion,
		},
	}
}
