package montecarlo

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/mathext"

	"navd/internal/engine"
)

const axisCount = 9

// axes are the outputs that are compared: three each of position, velocity and attitude.
var axes = [axisCount]struct {
	name, unit string
	known      engine.Known
}{
	{"north", "m", engine.KnownHorizontal}, {"east", "m", engine.KnownHorizontal}, {"down", "m", engine.KnownHeight},
	{"vn", "m/s", engine.KnownVelocity}, {"ve", "m/s", engine.KnownVelocity}, {"vd", "m/s", engine.KnownVelocityDown},
	{"roll", "deg", engine.KnownTilt}, {"pitch", "deg", engine.KnownTilt}, {"yaw", "deg", engine.KnownYaw},
}

// bandTail is the chance that an honest NEES is above its band, and again that it is below.
const bandTail = 0.025

// Result is what the runs show.
type Result struct {
	Version int    `json:"version"`
	Runs    int    `json:"runs"`
	Axes    []Axis `json:"axes"` // but for those that no run knew
	Worst   Worst  `json:"worst"`
}

// Axis is the errors of one output, over all time and at each epoch.
type Axis struct {
	Name string `json:"name"`
	Unit string `json:"unit"`
	Errors
	InBand  float64 `json:"in_band"` // the share of epochs
	Verdict string  `json:"verdict"` // honest, optimistic or cautious
	Epochs  []Epoch `json:"epochs"`

	index int // in axes
}

// Errors sets actual errors against predicted ones.
type Errors struct {
	Actual    float64 `json:"actual"`    // RMS of the errors
	Predicted float64 `json:"predicted"` // RMS of the stated sigmas
	NEES      float64 `json:"nees"`      // mean of (error/sigma)²
}

// Epoch is the errors at one time, of the runs that knew the output then.
type Epoch struct {
	TimeS float64 `json:"time_s"`
	Runs  int     `json:"runs"`
	Errors
	Low  float64 `json:"nees_low"` // the band that holds an honest NEES 95% of the time
	High float64 `json:"nees_high"`
}

// Worst is the run whose errors were greatest against its sigmas.
type Worst struct {
	Seed    uint64  `json:"seed"`
	NEES    float64 `json:"nees"`              // over all outputs and epochs
	Command string  `json:"command,omitempty"` // that repeats it; the caller's to fill in
}

// squares sums misses.
type squares struct {
	count                     int
	actual, sigma, normalized float64
}

func (s *squares) add(m miss) {
	z := m.actual / m.sigma
	*s = squares{s.count + 1, s.actual + m.actual*m.actual, s.sigma + m.sigma*m.sigma, s.normalized + z*z}
}

func (s *squares) errors() Errors {
	n := float64(s.count)
	return Errors{math.Sqrt(s.actual / n), math.Sqrt(s.sigma / n), s.normalized / n}
}

// tally sums outcomes.
type tally struct {
	runs   int
	stepS  float64
	epochs [][axisCount]squares
	whole  [axisCount]squares
	worst  Worst
}

func (t *tally) add(o *outcome) {
	if t.runs++; t.runs == 1 {
		t.stepS, t.epochs = o.stepS, make([][axisCount]squares, len(o.epochs))
	}
	var own squares
	for k := range min(len(o.epochs), len(t.epochs)) {
		for i, m := range o.epochs[k] {
			if m.sigma > 0 {
				t.epochs[k][i].add(m)
				t.whole[i].add(m)
				own.add(m)
			}
		}
	}
	if own.count > 0 && own.errors().NEES >= t.worst.NEES {
		t.worst = Worst{Seed: o.seed, NEES: own.errors().NEES}
	}
}

// band returns the limits of χ² over its degrees of freedom, which are one for each run.
func band(runs int) (low, high float64) {
	half := float64(runs) / 2
	return mathext.GammaIncRegInv(half, bandTail) / half, mathext.GammaIncRegInv(half, 1-bandTail) / half
}

func (t *tally) result() (*Result, error) {
	r := &Result{Version: 1, Runs: t.runs, Worst: t.worst}
	for i := range axes {
		if t.whole[i].count > 0 {
			r.Axes = append(r.Axes, t.axis(i))
		}
	}
	if r.Axes == nil {
		return nil, errors.New("no run gave a value with an uncertainty: raise --duration, or check that the settings suit the scenario")
	}
	return r, nil
}

func (t *tally) axis(i int) Axis {
	a := Axis{Name: axes[i].name, Unit: axes[i].unit, Errors: t.whole[i].errors(), Verdict: "honest", index: i}
	inside, runs := 0, 0
	for k := range t.epochs {
		if s := &t.epochs[k][i]; s.count > 0 {
			e := Epoch{TimeS: float64(k) * t.stepS, Runs: s.count, Errors: s.errors()}
			if e.Low, e.High = band(s.count); e.Low <= e.NEES && e.NEES <= e.High {
				inside++
			}
			a.Epochs, runs = append(a.Epochs, e), max(runs, s.count)
		}
	}
	a.InBand = float64(inside) / float64(len(a.Epochs))
	// An error may last a whole run, so the mean over time gets no narrower a band than one epoch.
	if low, high := band(runs); a.NEES > high {
		a.Verdict = "optimistic"
	} else if a.NEES < low {
		a.Verdict = "cautious"
	}
	return a
}
