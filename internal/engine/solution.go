package engine

import (
	"navd/internal/clock"
	"navd/internal/geo"
	"navd/internal/gnss"
)

// Mode says what a solution rests on.
type Mode uint8

// The modes.
const (
	ModeInit     Mode = iota // nothing is known
	ModeAttitude             // no position
	ModeGNSS                 // the receiver's own solution
	ModeAided
	ModeCoasting // no absolute position has been accepted of late
)

func (m Mode) String() string {
	return [...]string{"init", "attitude", "gnss", "aided", "coasting"}[m]
}

// Known is the set of a solution's values that hold.
type Known uint16

// The values that may be known or not.
const (
	KnownHorizontal Known = 1 << iota // latitude and longitude
	KnownHeight
	KnownVelocity // north and east
	KnownVelocityDown
	KnownTilt // roll and pitch
	KnownYaw
	KnownAge
	KnownInertial // RateBody, AccelBody and Odometry
	KnownVehicle  // VehicleAttitude, as far as KnownTilt and KnownYaw go
)

// Has reports whether all of the values in want are known.
func (k Known) Has(want Known) bool { return k&want == want }

// Waiting is what keeps the solution from being whole.
type Waiting uint8

// What the engine may wait for.
const (
	WaitingNothing Waiting = iota
	WaitingIMU
	WaitingLevel
	WaitingFix
	WaitingMotion
	WaitingConfirmation // of a heading that was restored
)

// String returns the word of the waiting column, which is empty for WaitingNothing.
func (w Waiting) String() string {
	return [...]string{"", "imu", "level", "fix", "motion", "confirmation"}[w]
}

// Advice says in plain words what is missing and how to supply it.
func (w Waiting) Advice() string {
	return [...]string{
		"",
		"waiting for IMU samples",
		"finding the tilt, which takes a quarter of a second",
		"waiting for a position fix: check gnss.device, and give the antenna a view of the sky",
		"heading is unknown: speed up, slow down or drive a curve; steady straight motion does not show it",
		"heading is that of the last stop, and unconfirmed: speed up, slow down or drive a curve",
	}[w]
}

// Step is how far a solution moved at a reset: after − before. A part that was not known
// on both sides is zero.
type Step struct {
	StepNED geo.NED // m
	YawRad  float64
}

// Odometry is a pose of the output point that never steps, for controllers. It starts at
// zero position and yaw, in a level frame with z down, and follows the solution's motion
// but none of its corrections, so it drifts.
type Odometry struct {
	Position  geo.NED // m, along the frame's x, y and z
	BodyToNED geo.Quat
}

// Solution is one output row: the state of the output point at Time. A value holds
// only if Known says so. Its sigma holds if the value does and it is above zero,
// since a receiver need not state one.
type Solution struct {
	Time     clock.Time
	Position geo.Geodetic
	Velocity geo.NED   // m/s
	Attitude geo.Euler // roll and yaw in [−π, π]

	PositionSigma, VelocitySigma geo.NED // m, m/s
	AttitudeSigma                geo.Euler

	// BodyToNED is Attitude as a rotation. It holds with KnownTilt, and its heading is
	// arbitrary without KnownYaw.
	BodyToNED   geo.Quat
	PositionCov geo.Mat3 // NED, m²; its diagonal is PositionSigma squared
	RateBody    geo.Vec3 // rad/s, corrected, against the stars
	AccelBody   geo.Vec3 // specific force at the IMU, m/s², corrected
	Odometry    Odometry

	// VehicleAttitude is that of the vehicle's own axes: Attitude, less the mounting.
	VehicleAttitude geo.Euler

	LastReset  Step  // zero before the first
	Satellites uint8 // in the last accepted fix; zero if it did not say, and while coasting

	AgeS    float64 // since the last accepted position
	Resets  uint32  // times that the solution has stepped on purpose
	Known   Known
	Mode    Mode
	Fix     gnss.Quality
	Waiting Waiting
}
