package engine

import (
	"math"

	"navd/internal/geo"
	"navd/internal/mech"
)

const (
	// swingRadPerS is how fast a hull swings at anchor, or a hovering craft turns, for so long
	// and so steadily that the IMU cannot tell it from rest.
	swingRadPerS = 0.5 * geo.Degree

	// An aircraft has been launched once its IMU has not been steady for restlessS.
	restlessS = 5.0

	// A banked turn has at least this rate and this level acceleration, as means over bankS.
	leastBankRadPerS, leastBankMPerS2, bankS = 1.5 * geo.Degree, 0.5, 0.5
)

// flight is what an aircraft has been seen to do.
type flight struct {
	unsteadyS float64
	launched  bool

	ageS        float64
	rate, force geo.Vec3 // means over bankS, in body axes
	slowRate    geo.Vec3 // and over manoeuvreS
	banked      bool     // at the last upkeep
}

// floats reports whether the vehicle is borne by water or air, and so may drift and swing.
func (v Vehicle) floats() bool { return v == Air || v == Marine || v == Underwater }

// watchFlight takes in a sample, and whether it has completed a steady span.
func (e *estimator) watchFlight(s *sample, steady bool) {
	if e.cfg.Vehicle != Air {
		return
	}
	f, dt := &e.flight, s.End.SecondsSince(s.Start)
	if f.unsteadyS += dt; steady {
		f.unsteadyS = 0
	}
	f.launched = f.launched || f.unsteadyS > restlessS || steady && e.underWay()
	f.ageS += dt
	f.slowRate = f.slowRate.AddScaled(min(dt/min(manoeuvreS, f.ageS), 1), s.Gyro.Sub(f.slowRate))
	gain := min(dt/min(bankS, f.ageS), 1)
	f.rate, f.force = f.rate.AddScaled(gain, s.Gyro.Sub(f.rate)), f.force.AddScaled(gain, s.Accel.Sub(f.force))
	if e.phase == searching {
		e.noteBank()
	}
}

// noteBank shows the search for heading that an aircraft has tilted its lift, or changed its
// rate of turn. The force in its own axes stays the same through both.
func (e *estimator) noteBank() {
	f, ins := &e.flight, &e.leader().ins
	quickening, down := f.rate.Sub(f.slowRate), ins.BodyToECEF.Inverse().Apply(ins.Down())
	change := max(quickening.Cross(f.force).Norm()*bankS, math.Abs(quickening.Dot(down))*ins.VelECEF.Norm())
	if change > leastBankMPerS2 {
		e.change.Note(2 * change) // the slow mean has followed about half of it
	}
}

// swing returns how fast the vehicle may be turning while its IMU is steady.
func (e *estimator) swing() float64 {
	if !e.cfg.Vehicle.floats() || e.cfg.Vehicle == Air && !e.flight.launched && !e.headed() {
		return 0
	}
	return swingRadPerS
}

// mayRest reports whether a steady IMU still has something to say of the gyro bias. A swing
// does not average out, so it can show the bias only down to its own size.
func (e *estimator) mayRest() bool {
	ins, swing := &e.leader().ins, e.swing()
	if swing == 0 {
		return true
	}
	variance := ins.Filter().Between(ins.GyroBias, ins.GyroBias).Diagonal()
	return !e.flight.launched && max(variance.X, variance.Y, variance.Z) > swing*swing
}

// banking reports whether an aircraft with no position is in a turn, where the specific force
// is no guide to the vertical. The gyros carry the tilt for as long as that stays linear.
func (e *estimator) banking() bool {
	f, ins := &e.flight, &e.leader().ins
	if !f.launched || e.phase != tiltOnly {
		return false
	}
	down, was := ins.BodyToECEF.Inverse().Apply(ins.Down()), f.banked
	f.banked = ins.TiltSigma() < linearTiltRad &&
		math.Abs(ins.Gyro.Correct(f.rate).Dot(down)) > leastBankRadPerS && ins.Accel.Correct(f.force).Cross(down).Norm() > leastBankMPerS2
	if was && !f.banked { // the turn has changed the velocity for good, which says nothing of tilt
		ins.Unsettle(mech.Upset{VelStepECEF: ins.VelECEF.Scale(-1)})
		ins.Filter().Reset(ins.Velocity, loiterSpeedMPerS)
	}
	return f.banked
}
