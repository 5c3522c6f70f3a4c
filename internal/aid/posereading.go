package aid

import (
	"navd/internal/ekf"
	"navd/internal/geo"
	"navd/internal/mech"
	"navd/internal/sensor"
)

const (
	// The noise of a position and of a velocity until it has been measured, and the least.
	unknownPoseM, leastPoseM         = 0.1, 0.005
	unknownPoseMPerS, leastPoseMPerS = 0.2, 0.03

	// Angles are believed to leastPoseRad at best, since no mounting is known better.
	unstatedPoseRad, leastPoseRad = 1 * geo.Degree, 0.5 * geo.Degree
)

// poseReading is the newest reading of a Pose, with z down.
type poseReading struct {
	position, velocity    geo.Vec3
	positions, velocities int // how many axes hold: none, the level two, or three
	angles                geo.Euler
	hasTilt, hasYaw       bool

	leverBody geo.Vec3
	axesBody  geo.Mat3 // a row for each of the sensor's axes

	variance, angleVariance float64 // the first is of the position, or else of the velocity
	differences             differencer
	noise                   scatter
}

func (in *poseReading) take(r *sensor.Reading, rig *sensor.PoseRig) {
	sign := 1.0
	if rig.ZUp {
		sign = -1
	}
	triple := func(column int) geo.Vec3 {
		return geo.Vec3{X: r.Or(column, 0), Y: sign * r.Or(column+1, 0), Z: sign * r.Or(column+2, 0)}
	}
	axes := func(column int) int {
		switch {
		case !r.Has(column, column+1):
			return 0
		case !r.Has(column + 2):
			return 2
		}
		return 3
	}
	in.position, in.positions = triple(sensor.PosePosition), axes(sensor.PosePosition)
	in.velocity, in.velocities = triple(sensor.PoseVelocity), axes(sensor.PoseVelocity)
	angles := triple(sensor.PoseAngles)
	in.angles = geo.Euler{RollRad: angles.X, PitchRad: angles.Y, YawRad: angles.Z}
	in.hasTilt, in.hasYaw = axes(sensor.PoseAngles) > 0, r.Has(sensor.PoseAngles+2)
	in.leverBody, in.axesBody = rig.LeverBody, rig.Mount.BodyToNED().Mat().T()
}

// measureNoise sets the variances: the stated ones, unless the readings scatter by more.
func (in *poseReading) measureNoise(r *sensor.Reading) {
	value, stated, unknown, least := in.position, r.Or(sensor.PosePositionSigma, 0), unknownPoseM, leastPoseM
	if in.positions == 0 {
		value, stated, unknown, least = in.velocity, r.Or(sensor.PoseVelocitySigma, 0), unknownPoseMPerS, leastPoseMPerS
	}
	if d, _, ok := in.differences.add(r.Time, value); ok {
		in.noise.add(d.Dot(d)/2/whiteGain, least*least)
	}
	if in.variance = in.noise.variance(unknown * unknown); stated > 0 {
		in.variance = max(stated*stated, in.noise.variance(0)/beyondStated)
	}
	angle := max(r.Or(sensor.PoseAngleSigma, unstatedPoseRad), leastPoseRad)
	in.variance, in.angleVariance = max(in.variance, least*least), angle*angle
}

// axesECEF returns a row for each of the sensor's axes, as the process has them.
func (in *poseReading) axesECEF(p mech.Process, m *ekf.Measurement) (axes geo.Mat3) {
	for i := range axes {
		axes[i] = directionOf(p, m, in.axesBody[i])
	}
	return axes
}

// completed returns the measured attitude, with the angles that it lacks taken from another.
func (in *poseReading) completed(other geo.Quat) geo.Quat {
	e := geo.EulerOf(other.Mat())
	if in.hasTilt {
		e.RollRad, e.PitchRad = in.angles.RollRad, in.angles.PitchRad
	}
	if in.hasYaw {
		e.YawRad = in.angles.YawRad
	}
	return e.BodyToNED()
}

// frameYawRad returns the yaw of the frame in which the reading agrees with the process.
func (in *poseReading) frameYawRad(p mech.Process, m *ekf.Measurement, toNED geo.Mat3) float64 {
	own := toNED.MulT(in.axesECEF(p, m)).Quat()
	return geo.EulerOf(own.Mul(in.completed(own).Inverse()).Mat()).YawRad
}
