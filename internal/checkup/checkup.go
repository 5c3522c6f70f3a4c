// Package checkup names a wrong set-up. It is shown the engine's events, and only looks
// on: no solution depends on it. It would rather miss a fault than invent one, so each
// finding needs repeated evidence with little against it.
package checkup

import (
	"navd/internal/engine"
	"navd/internal/geo"
	"navd/internal/gnss"
	"navd/internal/wheel"
)

// Observer gathers evidence. It allocates nothing.
type Observer struct {
	config    engine.Config
	timeline  uint32
	found     Findings
	strangers int // unknown transponders among them

	cadence  cadence
	inertial inertial
	track    track
	signs    signs
	wheels   wheels
	wiring   wiring
}

// New returns an observer that has seen no event.
func New(cfg engine.Config) *Observer { return &Observer{config: cfg} }

// Findings returns all that has been found. A finding is never changed or withdrawn.
func (o *Observer) Findings() Findings { return o.found }

// Observe takes in the next event, and reports whether it gave a new finding.
func (o *Observer) Observe(ev *engine.Event) bool {
	if ev.Timeline != o.timeline {
		o.timeline, o.cadence, o.track, o.inertial.open = ev.Timeline, cadence{}, track{}, block{}
		o.wiring.meter = wheel.Meter{}
	}
	before := o.found.count
	switch {
	case ev.Kind == engine.KindIMU && ev.IMU.AccelMPerS2.Finite() && ev.IMU.GyroRadPerS.Finite():
		force, rate := o.config.Axes.ToBody(ev.IMU.AccelMPerS2), o.config.Axes.ToBody(ev.IMU.GyroRadPerS)
		o.cadence.add(ev.IMU.Time, &o.found)
		o.inertial.add(ev.IMU.Time, force, rate, &o.config, &o.found)
		o.track.felt.add(ev.IMU.Time, force, rate)
	case ev.Kind == engine.KindWheel && ev.Wheel.Check() == nil:
		o.wheels.add(&ev.Wheel)
		if o.config.NoIMU {
			o.wiring.add(&ev.Wheel)
		} else if !onWheels(o.config.Vehicle) {
			o.found.add(Finding{cause: wheelsUnused})
		}
	case ev.Kind == engine.KindReading:
		o.observeReading(&ev.Reading)
	case ev.IsGNSS() && ev.Fix.Quality != gnss.None && ev.Fix.Check() == nil:
		if m, ended := o.track.add(&ev.Fix); ended {
			o.wheels.judge(&m, &o.found)
			o.wiring.judge(&m, &o.found)
			if onWheels(o.config.Vehicle) && o.inertial.upright() {
				o.signs.judge(&m, o.config.Vehicle, &o.found)
			}
		}
	}
	return o.found.count > before
}

func onWheels(v engine.Vehicle) bool { return v == engine.Car || v == engine.Rover }

const (
	// minVotes is how often a sign must be wrong in each direction. A bias or a slope
	// can make it wrong in one.
	minVotes = 4

	// majority is how many votes for a fault outweigh one against.
	majority = 8
)

// tally counts how often a sensor's sign was right and wrong.
type tally struct {
	right int
	wrong [2]int // by the sign of the truth
}

// vote counts a sign that is right if agreement is positive and wrong if it is negative,
// and reports whether the sign is now held to be wrong.
func (t *tally) vote(agreement int, truth float64) bool {
	switch {
	case agreement > 0:
		t.right++
	case agreement < 0 && truth < 0:
		t.wrong[0]++
	case agreement < 0:
		t.wrong[1]++
	}
	return min(t.wrong[0], t.wrong[1]) >= minVotes && (t.wrong[0]+t.wrong[1])/majority >= t.right
}

// up is the direction of the force that a level rig feels.
func up() geo.Vec3 { return geo.Vec3{Z: -1} }
