package engine

import (
	"navd/internal/aid"
	"navd/internal/ekf"
	"navd/internal/geo"
	"navd/internal/gnss"
	"navd/internal/mech"
)

// fixAids fuses fixes into any process that needs no bank of headings.
type fixAids struct {
	position    aid.Position
	velocity    aid.Velocity
	measurement *ekf.Measurement

	fixes     cadence
	last      positionRecord
	hasHeight bool
}

// attach adds the aids' states to a process that has just started.
func (a *fixAids) attach(p mech.Process, antennaBody geo.Vec3) {
	a.position, a.velocity, a.hasHeight = aid.NewPosition(p, antennaBody), aid.NewVelocity(p, antennaBody), false
}

// fuse uses a fix that is valid where the process stands, and returns what came of its position.
func (a *fixAids) fuse(p mech.Process, fix *gnss.Fix, status *Status) aid.Result {
	if fix.HasHeight && !a.hasHeight {
		const guessedHeightM = 1000.0 // the doubt of the height of a 2D fix
		down := fix.Position.ECEFToNED()[2].Scale(guessedHeightM)
		p.Filter().AddNoise(p.PositionError(), p.PositionError(), geo.Outer(down, down))
		a.hasHeight = true
	}
	r := a.position.Fuse(p, a.measurement, fix)
	status.Aids[AidPosition].Record(r, fix.Time)
	if r.Outcome.Used() {
		a.last = positionRecord{
			time: fix.Time, quality: fix.Quality, satellites: fix.Satellites,
			coastAfterS: max(leastCoastS, coastIntervals*a.fixes.intervalS()), any: true,
		}
	}
	status.Aids[AidVelocity].Record(a.velocity.Fuse(p, a.measurement, fix), fix.Time)
	return r
}
