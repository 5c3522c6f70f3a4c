package sim

import (
	"cmp"
	"math"
	"time"

	"navd/internal/engine"
	"navd/internal/geo"
	"navd/internal/wheel"
)

// WheelForm is what a wheel sensor reports.
type WheelForm uint8

// The forms of wheel data.
const (
	WheelSpeed WheelForm = iota // one speed, midway between the wheels
	WheelSides                  // a speed for each wheel
	WheelTicks                  // a running count for each wheel
)

// WheelFormNames returns the forms' names, in their order.
func WheelFormNames() []string { return []string{"speed", "sides", "ticks"} }

// Wheels is a simulated sensor on the two wheels of the rear axle. They roll without
// spinning, and do not feel a skid to the side.
type Wheels struct {
	RateHz float64 // zero: there is no sensor
	Form   WheelForm

	Nominal  wheel.Geometry // what the sensor and the owner believe
	Declared bool           // Config passes Nominal on

	TrackM, LeftRadiusM, RightRadiusM float64 // the truth; zero is as Nominal

	CounterBits int  // ticks wrap at this width; zero for never
	Unsigned    bool // speeds are positive in reverse too; counters run from 0 up

	StepMPerS  float64 // speeds are rounded to this
	NoiseMPerS float64 // white, on a wheel that turns; ticks sum it
	LagS       float64 // a sample tells of this long before its time
	DelayS     float64 // and arrives this long after it
}

// CarWheels returns the sensor of a car's bus: unsigned, late, and on tyres a little small.
func CarWheels(form WheelForm) Wheels {
	return Wheels{
		RateHz: 50, Form: form, Nominal: wheel.Geometry{RadiusM: 0.32, TicksPerTurn: 96, TrackM: 1.55},
		LeftRadiusM: 0.3155, RightRadiusM: 0.3145, CounterBits: 16, Unsigned: true,
		StepMPerS: 0.01, NoiseMPerS: 0.02, LagS: 0.03, DelayS: 0.005,
	}
}

// RobotWheels returns a small robot's encoders, on wheels 2% over and 1% under their nominal size.
func RobotWheels(form WheelForm) Wheels {
	return Wheels{
		RateHz: 50, Form: form, Nominal: wheel.Geometry{RadiusM: 0.1, TicksPerTurn: 2048, TrackM: 0.5}, Declared: true,
		LeftRadiusM: 0.102, RightRadiusM: 0.099, CounterBits: 16, NoiseMPerS: 0.003,
	}
}

// wheelPhaseS keeps wheel samples off the IMU's and the receiver's.
const wheelPhaseS = 0.0031

func (w *Wheels) sampleTime(i int64) time.Duration { return stamp(wheelPhaseS + float64(i)/w.RateHz) }

func (w *Wheels) columns() []string {
	return [...][]string{
		WheelSpeed: {"speed", "arrival"},
		WheelSides: {"left", "right", "arrival"},
		WheelTicks: {"left_ticks", "right_ticks", "arrival"},
	}[w.Form]
}

func (w *Wheels) check() error {
	if w.RateHz == 0 {
		return nil
	}
	err := cmp.Or(
		within("the wheels' rate", w.RateHz, 1, maxRateHz, "Hz"),
		within("the wheels' lag", w.LagS, 0, maxDelayS, "s"),
		within("the wheels' delay", w.DelayS, 0, maxDelayS, "s"),
		within("the wheels' nominal radius", w.Nominal.RadiusM, 1e-3, 10, "m"),
		within("the counters' width", float64(w.CounterBits), 0, 32, "bits"),
	)
	if w.Form == WheelTicks {
		err = cmp.Or(err, within("a turn of a wheel", w.Nominal.TicksPerTurn, 1, 1e9, "ticks"))
	}
	return err
}

// speed returns what the sensor reports for a speed.
func (w *Wheels) speed(mPerS float64) float64 {
	if w.Unsigned {
		mPerS = math.Abs(mPerS)
	}
	if w.StepMPerS > 0 {
		mPerS = w.StepMPerS * math.Round(mPerS/w.StepMPerS)
	}
	return mPerS
}

// wrap returns what a counter shows for a count.
func (w *Wheels) wrap(ticks int64) int64 {
	switch spare := 64 - w.CounterBits; {
	case w.CounterBits == 0:
		return ticks
	case w.Unsigned:
		return ticks & (1<<w.CounterBits - 1)
	default:
		return ticks << spare >> spare
	}
}

// wheelSource makes a scenario's wheel samples. Its ticks are a sum that faults can alter:
// next gives the ticks since the last sample, and settle adds them to the counters.
type wheelSource struct {
	scenario *Scenario
	motion   *motion
	noise    random
	partial  [2]float64 // the share of a tick that each wheel has rolled
	ticks    [2]int64
	count    int64
}

func newWheelSource(s *Scenario) *wheelSource {
	return &wheelSource{scenario: s, motion: newMotion(s), noise: newRandom(s.Seed, streamWheelNoise), partial: [2]float64{0.5, 0.5}}
}

func (src *wheelSource) next(a *arrival) bool {
	s, w := src.scenario, &src.scenario.Wheels
	if w.RateHz == 0 || w.sampleTime(src.count) > stamp(s.DurationS) {
		return false
	}
	from, to := w.sampleTime(src.count-1), w.sampleTime(src.count)
	src.count++
	t := to.Seconds() - w.LagS
	sample := wheel.Sample{Time: s.Start.Add(to), Counts: w.Form == WheelTicks}
	switch w.Form {
	case WheelSpeed:
		v := src.noisy(src.speeds(t))
		sample.LeftMPerS = w.speed((v[0] + v[1]) / 2)
		sample.RightMPerS = sample.LeftMPerS
	case WheelSides:
		v := src.noisy(src.speeds(t))
		sample.LeftMPerS, sample.RightMPerS = w.speed(v[0]), w.speed(v[1])
	case WheelTicks:
		sample.LeftTicks, sample.RightTicks = src.roll(t, (to - from).Seconds())
	}
	*a = arrival{measured: to, arrived: to + stamp(w.DelayS), event: engine.Event{Kind: engine.KindWheel, Wheel: sample}}
	return true
}

// speeds returns each wheel's rate of turn at t, times the nominal radius.
func (src *wheelSource) speeds(t float64) [2]float64 {
	w, m := &src.scenario.Wheels, src.motion
	now := m.at(t)
	side := func(sign, radiusM float64) float64 {
		hub := m.axleVehicle.Add(geo.Vec3{Y: sign * cmp.Or(w.TrackM, w.Nominal.TrackM) / 2})
		_, velECEF := now.point(m.bodyToVehicle.ApplyT(hub))
		return m.bodyToVehicle.Apply(now.bodyToECEF.ApplyT(velECEF)).X * w.Nominal.RadiusM / cmp.Or(radiusM, w.Nominal.RadiusM)
	}
	return [2]float64{side(-1, w.LeftRadiusM), side(1, w.RightRadiusM)}
}

// stillMPerS is the speed below which a wheel's motion is rounding error.
const stillMPerS = 1e-6

func (src *wheelSource) noisy(speeds [2]float64) [2]float64 {
	for i, v := range speeds {
		speeds[i] += src.noise.NormFloat64() * src.scenario.Wheels.NoiseMPerS
		if math.Abs(v) < stillMPerS {
			speeds[i] = 0
		}
	}
	return speeds
}

// roll returns the whole ticks of the dt seconds that end at t, by Gauss quadrature.
func (src *wheelSource) roll(t, dt float64) (left, right int64) {
	var mean [2]float64
	panels := math.Ceil(dt / knotS)
	for i := range int(panels) {
		for _, side := range [...]float64{-1, 1} {
			v := src.speeds(t - dt + dt/panels*(float64(i)+0.5+side/math.Sqrt(12)))
			mean[0], mean[1] = mean[0]+v[0]/2/panels, mean[1]+v[1]/2/panels
		}
	}
	var whole [2]float64
	for i, v := range src.noisy(mean) {
		src.partial[i] += v * dt / src.scenario.Wheels.Nominal.MetresPerTick()
		whole[i] = math.Floor(src.partial[i])
		src.partial[i] -= whole[i]
	}
	return int64(whole[0]), int64(whole[1])
}

func (src *wheelSource) settle(s *wheel.Sample) {
	w := &src.scenario.Wheels
	src.ticks[0], src.ticks[1] = src.ticks[0]+s.LeftTicks, src.ticks[1]+s.RightTicks
	s.LeftTicks, s.RightTicks = w.wrap(src.ticks[0]), w.wrap(src.ticks[1])
}
