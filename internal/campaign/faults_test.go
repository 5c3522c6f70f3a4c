package campaign

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"navd/internal/clock"
	"navd/internal/engine"
)

// input is an event with its time of arrival.
type input struct {
	arrival clock.Time
	engine.Event
}

type faultKind string

const (
	dropOut      faultKind = "drop-out"
	spikes       faultKind = "spikes"
	step         faultKind = "step"
	frozen       faultKind = "frozen"
	clipped      faultKind = "clipped"
	clockJump    faultKind = "clock jump"
	clockRestart faultKind = "clock restart"
	late         faultKind = "late"
	repeated     faultKind = "repeated"
)

var faultKinds = []faultKind{dropOut, spikes, step, frozen, clipped, clockJump, clockRestart, late, repeated}

const (
	spikeOdds, spikeGain = 0.05, 10 // of each event; over a step of the same size
	mostJumpS, mostLateS = 2.0, 3.0
	restartS             = 3600.0
	repeatDepth          = 5 // a repeat is of one of the last so many events
)

// fault acts on what arrives from one time up to another.
type fault struct {
	kind     faultKind
	channel  channel
	from, to clock.Time
	size     float64 // as a share of the worst of its kind, with a sign
	seed     uint64
}

func (f *fault) describe(start clock.Time) string {
	name := f.channel.name
	if f.kind == clockRestart {
		name = "all"
	}
	return fmt.Sprintf("%s of %s %.1f-%.1f s size %.2f", f.kind, name, f.from.SecondsSince(start), f.to.SecondsSince(start), f.size)
}

func between(r *rand.Rand, least, most float64) float64 { return least + (most-least)*r.Float64() }

// logBetween draws small values as often as large ones: a fault that passes a gate does other harm than one that does not.
func logBetween(r *rand.Rand, least, most float64) float64 {
	return math.Exp(between(r, math.Log(least), math.Log(most)))
}

// drawFaults returns one to three faults on channels that the inputs have. The first ends at
// the given time, and the others up to 5 s before.
func drawFaults(r *rand.Rand, inputs []input, end clock.Time) []fault {
	present := slices.DeleteFunc(slices.Clone(channels), func(c channel) bool {
		return !slices.ContainsFunc(inputs, func(in input) bool { return c.in(&in.Event) })
	})
	var faults []fault
	for count, to := 1+r.IntN(3), end; len(faults) < count; {
		f := fault{
			kind: faultKinds[r.IntN(len(faultKinds))], channel: present[r.IntN(len(present))],
			from: to.Add(-clock.Seconds(logBetween(r, 0.5, 10))), to: to,
			size: math.Copysign(logBetween(r, 0.02, 1), r.NormFloat64()), seed: r.Uint64(),
		}
		if f.kind != clipped || f.channel.clips {
			faults, to = append(faults, f), end.Add(-clock.Seconds(between(r, 0, 5)))
		}
	}
	return faults
}

func (f *fault) hits(in *input) bool {
	return in.arrival >= f.from && in.arrival < f.to && f.channel.in(&in.Event)
}

// apply returns the inputs as the fault leaves them, in order of arrival.
func (f *fault) apply(inputs []input) []input {
	r := rand.New(rand.NewPCG(f.seed, 0))
	change := f.change(r, inputs)
	out := make([]input, 0, len(inputs))
	var recent []input
	for _, in := range inputs {
		switch {
		case f.kind == clockRestart:
			f.restart(&in)
		case !f.hits(&in):
		case f.kind == dropOut:
			continue
		case f.kind == clockJump:
			shift(&in.Event, f.size*mostJumpS)
		case f.kind == late: // the link stalls, and has caught up by the end
			in.arrival = min(in.arrival.Add(clock.Seconds(math.Abs(f.size)*mostLateS)), f.to-1)
		case f.kind == repeated:
			recent = append(recent, in)
			out = append(out, in)
			in.Event = recent[len(recent)-1-r.IntN(min(len(recent), repeatDepth))].Event
		case f.kind != spikes || r.Float64() < spikeOdds || recent == nil:
			recent = []input{} // so that even a slow sensor has one spike
			f.channel.edit(&in.Event, change)
		}
		out = append(out, in)
	}
	if f.kind == late {
		slices.SortStableFunc(out, func(a, b input) int { return cmp.Compare(a.arrival, b.arrival) })
	}
	return out
}

// change returns what a fault of the values does to each.
func (f *fault) change(r *rand.Rand, inputs []input) func(axis int, value float64) float64 {
	kept := map[int]float64{}
	keep := func(axis int, first float64) float64 {
		if _, ok := kept[axis]; !ok {
			kept[axis] = first
		}
		return kept[axis]
	}
	offset := func() float64 { return f.size * f.channel.gross * between(r, -1, 1) }
	switch f.kind {
	case spikes:
		return func(_ int, v float64) float64 { return v + spikeGain*offset() }
	case step:
		return func(axis int, v float64) float64 { return v + keep(axis, offset()) }
	case clipped:
		var peak float64
		for _, in := range inputs {
			if f.hits(&in) {
				f.channel.edit(&in.Event, func(_ int, v float64) float64 { peak = max(peak, math.Abs(v)); return v })
			}
		}
		limit := peak * (1 - math.Abs(f.size)/2)
		return func(_ int, v float64) float64 { return max(-limit, min(v, limit)) }
	default:
		return keep
	}
}

// restart moves every stamp by an hour and back, and names each new time scale, as the daemon does.
func (f *fault) restart(in *input) {
	if in.arrival >= f.to {
		in.Timeline += 2
	} else if in.arrival >= f.from {
		in.Timeline++
		shift(&in.Event, math.Copysign(restartS, f.size))
	}
}

func shift(ev *engine.Event, byS float64) {
	*ev.Time() = ev.Time().Add(clock.Seconds(byS))
	if ev.View != nil {
		view := *ev.View
		view.Time, ev.View = view.Time.Add(clock.Seconds(byS)), &view
	}
}
