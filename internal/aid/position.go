package aid

import (
	"navd/internal/clock"
	"navd/internal/ekf"
	"navd/internal/geo"
	"navd/internal/gnss"
	"navd/internal/mech"
)

const (
	// snapSigmaM is the doubt that makes the next fix set the position outright.
	snapSigmaM = 100.0

	// relapseS: if the velocity has to be repaired twice within this time, the fault
	// lies deeper, in the attitude or the biases.
	relapseS = 20.0

	// repairTiltLimitRad is the most tilt that a repair puts down to the filter's error.
	repairTiltLimitRad = 10 * geo.Degree
)

// Position is a receiver's position of its antenna:
//
//	measured = IMU position + R·lever + wander + white noise.
type Position struct {
	Gate
	leverBody geo.Vec3
	noise     positionNoise
	wander    wander

	time      clock.Time
	ecef      geo.Vec3
	ecefToNED geo.Mat3
	rows      int      // 2 without a height
	white     geo.Vec3 // variances, NED
	offset    geo.Vec3 // measured − antenna, ECEF

	repaired   bool
	repairedAt clock.Time
}

// NewPosition adds the aid's states to the process's filter.
func NewPosition(p mech.Process, leverBody geo.Vec3) Position {
	return Position{leverBody: leverBody, wander: newWander(p.Filter())}
}

// Fuse uses the position of a fix.
func (a *Position) Fuse(p mech.Process, m *ekf.Measurement, fix *gnss.Fix) Result {
	antenna := p.PositionOf(a.leverBody, &m.Scratch)
	at := fix.Position
	a.time, a.rows = fix.Time, 3
	if !fix.HasHeight {
		own, _ := geo.Locate(antenna)
		at.HeightM, a.rows = own.HeightM, 2
	}
	a.ecef, a.ecefToNED = at.ECEF(), at.ECEFToNED()
	a.offset = a.ecef.Sub(antenna)

	e := a.noise.estimate(p, fix, a.offset.Add(p.Drift().PosECEF), a.ecefToNED)
	a.white = e.white
	a.wander.advance(p, fix.Time, e, a.ecefToNED)
	return a.Gate.Fuse(p, a, m, fix.Time)
}

// Linearize implements Model.
func (a *Position) Linearize(p mech.Process, m *ekf.Measurement) {
	predicted := p.PositionOf(a.leverBody, &m.Scratch).Add(p.Filter().Vec(a.wander.block))
	m.Scratch.Add(a.wander.block, geo.Identity())
	addAxes(m, a.ecefToNED[:a.rows], a.ecef.Sub(predicted), a.white)
}

// addAxes adds a row for each of the axes of a vector whose Jacobian is in m.Scratch.
func addAxes(m *ekf.Measurement, axes []geo.Vec3, residual, variance geo.Vec3) {
	variances := variance.Array()
	for i, axis := range axes {
		m.Add(axis.Dot(residual), variances[i]).AddAlong(axis, &m.Scratch)
	}
}

// Recover implements Model. A steady offset moves the position alone. One that grew
// shows an error of velocity or tilt, of about the size that would explain it.
func (a *Position) Recover(p mech.Process, d Dispute) Outcome {
	u := mech.Upset{StepECEF: a.offset, PositionSigmaM: snapSigmaM}
	if !d.Steady {
		if a.repaired && a.time.SecondsSince(a.repairedAt) < relapseS {
			return Lost
		}
		a.repaired, a.repairedAt = true, a.time
		u.VelocitySigmaMPerS = 2 * d.Moved / d.Seconds
		u.TiltSigmaRad = min(u.VelocitySigmaMPerS/d.Seconds/geo.StandardGravity, repairTiltLimitRad)
		u.HeadingSigmaRad = u.TiltSigmaRad
	}
	p.Unsettle(u)
	a.noise.interrupt()
	return Reset
}
