package aid

import (
	"math"
	"testing"

	"navd/internal/ekf"
	"navd/internal/geo"
	"navd/internal/imu"
)

var leverBody = geo.Vec3{X: 0.9, Y: -0.4, Z: -1.2}

// The shares of a block's derivative by which a model may be off.
const (
	exact   = 1e-4
	byScale = 0.015 // a derivative by a scale is taken at the corrected reading
	lagged  = 0.05  // the body's turn during a lag is left out
)

// windowLeftOut bounds the derivative of a velocity with no lag by the sensors' errors. It is
// of the second order in the short window that the velocity is taken from, and is left out.
const windowLeftOut = 4e-3

// berthLeftOut is the same for Berth's longer window. It comes of the rig's hard turn, which no
// vehicle makes at its berth.
const berthLeftOut = 0.05

// models lists every measurement model. Each entry adds the model's states to a rig, and
// returns it ready to linearize.
var models = []struct {
	name           string
	rows           int
	share, leftOut float64
	build          func(r *rig) Model
}{
	{"Position", 3, exact, 0, func(r *rig) Model { return positionModel(r, 3) }},
	{"Position without height", 2, exact, 0, func(r *rig) Model { return positionModel(r, 2) }},
	{"Velocity", 3, lagged, 0, func(r *rig) Model { return velocityModel(r, 3) }},
	{"Velocity without down", 2, lagged, 0, func(r *rig) Model { return velocityModel(r, 2) }},
	{"Rest", 3, byScale, 0, func(r *rig) Model { return &Rest{gyro: r.reading.Gyro} }},
	{"Loiter", 3, exact, windowLeftOut, func(*rig) Model { return &Loiter{axes: homeToNED} }},
	{"Loiter, vertical only", 1, exact, windowLeftOut, func(*rig) Model { return &Loiter{axes: homeToNED, from: 2} }},
	{"Loiter of a hand-held", 3, lagged, windowLeftOut, func(*rig) Model { return &Loiter{axes: homeToNED, lagS: 0.02} }},
	{"Magnetic, in a level field", 1, exact, 0, magneticModel},
	{"Standstill", 3, exact, windowLeftOut, func(*rig) Model { return &Standstill{} }},
	{"Berth", 3, lagged, berthLeftOut, func(*rig) Model { return &Berth{} }},
	{"Chassis of a car", 2, lagged, windowLeftOut, func(r *rig) Model { return chassisModel(r, Car()) }},
	{"Chassis of a rover", 2, lagged, windowLeftOut, func(r *rig) Model { return chassisModel(r, Rover()) }},
	{"Code", 3, exact, 0, func(r *rig) Model { return rangesModel(r, false) }},
	{"Doppler", 3, lagged, windowLeftOut, func(r *rig) Model { return rangesModel(r, true) }},
	{"DVL", 1, lagged, windowLeftOut, dvlModel},
	{"Depth", 1, exact, 0, depthModel},
	{"LBL", 1, exact, windowLeftOut, lblModel},
	{"Attitude sensor's tilt", 2, exact, 0, sensedTiltModel},
	{"Attitude sensor's yaw", 1, exact, 0, sensedYawModel},
	{"Heading", 1, exact, 0, headingModel},
	{"Barometer", 1, exact, 0, baroModel},
	{"Pose", 6, byScale, 0, func(r *rig) Model { return poseModel(r, 3, 0) }},
	{"Pose, as a velocity", 6, lagged, windowLeftOut, func(r *rig) Model { return poseModel(r, 0, 3) }},
	{"Wheel", 1, lagged, windowLeftOut, wheelModel},
	{"Wheel difference", 1, lagged, windowLeftOut, differenceModel},
	{"Position with its lever arm", 3, exact, 0, func(r *rig) Model {
		a := positionModel(r, 3)
		a.Antenna = LearnAntenna(r, leverBody, [3]Estimate{})
		return a
	}},
	{"Velocity with its lever arm", 3, lagged, 0, func(r *rig) Model {
		a := velocityModel(r, 3)
		a.Antenna = LearnAntenna(r, leverBody, [3]Estimate{})
		return a
	}},
}

func chassisModel(r *rig, ground Ground) Model {
	a := NewChassis(r, ground, Mounting{AxleM: Estimate{-1.3, 1}})
	a.bodyToAxes, a.seconds = geo.Exp(geo.Vec3{Y: 0.2, Z: -0.3}).Mat(), 0.1
	r.Filter().SetValue(a.pivots.State(pitchPivot), 0.4)
	r.Filter().SetValue(a.pivots.State(rollPivot), 0.7)
	r.Filter().SetValue(a.mount.State(0), 0.04)
	return &a
}

func wheelModel(r *rig) Model {
	a := NewWheel(Car(), WheelErrors{Scale: Estimate{0.02, 0.01}})
	a.addStates(r.Filter(), false)
	a.reading, a.clear = Speed{Left: 9, Right: 9.4, Seconds: 0.1, AgeS: 0.04}, true
	a.axleBody, a.forward = leverBody, geo.Vec3{X: 5, Y: -7, Z: 4}.Unit()
	return &a
}

func differenceModel(r *rig) Model {
	state := ekf.Prior{Name: "wheels", Size: 1}
	d := difference{
		track: r.Filter().MustAdd(state), imbalance: r.Filter().MustAdd(state),
		downBody: geo.Vec3{X: 0.1, Y: -0.2, Z: 1}.Unit(), left: 9, right: 9.4, gain: 1.02,
	}
	r.Filter().SetValue(d.track, 1.5)
	return &d
}

func positionModel(r *rig, rows int) *Position {
	a := NewPosition(r, leverBody)
	a.ecef, a.ecefToNED, a.rows = home.ECEF(), homeToNED, rows
	return &a
}

func velocityModel(r *rig, rows int) *Velocity {
	a := NewVelocity(r, leverBody)
	a.ecefToNED, a.rows = homeToNED, rows
	r.Filter().SetValue(a.lag, 0.04)
	return &a
}

// nudge adds d to the filter's state i, whichever block holds it, and feeds it back.
func nudge(r *rig, i int, d float64) {
	var first ekf.Block
	state := first.State(i)
	r.Filter().SetValue(state, r.Filter().Value(state)+d)
	r.Feedback()
}

// linearized returns a model's rows after some tumbling, with an error of d in state i. An
// error of a sensor has been there all along, since a model may depend on past readings.
func linearized(build func(*rig) Model, i int, d float64) *rig {
	tumble := func(sensorError float64) (*rig, Model) {
		r := newRig(imu.Spec{}) // with no doubt, all motion counts in the Jacobians
		r.VelECEF, r.BodyToECEF = geo.Vec3{X: 5, Y: -8, Z: 3}, geo.Exp(geo.Vec3{X: 0.7, Y: -1.1, Z: 1.9})
		r.Accel.Bias, r.Accel.Scale = geo.Vec3{X: 0.3, Y: -0.5, Z: 0.2}, geo.Vec3{X: 0.01, Y: -0.007, Z: 0.004}
		r.Gyro.Bias, r.Gyro.Scale = geo.Vec3{X: -0.05, Y: 0.08, Z: 0.03}, geo.Vec3{X: -0.005, Y: 0.01, Z: 0.008}
		r.reading.Accel, r.reading.Gyro = geo.Vec3{X: 4, Y: -6, Z: -8}, geo.Vec3{X: 0.2, Y: -0.25, Z: 0.3}
		model := build(r)
		nudge(r, i, sensorError)
		r.run(0.2)
		return r, model
	}
	r, model := tumble(0)
	if i < r.AccelBias.Index() || i >= r.GyroScale.Index()+3 {
		nudge(r, i, d)
	} else {
		now := r.State
		r, model = tumble(d)
		for k, turn := range now.BodyToECEF.Mul(r.BodyToECEF.Inverse()).Log().Array() {
			r.Filter().SetValue(r.Attitude.State(k), turn)
		}
		r.Feedback()
		r.PosECEF, r.VelECEF = now.PosECEF, now.VelECEF
	}
	model.Linearize(r, r.m)
	return r
}

func TestEveryModelAgainstDifferences(t *testing.T) {
	const d, rounding = 1e-3, 2e-6 // that of an ECEF position, over d
	for _, c := range models {
		t.Run(c.name, func(t *testing.T) {
			r := linearized(c.build, 0, 0)
			if r.m.Len() != c.rows {
				t.Fatalf("%d rows, want %d", r.m.Len(), c.rows)
			}
			miss, size := map[string]float64{}, map[string]float64{}
			for i := range r.Filter().Len() {
				above, below, block := linearized(c.build, i, d).m, linearized(c.build, i, -d).m, r.Filter().Name(i)
				for row := range c.rows {
					want := (below.Residual(row) - above.Residual(row)) / (2 * d)
					miss[block], size[block] = math.Hypot(miss[block], r.m.Row(row)[i]-want), math.Hypot(size[block], want)
				}
			}
			for block := range miss {
				near(t, "error by "+block, miss[block], 0, c.share*size[block]+c.leftOut+rounding)
			}
		})
	}
}
