package engine

import (
	"math"

	"navd/internal/geo"
	"navd/internal/imu"
)

const (
	// No IMU's range ends nearer to its usual reading than this.
	leastClipMPerS2, leastClipRadPerS = 2.0, 1.0

	// Nor does it end within gravity, where a coarse sensor at rest may repeat its peaks.
	leastRangeMPerS2 = 1.1 * geo.StandardGravity

	// What a clipped reading leaves out may be clipShare of what it shows, for clipLastsS on end.
	clipShare, clipLastsS = 0.5, 1.0
)

// clipping is what the estimator knows of readings at the end of their range.
type clipping struct {
	accel, gyro imu.Clipping
	leftS       float64 // until the sensors' errors are learned again
}

// watchClipping makes the navigators doubt what a clipped sample did, so that good fixes are
// still believed, and keeps them from taking the loss for a bias.
func (e *estimator) watchClipping(s *sample) {
	c, dt := &e.clipping, s.End.SecondsSince(s.Start)
	accel, gyro := c.accel.Add(s.rawAccel, dt, leastClipMPerS2), c.gyro.Add(s.rawGyro, dt, leastClipRadPerS)
	if accel.Add(gyro) == (geo.Vec3{}) && c.leftS <= 0 {
		return
	}
	accel, gyro = beyond(accel, s.rawAccel, leastRangeMPerS2), beyond(gyro, s.rawGyro, leastClipRadPerS)
	clipped := accel.Add(gyro) != geo.Vec3{}
	if !clipped && c.leftS <= 0 {
		return
	}
	if c.leftS -= dt; clipped {
		c.leftS = clipLastsS
		e.status.Clipped++
	}
	perSquare := clipShare * clipShare * clipLastsS * dt
	for _, i := range e.bank.Live() {
		n := &e.navigators[i]
		f, toECEF := n.ins.Filter(), n.ins.BodyToECEF.Mat()
		f.AddNoise(n.ins.Velocity, n.ins.Velocity, toECEF.Transform(geo.Diag(accel.Times(accel).Scale(perSquare))))
		f.AddNoise(n.ins.Attitude, n.ins.Attitude, toECEF.Transform(geo.Diag(gyro.Times(gyro).Scale(perSquare))))
		f.Hold(n.ins.AccelBias, c.leftS > 0)
		f.Hold(n.ins.GyroBias, c.leftS > 0)
		n.holdScales(c.leftS > 0 || e.phase != aligned)
	}
}

// beyond keeps the axes of clipped on which the reading is large enough to end a range.
func beyond(clipped, reading geo.Vec3, least float64) geo.Vec3 {
	kept := clipped.Array()
	for i, value := range reading.Array() {
		if math.Abs(value) < least {
			kept[i] = 0
		}
	}
	return geo.FromArray(kept)
}
