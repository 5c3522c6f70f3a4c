package record

import (
	"errors"
	"fmt"

	"navd/internal/engine"
	"navd/internal/wheel"
)

const (
	wheelSpeed = iota
	wheelLeft
	wheelRight
)

const wheelForms = "give speed, or left and right, in m/s"

var errNoSpeed = errors.New("speed: a value is needed: " + wheelForms)

// Wheel is the row of a wheel sample. Where it has all three speeds, left and right hold.
var Wheel = &Kind{
	name:  "wheel",
	event: engine.KindWheel,
	columns: []column{
		wheelSpeed: {name: "speed"},
		wheelLeft:  {name: "left", with: []int{wheelRight}},
		wheelRight: {name: "right", with: []int{wheelLeft}},
	},
	checkNames: checkWheelNames,
	decode:     decodeWheel,
	encode:     encodeWheel,
}

func checkWheelNames(has func(name string) bool) error {
	if has("speed") || has("left") || has("right") {
		return nil
	}
	for _, name := range [...]string{"left_ticks", "right_ticks", "ticks"} {
		if has(name) {
			return fmt.Errorf("%s: this version takes speeds only, not ticks: %s", name, wheelForms)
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
	default:
		return errNoSpeed
	}
	return ev.Wheel.Check()
}

func encodeWheel(ev *engine.Event, r *row) {
	r.set(wheelSpeed, ev.Wheel.SpeedMPerS())
	r.set(wheelLeft, ev.Wheel.LeftMPerS)
	r.set(wheelRight, ev.Wheel.RightMPerS)
}
