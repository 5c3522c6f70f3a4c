package sensor

import "navd/internal/geo"

// Rig is what the owner says of the sensors. Its zero value works: where zero makes no sense,
// it stands for the default. Levers run from the IMU, in metres along the body axes.
type Rig struct {
	DVL      DVLRig
	Depth    DepthRig
	Heading  HeadingRig
	LBL      LBLRig
	Attitude AttitudeRig
	Pose     PoseRig
}

// What a zero in a Rig stands for: the usual Janus array, and sea water.
const (
	DefaultBeamTiltRad = 30 * geo.Degree
	DefaultSoundMPerS  = 1500.0
)

// DefaultBeamAzimuthRad is the azimuth of a beam, counted from 0, of an array that is set as an X.
func DefaultBeamAzimuthRad(beam int) float64 { return float64(45+90*beam) * geo.Degree }

// DVLRig is a Doppler velocity log with four beams.
type DVLRig struct {
	LeverBody geo.Vec3
	Mount     geo.Euler // its axes, in the body's

	BeamTiltRad     float64    // from its down axis; zero: 30°
	BeamAzimuthsRad [4]float64 // from its forward axis, to the right; all zero: 45°, 135°, 225° and 315°
}

// DepthRig is a depth gauge.
type DepthRig struct{ LeverBody geo.Vec3 }

// HeadingRig is a source of heading.
type HeadingRig struct {
	MountRad float64 // the direction of its baseline, to the right of the body's forward axis
}

// LBLRig is a transducer, and the transponders that answer it.
type LBLRig struct {
	LeverBody    geo.Vec3
	SoundMPerS   float64 // zero: 1500
	Transponders []Beacon
}

// Beacon is a transponder.
type Beacon struct {
	ID       int
	Position geo.Geodetic
	DelayS   float64 // from hearing a ping to answering it
}

// AttitudeRig is an attitude sensor.
type AttitudeRig struct{ Mount geo.Euler }

// PoseRig is a source of pose in a level frame of its own, with z down.
type PoseRig struct {
	LeverBody geo.Vec3
	Mount     geo.Euler
	ZUp       bool // its frame and its body axes are forward, left, up, as in ROS

	// Where the frame's origin and x axis are, if that is known. Otherwise they are learned.
	Origin *geo.Geodetic
	YawRad float64
}
