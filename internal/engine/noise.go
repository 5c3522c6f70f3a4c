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

// manoeuvreS is about how long a turn or a change of speed lasts.
const manoeuvreS = 3.0

// noiseModel gives the IMU's white noise: its grade's, plus the share of the vibration
// beyond that which the fixes show to be noise, plus the doubt of mended samples.
type noiseModel struct {
	spec        imu.Spec
	accel, gyro imu.Vibration
	audit       imu.Audit
	now         mech.Noise
	sprung      bool     // the vehicle rides on wheels
	force       geo.Vec3 // the recent mean

	// Since the last audit: integrals over time, and the corrections at that time.
	seconds       float64
	sure, shaking mech.Noise
	accelFixECEF  geo.Vec3
}

// add takes in the next sample, and leaves its noise in n.now.
func (n *noiseModel) add(s *sample) {
	dt := s.End.SecondsSince(s.Start)
	if s.missedS == 0 {
		n.accel.Add(s.Accel, dt)
		n.gyro.Add(s.Gyro, dt)
	}
	split := func(bench float64, shown *imu.Vibration, unseen float64, mended geo.Vec3) (sure, shaking geo.Vec3) {
		floor := geo.Splat(bench * bench)
		sure = floor.Add(geo.Splat(unseen*unseen*s.missedS)).AddScaled(dt, mended.Times(mended))
		return sure, shown.Density().Sub(floor).Max(geo.Vec3{})
	}
	var sure, shaking mech.Noise
	sure.Accel, shaking.Accel = split(n.spec.Accel.Noise, &n.accel, unseenAccelMPerS2, s.mendedAccel)
	sure.Gyro, shaking.Gyro = split(n.spec.Gyro.Noise, &n.gyro, unseenGyroRadPerS, s.mendedGyro)

	accelShare, gyroShare := n.audit.Shares()
	accelShares := geo.Splat(accelShare)
	if n.sprung {
		// The audit sees the level axes. Vertical vibration is mostly the road, which is true
		// motion, and counts in full only where all vibration is noise.
		n.force = n.force.AddScaled(min(dt/manoeuvreS, 1), s.Accel.Sub(n.force))
		up := n.force.Unit()
		accelShares = accelShares.AddScaled(accelShare*(accelShare*accelShare-1), up.Times(up))
	}
	n.now = mech.Noise{Accel: sure.Accel.Add(accelShares.Times(shaking.Accel)), Gyro: sure.Gyro.AddScaled(gyroShare, shaking.Gyro)}
	n.seconds += dt
	n.sure.Accumulate(&sure, dt)
	n.shaking.Accumulate(&shaking, dt)
}

// review shows the audit the fix that a navigator has just used.
func (n *noiseModel) review(nav *navigator) {
	s := nav.position.Sighting()
	s.AccelFixECEF, n.accelFixECEF = s.AccelFixECEF.Sub(n.accelFixECEF), s.AccelFixECEF
	downBody := nav.ins.BodyToECEF.Inverse().Apply(s.DownECEF)
	level := func(variance geo.Vec3) float64 { return mech.HorizontalVariance(geo.Diag(variance), downBody) }
	// Errors that the filter has states for must not be put down to vibration.
	manoeuvre := nav.ins.JerkVariance() * manoeuvreS * n.seconds / (geo.StandardGravity * geo.StandardGravity)
	n.audit.Add(&imu.Exposure{
		Seconds: n.seconds,
		Accel:   level(n.sure.Accel), AccelVibration: level(n.shaking.Accel),
		Gyro: level(n.sure.Gyro) + manoeuvre, GyroVibration: level(n.shaking.Gyro),
	}, &s)
	n.seconds, n.sure, n.shaking = 0, mech.Noise{}, mech.Noise{}
}
