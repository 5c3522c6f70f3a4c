package engine

import (
	"math"

	"navd/internal/aid"
	"navd/internal/geo"
	"navd/internal/mech"
)

const (
	// doubtOnRestart widens remembered deviations, since their correlations are forgotten.
	doubtOnRestart = 2.0

	// From one switching on to the next, biases and scale factors move by these shares of
	// what is unknown of a new IMU.
	biasRepeat, scaleRepeat = 0.3, 0.2

	// In that time the load and the tyres change too, and the delays of the host.
	settledRad, settledM, settledScale, settledS = 1 * geo.Degree, 0.01, 0.005, 0.02

	// A radius and a track from a drawing are good to these shares. Skid steering widens the track.
	drawnRadius, drawnTrack = 0.03, 0.3
)

// firstMemory returns what is known of the rig before the first sample.
func firstMemory(cfg *Config) (c Calibration) {
	if cfg.Calibration != nil {
		c = *cfg.Calibration
		c.switchOn(cfg)
	}
	tick, track := cfg.Wheels.MetresPerTick(), cfg.Wheels.TrackM
	c.Wheels.MetresPerTick = c.Wheels.MetresPerTick.Or(aid.Estimate{Value: tick, Sigma: drawnRadius * tick})
	c.Wheels.TrackM = c.Wheels.TrackM.Or(aid.Estimate{Value: track, Sigma: drawnTrack * track})
	return c
}

// widen adds an independent doubt to those of the estimates that are known.
func widen(sigma float64, estimates ...*aid.Estimate) {
	for _, e := range estimates {
		if e.Sigma > 0 {
			e.Sigma = math.Hypot(e.Sigma, sigma)
		}
	}
}

func widenAxes(sigma float64, v *[3]aid.Estimate) { widen(sigma, &v[0], &v[1], &v[2]) }

// switchOn allows for what changes while a rig is off.
func (c *Calibration) switchOn(cfg *Config) {
	spec := cfg.IMUSpec()
	widenAxes(biasRepeat*spec.Accel.Bias, &c.AccelBias)
	widenAxes(biasRepeat*spec.Gyro.Bias, &c.GyroBias)
	widenAxes(scaleRepeat*spec.Accel.Scale, &c.AccelScale)
	widenAxes(scaleRepeat*spec.Gyro.Scale, &c.GyroScale)
	widen(settledS, &c.IMULateS, &c.VelocityLagS, &c.Wheels.LagS)
	widen(settledScale, &c.Instruments.DVL.Scale) // other water has another speed of sound
	widenAxes(settledRad/10, &c.Instruments.DVL.AlignRad)
	widen(settledS, &c.Instruments.DVL.LagS)
	c.settle()
}

// settle keeps what is known of the vehicle from being taken as exact.
func (c *Calibration) settle() {
	floor := func(least float64, estimates ...*aid.Estimate) {
		for _, e := range estimates {
			if e.Sigma > 0 {
				e.Sigma = max(e.Sigma, least)
			}
		}
	}
	floor(settledRad, &c.Chassis.YawRad, &c.Chassis.PitchRad)
	floor(settledRad/10, &c.Chassis.SlipRad, &c.Chassis.SquatRad)
	floor(settledM, &c.AntennaError[0], &c.AntennaError[1], &c.AntennaError[2])
	floor(10*settledM, &c.Chassis.AxleM, &c.Wheels.TrackM)
	floor(settledScale, &c.Wheels.Scale)
	floor(settledScale/5, &c.Wheels.Imbalance)
	floor(settledScale*c.Wheels.MetresPerTick.Value, &c.Wheels.MetresPerTick)
}

// misplaced allows for biases that were learned at a make-believe place, and so have
// absorbed the wrong Earth rate and the wrong gravity.
func (c *Calibration) misplaced() {
	const gravityErrorMPerS2 = 0.03
	widenAxes(gravityErrorMPerS2, &c.AccelBias)
	widenAxes(geo.EarthRateRadPerS, &c.GyroBias)
}

// sensors returns the IMU's errors in the order of navigator.sensorBlocks.
func (c *Calibration) sensors() [sensorErrors]*[3]aid.Estimate {
	return [...]*[3]aid.Estimate{accelBias: &c.AccelBias, gyroBias: &c.GyroBias, accelScale: &c.AccelScale, gyroScale: &c.GyroScale}
}

func values(v *[3]aid.Estimate) geo.Vec3 {
	return geo.Vec3{X: v[0].Value, Y: v[1].Value, Z: v[2].Value}
}

func (c *Calibration) triads() (accel, gyro mech.Triad) {
	return mech.Triad{Bias: values(&c.AccelBias), Scale: values(&c.AccelScale)}, mech.Triad{Bias: values(&c.GyroBias), Scale: values(&c.GyroScale)}
}

// learned returns the memory, with what the leader knows in its place. The rest of the rig
// is not told apart from heading until that has been found.
func (e *estimator) learned() Calibration {
	c, n := e.memory, e.leader()
	if !e.running() || e.outOfPlace() {
		return c
	}
	f, blocks := n.ins.Filter(), n.sensorBlocks()
	for i, v := range [...]geo.Vec3{accelBias: n.ins.Accel.Bias, gyroBias: n.ins.Gyro.Bias, accelScale: n.ins.Accel.Scale, gyroScale: n.ins.Gyro.Scale} {
		for axis, value := range v.Array() {
			c.sensors()[i][axis] = aid.Estimate{Value: value, Sigma: root(f.Variance(blocks[i].State(axis)))}
		}
	}
	c.IMULateS = aid.Estimate{Value: n.ins.LateS, Sigma: root(f.Variance(n.ins.Late))}.Or(c.IMULateS)
	if e.phase != aligned {
		return c
	}
	if e.status.Aids[AidVelocity].Accepted > 0 {
		c.VelocityLagS = n.velocity.Lag(&n.ins)
	}
	n.instruments.Learned(&n.ins, &c.Instruments)
	if !e.wheeled {
		return c
	}
	c.AntennaError = n.position.Antenna.Error(&n.ins)
	if m := n.chassis.Mounting(&n.ins); m.YawRad.Sigma > 0 {
		c.Chassis = m
	}
	w, was := n.wheel.Calibration(&n.ins), &c.Wheels
	c.Wheels = aid.WheelErrors{
		Scale: w.Scale.Or(was.Scale), MetresPerTick: w.MetresPerTick.Or(was.MetresPerTick),
		Imbalance: w.Imbalance.Or(was.Imbalance), TrackM: w.TrackM.Or(was.TrackM), LagS: w.LagS.Or(was.LagS),
	}
	return c
}
