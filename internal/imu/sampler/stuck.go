package sampler

import (
	"errors"

	"navd/internal/geo"
	"navd/internal/imu"
)

// Noise moves a working sensor's last bit all the time. These are the runs of equal
// readings that prove it dead. That for three axes allows for the coarse gyro of an
// ADIS16470 at rest behind its narrowest filter.
const (
	stuckSixAxes   = 50
	stuckThreeAxes = 1000
)

var (
	errStuck      = errors.New("the sensor is stuck, giving one reading over and over: check its supply; if it stays stuck, replace it")
	errStuckAccel = errors.New("the accelerometer is stuck, giving one reading over and over: check the supply; if it stays stuck, replace the chip")
	errStuckGyro  = errors.New("the gyro is stuck, giving one reading over and over: check the supply; if it stays stuck, replace the chip")
)

// run counts the repeats of a value.
type run struct {
	value   geo.Vec3
	repeats int
}

func (r *run) add(v geo.Vec3) int {
	if v != r.value {
		*r = run{value: v}
	} else if r.repeats < stuckThreeAxes {
		r.repeats++
	}
	return r.repeats
}

// stuckWatch finds a sensor whose readings no longer change.
type stuckWatch struct{ accel, gyro run }

func (w *stuckWatch) add(s *imu.Sample) error {
	switch accel, gyro := w.accel.add(s.AccelMPerS2), w.gyro.add(s.GyroRadPerS); {
	case min(accel, gyro) >= stuckSixAxes:
		return errStuck
	case accel >= stuckThreeAxes:
		return errStuckAccel
	case gyro >= stuckThreeAxes:
		return errStuckGyro
	}
	return nil
}
