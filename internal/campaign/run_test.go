package campaign

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"runtime/debug"
	"slices"
	"strings"

	"navd/internal/clock"
	"navd/internal/engine"
	"navd/internal/sim"
)

const (
	// The faults end between these times, so most begin after alignment and some in it.
	earliestEndS, latestEndS = 25.0, 40.0

	// The rows that are judged begin recoveryS after that, and span judgedS.
	recoveryS, judgedS = 15.0, 3.0

	scoreEveryS = 0.1

	// otherEventsHz is room for the events that are neither of the IMU nor of wheels.
	otherEventsHz = 30
)

// trial is a run and its faults.
type trial struct {
	rig    string
	run    *sim.Run
	cfg    engine.Config
	inputs []input // with no fault
	faults []fault

	start, end clock.Time // of the run, and of its last fault
}

func newTrial(seed uint64) (*trial, error) {
	r, g := rand.New(rand.NewPCG(seed, 0)), rigs[seed%uint64(len(rigs))]
	endS := between(r, earliestEndS, latestEndS)
	t, err := prepare(g.scenario(seed), endS)
	if err != nil {
		return nil, err
	}
	t.rig, t.faults = g.name, drawFaults(r, t.inputs, t.end)
	return t, nil
}

// prepare simulates a run whose faults are to end at endS.
func prepare(s sim.Scenario, endS float64) (*trial, error) {
	s.DurationS = endS + recoveryS + judgedS
	run, err := sim.New(s)
	if err != nil {
		return nil, err
	}
	t := &trial{run: run, cfg: s.Config(), start: s.Start, end: s.Start.Add(clock.Seconds(endS))}
	t.inputs = make([]input, 0, int(s.DurationS*(s.IMU.RateHz+s.Wheels.RateHz+otherEventsHz)))
	for arrival, ev := range run.Events() {
		t.inputs = append(t.inputs, input{arrival, ev})
	}
	return t, nil
}

func (t *trial) String() string {
	var faults []string
	for _, f := range t.faults {
		faults = append(faults, f.describe(t.start))
	}
	return t.rig + ": " + strings.Join(faults, ", ")
}

// watcher is shown each row.
type watcher func(*engine.Engine, *input, *engine.Solution)

// play checks every row, and scores those that are judged.
func (t *trial) play(cfg engine.Config, inputs []input, watch watcher) (_ score, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %v\n%s", cause, debug.Stack())
		}
	}()
	e, next := engine.New(cfg), t.end.Add(clock.Seconds(recoveryS))
	var scores []score
	var last clock.Time
	var timeline uint32
	for i := range inputs {
		in := &inputs[i]
		if in.Timeline != timeline {
			timeline, last = in.Timeline, 0
		}
		row := e.Step(&in.Event)
		if row == nil {
			continue
		}
		if !finite(row) || row.Time <= last {
			return score{}, fmt.Errorf("the row at %.2f s is not finite, or not after the last: %+v", in.arrival.SecondsSince(t.start), *row)
		}
		if last = row.Time; watch != nil {
			watch(e, in, row)
		}
		if in.arrival >= next {
			truth := t.run.Truth(row.Time)
			scores, next = append(scores, scoreRow(row, &truth)), in.arrival.Add(clock.Seconds(scoreEveryS))
		}
	}
	return rms(scores), nil
}

// outcome is a verdict, and its grounds.
type outcome struct {
	verdict verdict
	grounds string
}

// judge plays the run with its faults, without them, and afresh from their end.
func (t *trial) judge(watch watcher) outcome {
	inputs := t.inputs
	for _, f := range t.faults {
		inputs = f.apply(inputs)
	}
	unplaced := t.cfg
	unplaced.Initial = nil // which told of the start of the run
	after := t.inputs[slices.IndexFunc(t.inputs, func(in input) bool { return in.arrival >= t.end }):]

	faulty, faultyErr := t.play(t.cfg, inputs, watch)
	clean, cleanErr := t.play(t.cfg, t.inputs, nil)
	if err := errors.Join(faultyErr, cleanErr); err != nil {
		return outcome{broken, err.Error()}
	}
	if compare(faulty, clean, clean).verdict == recovered {
		return outcome{} // which no fresh start would change
	}
	fresh, err := t.play(unplaced, after, nil)
	if err != nil {
		return outcome{broken, err.Error()}
	}
	return compare(faulty, clean, fresh)
}

func compare(faulty, clean, fresh score) (o outcome) {
	for i, q := range quantities {
		if v := q.judge(faulty[i], clean[i], fresh[i]); v != recovered {
			o.verdict = max(o.verdict, v)
			o.grounds += fmt.Sprintf("\n\t%s %v %s (no fault %v, fresh %v)", q.name, faulty[i], q.unit, clean[i], fresh[i])
		}
	}
	return o
}
