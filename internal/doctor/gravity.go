package doctor

import (
	"strings"
	"time"

	"navd/internal/checkup"
	"navd/internal/geo"
	"navd/internal/imu"
)

const (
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
	case checkup.Reads(size, 1):
		f.add(fail, "gravity", "%.2f m/s² at rest: the data looks like g; send m/s²", size)
	case !checkup.Reads(size, geo.StandardGravity):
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
	tilt := checkup.Tilt(body)
	switch {
	case tilt <= maxTiltRad:
		f.add(pass, "axes", "down is %.0f° from where imu.axes puts it; gravity cannot show which way is forward", tilt/geo.Degree)
	case checkup.NearestAxis(body) == geo.Vec3{Z: -1}:
		f.add(fail, "axes", "down is %.0f° from where imu.axes puts it: level the rig, or mount the IMU square to it", tilt/geo.Degree)
	default:
		suggested := checkup.SuggestAxes(force, axes)
		forward, _, _ := strings.Cut(suggested, ",")
		f.add(fail, "axes", "down is %.0f° from where imu.axes puts it: if the rig is level and the sensor's %s points forward, set imu.axes = %q",
			tilt/geo.Degree, forward, suggested)
	}
}
