package imu

import (
	"cmp"

	"navd/internal/geo"
)

// Grade is a class of IMU, as the setting imu.grade names it.
type Grade uint8

// The grades, from the cheapest.
const (
	Consumer Grade = iota
	Industrial
	Tactical
	Navigation
)

// GradeNames returns the names of the grades, each at its Grade's index.
func GradeNames() []string { return []string{"consumer", "industrial", "tactical", "navigation"} }

func (g Grade) String() string { return GradeNames()[g] }

// Integrates reports whether the grade's parts sum their signal without a gap from one sample
// to the next. What such a part shows of vibration is true motion, and cancels in the integral.
func (g Grade) Integrates() bool { return g == Navigation }

// Errors describes a sensor triad on a quiet bench. Each figure is one standard
// deviation for one axis; u is the sensor's unit, m/s² or rad/s.
type Errors struct {
	Noise    float64 // density of white noise, u/√Hz
	Bias     float64 // at switch-on, u
	BiasWalk float64 // random walk of the bias, u/√s
	Scale    float64 // scale factor error, a ratio
}

// Spec is what a grade leads navd to expect.
type Spec struct{ Accel, Gyro Errors }

// With returns s with each figure that is not zero in measured put in its place.
func (s Spec) With(measured Spec) Spec {
	return Spec{s.Accel.with(measured.Accel), s.Gyro.with(measured.Gyro)}
}

func (e Errors) with(m Errors) Errors {
	return Errors{cmp.Or(m.Noise, e.Noise), cmp.Or(m.Bias, e.Bias), cmp.Or(m.BiasWalk, e.BiasWalk), cmp.Or(m.Scale, e.Scale)}
}

// Spec returns typical errors of the grade's parts.
func (g Grade) Spec() Spec {
	const (
		microG       = 1e-6 * geo.StandardGravity
		degPerHour   = geo.Degree / 3600
		degPerRootHr = geo.Degree / 60
		ppm          = 1e-6
	)
	return [...]Spec{
		Consumer: {
			Accel: Errors{Noise: 150 * microG, Bias: 0.25, BiasWalk: 120 * microG, Scale: 0.005},
			Gyro:  Errors{Noise: 0.4 * degPerRootHr, Bias: 2.5 * geo.Degree, BiasWalk: 1.5 * degPerHour, Scale: 0.007},
		},
		Industrial: {
			Accel: Errors{Noise: 70 * microG, Bias: 0.04, BiasWalk: 15 * microG, Scale: 0.001},
			Gyro:  Errors{Noise: 0.25 * degPerRootHr, Bias: 0.2 * geo.Degree, BiasWalk: 0.8 * degPerHour, Scale: 0.002},
		},
		Tactical: {
			Accel: Errors{Noise: 50 * microG, Bias: 1000 * microG, BiasWalk: 2 * microG, Scale: 300 * ppm},
			Gyro:  Errors{Noise: 0.08 * degPerRootHr, Bias: 3 * degPerHour, BiasWalk: 0.03 * degPerHour, Scale: 200 * ppm},
		},
		Navigation: {
			Accel: Errors{Noise: 15 * microG, Bias: 50 * microG, BiasWalk: 0.1 * microG, Scale: 80 * ppm},
			Gyro:  Errors{Noise: 0.002 * degPerRootHr, Bias: 0.005 * degPerHour, BiasWalk: 5e-5 * degPerHour, Scale: 10 * ppm},
		},
	}[g]
}
