// Package gnss holds what a satellite receiver reports, whatever the protocol.
package gnss

import (
	"errors"
	"math"

	"navd/internal/clock"
	"navd/internal/geo"
)

// Quality is the kind of a fix.
type Quality uint8

// The kinds of fix, from the worst.
const (
	None     Quality = iota // the receiver has no position
	Unstated                // a position, from a source that does not say of which kind
	Single
	DGNSS
	Float
	Fixed
)

// String returns the word of the fix column. A fix of unstated kind claims no more
// than a single one.
func (q Quality) String() string {
	return [...]string{"none", "single", "single", "dgnss", "float", "fixed"}[q]
}

// Limits on a fix, beyond those of any civil receiver.
const (
	MinHeightM    = -20e3
	MaxHeightM    = 200e3
	MaxSpeedMPerS = 10e3
)

// Fix is a receiver's solution for its antenna at one epoch. With Quality None only
// Time and Satellites hold.
type Fix struct {
	Time     clock.Time
	Position geo.Geodetic
	Velocity geo.NED // m/s

	// One standard deviation for each axis, in m and m/s; zero where none is stated.
	PositionSigma, VelocitySigma geo.NED

	// SeaLevelM is the height above the geoid, where NMEA gives one. Without the geoid's
	// own height it does not make HasHeight true.
	SeaLevelM   float64
	HasSeaLevel bool

	Quality         Quality
	Satellites      uint8 // used in the solution; zero if not stated
	HasHeight       bool  // if not, as in a 2D fix, Position.HeightM is a rough guess
	HasVelocity     bool  // north and east
	HasVelocityDown bool
}

// What Check finds.
var (
	errLatLon   = errors.New("latitude must be within ±90° and longitude within ±360°")
	errHeight   = errors.New("height must be between -20 km and 200 km")
	errVelocity = errors.New("speed must be under 10 km/s")
	errSigma    = errors.New("a standard deviation must be finite and not negative")
)

// Check reports a value that no receiver can have measured.
func (f *Fix) Check() error {
	p := f.Position
	switch {
	case !(math.Abs(p.LatRad) <= math.Pi/2 && math.Abs(p.LonRad) <= 2*math.Pi):
		return errLatLon
	case !(p.HeightM >= MinHeightM && p.HeightM <= MaxHeightM):
		return errHeight
	case !(f.Velocity.Vec().Norm() < MaxSpeedMPerS):
		return errVelocity
	case !validSigma(f.PositionSigma) || !validSigma(f.VelocitySigma):
		return errSigma
	}
	return nil
}

func validSigma(s geo.NED) bool { return geo.Finite(s.Vec().Norm()) && min(s.N, s.E, s.D) >= 0 }
