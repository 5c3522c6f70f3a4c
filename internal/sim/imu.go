package sim

import (
	"math"
	"time"

	"navd/internal/engine"
	"navd/internal/geo"
	"navd/internal/imu"
)

// IMU is a simulated inertial sensor. With only a rate it is perfect.
type IMU struct {
	RateHz float64   // zero: there is none, which needs Wheels
	Mount  geo.Euler // the attitude of its axes, which are the body axes, in the vehicle
	Errors imu.Spec  // standard deviations; the errors themselves are drawn by seed

	// Added to the biases that are drawn. Zero Errors' Bias to have exactly these.
	AccelBiasMPerS2, GyroBiasRadPerS geo.Vec3

	// A triad also reads its coupling times the true vector: scale errors and misalignment.
	AccelCoupling, GyroCoupling geo.Mat3
	GyroDriftRadPerS2           geo.Vec3 // a steady growth of the bias

	AccelVibration, GyroVibration Vibration

	Mag Magnetometer
}

func (u *IMU) sampleTime(i int64) time.Duration { return stamp(float64(i) / u.RateHz) }

// Vibration is shaking that the sensor reports but that is too small and quick to
// count as motion: the truth leaves it out. Its unit u is m/s² or rad/s.
type Vibration struct {
	Noise geo.Vec3 // density of white noise on each axis, u/√Hz
	Tones []Tone
}

// Tone is a vibration at one frequency.
type Tone struct {
	Hz        float64
	Amplitude geo.Vec3 // on each axis, u
}

// mean draws the vibration's mean over the dt seconds that end at t.
func (v *Vibration) mean(t, dt float64, r random) geo.Vec3 {
	sum := r.vec(v.Noise.Scale(1 / math.Sqrt(dt)))
	for _, tone := range v.Tones {
		// A cosine, since the integral of a sine would leave a lasting offset.
		w := 2 * math.Pi * tone.Hz
		sum = sum.AddScaled((math.Sin(w*t)-math.Sin(w*(t-dt)))/(w*dt), tone.Amplitude)
	}
	return sum
}

// biasWalk is an IMU's bias as a function of time: a random walk drawn at whole
// seconds and joined by straight lines, so it does not depend on the IMU's rate.
type biasWalk struct {
	scenario   *Scenario
	steps      random
	second     float64
	bias, step reading // at that second, and from there to the next
}

func newBiasWalk(s *Scenario) biasWalk {
	switchOn := newRandom(s.Seed, streamIMUBias).reading(s.IMU.Errors.Accel.Bias, s.IMU.Errors.Gyro.Bias)
	return biasWalk{
		scenario: s,
		steps:    newRandom(s.Seed, streamIMUWalk),
		second:   -1,
		bias:     switchOn.addScaled(1, reading{s.IMU.AccelBiasMPerS2, s.IMU.GyroBiasRadPerS}),
	}
}

func (w *biasWalk) at(t float64) reading {
	t = max(t, 0)
	if t < w.second {
		*w = newBiasWalk(w.scenario)
	}
	for spec := &w.scenario.IMU.Errors; t >= w.second+1; w.second++ {
		w.bias = w.bias.addScaled(1, w.step)
		w.step = w.steps.reading(spec.Accel.BiasWalk, spec.Gyro.BiasWalk)
	}
	return w.bias.addScaled(t-w.second, w.step).addScaled(t, reading{gyro: w.scenario.IMU.GyroDriftRadPerS2})
}

// imuSource makes a scenario's samples, the first at its start.
type imuSource struct {
	scenario         *Scenario
	motion           *motion
	bias             biasWalk
	scale            reading
	noise, vibration random
	mag              magSource
	count            int64
}

func newIMUSource(s *Scenario) *imuSource {
	return &imuSource{
		scenario:  s,
		motion:    newMotion(s),
		bias:      newBiasWalk(s),
		scale:     newRandom(s.Seed, streamIMUScale).reading(s.IMU.Errors.Accel.Scale, s.IMU.Errors.Gyro.Scale),
		noise:     newRandom(s.Seed, streamIMUNoise),
		vibration: newRandom(s.Seed, streamVibration),
		mag:       magSource{scenario: s, motion: newMotion(s), noise: newRandom(s.Seed, streamMag)},
	}
}

func (src *imuSource) next(a *arrival) bool {
	s, unit := src.scenario, &src.scenario.IMU
	if unit.RateHz == 0 {
		return false
	}
	from, to := unit.sampleTime(src.count-1), unit.sampleTime(src.count)
	if to > stamp(s.DurationS) {
		return false
	}
	src.count++
	t, dt := to.Seconds(), (to - from).Seconds()

	r := src.motion.meanSensed(t-dt, t)
	r = r.addScaled(1, r.times(src.scale)).
		addScaled(1, reading{unit.AccelCoupling.Apply(r.accel), unit.GyroCoupling.Apply(r.gyro)}).
		addScaled(1, src.bias.at(t-dt/2)).
		addScaled(1/math.Sqrt(dt), src.noise.reading(unit.Errors.Accel.Noise, unit.Errors.Gyro.Noise)).
		addScaled(1, reading{unit.AccelVibration.mean(t, dt, src.vibration), unit.GyroVibration.mean(t, dt, src.vibration)})

	*a = arrival{measured: to, arrived: to}
	a.event.Kind = engine.KindIMU
	a.event.IMU = imu.Sample{Time: s.Start.Add(to), AccelMPerS2: r.accel, GyroRadPerS: r.gyro}
	a.event.IMU.MagMicroT, a.event.IMU.HasMag = src.mag.measure(to, dt)
	return true
}
