package aid

import (
	"math"

	"navd/internal/clock"
	"navd/internal/ekf"
	"navd/internal/geo"
	"navd/internal/mech"
)

// MagneticStates is how many states a Magnetic adds to its filter.
const MagneticStates = 2

const (
	// The field of a place, and what calibration leaves, err by localMicroT. That error lasts
	// for localS, or until the body has turned by localTurnRad, so waiting does not average it out.
	localMicroT, localS, localTurnRad = 0.4, 60.0, 10.0

	// leastLevelMicroT is the level field below which, as near a pole, it shows no direction.
	leastLevelMicroT = 2.0

	// A tilt tips the vertical field into the level plane. Up to settledTiltRad that is part of
	// the local error. What is beyond it passes within some unsettledSpans.
	settledTiltRad, unsettledSpans = 2 * geo.Degree, 10.0
)

// Magnetic says that the level part of the field points to magnetic north, but for an offset
// and a local error (Farrell 10.5).
//
// It turns the solution about the vertical, and corrects the gyros' bias about the vertical.
// It moves nothing else, so a disturbance that is missed still cannot tilt the solution.
type Magnetic struct {
	Gate
	attitude, gyroBias ekf.Block
	offset, local      ekf.Block // rad and µT
	fieldBody          geo.Vec3
	variance           float64
	declinationRad     float64
}

// Expect starts the offset afresh: the angle by which the field lies east of magnetic north.
func (a *Magnetic) Expect(ins *mech.INS, offset Estimate) {
	f := ins.Filter()
	if a.offset.Size() == 0 {
		a.offset = f.MustAdd(ekf.Prior{Name: "compass offset", Size: 1})
		a.local = f.MustAdd(ekf.Prior{Name: "local field", Size: 1})
	}
	a.Gate, a.attitude, a.gyroBias = Gate{strict: true}, ins.Attitude, ins.GyroBias
	expect(f, a.offset, offset)
	f.Reset(a.local, localMicroT)
}

// Offset returns what has been learned of it, after Expect.
func (a *Magnetic) Offset(ins *mech.INS) Estimate { return EstimateOf(ins.Filter(), a.offset) }

// Age lets a field's span pass, in which the offset gains a variance.
func (a *Magnetic) Age(ins *mech.INS, f *Field, offsetRad2 float64) {
	keep := math.Exp(-f.Seconds/localS - f.TurnRad/localTurnRad)
	ins.Filter().Rescale(a.local, keep, (1-keep*keep)*localMicroT*localMicroT)
	ins.Filter().Rescale(a.offset, 1, offsetRad2)
}

// Bearing returns the direction of a field, east of magnetic north. It reports false if the
// field is too steep to have one.
func (f *Field) Bearing(bodyToNED geo.Quat, declinationRad float64) (float64, bool) {
	ned := bodyToNED.Apply(f.MicroT)
	return geo.WrapAngle(math.Atan2(ned.Y, ned.X) - declinationRad), math.Hypot(ned.X, ned.Y) > leastLevelMicroT
}

// Fuse uses a field that has a Bearing, and whose span ends at t.
func (a *Magnetic) Fuse(ins *mech.INS, m *ekf.Measurement, t clock.Time, f *Field, declinationRad float64) Result {
	tipped := ins.BodyToECEF.Apply(f.MicroT).Dot(ins.Down()) * max(ins.TiltSigma()-settledTiltRad, 0)
	a.fieldBody, a.variance, a.declinationRad = f.MicroT, f.Variance+unsettledSpans*tipped*tipped, declinationRad
	return a.Gate.Fuse(ins, a, m, t)
}

// Linearize implements Model. An error of tilt about north passes for tan(dip) times as much
// of heading. The row leaves that to the noise: a filter that may blame a tilt which it cannot
// correct lets the heading drift.
func (a *Magnetic) Linearize(p mech.Process, m *ekf.Measurement) {
	_, ecefToNED := geo.Locate(p.PositionOf(geo.Vec3{}, &m.Scratch))
	bodyToECEF, f := p.BodyMotion(geo.Vec3{}, &m.Scratch).ToECEF, p.Filter()
	field := ecefToNED.Apply(bodyToECEF.Apply(a.fieldBody))
	level := math.Hypot(field.X, field.Y)
	bearing := math.Atan2(field.Y, field.X) - f.Value(a.offset) - f.Value(a.local)/level

	down := ecefToNED[2]
	row := m.Add(geo.WrapAngle(a.declinationRad-bearing), a.variance/(level*level))
	row.AddVec(a.attitude, down)
	row.Add(a.offset, -1)
	row.Add(a.local, -1/level)

	m.Confine(a.attitude, down)
	m.Confine(a.gyroBias, bodyToECEF.Inverse().Apply(down))
	m.Confine(a.offset, geo.Vec3{X: 1})
	m.Confine(a.local, geo.Vec3{X: 1})
}

// Recover implements Model. A field that turns against the gyros is disturbed, and FieldWatch
// says when it has come to stay.
func (a *Magnetic) Recover(mech.Process, Dispute) Outcome { return Rejected }
