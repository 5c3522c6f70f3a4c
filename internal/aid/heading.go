package aid

import (
	"math"

	"navd/internal/clock"
	"navd/internal/ekf"
	"navd/internal/geo"
	"navd/internal/mech"
	"navd/internal/sensor"
)

const (
	// A baseline's mounting is as good as a careful sighting until motion refutes that, and
	// then as good as a glance. One from an earlier run is used if it is within the latter.
	sightedMountRad, glancedMountRad = 0.3 * geo.Degree, 8 * geo.Degree

	// The noise until it has been measured, and the least that is believed.
	unknownHeadingRad, leastHeadingRad = 1 * geo.Degree, 0.02 * geo.Degree

	// Multipath adds an error of headingWanderShare of the noise, which lasts for headingWanderS.
	headingWanderShare, headingWanderS = 0.6, 30.0

	// leastLevelBaseline is the level part of a unit baseline below which it has no azimuth.
	leastLevelBaseline = 0.25

	// Refused readings within sameHeadingRad of each other tell one story. It is believed when
	// it has outlasted the agreement before it, held between these times.
	sameHeadingRad                  = 15 * geo.Degree
	shortestFlipS, longestFlipS     = 3.0, 60.0
	headingGapS, leastHeadingsAlike = 2.0, 3
)

// Heading is the azimuth of a baseline that is fixed to the body, as two antennas give it:
//
//	measured = azimuth(R·baseline(mount)) + wander + white noise.
type Heading struct {
	Gate
	mount, wander ekf.Block // the wander is in units of its own size
	expected      Estimate  // of the mount
	freed, astray bool      // motion has refuted the mount once, and twice

	yawRad, variance float64
	noise            scatter
	lastAt           clock.Time
	lastResidualRad  float64 // after the last update

	agreedS  float64 // how long readings have been used
	run      headingRun
	insisted bool
}

// headingRun is a run of refused readings that agree with each other.
type headingRun struct {
	since       clock.Time
	residualRad float64
	readings    int
}

// Mount returns the baseline's direction, to the right of the body's forward axis.
func (a *Heading) Mount(p mech.Process) Estimate {
	if a.mount.Size() == 0 {
		return Estimate{}
	}
	e := EstimateOf(p.Filter(), a.mount)
	return Estimate{geo.WrapAngle(e.Value), e.Sigma}
}

// Insists reports whether the readings have outlasted a heading that no motion bore out. The
// process should then be turned by HeadingError.
func (a *Heading) Insists() bool { return a.insisted }

// Astray reports whether motion has pulled the mounting too far for a linear model.
func (a *Heading) Astray() bool { return a.astray }

// disown forgets that the readings ever agreed.
func (a *Heading) disown() { a.agreedS, a.astray, a.run = 0, false, headingRun{} }

// observe takes a reading in, and reports whether it has a heading.
func (a *Heading) observe(p mech.Process, r *sensor.Reading, s *Setting) bool {
	if !r.Has(sensor.Yaw) {
		return false
	}
	if f := p.Filter(); a.mount.Size() == 0 {
		a.mount = f.MustAdd(ekf.Prior{Name: "heading mount", Size: 1})
		a.wander = f.MustAdd(ekf.Prior{Name: "heading wander", Size: 1, Sigma: 1, TimeConstantS: headingWanderS})
		a.expected = Estimate{s.Rig.Heading.MountRad, sightedMountRad}
		if known := s.Known.HeadingMountRad; known.Sigma > 0 && known.Sigma < sightedMountRad*2 &&
			math.Abs(geo.WrapAngle(known.Value-a.expected.Value)) < glancedMountRad {
			a.expected.Value = known.Value
		}
		expect(f, a.mount, a.expected)
	}
	stated := r.Or(sensor.YawSigma, 0)
	if a.yawRad, a.variance = r.Values[sensor.Yaw], max(stated*stated, a.noise.variance(0)/beyondStated); stated == 0 {
		a.variance = a.noise.variance(unknownHeadingRad * unknownHeadingRad)
	}
	a.variance = max(a.variance, leastHeadingRad*leastHeadingRad)
	return true
}

// residual returns measured − predicted, and false if the baseline stands on end.
func (a *Heading) residual(p mech.Process, m *ekf.Measurement) (float64, bool) {
	m.Clear()
	if a.Linearize(p, m); m.Len() == 0 {
		return 0, false
	}
	return m.Residual(0), true
}

// HeadingError implements HeadingSource.
func (a *Heading) HeadingError(p mech.Process, m *ekf.Measurement, r *sensor.Reading, s *Setting) (Estimate, bool) {
	if !a.observe(p, r, s) || a.variance > sameHeadingRad*sameHeadingRad {
		return Estimate{}, false
	}
	turn, ok := a.residual(p, m)
	a.disown()
	a.Gate, a.insisted, a.lastAt = Gate{}, false, 0
	// The reading is fused next, which ties the heading to the mounting. So the doubt is wide.
	return Estimate{turn, min(3*math.Sqrt(a.variance+p.Filter().Variance(a.mount))+unknownHeadingRad, glancedMountRad)}, ok
}

// Fuse implements Instrument.
func (a *Heading) Fuse(p mech.Process, m *ekf.Measurement, r *sensor.Reading, s *Setting) Result {
	if !s.Headed || !a.observe(p, r, s) {
		return Result{}
	}
	before, ok := a.residual(p, m)
	if !ok {
		return Result{}
	}
	sinceS := r.Time.SecondsSince(a.lastAt)
	if step := geo.WrapAngle(before - a.lastResidualRad); a.lastAt != 0 && sinceS < headingGapS && math.Abs(step) < math.Pi/2 {
		a.noise.add(step*step/2, leastHeadingRad*leastHeadingRad)
	}
	a.strict = true
	result := a.Gate.Fuse(p, a, m, r.Time)
	switch {
	case result.Outcome.Used():
		a.agreedS, a.run = a.agreedS+max(0, min(sinceS, headingGapS)), headingRun{}
		a.reviewMount(p)
	case !a.outlasts(r.Time, before):
	case !s.Proven:
		a.insisted = true
	default:
		a.remount(p, before, s.Rig.Heading.MountRad)
		result.Outcome = Reanchored
	}
	a.lastAt = r.Time
	a.lastResidualRad, _ = a.residual(p, m)
	return result
}

// outlasts notes a refused reading, and reports whether its like have come for long enough.
func (a *Heading) outlasts(t clock.Time, residualRad float64) bool {
	if a.run.readings == 0 || math.Abs(geo.WrapAngle(residualRad-a.run.residualRad)) > sameHeadingRad {
		a.run = headingRun{since: t, residualRad: residualRad}
	}
	a.run.readings++
	return a.run.readings >= leastHeadingsAlike && t.SecondsSince(a.run.since) >= max(shortestFlipS, min(a.agreedS, longestFlipS))
}

// remount puts a lasting residual down to the mounting. If that undoes an earlier flip, the
// declared one holds again.
func (a *Heading) remount(p mech.Process, residualRad, declaredRad float64) {
	a.expected, a.freed, a.Gate = Estimate{p.Filter().Value(a.mount) + residualRad, glancedMountRad}, true, Gate{}
	if math.Abs(residualRad) > math.Pi/2 && math.Abs(geo.WrapAngle(a.expected.Value-declaredRad)) < glancedMountRad {
		a.expected, a.freed = Estimate{declaredRad, sightedMountRad}, false
	}
	expect(p.Filter(), a.mount, a.expected)
	a.disown()
}

// reviewMount frees the mounting when motion has shown it to be wrong.
func (a *Heading) reviewMount(p mech.Process) {
	f := p.Filter()
	switch {
	case !refuted(f, a.mount, a.expected):
	case a.freed:
		a.astray = true
	default:
		a.freed, a.expected = true, Estimate{f.Value(a.mount), glancedMountRad}
		f.Rescale(a.mount, 1, glancedMountRad*glancedMountRad)
		p.Unsettle(mech.Upset{HeadingSigmaRad: glancedMountRad})
	}
}

// Linearize implements Model.
func (a *Heading) Linearize(p mech.Process, m *ekf.Measurement) {
	f := p.Filter()
	_, toNED := geo.Locate(p.PositionOf(geo.Vec3{}, &m.Scratch))
	sin, cos := math.Sincos(f.Value(a.mount))
	baseline := geo.Vec3{X: cos, Y: sin}
	b := toNED.Apply(directionOf(p, m, baseline))
	level2 := b.X*b.X + b.Y*b.Y
	if level2 < leastLevelBaseline*leastLevelBaseline {
		return
	}
	wanderRad := headingWanderShare * math.Sqrt(a.variance)
	row := m.Add(geo.WrapAngle(a.yawRad-math.Atan2(b.Y, b.X)-wanderRad*f.Value(a.wander)), a.variance)
	across := toNED.ApplyT(geo.Vec3{X: -b.Y, Y: b.X}.Scale(1 / level2))
	addDirection(p, m, row, baseline, across)
	row.Add(a.mount, across.Dot(directionOf(p, m, geo.Vec3{X: -sin, Y: cos})))
	row.Add(a.wander, wanderRad)
}

// Recover implements Model. Fuse settles disputes itself, since a flip may last for a minute.
func (a *Heading) Recover(mech.Process, Dispute) Outcome { return Rejected }

// directionOf returns a vector of the body in ECEF axes, at the instant of the measurement.
func directionOf(p mech.Process, m *ekf.Measurement, body geo.Vec3) geo.Vec3 {
	return p.PositionOf(body, &m.Scratch).Sub(p.PositionOf(geo.Vec3{}, &m.Scratch))
}

// addDirection adds the derivative of alongECEF·directionOf(body) to a row.
func addDirection(p mech.Process, m *ekf.Measurement, row ekf.Row, body, alongECEF geo.Vec3) {
	p.PositionOf(body, &m.Scratch)
	row.AddAlong(alongECEF, &m.Scratch)
	p.PositionOf(geo.Vec3{}, &m.Scratch)
	row.AddAlong(alongECEF.Scale(-1), &m.Scratch)
}
