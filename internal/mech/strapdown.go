// Package mech integrates inertial samples in ECEF, and models how the errors of that
// integration grow (Roysdon & Farrell; Farrell 11.2.2).
package mech

import (
	"navd/internal/clock"
	"navd/internal/geo"
)

// Interval is what the IMU measured from Start to End, in body axes: the mean of each
// signal, and its slope, from which coning and sculling follow.
type Interval struct {
	Start, End clock.Time
	Accel      geo.Vec3 // m/s²
	Gyro       geo.Vec3 // rad/s
	AccelSlope geo.Vec3 // m/s³
	GyroSlope  geo.Vec3 // rad/s²
}

// Follow sets the slopes from the interval before.
func (iv *Interval) Follow(before *Interval) {
	perS := 2 / iv.End.SecondsSince(before.Start)
	iv.AccelSlope = iv.Accel.Sub(before.Accel).Scale(perS)
	iv.GyroSlope = iv.Gyro.Sub(before.Gyro).Scale(perS)
}

// Triad is the estimated error of three sensors: corrected = (reading − Bias)·(1 − Scale).
type Triad struct{ Bias, Scale geo.Vec3 }

// Correct returns a reading with the errors taken out.
func (t *Triad) Correct(reading geo.Vec3) geo.Vec3 {
	v := reading.Sub(t.Bias)
	return v.Sub(v.Times(t.Scale))
}

// State is the IMU's position, velocity and attitude, and its own errors.
type State struct {
	Time        clock.Time
	PosECEF     geo.Vec3
	VelECEF     geo.Vec3
	BodyToECEF  geo.Quat
	Accel, Gyro Triad

	// LateS is how late the IMU's stamps are: the state is that of GPS time Time − LateS.
	LateS float64
}

// Step is the change of a state over some time.
type Step struct {
	Seconds   float64
	TurnBody  geo.Vec3 // rotation vector, against the stars
	ForceECEF geo.Vec3 // integral of specific force, m/s
}

// Advance integrates from s.Time up to a later time, both within the interval.
//
// With the signals linear in time, the rotation vector is α + ω×ω̇·dt³/12, and the
// velocity change in the starting body axes is υ + α×υ/2 + α×(α×υ)/6 + (ω×ḟ + f×ω̇)·dt³/12,
// where α = ω·dt and υ = f·dt. The dt³ terms are the coning and sculling corrections.
func (s *State) Advance(iv *Interval, to clock.Time) Step {
	dt := to.SecondsSince(s.Time)
	offCentre := (s.Time.SecondsSince(iv.Start) - iv.End.SecondsSince(to)) / 2
	f := s.Accel.Correct(iv.Accel.AddScaled(offCentre, iv.AccelSlope))
	w := s.Gyro.Correct(iv.Gyro.AddScaled(offCentre, iv.GyroSlope))

	cubic := dt * dt * dt / 12
	alpha, upsilon := w.Scale(dt), f.Scale(dt)
	turn := alpha.AddScaled(cubic, w.Cross(iv.GyroSlope))
	swept := alpha.Cross(upsilon)
	forceBody := upsilon.AddScaled(0.5, swept).AddScaled(1.0/6, alpha.Cross(swept)).
		AddScaled(cubic, w.Cross(iv.AccelSlope).Add(f.Cross(iv.GyroSlope)))

	earthTurn := geo.EarthRateECEF().Scale(dt)
	force := s.BodyToECEF.Apply(forceBody)
	force = force.AddScaled(-0.5, earthTurn.Cross(force))
	change := force.AddScaled(dt, geo.Gravity(s.PosECEF.AddScaled(dt/2, s.VelECEF)))
	change = change.AddScaled(-2, earthTurn.Cross(s.VelECEF.AddScaled(0.5, change)))

	s.PosECEF = s.PosECEF.AddScaled(dt, s.VelECEF.AddScaled(0.5, change))
	s.VelECEF = s.VelECEF.Add(change)
	s.BodyToECEF = geo.Quat{W: 1, Z: -earthTurn.Z / 2}.Mul(s.BodyToECEF).Mul(geo.Exp(turn)).Normalized()
	s.Time = to
	return Step{dt, turn, force}
}

// Extrapolate moves the state by a short time, forward or back, on steady readings. Time stays.
func (s *State) Extrapolate(seconds float64, accel, gyro geo.Vec3) {
	accelECEF := s.BodyToECEF.Apply(s.Accel.Correct(accel)).Add(geo.Gravity(s.PosECEF))
	s.PosECEF = s.PosECEF.AddScaled(seconds, s.VelECEF.AddScaled(seconds/2, accelECEF))
	s.VelECEF = s.VelECEF.AddScaled(seconds, accelECEF)
	s.BodyToECEF = s.BodyToECEF.Mul(geo.Exp(s.Gyro.Correct(gyro).Scale(seconds)))
}

// Point returns the ECEF position and velocity of a point fixed to the body, given the
// gyros' reading.
func (s *State) Point(leverBody, gyro geo.Vec3) (pos, vel geo.Vec3) {
	if leverBody == (geo.Vec3{}) {
		return s.PosECEF, s.VelECEF
	}
	arm := s.BodyToECEF.Apply(leverBody)
	rate := s.BodyToECEF.Apply(s.Gyro.Correct(gyro)).Sub(geo.EarthRateECEF())
	return s.PosECEF.Add(arm), s.VelECEF.Add(rate.Cross(arm))
}
