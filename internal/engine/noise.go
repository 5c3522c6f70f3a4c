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
	sprung      bool // the vehicle rides on wheels
	road        road
	atRest      float64 // the accelerometers' squared density that gyro-compassing shows, while it runs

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
	if n.sprung {
		shaking.Accel = n.road.discount(shaking.Accel, s.Accel, dt)
	}
	n.now = mech.Noise{Accel: sure.Accel.AddScaled(accelShare, shaking.Accel), Gyro: sure.Gyro.AddScaled(gyroShare, shaking.Gyro)}
	n.now.Accel = n.now.Accel.Max(shaking.Accel.Min(geo.Splat(n.atRest)))
	n.seconds += dt
	n.sure.Accumulate(&sure, dt)
	n.shaking.Accumulate(&shaking, dt)
}

// outOfPlace reports whether a make-believe place costs more than the IMU's own errors. What the
// filter then makes of its biases is worse than nothing.
func (e *estimator) outOfPlace() bool {
	return e.phase == tiltOnly && e.noise.spec.Gyro.Bias < geo.EarthRateRadPerS
}

// misplace adds to n.now the Earth's rate and the gravity that such a place gets wrong, as if
// each lasted for the time in which the filter forgets.
func (n *noiseModel) misplace() {
	const gravityMPerS2, lastsS = 0.03, 30.0
	n.now.Accumulate(&mech.Noise{
		Accel: geo.Splat(gravityMPerS2 * gravityMPerS2), Gyro: geo.Splat(geo.EarthRateRadPerS * geo.EarthRateRadPerS),
	}, lastsS)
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

const (
	// roadShare is how much of the road's vibration counts, against that on a level axis.
	roadShare = 0.04

	// The least vibration is sought after settleS of data, and forgotten over calmMemoryS.
	settleS, calmMemoryS = 2.0, 1800.0

	// luckOfCalm raises the least of many estimates to about their mean.
	luckOfCalm = 2.0
)

// road parts a wheeled vehicle's vertical vibration, which the audit does not see, in two.
// What is there at its calmest may be the sensor's own noise. What driving adds is true
// motion on the springs, and nearly cancels.
type road struct {
	force, calmest geo.Vec3
	seconds        float64
}

// discount takes the vibration on each axis, as a squared density, and the reading.
func (r *road) discount(shaking, accel geo.Vec3, dt float64) geo.Vec3 {
	r.seconds += dt
	r.force = r.force.AddScaled(dt/min(r.seconds, manoeuvreS), accel.Sub(r.force))
	if r.calmest = r.calmest.AddScaled(dt/calmMemoryS, shaking.Sub(r.calmest)).Min(shaking); r.seconds < settleS {
		r.calmest = shaking
	}
	up, added := r.force.Unit(), shaking.AddScaled(-luckOfCalm, r.calmest).Max(geo.Vec3{})
	return shaking.AddScaled(roadShare-1, added.Times(up).Times(up))
}
