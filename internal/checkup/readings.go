package checkup

import (
	"navd/internal/engine"
	"navd/internal/sensor"
)

// maxStrangers is how many unknown transponders are named.
const maxStrangers = 16

// Adrift is what to tell the owner of a vehicle that NeedsPlace, if no source of position is there.
const Adrift = `vehicle = "underwater" has no source of position, so there is attitude only until a fix comes: ` +
	"set initial.position and initial.attitude, or give GNSS, or lbl rows with lbl.transponders"

// NeedsPlace reports whether a vehicle is one that navigates without GNSS, and is not told where it starts.
func NeedsPlace(cfg *engine.Config) bool {
	return cfg.Vehicle == engine.Underwater && cfg.Initial == nil && cfg.Parked == nil
}

func (o *Observer) observeReading(r *sensor.Reading) {
	if id, unknown := o.config.Sensors.Stranger(r); unknown && o.strangers < maxStrangers {
		before := o.found.count
		o.found.add(Finding{cause: unknownTransponder, value: float64(id)})
		o.strangers += o.found.count - before
	}
}
