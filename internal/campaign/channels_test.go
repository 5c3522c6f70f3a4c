package campaign

import (
	"math"
	"slices"

	"navd/internal/engine"
	"navd/internal/geo"
	"navd/internal/sensor"
)

// channel is one measured quantity of a stream of events.
type channel struct {
	name  string
	in    func(*engine.Event) bool
	edit  func(ev *engine.Event, change func(axis int, value float64) float64)
	gross float64 // the largest step, in the unit of the values
	clips bool    // it has a range to run out of
}

func ofKind(kind engine.Kind) func(*engine.Event) bool {
	return func(ev *engine.Event) bool { return ev.Kind == kind }
}

func editAll(change func(int, float64) float64, values ...*float64) {
	for i, v := range values {
		*v = change(i, *v)
	}
}

// triad is a channel of the IMU.
func triad(name string, gross float64, in func(*engine.Event) bool, of func(*engine.Event) *geo.Vec3) channel {
	return channel{name, in, func(ev *engine.Event, change func(int, float64) float64) {
		v := of(ev)
		editAll(change, &v.X, &v.Y, &v.Z)
	}, gross, true}
}

// reading is a channel of some columns of a sensor.
func reading(kind sensor.Kind, gross float64, clips bool, columns ...int) channel {
	in := func(ev *engine.Event) bool { return ev.Kind == engine.KindReading && ev.Reading.Kind == kind }
	return channel{kind.String(), in, func(ev *engine.Event, change func(int, float64) float64) {
		for i, c := range columns {
			if ev.Reading.Has(c) {
				ev.Reading.Values[c] = change(i, ev.Reading.Values[c])
			}
		}
	}, gross, clips}
}

func editPosition(ev *engine.Event, change func(int, float64) float64) {
	p := ev.Fix.Position.ECEF()
	editAll(change, &p.X, &p.Y, &p.Z)
	ev.Fix.Position, _ = geo.Locate(p)
}

// editRanges changes the code of every third satellite.
func editRanges(ev *engine.Event, change func(int, float64) float64) {
	if ev.View == nil {
		return
	}
	view := *ev.View
	view.Sights, ev.View = slices.Clone(view.Sights), &view
	for i := 0; i < len(view.Sights); i += 3 {
		view.Sights[i].RangeM = change(i/3, view.Sights[i].RangeM)
	}
}

func editTicks(ev *engine.Event, change func(int, float64) float64) {
	for i, ticks := range []*int64{&ev.Wheel.LeftTicks, &ev.Wheel.RightTicks} {
		*ticks = int64(math.Round(change(i, float64(*ticks))))
	}
}

var channels = []channel{
	triad("accelerometer", 2, ofKind(engine.KindIMU), func(ev *engine.Event) *geo.Vec3 { return &ev.IMU.AccelMPerS2 }),
	triad("gyro", 5*geo.Degree, ofKind(engine.KindIMU), func(ev *engine.Event) *geo.Vec3 { return &ev.IMU.GyroRadPerS }),
	triad("magnetometer", 30, func(ev *engine.Event) bool { return ev.IMU.HasMag }, func(ev *engine.Event) *geo.Vec3 { return &ev.IMU.MagMicroT }),
	{"position", ofKind(engine.KindFix), editPosition, 100, false},
	{"velocity", func(ev *engine.Event) bool { return ev.Kind == engine.KindFix && ev.Fix.HasVelocity },
		func(ev *engine.Event, change func(int, float64) float64) {
			editAll(change, &ev.Fix.Velocity.N, &ev.Fix.Velocity.E, &ev.Fix.Velocity.D)
		}, 5, false},
	{"ranges", ofKind(engine.KindRanges), editRanges, 100, false},
	{"wheel speeds", func(ev *engine.Event) bool { return ev.Kind == engine.KindWheel && !ev.Wheel.Counts },
		func(ev *engine.Event, change func(int, float64) float64) {
			editAll(change, &ev.Wheel.LeftMPerS, &ev.Wheel.RightMPerS)
		}, 5, true},
	{"ticks", func(ev *engine.Event) bool { return ev.Wheel.Counts }, editTicks, 1000, false},
	reading(sensor.DVL, 1, true, sensor.DVLBeam, sensor.DVLBeam+1, sensor.DVLBeam+2, sensor.DVLBeam+3),
	reading(sensor.Depth, 5, true, sensor.DepthM),
	reading(sensor.Baro, 500, false, sensor.PressurePa),
	reading(sensor.Heading, 90*geo.Degree, false, sensor.Yaw),
	reading(sensor.LBL, 0.03, false, sensor.TravelTime),
}
