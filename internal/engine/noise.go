package engine

import (
	"navd/internal/geo"
	"navd/internal/imu"
	"navd/internal/mech"
)

// What a vehicle may do unseen while samples are missed, beyond a straight line between
// the readings on either side.
const (
	unseenAccelMPerS2 = 1.0
	unseenGyroRadPerS = 5 * geo.Degree
)

// Tuning.
var (
	KA, KG = 1.0, 1.0
)

// noiseModel gives the IMU's white noise: its grade's, or what it shows if that is more.
type noiseModel struct {
	spec        imu.Spec
	accel, gyro imu.Vibration
	now         mech.Noise
}

// add takes in the next sample, and leaves its noise in n.now.
func (n *noiseModel) add(s *sample) {
	dt := s.End.SecondsSince(s.Start)
	if s.missedS == 0 {
		n.accel.Add(s.Accel, dt)
		n.gyro.Add(s.Gyro, dt)
	}
	n.now.Accel = density(n.spec.Accel.Noise, n.accel.Density().Scale(KA*KA), unseenAccelMPerS2, s.missedS)
	n.now.Gyro = density(n.spec.Gyro.Noise, n.gyro.Density().Scale(KG*KG), unseenGyroRadPerS, s.missedS)
}

func density(bench float64, shown geo.Vec3, unseen, missedS float64) geo.Vec3 {
	floor := bench * bench
	d := geo.Vec3{X: max(shown.X, floor), Y: max(shown.Y, floor), Z: max(shown.Z, floor)}
	return d.Add(geo.Splat(unseen * unseen * missedS))
}
