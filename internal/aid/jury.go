package aid

import (
	"math"

	"navd/internal/clock"
	"navd/internal/ekf"
	"navd/internal/geo"
	"navd/internal/gnss"
	"navd/internal/mech"
)

const (
	// A signal of strongDBHz is seldom a reflection. If at least leastDissent of those are
	// refused, and dissentShare of them, the filter is in dispute with the sky.
	strongDBHz, leastDissent, dissentShare = 38.0, 3, 0.4

	// Where no strength is stated, a satellite above highRad counts as strong.
	highRad = 40 * geo.Degree
)

// excluded marks sights that have no row.
type excluded [gnss.MaxSights]bool

// rules is how a jury judges one kind of measurement.
type rules struct {
	below, above float64 // deviations

	// lastsS is how long the noise lasts. Epochs that come sooner add less than a new sample.
	lastsS float64

	// After a dispute of patienceS the filter is taken to be at fault, by as much as upset.
	patienceS float64
	upset     mech.Upset
	outcome   Outcome
}

// jury is the Gate of a group in which each satellite may be wrong on its own.
type jury struct {
	out      excluded
	disputed bool
	since    clock.Time
}

// due reports whether the next try will end a dispute by yielding.
func (j *jury) due(view *gnss.View, r *rules) bool {
	return j.disputed && view.Time.SecondsSince(j.since) >= r.patienceS
}

// try builds the group with linearize, which leaves out what j.out marks, lets setClock take out a step, leaves out the rows
// that do not fit, and uses the rest.
func (j *jury) try(p mech.Process, m *ekf.Measurement, view *gnss.View, dt float64, r *rules, linearize func(), setClock func() bool) Result {
	f := p.Filter()
	crowding := 1.0 // a row is judged by its noise, and then weighed by what is new in it
	build := func() (ekf.Innovation, bool) {
		linearize()
		m.ScaleNoise(crowding)
		in, ok := f.Test(m)
		return in, ok && m.Len() > 0
	}
	result := Result{Outcome: Accepted}
	if j.due(view, r) {
		p.Unsettle(r.upset)
		j.disputed, result.Outcome = false, r.outcome
	}
	j.out = excluded{}
	_, ok := build()
	if ok && setClock() {
		_, ok = build()
	}
	if !ok {
		return Result{}
	}
	dropped := m.Screen(r.below, r.above)
	result.LogLikelihood, result.NIS = j.exclude(m, view, r)
	crowding = max(r.lastsS/dt, 1)
	result.LogLikelihood -= float64(dropped) * math.Log(crowding) / 2
	in, ok := build()
	if !ok {
		return Result{Outcome: Rejected, Rows: dropped, NIS: float64(dropped) * r.above * r.above, LogLikelihood: result.LogLikelihood}
	}
	f.Update(m, 1)
	p.Feedback()
	if j.disputed {
		result.Outcome = Deweighted
	}
	result.Rows = m.Len()
	result.LogLikelihood -= (in.LogDet + in.NIS) / 2
	return result
}

// exclude notes the rows that Screen dropped, and returns their log likelihood: that of a
// row which just passes, so that no hypothesis gains by dropping one. It also returns the
// sum of the squared deviations of the others.
func (j *jury) exclude(m *ekf.Measurement, view *gnss.View, r *rules) (logLikelihood, squares float64) {
	row, strong, dissent := 0, 0, 0
	for i := range view.Sights {
		if j.out[i] {
			continue
		}
		if j.out[i] = !m.Kept(row); j.out[i] {
			logLikelihood -= (r.below*r.below + math.Log(2*m.Noise(row))) / 2
		} else {
			squares += m.Sigmas(row) * m.Sigmas(row)
		}
		if s := &view.Sights[i]; s.CN0DBHz >= strongDBHz || s.CN0DBHz == 0 && s.ElevationRad >= highRad {
			if strong++; j.out[i] {
				dissent++
			}
		}
		row++
	}
	was := j.disputed
	if j.disputed = dissent >= leastDissent && float64(dissent) >= dissentShare*float64(strong); !was {
		j.since = view.Time
	}
	return logLikelihood, squares
}
