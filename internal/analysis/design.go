// Package analysis predicts what a rig can do: its accuracy, the share of each source of error,
// and what its motion leaves unobservable. It runs the engine's own filter on a simulated
// recording, from a known start, and reads the ledger that the filter keeps.
package analysis

import (
	"context"
	"errors"
	"fmt"

	"navd/internal/ekf"
	"navd/internal/engine"
	"navd/internal/geo"
	"navd/internal/sim"
)

// usualStart is the doubt of a start that the settings do not describe: that just after alignment.
var usualStart = engine.Initial{PositionSigmaM: 1, VelocitySigmaMPerS: 0.1, AttitudeSigmaRad: geo.Degree}

// Design is a simulated rig, and the settings with which the engine meets it.
type Design struct {
	Scenario sim.Scenario
	Config   engine.Config
	Progress func(share float64) // may be nil
}

// run plays the scenario from its true start, if it has an IMU. It calls each whenever the filter has moved on,
// and returns the filter as it ends.
func (d Design) run(ctx context.Context, newLedger func(capacity int) *ekf.Ledger, each func(*engine.Audited)) (*ekf.Filter, error) {
	simulated, err := sim.New(d.Scenario)
	if err != nil {
		return nil, err
	}
	start, truth := usualStart, simulated.Truth(d.Scenario.Start)
	if in := d.Config.Initial; in != nil && !in.NoAttitude {
		start = *in
	}
	start.Position, start.Velocity, start.Attitude = truth.Position, truth.Velocity, truth.Attitude
	d.Config.Initial = &start

	filter, reachedS := engine.NewAuditedFilter(d.Config, newLedger), 0.0
	for _, ev := range simulated.Events() {
		if filter.Step(&ev) == nil {
			continue
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		now, placed := filter.Audit()
		if !placed {
			continue
		}
		reachedS = now.Time.SecondsSince(d.Scenario.Start)
		if each(&now); d.Progress != nil {
			d.Progress(reachedS / max(d.Scenario.DurationS, 1))
		}
	}
	end, placed := filter.Audit()
	switch {
	case reachedS == 0:
		return nil, errors.New("the filter never had a position: check that the settings suit the scenario, or raise --duration")
	case !placed:
		return nil, fmt.Errorf("the filter gave up its position after %.0f s: try a shorter outage, a better --grade or a lower --duration", reachedS)
	}
	return end.Filter, nil
}
