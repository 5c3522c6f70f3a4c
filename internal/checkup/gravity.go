package checkup

import (
	"math"

	"navd/internal/geo"
	"navd/internal/imu"
)

// gravityTolerance holds a cheap accelerometer's bias and scale error, but no wrong range.
const gravityTolerance = 0.12

// Reads reports whether a force of some size is gravity, in a unit in which that is oneG.
func Reads(size, oneG float64) bool { return math.Abs(size/oneG-1) <= gravityTolerance }

// Tilt returns how far from level a resting rig is that feels a force in body axes, in radians.
func Tilt(body geo.Vec3) float64 { return math.Atan2(math.Hypot(body.X, body.Y), -body.Z) }

// bodyAxes returns the rotation from the body's axes to the sensor's.
func bodyAxes(axes imu.Axes) (toSensor geo.Mat3) {
	for i, axis := range geo.Identity() {
		toSensor[i] = axes.ToBody(axis)
	}
	return toSensor
}

// SuggestAxes returns the imu.axes under which a level rig feels force. Of the present axes it
// keeps forward, or if that is vertical, right.
func SuggestAxes(force geo.Vec3, present imu.Axes) string {
	toSensor := bodyAxes(present)
	down, forward := NearestAxis(force.Scale(-1)), toSensor.Apply(geo.Vec3{X: 1})
	if forward.Dot(down) != 0 {
		forward = toSensor.Apply(geo.Vec3{Y: 1}).Cross(down)
	}
	return axisName(forward) + "," + axisName(down.Cross(forward)) + "," + axisName(down)
}

// NearestAxis returns the unit vector along or against an axis that is nearest to v.
func NearestAxis(v geo.Vec3) (nearest geo.Vec3) {
	for _, axis := range geo.Identity() {
		if along := v.Dot(axis); math.Abs(along) > v.Dot(nearest) {
			nearest = axis.Scale(math.Copysign(1, along))
		}
	}
	return nearest
}

func axisName(axis geo.Vec3) string {
	return [...]string{"-z", "-y", "-x", "", "x", "y", "z"}[3+int(axis.Dot(geo.Vec3{X: 1, Y: 2, Z: 3}))]
}
