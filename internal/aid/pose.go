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
	// A run of jumpReadings refused readings that lasts for jumpS is a jump. The wait is short,
	// since the IMU alone must bridge it.
	jumpReadings, jumpS = 3, 0.3

	// A second jump within relapseS was no jump: the frame's yaw or the velocity is wrong.
	relapseS = 2.0

	// unplacedSpeedMPerS is the doubt of a velocity that nothing has measured before.
	unplacedSpeedMPerS = 2.0
)

// Pose is a position, an attitude or a velocity from SLAM or motion capture, in a level frame
// of its own. A velocity is used only where there is no position, since it repeats that.
type Pose struct {
	Gate
	frame   poseFrame
	reading poseReading
	fit     yawFit

	refused             int
	refusedAt, jumpedAt clock.Time
}

// Release lets go of a learned frame, when the process has been turned to another heading.
func (a *Pose) Release() {
	if !a.frame.given {
		a.frame.anchored, a.frame.oriented, a.fit = false, false, yawFit{}
	}
}

// PlaceOf returns where a reading is on the Earth, if it has a position and the frame is given.
func PlaceOf(r *sensor.Reading, rig *sensor.PoseRig) (geo.Geodetic, bool) {
	var reading poseReading
	if reading.take(r, rig); rig.Origin == nil || reading.positions == 0 {
		return geo.Geodetic{}, false
	}
	at, _ := geo.Locate(rig.Origin.ECEF().Add(rig.Origin.ECEFToNED().ApplyT(aboutDown(rig.YawRad).Apply(reading.position))))
	return at, true
}

// HeadingError implements HeadingSource, for a frame that is given.
func (a *Pose) HeadingError(p mech.Process, m *ekf.Measurement, r *sensor.Reading, s *Setting) (Estimate, bool) {
	if a.reading.take(r, &s.Rig.Pose); s.Rig.Pose.Origin == nil || !a.reading.hasYaw {
		return Estimate{}, false
	}
	yawRad := s.Rig.Pose.YawRad
	if a.frame.given {
		yawRad = a.frame.yawRad(p.Filter())
	}
	_, toNED := geo.Locate(p.PositionOf(geo.Vec3{}, &m.Scratch))
	return Estimate{geo.WrapAngle(yawRad - a.reading.frameYawRad(p, m, toNED)), glancedMountRad}, true
}

// Fuse implements Instrument.
func (a *Pose) Fuse(p mech.Process, m *ekf.Measurement, r *sensor.Reading, s *Setting) Result {
	a.reading.take(r, &s.Rig.Pose)
	a.reading.measureNoise(r)
	a.prepare(p, m, r.Time, s)
	result := a.Gate.Fuse(p, a, m, r.Time)
	if result.Outcome != Rejected {
		a.refused = 0
	} else if a.jumped(r.Time) && (s.Headed || !a.frame.given) { // else a hypothesis of heading is at fault
		a.reanchor(p, m, r.Time, s)
		if a.Gate = (Gate{strict: true}); a.Gate.Fuse(p, a, m, r.Time).Outcome.Used() {
			result.Outcome = Reanchored
		}
	}
	a.frame.settle(p.Filter())
	result.Grip = a.grip()
	return result
}

// prepare brings the frame up to a reading.
func (a *Pose) prepare(p mech.Process, m *ekf.Measurement, t clock.Time, s *Setting) {
	f, in := &a.frame, &a.reading
	at := p.PositionOf(in.leverBody, &m.Scratch)
	if f.offset.Size() == 0 {
		a.strict = true
		f.begin(p.Filter(), at, t, &s.Rig.Pose, s.Placed)
	}
	f.follow(p.Filter(), at, t, f.driftM(in, s))
	was := f.oriented
	switch {
	case f.oriented:
	case in.hasYaw:
		f.orient(p.Filter(), Estimate{in.frameYawRad(p, m, f.toNED), looseYawRad})
	default:
		if yaw, ok := a.fit.add(p, t, at, f.toNED, in, s.Fixes); ok {
			f.orient(p.Filter(), yaw)
		}
	}
	if f.oriented && !was {
		if f.anchored = false; !s.Placed {
			vel, _ := p.VelocityOf(geo.Vec3{}, 0, &m.Scratch)
			p.Unsettle(mech.Upset{VelocitySigmaMPerS: unplacedSpeedMPerS + vel.Norm()})
		}
	}
	if !f.anchored && in.positions > 0 {
		f.anchor(p, m, in)
	}
}

// jumped notes a refusal, and reports whether there have been enough.
func (a *Pose) jumped(t clock.Time) bool {
	if a.refused++; a.refused == 1 {
		a.refusedAt = t
	}
	return a.refused >= jumpReadings && t.SecondsSince(a.refusedAt) >= jumpS
}

// reanchor moves the frame to agree with the process. m holds the refused rows.
func (a *Pose) reanchor(p mech.Process, m *ekf.Measurement, t clock.Time, s *Setting) {
	f, in := &a.frame, &a.reading
	relapse := a.jumpedAt != 0 && t.SecondsSince(a.jumpedAt) < relapseS
	if relapse && !s.Fixes {
		var miss float64
		for i := range m.Len() {
			miss = math.Hypot(miss, m.Residual(i))
		}
		if in.positions > 0 {
			miss /= t.SecondsSince(a.jumpedAt)
		}
		p.Unsettle(mech.Upset{VelocitySigmaMPerS: 2 * miss, TiltSigmaRad: min(miss/geo.StandardGravity, repairTiltLimitRad)})
	}
	switch {
	case in.hasYaw:
		f.orient(p.Filter(), Estimate{in.frameYawRad(p, m, f.toNED), looseYawRad})
	case relapse:
		f.oriented, a.fit = false, yawFit{}
	}
	if in.positions > 0 {
		f.anchor(p, m, in)
	}
	a.refused, a.jumpedAt = 0, t
}

func (a *Pose) grip() (g Grip) {
	in := &a.reading
	rows := max(in.positions, in.velocities)
	if rows == 3 {
		g |= GripClimb
	}
	if rows > 0 && a.frame.oriented {
		g |= GripVelocity
	}
	if a.frame.given && a.frame.oriented && in.positions > 0 {
		if g |= GripPlace; in.positions == 3 {
			g |= GripHeight
		}
	}
	return g
}

// Linearize implements Model. The rows are along the north, east and down of the frame's place.
func (a *Pose) Linearize(p mech.Process, m *ekf.Measurement) {
	f, in, filter := &a.frame, &a.reading, p.Filter()
	frameToNED, first := aboutDown(f.yawRad(filter)), 0
	if !f.oriented {
		first = 2 // the vertical does not depend on the yaw
	}
	// add takes a vector whose Jacobian is in m.Scratch.
	add := func(rows int, measured, predictedNED geo.Vec3, variance float64) {
		m.Scratch.AddColumn(f.turn, f.toNED.ApplyT(predictedNED.Cross(geo.Vec3{Z: 1})))
		addAxes(m, f.toNED[min(first, rows):rows], f.toNED.ApplyT(frameToNED.Apply(measured).Sub(predictedNED)), geo.Splat(variance))
	}
	if in.positions > 0 {
		arm := f.toNED.Apply(p.PositionOf(in.leverBody, &m.Scratch).Sub(f.pivotECEF)).Sub(filter.Vec(f.offset))
		m.Scratch.Add(f.offset, f.toNED.T().Scale(-1))
		add(in.positions, in.position.Sub(f.pivot), arm, in.variance)
	} else if in.velocities > 0 {
		vel, _ := p.VelocityOf(in.leverBody, 0, &m.Scratch)
		add(in.velocities, in.velocity, f.toNED.Apply(vel), in.variance)
	}
	if f.oriented {
		a.linearizeAngles(p, m, frameToNED)
	}
}

func (a *Pose) linearizeAngles(p mech.Process, m *ekf.Measurement, frameToNED geo.Quat) {
	f, in := &a.frame, &a.reading
	if !in.hasTilt && !in.hasYaw {
		return
	}
	axesECEF := in.axesECEF(p, m)
	own := frameToNED.Inverse().Mul(f.toNED.MulT(axesECEF).Quat())
	miss := frameToNED.Apply(in.completed(own).Mul(own.Inverse()).Log()).Array()
	for i, wanted := range [...]bool{in.hasTilt, in.hasTilt, in.hasYaw} {
		if !wanted {
			continue
		}
		row := m.Add(miss[i], in.angleVariance)
		for k, axis := range axesECEF { // a small rotation is half the sum of axis × its change
			addDirection(p, m, row, in.axesBody[k], f.toNED[i].Cross(axis).Scale(0.5))
		}
		if i == 2 {
			row.Add(f.turn, -1)
		}
	}
}

// Recover implements Model. Fuse sees to jumps sooner, so this is a hypothesis of heading
// that a given frame has refused for seconds.
func (a *Pose) Recover(mech.Process, Dispute) Outcome { return Lost }
