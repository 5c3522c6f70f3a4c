package engine

import (
	"testing"
	"time"

	"navd/internal/clock"
	"navd/internal/geo"
	"navd/internal/imu"
)

func TestFeedCorrectsInSensorAxes(t *testing.T) {
	axes, _ := imu.ParseAxes("y,x,-z")
	linear := imu.Linear{Bias: geo.Vec3{X: 1}, Matrix: geo.Mat3{{X: 2}, {Y: 1, Z: 0.5}, {Z: 1}}}
	f := feed{axes: axes, correction: &imu.Correction{Accel: linear, Gyro: linear}}
	reading, want := geo.Vec3{X: 3, Y: 5, Z: 2}, geo.Vec3{X: 6, Y: 4, Z: -2}
	for _, at := range []time.Duration{time.Second, time.Minute} { // a hole keeps the correction
		f.add(&imu.Sample{Time: clock.Time(at), AccelMPerS2: reading, GyroRadPerS: reading})
		if f.last.Accel != want || f.last.Gyro != want || f.last.rawAccel != axes.ToBody(reading) {
			t.Errorf("at %v: %+v", at, f.last)
		}
	}
}
