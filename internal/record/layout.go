package record

import (
	"navd/internal/clock"
	"navd/internal/engine"
	"navd/internal/geo"
)

// The decimals of the views' fields.
const (
	quaternionDecimals = 8  // finer than the Euler angles
	rateDecimals       = 7  // 0.02°/h
	accelDecimals      = 5  // 1 µg
	covarianceDecimals = 10 // two digits of the least variance
)

// Layout is the fields of a stream's rows: the solution's, mono, and then the views'.
type Layout struct {
	Views  Views
	Origin *Origin // nil: not known yet
	NoMono bool    // for rows from files, which had no host
}

// Origin is the point about which the views enu and ned are given.
type Origin struct {
	position  geo.Geodetic
	ecef      geo.Vec3
	ecefToNED geo.Mat3
}

// NewOrigin returns the origin at a position.
func NewOrigin(at geo.Geodetic) *Origin { return &Origin{at, at.ECEF(), at.ECEFToNED()} }

// AppendHeader appends the header line of CSV.
func (l *Layout) AppendHeader(dst []byte) []byte {
	e := encoder{text: dst, style: styleHeader}
	l.encode(&e, &engine.Solution{}, 0, true)
	return e.finish("\n")
}

// AppendCSV appends s as a line of CSV. The host's clock read mono at s.Time. Unless
// timeKnown, t is empty.
func (l *Layout) AppendCSV(dst []byte, s *engine.Solution, mono clock.Mono, timeKnown bool) []byte {
	e := encoder{text: dst, style: styleCSV}
	l.encode(&e, s, mono, timeKnown)
	return e.finish("\n")
}

// AppendJSON is AppendCSV for a line of JSON.
func (l *Layout) AppendJSON(dst []byte, s *engine.Solution, mono clock.Mono, timeKnown bool) []byte {
	e := encoder{text: append(dst, '{'), style: styleJSON}
	l.encode(&e, s, mono, timeKnown)
	return e.finish("}\n")
}

func (l *Layout) encode(e *encoder, s *engine.Solution, mono clock.Mono, timeKnown bool) {
	e.solution(s, timeKnown)
	if !l.NoMono {
		e.time("mono", clock.Time(mono), true)
	}
	inertial := s.Known.Has(engine.KnownInertial)
	if l.Views&ViewQuaternion != 0 {
		e.quaternion("q", s.BodyToNED, s.Known.Has(knownAttitude))
	}
	if l.Views&ViewRates != 0 {
		e.vector("g", s.RateBody, rateDecimals, inertial)
		e.vector("a", s.AccelBody, accelDecimals, inertial)
	}
	if l.Views&ViewCovariance != 0 {
		e.covariance(s)
	}
	if l.Views&ViewReset != 0 {
		step, known := s.LastReset, s.Resets > 0
		e.number("reset_n", orUnknown(step.StepNED.N, known), stateDecimals)
		e.number("reset_e", orUnknown(step.StepNED.E, known), stateDecimals)
		e.number("reset_d", orUnknown(step.StepNED.D, known), stateDecimals)
		e.number("reset_yaw", orUnknown(step.YawRad/geo.Degree, known), stateDecimals)
	}
	if l.Views&(ViewENU|ViewNED) != 0 {
		l.encodeLocal(e, s)
	}
	if l.Views&ViewOdometry != 0 {
		e.vector("odom_", s.Odometry.Position.Vec(), stateDecimals, inertial)
		e.quaternion("odom_q", s.Odometry.BodyToNED, inertial)
	}
	if l.Views&ViewVehicle != 0 {
		a, tilt := s.VehicleAttitude, s.Known.Has(engine.KnownVehicle|engine.KnownTilt)
		e.number("vehicle_roll", orUnknown(a.RollRad/geo.Degree, tilt), stateDecimals)
		e.number("vehicle_pitch", orUnknown(a.PitchRad/geo.Degree, tilt), stateDecimals)
		e.number("vehicle_yaw", orUnknown(compassDegrees(a.YawRad), s.Known.Has(engine.KnownVehicle|engine.KnownYaw)), stateDecimals)
	}
}

// What a whole vector or rotation needs.
const (
	knownPosition = engine.KnownHorizontal | engine.KnownHeight
	knownVelocity = engine.KnownVelocity | engine.KnownVelocityDown
	knownAttitude = engine.KnownTilt | engine.KnownYaw
)

// Half turns between navd's axes and those of ROS (REP-103).
var (
	nedToENU = geo.Quat{X: 1, Y: 1}.Normalized()
	fluToFRD = geo.Quat{X: 1}
)

// encodeLocal gives the state in the origin's own axes, which turn away from those at
// the vehicle by 0.009° for each kilometre.
func (l *Layout) encodeLocal(e *encoder, s *engine.Solution) {
	origin := geo.Geodetic{LatRad: unknown, LonRad: unknown, HeightM: unknown}
	var known engine.Known
	var position, velocity geo.Vec3
	var bodyToNED geo.Quat
	if l.Origin != nil {
		origin = l.Origin.position
	}
	if o := l.Origin; o != nil && s.Known.Has(knownPosition) {
		hereToOrigin := o.ecefToNED.MulT(s.Position.ECEFToNED())
		known = s.Known
		position = o.ecefToNED.Apply(s.Position.ECEF().Sub(o.ecef))
		velocity = hereToOrigin.Apply(s.Velocity.Vec())
		bodyToNED = hereToOrigin.Quat().Mul(s.BodyToNED)
	}
	e.number("origin_lat", origin.LatRad/geo.Degree, latLonDecimals)
	e.number("origin_lon", geo.WrapAngle(origin.LonRad)/geo.Degree, latLonDecimals)
	e.number("origin_h", origin.HeightM, stateDecimals)
	if l.Views&ViewENU != 0 {
		e.vector("enu_", nedToENU.Apply(position), stateDecimals, known.Has(knownPosition))
		e.vector("enu_v", nedToENU.Apply(velocity), stateDecimals, known.Has(knownVelocity))
		e.quaternion("enu_q", nedToENU.Mul(bodyToNED).Mul(fluToFRD), known.Has(knownAttitude))
	}
	if l.Views&ViewNED != 0 {
		e.vector("ned_", position, stateDecimals, known.Has(knownPosition))
		e.vector("ned_v", velocity, stateDecimals, known.Has(knownVelocity))
		e.quaternion("ned_q", bodyToNED, known.Has(knownAttitude))
	}
}

// covariance appends the upper triangle of the position's covariance. An entry is known
// where both of its sigmas are, and like a sigma, a variance never prints as zero.
func (e *encoder) covariance(s *engine.Solution) {
	const leastVariance = 1e-8 // m²: the least sigma, squared
	c := &s.PositionCov
	north := s.Known.Has(engine.KnownHorizontal) && c[0].X > 0
	east := s.Known.Has(engine.KnownHorizontal) && c[1].Y > 0
	down := s.Known.Has(engine.KnownHeight) && c[2].Z > 0
	e.number("cov_nn", orUnknown(max(c[0].X, leastVariance), north), covarianceDecimals)
	e.number("cov_ne", orUnknown(c[0].Y, north && east), covarianceDecimals)
	e.number("cov_nd", orUnknown(c[0].Z, north && down), covarianceDecimals)
	e.number("cov_ee", orUnknown(max(c[1].Y, leastVariance), east), covarianceDecimals)
	e.number("cov_ed", orUnknown(c[1].Z, east && down), covarianceDecimals)
	e.number("cov_dd", orUnknown(max(c[2].Z, leastVariance), down), covarianceDecimals)
}

func (e *encoder) vector(prefix string, v geo.Vec3, decimals int, known bool) {
	e.prefix = prefix
	e.number("x", orUnknown(v.X, known), decimals)
	e.number("y", orUnknown(v.Y, known), decimals)
	e.number("z", orUnknown(v.Z, known), decimals)
	e.prefix = ""
}

// quaternion appends the one of q and −q whose w is not negative.
func (e *encoder) quaternion(prefix string, q geo.Quat, known bool) {
	sign := 1.0
	if q.W < 0 {
		sign = -1
	}
	e.prefix = prefix
	e.number("w", orUnknown(sign*q.W, known), quaternionDecimals)
	e.vector(prefix, geo.Vec3{X: q.X, Y: q.Y, Z: q.Z}.Scale(sign), quaternionDecimals, known)
}

func orUnknown(x float64, known bool) float64 {
	if known {
		return x
	}
	return unknown
}
