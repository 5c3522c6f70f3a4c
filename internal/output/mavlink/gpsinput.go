package mavlink

import (
	"math"
	"time"

	"navd/internal/clock"
	"navd/internal/engine"
	"navd/internal/geo/geoid"
	"navd/internal/gnss"
)

const gpsInputBytes = 65

var gpsInput = message{id: 232, crcExtra: 151}

// GPS_INPUT_IGNORE_FLAGS.
const (
	ignoreAltitude = 1 << iota
	ignoreHDOP
	ignoreVDOP
	ignoreVelocity
	ignoreVelocityDown
	ignoreSpeedAccuracy
	ignoreHorizontalAccuracy
	ignoreVerticalAccuracy
)

// GPS_FIX_TYPE.
const (
	fixNone = iota + 1
	fix2D
	fix3D
	fixDGPS
	fixFloat
	fixFixed
)

const (
	unknownDOP = math.MaxUint16

	// unknownSatellites is MAVLink's mark for a count that is not known. It also passes an
	// autopilot's least count, where zero would end the use of a good coasting position.
	unknownSatellites = math.MaxUint8

	// rangeErrorM turns a sigma into the dilution at which a plain receiver would have it.
	// A fused position has no dilution of its own, and ArduPilot does not arm without one.
	rangeErrorM = 2.0
)

func (f *frames) gpsInput(s *engine.Solution, offered engine.Known, mono clock.Mono, timeKnown bool) {
	var week int
	var timeOfWeek time.Duration
	if timeKnown {
		week, timeOfWeek = clock.Time(time.Duration(s.Time).Round(time.Millisecond)).Week()
	}
	var latRad, lonRad float64
	if offered.Has(engine.KnownHorizontal) {
		latRad, lonRad = s.Position.LatRad, math.Remainder(s.Position.LonRad, 2*math.Pi)
	}
	horizontalM, verticalM := math.Hypot(s.PositionSigma.N, s.PositionSigma.E), s.PositionSigma.D
	hasHorizontal := offered.Has(engine.KnownHorizontal) && horizontalM > 0
	hasVertical := offered.Has(engine.KnownHeight) && verticalM > 0
	speedSigma := s.VelocitySigma
	if !offered.Has(engine.KnownVelocityDown) {
		speedSigma.D = 0
	}

	var ignored uint16
	optional := func(flag uint16, holds bool, x, otherwise float64) {
		if !holds {
			ignored, x = ignored|flag, otherwise
		}
		f.floats(x)
	}
	f.begin(gpsInput)
	f.stamp(mono)
	f.uint32(uint32(timeOfWeek.Milliseconds()))
	f.uint32(uint32(degE7(latRad)))
	f.uint32(uint32(degE7(lonRad)))
	optional(ignoreAltitude, offered.Has(engine.KnownHeight), s.Position.HeightM-geoid.SeparationM(latRad, lonRad), 0)
	optional(ignoreHDOP, hasHorizontal, horizontalM/rangeErrorM, unknownDOP)
	optional(ignoreVDOP, hasVertical, verticalM/rangeErrorM, unknownDOP)
	optional(ignoreVelocity, offered.Has(engine.KnownVelocity), s.Velocity.N, 0)
	optional(ignoreVelocity, offered.Has(engine.KnownVelocity), s.Velocity.E, 0)
	optional(ignoreVelocityDown, offered.Has(engine.KnownVelocityDown), s.Velocity.D, 0)
	optional(ignoreSpeedAccuracy, offered.Has(engine.KnownVelocity) && speedSigma.N > 0, speedSigma.Vec().Norm(), 0)
	optional(ignoreHorizontalAccuracy, hasHorizontal, horizontalM, 0)
	optional(ignoreVerticalAccuracy, hasVertical, verticalM, 0)
	f.uint16(ignored)
	f.uint16(uint16(week))
	f.bytes(0, fixType(s.Fix, offered), satellites(s.Satellites, offered)) // after gps_id
	f.uint16(yawCdeg(s.Attitude.YawRad, offered))
	f.end()
}

func degE7(rad float64) int32 { return int32(math.Round(rad * 180e7 / math.Pi)) }

// fixType gives a coasting position as a 3D fix, since MAVLink has no type for dead
// reckoning. Its growing accuracy figures tell the autopilot how far to trust it.
func fixType(q gnss.Quality, offered engine.Known) byte {
	switch {
	case !offered.Has(engine.KnownHorizontal):
		return fixNone
	case !offered.Has(engine.KnownHeight):
		return fix2D
	case q == gnss.Fixed:
		return fixFixed
	case q == gnss.Float:
		return fixFloat
	case q == gnss.DGNSS:
		return fixDGPS
	}
	return fix3D
}

func satellites(used uint8, offered engine.Known) uint8 {
	if used == 0 && offered.Has(engine.KnownHorizontal) {
		return unknownSatellites
	}
	return used
}

// yawCdeg returns 1 to 36000, which is north, since zero means unknown.
func yawCdeg(yawRad float64, offered engine.Known) uint16 {
	const turn = 36000
	if !offered.Has(engine.KnownYaw) {
		return 0
	}
	return uint16((int(math.Round(yawRad*turn/(2*math.Pi)))+turn-1)%turn + 1)
}
