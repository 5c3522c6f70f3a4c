// Package montecarlo runs the engine on many seeds of a simulated rig, and sets the errors
// that it makes against those that it predicts.
package montecarlo

import (
	"context"
	"fmt"
	"math"
	"sync"

	"navd/internal/engine"
	"navd/internal/geo"
	"navd/internal/sim"
)

const (
	// Runs are compared once a second, or less often if that gives more than maxEpochs.
	maxEpochs = 2000

	// An epoch takes the first solution at or after it, or earlyS before it, as stamps are rounded.
	earlyS = 1e-6
)

// Trial is one seed of the rig, and the settings with which the engine meets it.
type Trial struct {
	Scenario sim.Scenario
	Config   engine.Config
}

// Study is a number of trials, which differ in nothing but their seed.
type Study struct {
	Runs, Workers int
	Trial         func(run int) (Trial, error) // is called by one goroutine at a time
	Done          func(runs int)               // is told how many have ended
}

// outcome is a run's error at each epoch.
type outcome struct {
	seed   uint64
	stepS  float64
	epochs [][axisCount]miss
	err    error
}

// miss is an error and its stated sigma, which is zero if the engine gave no value or no sigma.
type miss struct{ actual, sigma float64 }

// Run does the trials. It sums them in their order, so the result does not depend on Workers.
func (s Study) Run(ctx context.Context) (*Result, error) {
	var running sync.WaitGroup
	defer running.Wait()
	ctx, stop := context.WithCancel(ctx)
	defer stop()

	var sum tally
	var queue []chan outcome
	for started := 0; sum.runs < s.Runs; queue = queue[1:] {
		for ; started < s.Runs && len(queue) < s.Workers; started++ {
			trial, err := s.Trial(started)
			if err != nil {
				return nil, err
			}
			ended := make(chan outcome, 1)
			running.Go(func() { ended <- trial.play(ctx) })
			queue = append(queue, ended)
		}
		o := <-queue[0]
		if o.err != nil {
			return nil, o.err
		}
		sum.add(&o)
		s.Done(sum.runs)
	}
	return sum.result()
}

func (t *Trial) play(ctx context.Context) outcome {
	run, err := sim.New(t.Scenario)
	if err != nil {
		return outcome{err: err}
	}
	o := outcome{seed: t.Scenario.Seed, stepS: max(1, math.Ceil(t.Scenario.DurationS/maxEpochs))}
	o.epochs = make([][axisCount]miss, int(t.Scenario.DurationS/o.stepS)+1)
	e, next := engine.New(t.Config), 0
	var event engine.Event
	for _, event = range run.Events() {
		if ctx.Err() != nil {
			return outcome{err: fmt.Errorf("stopped in seed %d: %w", o.seed, context.Cause(ctx))}
		}
		solution := e.Step(&event)
		if solution == nil {
			continue
		}
		if epoch := int((solution.Time.SecondsSince(t.Scenario.Start) + earlyS) / o.stepS); epoch >= next && epoch < len(o.epochs) {
			point := t.Config.OutputBody
			if t.Config.OutputAtAntenna { // the true one, wherever the settings put it
				point = t.Scenario.GNSS.AntennaBody
			}
			o.epochs[epoch], next = compare(solution, run.TruthAt(solution.Time, point)), epoch+1
		}
	}
	return o
}

// compare returns a solution's errors, in the order and units of axes.
func compare(s *engine.Solution, truth sim.Truth) (misses [axisCount]miss) {
	ecefToNED := truth.Position.ECEFToNED()
	position := ecefToNED.Apply(s.Position.ECEF().Sub(truth.PosECEF))
	velocity := s.Velocity.Vec().Sub(truth.Velocity.Vec())
	angle := func(got, want, sigma float64) miss {
		return miss{geo.WrapAngle(got-want) / geo.Degree, sigma / geo.Degree}
	}
	misses = [...]miss{
		{position.X, s.PositionSigma.N}, {position.Y, s.PositionSigma.E}, {position.Z, s.PositionSigma.D},
		{velocity.X, s.VelocitySigma.N}, {velocity.Y, s.VelocitySigma.E}, {velocity.Z, s.VelocitySigma.D},
		angle(s.Attitude.RollRad, truth.Attitude.RollRad, s.AttitudeSigma.RollRad),
		angle(s.Attitude.PitchRad, truth.Attitude.PitchRad, s.AttitudeSigma.PitchRad),
		angle(s.Attitude.YawRad, truth.Attitude.YawRad, s.AttitudeSigma.YawRad),
	}
	for i, a := range axes {
		if !s.Known.Has(a.known) {
			misses[i] = miss{}
		}
	}
	return misses
}
