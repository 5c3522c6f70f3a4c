package record

import (
	"errors"
	"fmt"
	"math"

	"navd/internal/engine"
	"navd/internal/wheel"
)

const (
	wheelSpeed = iota
	wheelLeft
	wheelRight
	wheelLeftTicks
	wheelRightTicks
)

const wheelForms = "give speed, or left and right, in m/s; or left_ticks and right_ticks"

var errNoSpeed = errors.New("speed: a value is needed: " + wheelForms)

// Wheel is the row of a wheel sample. Of several forms, left and right hold, and then speed.
var Wheel = &Kind{
	name:  "wheel",
	event: engine.KindWheel,
	columns: []column{
		wheelSpeed:      {name: "speed"},
		wheelLeft:       {name: "left", with: []int{wheelRight}},
		wheelRight:      {name: "right", with: []int{wheelLeft}},
		wheelLeftTicks:  {name: "left_ticks"},
		wheelRightTicks: {name: "right_ticks"},
	},
	checkNames: checkWheelNames,
	decode:     decodeWheel,
	encode:     encodeWheel,
}

func checkWheelNames(has func(name string) bool) error {
	if has("speed") || has("left") || has("right") || has("left_ticks") && has("right_ticks") {
		return nil
	}
	for _, name := range [...]string{"left_ticks", "right_ticks", "ticks"} {
		if has(name) {
			return fmt.Errorf("%s: ticks are needed for both wheels: %s", name, wheelForms)
		}
	}
	return errors.New("speed is missing: " + wheelForms)
}

func decodeWheel(r *row, ev *engine.Event) error {
	switch {
	case r.has(wheelLeft, 2):
		ev.Wheel = wheel.Sample{LeftMPerS: r.values[wheelLeft], RightMPerS: r.values[wheelRight]}
	case r.has(wheelSpeed, 1):
		ev.Wheel = wheel.Sample{LeftMPerS: r.values[wheelSpeed], RightMPerS: r.values[wheelSpeed]}
	case r.has(wheelLeftTicks, 2):
		for i, name := range [...]string{"left_ticks", "right_ticks"} {
			if x := r.values[wheelLeftTicks+i]; x != math.Trunc(x) || math.Abs(x) > wheel.MaxTicks {
				return fmt.Errorf("%s: %g: %w", name, x, wheel.ErrTicks)
			}
		}
		ev.Wheel = wheel.Sample{LeftTicks: int64(r.values[wheelLeftTicks]), RightTicks: int64(r.values[wheelRightTicks]), Counts: true}
	default:
		return errNoSpeed
	}
	return ev.Wheel.Check()
}

func encodeWheel(ev *engine.Event, r *row) {
	if ev.Wheel.Counts {
		r.set(wheelLeftTicks, float64(ev.Wheel.LeftTicks))
		r.set(wheelRightTicks, float64(ev.Wheel.RightTicks))
		return
	}
	r.set(wheelSpeed, ev.Wheel.SpeedMPerS())
	r.set(wheelLeft, ev.Wheel.LeftMPerS)
	r.set(wheelRight, ev.Wheel.RightMPerS)
}
