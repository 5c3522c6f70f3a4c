package engine

import (
	"navd/internal/clock"
	"navd/internal/geo"
	"navd/internal/gnss"
	"navd/internal/mech"
)

// Correction is the filter's estimate at some past time, with all that the loop needs to
// carry it to the present. It is a plain value, and only the newest matters.
type Correction struct {
	events   uint64
	timeline uint32
	state    mech.State
	known    Known
	forecast forecast
	resets   uint32
	position positionRecord
	reckoned reckoned // without an IMU, in place of state and forecast

	outputShift   geo.Vec3 // to add to Config.OutputBody
	vehicleToBody geo.Quat
	paced         bool // an instrument measures the velocity, though there may be no position
	unconfirmed   bool // the heading is a restored one
}

// Events returns how many events the Filter had been given when it issued the correction.
func (c *Correction) Events() uint64 { return c.events }

// Timeline returns the timeline of the last of those events.
func (c *Correction) Timeline() uint32 { return c.timeline }

// positionRecord tells of the last accepted position.
type positionRecord struct {
	time        clock.Time
	quality     gnss.Quality
	satellites  uint8
	coastAfterS float64
	any         bool
}
