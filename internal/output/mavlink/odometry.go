package mavlink

import (
	"math"

	"navd/internal/clock"
	"navd/internal/engine"
	"navd/internal/geo"
)

const odometryBytes = 233

var odometry = message{id: 331, crcExtra: 91}

// wholePose is what ODOMETRY needs.
const wholePose = engine.KnownHorizontal | engine.KnownHeight | engine.KnownVelocity | engine.KnownVelocityDown |
	engine.KnownTilt | engine.KnownYaw | engine.KnownInertial

const (
	// ArduPilot takes no other pair of frames. The local one's x is north here.
	frameLocalFRD = 20
	frameBodyFRD  = 12

	// PX4 drops a message of the fitting type, MAV_ESTIMATOR_TYPE_GPS_INS.
	estimatorUnknown = 0
	qualityUnstated  = 0
)

// localFrame has its origin at the first position that it is given.
type localFrame struct {
	origin    geo.Geodetic
	hasOrigin bool
}

// place returns north and east in the origin's tangent plane. Down is the loss of height,
// since level travel would sink below that plane by 8 m in 10 km.
func (l *localFrame) place(p geo.Geodetic) geo.NED {
	if !l.hasOrigin {
		l.origin, l.hasOrigin = p, true
	}
	v := l.origin.ECEFToNED().Apply(p.ECEF().Sub(l.origin.ECEF()))
	return geo.NED{N: v.X, E: v.Y, D: l.origin.HeightM - p.HeightM}
}

// odometry sends the solution itself, not engine.Odometry: the covariance and the count of
// resets describe the former, and the autopilot's own filter deals with the steps.
func (f *frames) odometry(s *engine.Solution, mono clock.Mono, at geo.NED) {
	q, nedToBody := s.BodyToNED, s.BodyToNED.Mat().T()
	velBody := nedToBody.Apply(s.Velocity.Vec())
	velSigma := s.VelocitySigma.Vec()
	angleSigma := geo.Vec3{X: s.AttitudeSigma.RollRad, Y: s.AttitudeSigma.PitchRad, Z: s.AttitudeSigma.YawRad}

	f.begin(odometry)
	f.stamp(mono)
	f.floats(at.N, at.E, at.D, q.W, q.X, q.Y, q.Z)
	f.floats(velBody.X, velBody.Y, velBody.Z, s.RateBody.X, s.RateBody.Y, s.RateBody.Z)
	f.covariance(s.PositionCov, angleSigma.Times(angleSigma))
	f.covariance(nedToBody.Transform(geo.Diag(velSigma.Times(velSigma))), geo.Splat(math.NaN())) // the rates' are unknown
	f.bytes(frameLocalFRD, frameBodyFRD, byte(s.Resets), estimatorUnknown, qualityUnstated)
	f.end()
}

// covariance writes by rows the upper triangle of a 6×6 matrix, of which a linear block
// and the angular diagonal are known.
func (f *frames) covariance(linear geo.Mat3, angular geo.Vec3) {
	f.floats(
		linear[0].X, linear[0].Y, linear[0].Z, 0, 0, 0,
		linear[1].Y, linear[1].Z, 0, 0, 0,
		linear[2].Z, 0, 0, 0,
		angular.X, 0, 0,
		angular.Y, 0,
		angular.Z)
}
