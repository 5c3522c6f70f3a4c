package imu_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"navd/internal/geo"
	"navd/internal/imu"
)

// strayingTrack is an IMU's track, which known shares of its vibration lead astray.
type strayingTrack struct {
	imu.Audit
	rng                   *rand.Rand
	accelShare, gyroShare float64
	pos, vel, acc         geo.Vec3
}

// run gives the audit fixes at 5 Hz, and corrects the track's acceleration as a filter would.
func (s *strayingTrack) run(seconds int) {
	const (
		everyS, steps, fixM = 0.2, 20, 0.01
		dt                  = everyS / steps
		accel2, gyro2       = 1e-2, 1e-4 // densities of the vibration, squared
	)
	for range seconds * 5 {
		correction := s.acc.Scale(0.3).Add(gaussian(s.rng, 0.1))
		s.acc = s.acc.Sub(correction)
		for range steps {
			s.pos = s.pos.AddScaled(dt, s.vel)
			s.vel = s.vel.AddScaled(dt, s.acc).Add(gaussian(s.rng, math.Sqrt(s.accelShare*accel2*dt)))
			s.acc = s.acc.Add(gaussian(s.rng, geo.StandardGravity*math.Sqrt(s.gyroShare*gyro2*dt)))
		}
		s.Add(&imu.Exposure{Seconds: everyS, AccelVibration: accel2 * everyS, GyroVibration: gyro2 * everyS}, &imu.Sighting{
			OffsetECEF: s.pos.Add(gaussian(s.rng, fixM)), RateECEF: s.vel, AccelFixECEF: correction,
			DownECEF: geo.Vec3{X: 0.6, Z: -0.8}, WhiteM2: fixM * fixM,
		})
	}
}

func TestAuditFindsKnownShares(t *testing.T) {
	const factor = 2 // under a step between trials; the prior pulls a share that the other masks
	for _, c := range [][2]float64{{1, 1}, {0.06, 1}, {1, 0.15}, {0.15, 0.06}} {
		s := strayingTrack{rng: rand.New(rand.NewPCG(1, 11)), accelShare: c[0], gyroShare: c[1]}
		s.run(600)
		accel, gyro := s.Shares()
		within(t, "accelerometers' share", accel, c[0]/factor, c[0]*factor)
		within(t, "gyros' share", gyro, c[1]/factor, c[1]*factor)

		s.pos = s.pos.Add(geo.Splat(50))
		s.Interrupt()
		s.run(5)
		after, _ := s.Shares()
		within(t, "share after a step that was declared", after/accel, 0.9, 1.1)
	}
}

func TestAuditKeepsItsPriorWithoutVibration(t *testing.T) {
	var a imu.Audit
	prior, _ := a.Shares()
	within(t, "prior", prior, 0.1, 1)
	rng := rand.New(rand.NewPCG(1, 12))
	for range 500 {
		a.Add(&imu.Exposure{Seconds: 0.2, Accel: 1e-6, Gyro: 1e-9}, &imu.Sighting{OffsetECEF: gaussian(rng, 0.01), DownECEF: geo.Vec3{Z: 1}, WhiteM2: 1e-4})
	}
	accel, gyro := a.Shares()
	within(t, "accelerometers' share", accel, prior, 2*prior) // the mean of a log-normal lies above its median
	within(t, "gyros' share", gyro, prior, 2*prior)
}
