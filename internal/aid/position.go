package aid

import (
	"navd/internal/clock"
	"navd/internal/ekf"
	"navd/internal/geo"
	"navd/internal/gnss"
	"navd/internal/imu"
	"navd/internal/mech"
)

const (
	// snapSigmaM is the doubt that makes the next fix set the position outright.
	snapSigmaM = 100.0

	// repairTiltLimitRad is the most tilt that a repair puts down to the filter's error.
	repairTiltLimitRad = 10 * geo.Degree
)

// Position is a receiver's position of its antenna:
//
//	measured = IMU position + R·lever + wander + white noise.
type Position struct {
	Gate
	Antenna Antenna
	noise   positionNoise
	wander  wander

	ecef      geo.Vec3
	ecefToNED geo.Mat3
	rows      int        // 2 without a height
	white     geo.Vec3   // variances, NED
	offset    geo.Vec3   // measured − antenna, ECEF
	drift     mech.Drift // before the fix
}

// NewPosition adds the aid's states to the process's filter.
func NewPosition(p mech.Process, leverBody geo.Vec3) Position {
	return Position{Antenna: FixedAntenna(leverBody), wander: newWander(p.Filter())}
}

// Fuse uses the position of a fix.
func (a *Position) Fuse(p mech.Process, m *ekf.Measurement, fix *gnss.Fix) Result {
	a.wander.advance(p, fix.Time, a.observe(p, m, fix), a.ecefToNED)
	return a.Gate.Fuse(p, a, m, fix.Time)
}

// Observe takes a fix for the next Sighting alone, and changes no state of the filter.
func (a *Position) Observe(p mech.Process, m *ekf.Measurement, fix *gnss.Fix) { a.observe(p, m, fix) }

func (a *Position) observe(p mech.Process, m *ekf.Measurement, fix *gnss.Fix) fixError {
	antenna := a.Antenna.PositionOf(p, &m.Scratch)
	at := fix.Position
	a.rows = 3
	if !fix.HasHeight {
		own, _ := geo.Locate(antenna)
		at.HeightM, a.rows = own.HeightM, 2
	}
	a.ecef, a.ecefToNED = at.ECEF(), at.ECEFToNED()
	a.offset = a.ecef.Sub(antenna)

	a.drift = p.Drift()
	e := a.noise.estimate(p, fix, a.offset.Add(a.drift.PosECEF), a.ecefToNED)
	a.white = e.white
	return e
}

// NoteSteady tells the aid that the IMU's readings were steady for the seconds up to t.
func (a *Position) NoteSteady(t clock.Time, seconds float64) {
	if t.SecondsSince(a.wander.time) < creepFixAgeS {
		a.noise.creep.add(t, seconds, mark{a.wander.time, a.ecef}, a.ecefToNED[2], a.white)
	}
}

// Sighting returns the last fix as it stood against the IMU's own track.
func (a *Position) Sighting() imu.Sighting {
	return imu.Sighting{
		OffsetECEF: a.offset.Add(a.drift.PosECEF), RateECEF: a.drift.VelECEF, AccelFixECEF: a.drift.AccelECEF,
		DownECEF: a.ecefToNED[2], WhiteM2: a.white.X, WalkM2PerS: 2 * a.wander.variance.X / wanderTimeS,
	}
}

// Linearize implements Model.
func (a *Position) Linearize(p mech.Process, m *ekf.Measurement) {
	predicted := a.Antenna.PositionOf(p, &m.Scratch).Add(p.Filter().Vec(a.wander.block))
	m.Scratch.AddScalar(a.wander.block, 1)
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
	outcome, u := Reset, mech.Upset{StepECEF: a.offset, PositionSigmaM: snapSigmaM}
	if !d.Steady {
		outcome = Repaired
		u.VelocitySigmaMPerS = 2 * d.Moved / d.Seconds
		u.TiltSigmaRad = min(u.VelocitySigmaMPerS/d.Seconds/geo.StandardGravity, repairTiltLimitRad)
		u.HeadingSigmaRad = u.TiltSigmaRad
	}
	p.Unsettle(u)
	a.noise.interrupt()
	return outcome
}
