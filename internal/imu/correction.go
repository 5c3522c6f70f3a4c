package imu

import "navd/internal/geo"

// Linear undoes a triad's bias, scale factors and misalignment, in the sensor's axes.
type Linear struct {
	Bias   geo.Vec3 // m/s² or rad/s
	Matrix geo.Mat3
}

// Correct returns what gave a reading: Matrix · (reading − Bias).
func (l *Linear) Correct(reading geo.Vec3) geo.Vec3 { return l.Matrix.Apply(reading.Sub(l.Bias)) }

// Correction is an IMU's calibration, as the setting imu.calibration gives it.
type Correction struct{ Accel, Gyro Linear }
