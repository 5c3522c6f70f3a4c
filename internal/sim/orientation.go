package sim

import (
	"math"
	"time"

	"navd/internal/geo"
	"navd/internal/sensor"
)

// Heading is a simulated pair of antennas, in the plane of the body's forward and right axes.
// It reports the azimuth of their baseline, with its true sigma.
type Heading struct {
	Timing
	Rig sensor.HeadingRig

	MountErrorRad float64 // the true mounting angle less the declared one
	NoiseRad      float64
}

func (h *Heading) measure(p *probe) {
	baseline := p.now.bodyToNED().Apply(aboutZ(geo.Vec3{X: 1}, h.Rig.MountRad+h.MountErrorRad))
	p.reading.Set(sensor.Yaw, geo.WrapAngle(math.Atan2(baseline.Y, baseline.X)+h.NoiseRad*p.noise.NormFloat64()))
	if h.NoiseRad > 0 {
		p.reading.Set(sensor.YawSigma, h.NoiseRad)
	}
}

// Attitude is a simulated sensor of the roll, pitch and true heading of its own axes.
type Attitude struct {
	Timing
	Rig sensor.AttitudeRig

	TiltNoiseRad, YawNoiseRad float64
	HasSigmas                 bool
}

func (a *Attitude) measure(p *probe) {
	p.setAngles(sensor.AttitudeAngles, geo.EulerOf(p.now.bodyToNED().Mul(a.Rig.Mount.BodyToNED().Mat())), a.TiltNoiseRad, a.YawNoiseRad)
	if a.HasSigmas {
		for i, sigma := range [...]float64{a.TiltNoiseRad, a.TiltNoiseRad, a.YawNoiseRad} {
			p.reading.Set(sensor.AttitudeSigmas+i, sigma)
		}
	}
}

// Magnetometer is part of the IMU, and has its axes. It reads (I + SoftIron)·field + HardIron.
type Magnetometer struct {
	RateHz float64 // zero: there is none. Below the IMU's rate, only some samples have a field
	DelayS float64 // a sample has the field of this long before the middle of its interval

	FieldMicroT    geo.NED // the Earth's, the same all along the path
	HardIronMicroT geo.Vec3
	SoftIron       geo.Mat3
	NoiseMicroT    float64
}

// CleanMagnetometer returns one with no iron near it, in the field at the origin of Parked.
func CleanMagnetometer() Magnetometer {
	return Magnetometer{RateHz: 100, FieldMicroT: geo.NED{N: 21.52, E: 1.30, D: 43.26}, NoiseMicroT: 0.3}
}

type magSource struct {
	scenario *Scenario
	motion   *motion
	noise    random
	due      float64 // the number of the next reading
}

// measure returns the field for the IMU sample of the dt seconds that end at a time, if it has one.
func (src *magSource) measure(at time.Duration, dt float64) (microT geo.Vec3, has bool) {
	m := &src.scenario.IMU.Mag
	number := math.Floor((at + time.Microsecond).Seconds() * m.RateHz) // stamps are rounded
	if m.RateHz == 0 || number < src.due {
		return geo.Vec3{}, false
	}
	src.due = number + 1
	field := m.FieldMicroT.Vec()
	for i := range src.scenario.Faults {
		if f := &src.scenario.Faults[i]; f.covers(at) {
			field = field.Add(f.fieldNED)
		}
	}
	then := src.motion.at(at.Seconds() - dt/2 - m.DelayS)
	field = then.bodyToNED().ApplyT(field)
	return field.Add(m.SoftIron.Apply(field)).Add(m.HardIronMicroT).Add(src.noise.vec(geo.Splat(m.NoiseMicroT))), true
}
