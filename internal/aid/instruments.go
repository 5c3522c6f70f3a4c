package aid

import (
	"navd/internal/ekf"
	"navd/internal/mech"
	"navd/internal/sensor"
)

// InstrumentStates is the most states that all Instruments together add to a filter.
const InstrumentStates = 32

// Instrument is the measurement model of a kind of sensor. Its zero value is ready: it adds
// its states to the filter at its first reading.
type Instrument interface {
	// Fuse uses a reading that is due where the process stands.
	Fuse(p mech.Process, m *ekf.Measurement, r *sensor.Reading, s *Setting) Result
}

// HeadingSource is an Instrument that can give a heading to a filter that has none.
type HeadingSource interface {
	// HeadingError returns the angle by which to turn the process to the right to agree with
	// a reading, and the doubt of that. It reports false if it has no heading to give yet.
	HeadingError(p mech.Process, m *ekf.Measurement, r *sensor.Reading, s *Setting) (Estimate, bool)
}

// Setting is what an Instrument may need to know beside the process.
type Setting struct {
	Rig   *sensor.Rig
	Known *InstrumentErrors // from an earlier run of the filter

	// Placed is false while the process stands at a make-believe place, and Headed while its
	// heading is arbitrary or one of several hypotheses.
	Placed, Headed bool

	// Fixes says that GNSS holds the position, and Proven that motion has borne the heading out.
	Fixes, Proven bool
}

// Grip says what a reading has given a hold on.
type Grip uint8

// What a reading may hold.
const (
	GripPlace    Grip = 1 << iota // an absolute position
	GripHeight                    // an absolute height
	GripClimb                     // the vertical velocity
	GripVelocity                  // the level velocity
)

// InstrumentErrors is what has been learned of the instruments.
type InstrumentErrors struct {
	DVL             DVLErrors
	HeadingMountRad Estimate // the baseline's whole angle
}

// Instruments has a model for each kind of sensor. It is a plain value.
type Instruments struct {
	DVL      DVL
	Depth    Depth
	LBL      LBL
	Attitude Attitude
	Heading  Heading
	Baro     Baro
	Pose     Pose
}

// Of returns the model of a kind.
func (in *Instruments) Of(kind sensor.Kind) Instrument {
	switch kind {
	case sensor.DVL:
		return &in.DVL
	case sensor.Depth:
		return &in.Depth
	case sensor.LBL:
		return &in.LBL
	case sensor.Attitude:
		return &in.Attitude
	case sensor.Heading:
		return &in.Heading
	case sensor.Baro:
		return &in.Baro
	case sensor.Pose:
		return &in.Pose
	default:
		return nil
	}
}

// Learned writes what has been learned over what was known.
func (in *Instruments) Learned(p mech.Process, e *InstrumentErrors) {
	in.DVL.Learned(p, &e.DVL)
	e.HeadingMountRad = in.Heading.Mount(p).Or(e.HeadingMountRad)
}
