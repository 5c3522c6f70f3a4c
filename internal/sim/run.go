package sim

import (
	"iter"
	"time"

	"navd/internal/clock"
	"navd/internal/engine"
	"navd/internal/geo"
)

// Run is a scenario's events and its truth. Its memory does not grow with time.
// Truth and TruthAt are for one goroutine at a time; Events shares nothing with them.
type Run struct {
	scenario Scenario
	motion   *motion
	bias     biasWalk
}

// New checks a scenario and prepares to run it. The scenario's slices must not
// change afterwards.
func New(s Scenario) (*Run, error) {
	if err := s.check(); err != nil {
		return nil, err
	}
	r := &Run{scenario: s}
	r.motion, r.bias = newMotion(&r.scenario), newBiasWalk(&r.scenario)
	return r, nil
}

// arrival is an event with its times since the start.
type arrival struct {
	measured, arrived time.Duration
	event             engine.Event
}

// source is a sensor. It writes its events in order of arrival, until it returns false.
type source interface{ next(*arrival) bool }

// Events yields each event with its time of arrival, in that order. Every call
// starts from the beginning and yields the same. If the scenario has raw measurements,
// what a solver makes of them takes the place of the receiver's fixes.
func (r *Run) Events() iter.Seq2[clock.Time, engine.Event] {
	return r.events(r.scenario.Raw.RateHz > 0)
}

func (r *Run) events(ranges bool) iter.Seq2[clock.Time, engine.Event] {
	return func(yield func(clock.Time, engine.Event) bool) {
		s := &r.scenario
		wheels, faults := newWheelSource(s), newFaults(s.Faults)
		sources := []source{newIMUSource(s), newFixSource(s), wheels}
		sources = append(sources, newReadingSources(s)...)
		if ranges {
			sources[1] = newRangeSource(s)
		}
		heads, live := make([]arrival, len(sources)), make([]bool, len(sources))
		for i, src := range sources {
			live[i] = src.next(&heads[i])
		}
		for {
			first := -1
			for i := range heads {
				if live[i] && (first < 0 || heads[i].arrived < heads[first].arrived) {
					first = i
				}
			}
			if first < 0 {
				return
			}
			a := &heads[first]
			delivered := faults.apply(a)
			if a.event.Kind == engine.KindWheel {
				wheels.settle(&a.event.Wheel)
			}
			if delivered && !yield(s.Start.Add(a.arrived), a.event) {
				return
			}
			live[first] = sources[first].next(a)
		}
	}
}

// Truth is the exact state of a point on the body.
type Truth struct {
	Position geo.Geodetic
	Velocity geo.NED   // m/s
	Attitude geo.Euler // of the body axes, which are the IMU's

	// The same in ECEF, where errors can be taken at a pole too.
	PosECEF, VelECEF geo.Vec3
	BodyToECEF       geo.Quat

	AccelBiasMPerS2, GyroBiasRadPerS geo.Vec3 // what the IMU adds to its readings
}

// Truth returns the IMU's state at any time. It is quickest for times in rising
// order: a step back of more than two seconds retraces the path from its start.
func (r *Run) Truth(t clock.Time) Truth { return r.TruthAt(t, geo.Vec3{}) }

// TruthAt is Truth for the point at an offset from the IMU, in metres along the body axes.
func (r *Run) TruthAt(t clock.Time, offsetBody geo.Vec3) Truth {
	seconds := t.Sub(r.scenario.Start).Seconds()
	s, bias := r.motion.at(seconds), r.bias.at(seconds)
	posECEF, velECEF := s.point(offsetBody)
	position, ecefToNED := geo.Locate(posECEF)
	return Truth{
		Position:        position,
		Velocity:        geo.AsNED(ecefToNED.Apply(velECEF)),
		Attitude:        geo.EulerOf(ecefToNED.Mul(s.bodyToECEF)),
		PosECEF:         posECEF,
		VelECEF:         velECEF,
		BodyToECEF:      s.bodyToECEF.Quat(),
		AccelBiasMPerS2: bias.accel,
		GyroBiasRadPerS: bias.gyro,
	}
}
