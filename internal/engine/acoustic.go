package engine

import (
	"navd/internal/aid"
	"navd/internal/align"
	"navd/internal/clock"
	"navd/internal/geo"
	"navd/internal/gnss"
	"navd/internal/mech"
	"navd/internal/sensor"
)

const (
	// swimSpeedMPerS is the doubt of the velocity at a start from ranges.
	swimSpeedMPerS = 2.0

	// Beyond adriftM of doubt, ranges find the position sooner together than through the filter.
	adriftM = 30.0

	// loggedForS is how long after its last reading a DVL still holds the velocity.
	loggedForS = 5.0

	// A dive is leastDiveS or more without a position. The fix that ends it is far off beyond
	// surfacingSigmas of the two doubts together.
	leastDiveS, surfacingSigmas = 10.0, 3.5

	// unstatedFixM is the doubt of a fix that states none.
	unstatedFixM = 2.0
)

// acoustic is what the estimator keeps for an underwater vehicle.
type acoustic struct {
	soundings  aid.Soundings
	followedAt clock.Time
	pings      cadence
	headless   bool // a dive has lost the heading altogether
}

// logged reports whether a DVL holds the velocity. It then shows heading against any source of
// position, even on a straight line or a steady circle.
func (e *estimator) logged() bool {
	used := e.status.Aids[AidOf(sensor.DVL)].LastUsed
	return used != 0 && used <= e.instant().Add(clock.Seconds(reachBackS)) && e.instant().SecondsSince(used) < loggedForS
}

// submerged reports whether no position has come for a dive's length.
func (e *estimator) submerged() bool {
	return !e.position.any || e.instant().SecondsSince(e.position.time) > max(leastDiveS, e.position.coastAfterS)
}

// followTransducer keeps the wake from which a ping's place is looked up at its reply.
func (e *estimator) followTransducer() {
	rig, t := &e.cfg.Sensors.LBL, e.instant()
	if since := t.SecondsSince(e.acoustic.followedAt); len(rig.Transponders) == 0 || !e.running() || since >= 0 && since < aid.WakeEveryS {
		return
	}
	e.acoustic.followedAt = t
	for _, i := range e.bank.Live() {
		n := &e.navigators[i]
		n.ins.Aim(t)
		n.instruments.LBL.Follow(&n.ins, e.measurement, t, rig)
	}
}

// sound takes the position that the ranges give, if there is none worth keeping.
func (e *estimator) sound(r *sensor.Reading) {
	if r.Kind == sensor.Depth {
		e.acoustic.soundings.NoteDepth(r.Values[sensor.DepthM])
	}
	if r.Kind != sensor.LBL {
		return
	}
	doubtM := e.leader().ins.HorizontalSigma()
	afresh := e.phase == tiltOnly || e.tooFarGone()
	if !afresh && doubtM < adriftM {
		return
	}
	at, sigmaM, ok := e.acoustic.soundings.Add(r, &e.cfg.Sensors.LBL)
	if sigmaM += e.cfg.Sensors.LBL.LeverBody.Norm(); !ok || !afresh && sigmaM > doubtM/2 {
		return
	}
	if afresh {
		e.startAt(&gnss.Fix{Position: at})
	} else {
		e.resets++
	}
	for _, i := range e.bank.Live() { // ranges are linear only close to the truth
		n := &e.navigators[i]
		if afresh {
			n.ins.Filter().Reset(n.ins.Velocity, swimSpeedMPerS)
		} else {
			n.ins.Unsettle(mech.Upset{StepECEF: at.ECEF().Sub(n.ins.PosECEF)})
			n.instruments.LBL.Forget(&n.ins)
			n.instruments.Depth.Loosen(&n.ins)
		}
		n.ins.Filter().Reset(n.ins.Position, sigmaM)
	}
}

// noteRange follows a range that was used. Replies come in a burst, so it is the pings that
// say how soon the next is due.
func (e *estimator) noteRange(r *sensor.Reading, outcome aid.Outcome) {
	const roundOfPings = 2 // a rig may call its transponders in turn
	e.acoustic.pings.add(r.Time)
	if e.position.time == r.Due() {
		e.position.coastAfterS = max(e.position.coastAfterS, coastIntervals*e.acoustic.pings.intervalS(), roundOfPings*e.acoustic.pings.longestS())
	}
	if outcome.Stepped() {
		e.loosenSurface()
	}
}

func (e *estimator) loosenSurface() {
	for _, i := range e.bank.Live() {
		e.navigators[i].instruments.Depth.Loosen(&e.navigators[i].ins)
	}
}

// strayed reports whether a dive has lost the heading. Nothing could have found it again
// without a position, so the search waits for this moment.
func (e *estimator) strayed() bool {
	limit := align.LostSigmaRad
	if e.phase == searching {
		limit = align.ReseedSigmaRad
	}
	return e.submerged() && (e.acoustic.headless || e.logged() && e.leader().ins.HeadingSigma() > limit)
}

// stray carries such a dive on. Once the heading means nothing it is withheld, its doubt is kept
// small enough to be linear, and that of the position grows as fast as the vehicle goes.
func (e *estimator) stray(seconds float64) {
	if e.leader().ins.HeadingSigma() > align.ReseedSigmaRad {
		e.absorb()
		e.leader().holdScales(true)
		e.leader().ins.Swing(0, align.SeedSigmaRad, geo.Vec3{})
		e.phase, e.acoustic.headless = aligned, true
	}
	if ins := &e.leader().ins; e.acoustic.headless {
		f, down := ins.Filter(), ins.Down()
		sigmaM, goneM := ins.HorizontalSigma(), ins.VelECEF.Cross(down).Norm()*seconds
		f.AddNoise(ins.Position, ins.Position, geo.Identity().AddScaled(-1, geo.Outer(down, down)).Scale(goneM*(2*sigmaM+goneM)))
	}
}

// surface makes room for the fix that ends a dive. The vehicle may be up for seconds only, so a
// fix that is far off is not disputed: dead reckoning has errors that no state describes.
func (e *estimator) surface(fix *gnss.Fix) {
	if fix.Quality == gnss.None || e.cfg.Vehicle != Underwater && !e.logged() || !e.submerged() {
		return
	}
	axes, stated := fix.Position.ECEFToNED(), fix.PositionSigma.Vec()
	if stated.X <= 0 {
		stated = geo.Splat(unstatedFixM)
	}
	for _, i := range e.bank.Live() {
		n, j := &e.navigators[i], &e.scratch[0]
		n.ins.Aim(fix.Time)
		off := axes.Apply(fix.Position.ECEF().Sub(n.position.Antenna.PositionOf(&n.ins, j)))
		if !fix.HasHeight {
			off.Z = 0
		}
		variance := axes.Transform(n.ins.Filter().Covariance(j, j)).Diagonal().Add(stated.Times(stated))
		if off.Times(off).AddScaled(-surfacingSigmas*surfacingSigmas, variance).Max(geo.Vec3{}) == (geo.Vec3{}) {
			continue
		}
		n.ins.Unsettle(mech.Upset{StepECEF: axes.ApplyT(off), PositionSigmaM: off.Norm()})
		if n.instruments.Depth.Loosen(&n.ins); n == e.leader() {
			e.resets++
		}
	}
}
