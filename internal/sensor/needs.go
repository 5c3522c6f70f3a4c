package sensor

import (
	"errors"
	"slices"

	"navd/internal/clock"
)

var errNoTransponders = errors.New("lbl rows are of no use without lbl.transponders: " +
	"set it to a list such as [{ id = 1, position = [lat, lon, h], delay = 0.05 }]")

// Lacks names the setting without which no reading of a kind can be used, or returns nil.
func (r *Rig) Lacks(kind Kind) error {
	if kind == LBL && len(r.LBL.Transponders) == 0 {
		return errNoTransponders
	}
	return nil
}

// Follows reports whether a reading may stand after one whose time is newest. Several may share
// a time, and a reply may come after a ping that was sent while it was on its way.
func (r *Reading) Follows(newest clock.Time) bool { return r.Due().Sub(newest) > -clock.Resolution }

// Stranger returns the transponder that a reading comes from, if the rig has no such one.
func (r *Rig) Stranger(reading *Reading) (id int, is bool) {
	id = int(reading.Values[Transponder])
	return id, reading.Kind == LBL && reading.Has(Transponder) &&
		!slices.ContainsFunc(r.LBL.Transponders, func(b Beacon) bool { return b.ID == id })
}
