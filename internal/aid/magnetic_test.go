package aid

import (
	"math"
	"testing"

	"navd/internal/geo"
	"navd/internal/imu"
	"navd/internal/mech"
)

// magneticModel has a field that is level once the rig has tumbled, since the row leaves out
// what a dip adds.
func magneticModel(r *rig) Model {
	a := &Magnetic{}
	a.Expect(&r.INS, Estimate{})
	later, reading := r.State, r.reading
	reading.Start, reading.End = r.Time, r.Time.Add(200e6)
	later.Advance(&reading, reading.End)
	a.fieldBody = later.BodyToECEF.Inverse().Apply(homeToNED.ApplyT(geo.Vec3{X: 20, Y: 7}))
	return a
}

func TestMagneticTurnsButNeverTilts(t *testing.T) {
	r := newRig(imu.Consumer.Spec())
	r.Unsettle(mech.Upset{TiltSigmaRad: geo.Degree, HeadingSigmaRad: 10 * geo.Degree})
	r.reading.Accel.X = 3 // ties the heading to the velocity
	r.run(0.4)
	var a Magnetic
	a.Expect(&r.INS, Estimate{Sigma: geo.Degree})
	before, tiltSigma := r.State, r.TiltSigma()
	field := Field{MicroT: geo.Exp(geo.Vec3{Z: -10 * geo.Degree}).Apply(geo.Vec3{X: 20, Z: 45}), Variance: 0.1}
	a.Fuse(&r.INS, r.m, r.Time, &field, 0)

	turn := homeToNED.Apply(r.BodyToECEF.Mul(before.BodyToECEF.Inverse()).Log()).Scale(1 / geo.Degree)
	within(t, "turn, °", turn.Z, 9, 10)
	near(t, "tilt, °", math.Hypot(turn.X, turn.Y), 0, 1e-4)
	near(t, "doubt of tilt", r.TiltSigma(), tiltSigma, 1e-6)
	near(t, "change of velocity", r.VelECEF.Sub(before.VelECEF).Norm(), 0, 0)
	near(t, "level gyro bias", math.Hypot(r.Gyro.Bias.X, r.Gyro.Bias.Y), 0, 1e-6)
	within(t, "doubt of heading, °", r.HeadingSigma()/geo.Degree, 1.5, 3)
}

func TestFieldMeterFindsTheLagOfASlowSensorThatRepeats(t *testing.T) {
	const dt, lagS = 0.005, 0.03
	earth := geo.Vec3{X: 20, Z: 45}
	roll := func(s float64) geo.Vec3 { return geo.Vec3{X: math.Sin(6 * s)} }
	inBody := func(s float64) geo.Vec3 { return geo.Exp(roll(s)).Inverse().Apply(earth) }
	var meter FieldMeter
	var reading geo.Vec3
	miss := math.NaN()
	for i := range 2000 {
		s := float64(i) * dt
		if i%5 == 0 {
			reading = inBody(s - lagS)
		}
		if f, ok := meter.Add(roll(s).Sub(roll(s-dt)).Scale(1/dt), dt, reading, true); ok {
			miss = f.MicroT.Sub(inBody(s)).Norm()
		}
	}
	near(t, "lag, s", meter.lagS, lagS, 0.002)
	near(t, "error of the field, µT", miss, 0, 0.3)
}
