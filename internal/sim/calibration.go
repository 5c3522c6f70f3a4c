package sim

import (
	"navd/internal/geo"
	"navd/internal/imu"
)

// Poses is set down in one attitude after another, for 4 s each. Its IMU has the errors of
// its grade, and axes that are out of true by up to half a degree.
func Poses(seed uint64) Scenario {
	s := Parked(seed)
	s.GNSS, s.DurationS = GNSS{}, 150
	s.IMU.AccelCoupling = geo.Mat3{{Y: 0.004, Z: -0.003}, {X: 0.004, Z: 0.005}, {X: -0.003, Y: 0.005}}
	s.IMU.GyroCoupling = geo.Mat3{{Y: 0.006, Z: -0.004}, {X: -0.002, Z: 0.008}, {X: 0.005, Y: -0.007}}
	s.Path.Legs = []Leg{Rest(4)}
	// Roll and pitch in degrees. The sums, 135° and 45°, bring new poses in every round.
	for _, turn := range [][2]float64{{90, 0}, {0, 90}, {-135, 0}, {0, 90}, {180, 0}, {0, -135}} {
		s.Path.Loop = append(s.Path.Loop, Leg{Seconds: 2, RollRad: turn[0] * deg, PitchRad: turn[1] * deg}, Rest(4))
	}
	return s
}

// Seywald turns about an axis that keeps changing while it is pushed to and fro. The IMU has the
// errors of Seywald & Gunter's Table 3, and it and the fixes have the noise of their Table 2.
func Seywald(seed uint64) Scenario {
	s := Parked(seed)
	const density = 1e-6 // 1e-5 in each sample, at 100 Hz
	s.Grade = imu.Tactical
	s.IMU.Errors = imu.Spec{Accel: imu.Errors{Noise: density}, Gyro: imu.Errors{Noise: density}}
	s.IMU.AccelBiasMPerS2 = geo.Vec3{X: 1e-3, Y: 3e-3, Z: 5e-3}
	s.IMU.GyroBiasRadPerS = geo.Vec3{X: 1e-3, Y: 4e-3, Z: -6e-3}
	s.IMU.AccelCoupling = geo.Diag(geo.Vec3{X: -3e-3, Y: 7e-3, Z: -2e-3})
	s.IMU.GyroDriftRadPerS2 = geo.Vec3{X: 0.8e-3, Y: -0.9e-3, Z: 0.2e-3}
	s.GNSS, s.DurationS = RTKGNSS(), 300
	s.GNSS.RateHz, s.GNSS.NoiseM = 10, geo.NED{N: 0.01, E: 0.01, D: 0.01}
	s.GNSS.HasVelocity, s.GNSS.HasVelocityDown = false, false
	s.Path.Legs = []Leg{Rest(5)}
	s.Path.Loop = []Leg{
		{Seconds: 8, TurnRad: 1.5, PitchRad: 2, RollRad: -1, PushMPerS: geo.NED{N: 10}},
		{Seconds: 8, TurnRad: -2.5, PitchRad: 0.7, RollRad: 2.9, PushMPerS: geo.NED{N: -10, E: 10}},
		{Seconds: 8, TurnRad: 2, PitchRad: -1.6, RollRad: 0.5, PushMPerS: geo.NED{E: -10}},
	}
	for _, leg := range s.Path.Loop { // and back, so that it never strays
		leg.PushMPerS = geo.AsNED(leg.PushMPerS.Vec().Scale(-1))
		s.Path.Loop = append(s.Path.Loop, leg)
	}
	return s
}
