// Package report tells what happened in a run: findings in plain words, and one
// self-contained HTML page with the charts behind them. It looks on at a replay, or reads
// a solution, in one pass and in memory that does not grow with the run.
package report

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"

	"navd/internal/clock"
	"navd/internal/engine"
	"navd/internal/geo"
	"navd/internal/record"
)

// Collector gathers what a report shows. It is a replay.Observer, and its zero value is ready.
type Collector struct {
	origin   clock.Time // of nowS, on the present time scale
	rescaled bool       // that scale has changed since the last row
	nowS     float64    // of the last row
	rows     int64
	last     engine.Solution

	plane   *plane // nil before the first position
	start   geo.Geodetic
	track   track
	cadence cadence

	speed, height series
	attitude      [3]series
	sigmas        [len(quantities)]series

	seen                    engine.Known
	headingS                float64 // when the yaw was first known
	aided                   bool    // some row has rested on a measured position
	outages, unplaced, step spells
	resets                  int

	inputs    *inputs    // nil for a solution alone
	reference *reference // nil if there is none
}

// Compare makes the collector score the rows against a reference's CSV, which it reads as they come.
func (c *Collector) Compare(in io.Reader, name string, files record.Files) error {
	reader, err := files.NewReferenceReader(in, name)
	if err != nil {
		return err
	}
	c.reference = &reference{name: name, reader: reader}
	c.reference.advance()
	return c.reference.err
}

// ReadSolution takes in every row of a solution's CSV, and returns what it had to leave out.
func (c *Collector) ReadSolution(ctx context.Context, in io.Reader, name string) (warnings []string, err error) {
	reader, err := record.NewTrackReader(in, name)
	if err != nil {
		return nil, err
	}
	for ctx.Err() == nil {
		row, err := reader.Next()
		switch {
		case errors.Is(err, io.EOF) && c.rows == 0:
			return nil, fmt.Errorf("%s: there is no whole row with a time below the header", name)
		case errors.Is(err, io.EOF):
			return reader.Warnings(), nil
		case err != nil:
			return nil, err
		}
		c.Row(row)
	}
	return nil, fmt.Errorf("report stopped in %s: %w", name, context.Cause(ctx))
}

// Row takes in the next row of the solution.
func (c *Collector) Row(row *engine.Solution) {
	if c.rows == 0 || c.rescaled {
		c.origin, c.rescaled = row.Time.Add(-clock.Seconds(c.nowS)), false
	}
	beforeS := c.nowS
	c.nowS = max(c.nowS, row.Time.SecondsSince(c.origin))
	c.cadence.tick(c.nowS, leastIMUHoleS)
	c.plot(row)
	c.judge(row, beforeS)
	if c.reference != nil {
		c.scoreUpTo(row)
	}
	c.rows, c.last, c.seen = c.rows+1, *row, c.seen|row.Known
}

func (c *Collector) plot(row *engine.Solution) {
	if row.Known.Has(engine.KnownHorizontal) {
		if c.plane == nil {
			c.plane, c.start = planeAt(row.Position), row.Position
		}
		c.track.add(c.place(c.nowS, row))
	}
	addIf := func(known engine.Known, s *series, x float64) {
		if row.Known.Has(known) {
			s.add(c.nowS, x)
		}
	}
	addIf(engine.KnownHeight, &c.height, row.Position.HeightM)
	addIf(engine.KnownVelocity, &c.speed, math.Hypot(row.Velocity.N, row.Velocity.E))
	addIf(engine.KnownTilt, &c.attitude[0], row.Attitude.RollRad/geo.Degree)
	addIf(engine.KnownTilt, &c.attitude[1], row.Attitude.PitchRad/geo.Degree)
	addIf(engine.KnownYaw, &c.attitude[2], math.Mod(row.Attitude.YawRad/geo.Degree+360, 360))
	for i, sigma := range sigmasOf(row) {
		if sigma > 0 {
			addIf(quantities[i].known, &c.sigmas[i], sigma)
		}
	}
}

func (c *Collector) place(atS float64, s *engine.Solution) trackPoint {
	p := c.plane.offset(s.Position, c.start.HeightM)
	return trackPoint{atS, p.E, p.N, s.Mode == engine.ModeCoasting}
}

// judge notes the faults that the rows themselves show.
func (c *Collector) judge(row *engine.Solution, beforeS float64) {
	placed := row.Known.Has(engine.KnownHorizontal)
	if !c.seen.Has(engine.KnownYaw) {
		c.headingS = c.nowS
	}
	switch {
	case row.Mode == engine.ModeCoasting && c.aided:
		fromS := beforeS
		if row.Known.Has(engine.KnownAge) {
			fromS = min(fromS, c.nowS-row.AgeS)
		}
		c.outages.mark(fromS, c.nowS, math.Hypot(row.PositionSigma.N, row.PositionSigma.E))
	case !placed && c.seen.Has(engine.KnownHorizontal):
		c.unplaced.mark(beforeS, c.nowS, 0)
	}
	c.aided = c.aided || row.Mode == engine.ModeAided || row.Mode == engine.ModeGNSS
	// The steps by which a solution first becomes whole are no fault.
	const pose = engine.KnownHorizontal | engine.KnownTilt | engine.KnownYaw
	if c.rows > 0 && row.Resets > c.last.Resets && c.aided && c.last.Known&pose == row.Known&pose && c.last.Known&pose == c.seen&pose {
		stepM := 0.0
		if placed {
			d, dt := difference(row, &c.last), c.nowS-beforeS
			stepM = math.Hypot(d[0]-row.Velocity.N*dt, d[1]-row.Velocity.E*dt)
		}
		c.resets++
		c.step.mark(c.nowS, c.nowS, stepM)
	}
}
