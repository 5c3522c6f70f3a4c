package aid

import (
	"math"

	"navd/internal/ekf"
	"navd/internal/geo"
	"navd/internal/mech"
	"navd/internal/sensor"
)

const (
	// An attitude sensor is a filter itself, so its errors last, for about attitudeErrorS.
	// These are their sizes if it states none.
	attitudeTiltRad, attitudeYawRad = 0.5 * geo.Degree, 2 * geo.Degree
	attitudeErrorS                  = 200.0

	// attitudeWhiteShare is the least white noise, as a share of those.
	attitudeWhiteShare = 0.2

	// attitudePatienceS outlasts the passing of a wreck or a quay.
	attitudePatienceS = 20.0

	// leastLevelNose is the cosine of the pitch beyond which yaw means little.
	leastLevelNose = 0.3
)

// Attitude is a sensor of roll and pitch, and perhaps of true heading (Farrell 12.5.1). Tilt
// and yaw are judged apart, so that a disturbed compass costs no tilt.
type Attitude struct {
	tilt sensedTilt
	yaw  sensedYaw
}

// sensedAngle is what tilt and yaw have in common.
type sensedAngle struct {
	Gate
	lasting            ekf.Block
	noise              grain
	series             channel
	ecefToNED          geo.Mat3
	mount              geo.Mat3 // its rows are the sensor's axes, in the body's
	sigmaRad, variance float64
}

// fuse uses the model that holds a. The sensor's lasting error has the given number of states.
func (a *sensedAngle) fuse(p mech.Process, model Model, m *ekf.Measurement, r *sensor.Reading, column, states int) Result {
	if a.lasting.Size() == 0 {
		a.lasting = p.Filter().MustAdd(ekf.Prior{Name: "attitude sensor", Size: states, Sigma: a.sigmaRad, TimeConstantS: attitudeErrorS})
	}
	least := attitudeWhiteShare * a.sigmaRad
	a.strict = true
	a.variance = a.noise.before(&a.series, r.Time, r.Values[column], residualOf(p, model, m), least, a.sigmaRad)
	result := a.Fuse(p, model, m, r.Time)
	a.noise.after(&a.series, residualOf(p, model, m), result.Outcome, least)
	return result
}

// yields reports whether a dispute is to be settled for the sensor: it has lasted, and the
// filter has nothing much better to go by.
func (a *sensedAngle) yields(d Dispute, ownSigmaRad float64) bool {
	return d.Seconds >= attitudePatienceS && ownSigmaRad > a.sigmaRad/4
}

// oriented is a process that knows the doubt of its attitude.
type oriented interface {
	TiltSigma() float64
	HeadingSigma() float64
}

// aim readies both parts for a reading.
func (a *Attitude) aim(p mech.Process, m *ekf.Measurement, r *sensor.Reading, s *Setting) {
	stated := func(column int, otherwise float64) float64 {
		if sigma := r.Or(sensor.AttitudeSigmas+column, 0); sigma > 0 {
			return sigma
		}
		return otherwise
	}
	_, a.tilt.ecefToNED = geo.Locate(p.PositionOf(geo.Vec3{}, &m.Scratch))
	a.tilt.mount, a.tilt.sigmaRad = s.Rig.Attitude.Mount.BodyToNED().Mat().T(), max(stated(0, attitudeTiltRad), stated(1, attitudeTiltRad))
	a.yaw.ecefToNED, a.yaw.mount, a.yaw.sigmaRad = a.tilt.ecefToNED, a.tilt.mount, stated(2, attitudeYawRad)

	angles := geo.Euler{RollRad: r.Values[sensor.AttitudeAngles], PitchRad: r.Values[sensor.AttitudeAngles+1]}
	a.tilt.downSensor, a.yaw.measured = angles.BodyToNED().Mat()[2], r.Values[sensor.AttitudeAngles+2]
}

// HeadingError implements HeadingSource.
func (a *Attitude) HeadingError(p mech.Process, m *ekf.Measurement, r *sensor.Reading, s *Setting) (Estimate, bool) {
	a.aim(p, m, r, s)
	turn, _, ok := a.yaw.miss(p, m)
	return Estimate{turn, 2 * a.yaw.sigmaRad}, ok && r.Has(sensor.AttitudeAngles+2) // wide, since the reading is used next
}

// Fuse implements Instrument.
func (a *Attitude) Fuse(p mech.Process, m *ekf.Measurement, r *sensor.Reading, s *Setting) (result Result) {
	const roll, pitch, yaw = sensor.AttitudeAngles, sensor.AttitudeAngles + 1, sensor.AttitudeAngles + 2
	if a.aim(p, m, r, s); r.Has(roll, pitch) {
		result.join(a.tilt.fuse(p, &a.tilt, m, r, pitch, 2))
	}
	if _, _, ok := a.yaw.miss(p, m); ok && r.Has(yaw) && s.Headed {
		a.yaw.speedMPerS = p.BodyMotion(geo.Vec3{}, &m.Scratch).Vel.Norm()
		result.join(a.yaw.fuse(p, &a.yaw, m, r, yaw, 1))
	}
	return result
}

// bodyAxes returns the turn from the body to ECEF at the instant that the process is aimed at.
func bodyAxes(p mech.Process, m *ekf.Measurement) geo.Mat3 {
	const reachM = 1000 // keeps the digits that a difference of ECEF positions would lose
	origin, axes := p.PositionOf(geo.Vec3{}, &m.Scratch), geo.Identity()
	for i, axis := range axes {
		axes[i] = p.PositionOf(axis.Scale(reachM), &m.Scratch).Sub(origin).Scale(1.0 / reachM)
	}
	return axes.T()
}

// addPointing adds to a row the derivative of along·R·body, with R from the body to ECEF.
func addPointing(p mech.Process, m *ekf.Measurement, row ekf.Row, alongECEF, body geo.Vec3) {
	p.PositionOf(body, &m.Scratch)
	row.AddAlong(alongECEF, &m.Scratch)
	p.PositionOf(geo.Vec3{}, &m.Scratch)
	row.AddAlong(alongECEF.Scale(-1), &m.Scratch)
}

// sensedTilt says that the sensor's down, less its error, has no level part.
type sensedTilt struct {
	sensedAngle
	downSensor geo.Vec3
	offRad     float64
}

// Linearize implements Model.
func (a *sensedTilt) Linearize(p mech.Process, m *ekf.Measurement) {
	toECEF := bodyAxes(p, m)
	downBody := a.mount.ApplyT(a.downSensor.Sub(p.Filter().Vec(a.lasting)))
	for _, level := range a.ecefToNED[:2] {
		row := m.Add(-level.Dot(toECEF.Apply(downBody)), a.variance)
		addPointing(p, m, row, level, downBody)
		row.AddVec(a.lasting, a.mount.Apply(toECEF.ApplyT(level)).Scale(-1))
	}
	a.offRad = toECEF.Apply(downBody).Sub(a.ecefToNED[2]).Norm()
}

// Recover implements Model. Beyond repairTiltLimitRad the sensor is mounted otherwise than declared.
func (a *sensedTilt) Recover(p mech.Process, d Dispute) Outcome {
	if o, ok := p.(oriented); !ok || !a.yields(d, o.TiltSigma()) || a.offRad > repairTiltLimitRad {
		return Rejected
	}
	p.Unsettle(mech.Upset{TiltSigmaRad: a.offRad})
	return Reset
}

// sensedYaw is the bearing of the sensor's forward axis, plus its error.
type sensedYaw struct {
	sensedAngle
	measured, speedMPerS float64
}

// miss returns measured − predicted, and the derivative of the prediction by the forward axis in ECEF.
func (a *sensedYaw) miss(p mech.Process, m *ekf.Measurement) (rad float64, perNose geo.Vec3, ok bool) {
	nose := a.ecefToNED.Apply(bodyAxes(p, m).Apply(a.mount[0]))
	level2 := nose.X*nose.X + nose.Y*nose.Y
	perNose = a.ecefToNED.ApplyT(geo.Vec3{X: -nose.Y, Y: nose.X}).Scale(1 / level2)
	return geo.WrapAngle(a.measured - p.Filter().Vec(a.lasting).X - math.Atan2(nose.Y, nose.X)), perNose, level2 > leastLevelNose*leastLevelNose
}

// Linearize implements Model.
func (a *sensedYaw) Linearize(p mech.Process, m *ekf.Measurement) {
	residual, perNose, _ := a.miss(p, m)
	row := m.Add(residual, a.variance)
	addPointing(p, m, row, perNose, a.mount[0])
	row.Add(a.lasting, 1)
}

// Recover implements Model. A velocity that came from a log turns with the heading.
func (a *sensedYaw) Recover(p mech.Process, d Dispute) Outcome {
	if o, ok := p.(oriented); !ok || !a.yields(d, o.HeadingSigma()) {
		return Rejected
	}
	off := math.Abs(a.series.left)
	p.Unsettle(mech.Upset{HeadingSigmaRad: off, VelocitySigmaMPerS: off * a.speedMPerS})
	return Reset
}
