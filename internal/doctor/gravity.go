package doctor

import (
	"math"
	"strings"
	"time"

	"navd/internal/geo"
	"navd/internal/imu"
)

const (
	// gravityTolerance holds a cheap accelerometer's bias and scale error, but no wrong range.
	gravityTolerance = 0.12

	// maxTiltRad allows for a rig on a slope, and stays clear of the 45° at which another axis is nearer.
	maxTiltRad = 30 * geo.Degree

	// maxRestingRadPerS is the gyro bias that alignment copes with, on each of three axes.
	maxRestingRadPerS = 9 * geo.Degree
)

// survey sums up some samples, which are in the sensor's axes.
type survey struct {
	accel, gyro geo.Vec3
	count       int

	first, last time.Duration // on any scale
	atFirst     int           // samples that came at once with the first
}

func (s *survey) add(sample *imu.Sample, at time.Duration) {
	if s.count == 0 {
		s.first = at
	}
	if at == s.first {
		s.atFirst++
	}
	s.accel, s.gyro, s.last = s.accel.Add(sample.AccelMPerS2), s.gyro.Add(sample.GyroRadPerS), at
	s.count++
}

func (s *survey) rateHz() float64 {
	if s.last <= s.first {
		return 0
	}
	return float64(s.count-s.atFirst) / (s.last - s.first).Seconds()
}

// judge checks the mean readings against those of a rig that stands level and still.
func (s *survey) judge(axes imu.Axes, f *findings) {
	force := s.accel.Scale(1 / float64(s.count))
	switch size := force.Norm(); {
	case math.Abs(size-1) <= gravityTolerance:
		f.add(fail, "gravity", "%.2f m/s² at rest: the data looks like g; send m/s²", size)
	case !(math.Abs(size/geo.StandardGravity-1) <= gravityTolerance):
		f.add(fail, "gravity", "%.2f m/s², not 9.8: keep the rig still; if it was, the scale is wrong, so check the unit, or which chip is fitted", size)
	default:
		f.add(pass, "gravity", "%.2f m/s²", size)
		judgeDirection(force, axes, f)
	}
	if rate := s.gyro.Norm() / float64(s.count); rate > maxRestingRadPerS {
		f.add(fail, "gyro", "%.1f°/s: keep the rig still; if it was, the bias is too large, or the data is in °/s and not rad/s", rate/geo.Degree)
	} else {
		f.add(pass, "gyro", "%.2f°/s at rest", rate/geo.Degree)
	}
}

func judgeDirection(force geo.Vec3, axes imu.Axes, f *findings) {
	body := axes.ToBody(force)
	tilt := math.Atan2(math.Hypot(body.X, body.Y), -body.Z)
	switch {
	case tilt <= maxTiltRad:
		f.add(pass, "axes", "down is %.0f° from where imu.axes puts it; gravity cannot show which way is forward", tilt/geo.Degree)
	case nearestAxis(body) == geo.Vec3{Z: -1}:
		f.add(fail, "axes", "down is %.0f° from where imu.axes puts it: level the rig, or mount the IMU square to it", tilt/geo.Degree)
	default:
		suggested := suggestAxes(force, axes)
		forward, _, _ := strings.Cut(suggested, ",")
		f.add(fail, "axes", "down is %.0f° from where imu.axes puts it: if the rig is level and the sensor's %s points forward, set imu.axes = %q",
			tilt/geo.Degree, forward, suggested)
	}
}

// suggestAxes returns the imu.axes under which a level rig feels force. Of the present axes it
// keeps forward, or if that is vertical, right.
func suggestAxes(force geo.Vec3, present imu.Axes) string {
	var toBody geo.Mat3 // one row for each of the sensor's axes
	for i, axis := range geo.Identity() {
		toBody[i] = present.ToBody(axis)
	}
	down, forward := nearestAxis(force.Scale(-1)), toBody.Apply(geo.Vec3{X: 1})
	if forward.Dot(down) != 0 {
		forward = toBody.Apply(geo.Vec3{Y: 1}).Cross(down)
	}
	return axisName(forward) + "," + axisName(down.Cross(forward)) + "," + axisName(down)
}

// nearestAxis returns the unit vector along or against an axis that is nearest to v.
func nearestAxis(v geo.Vec3) (nearest geo.Vec3) {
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
