package ubx

import (
	"math"

	"navd/internal/geo"
)

// IDNavRelPosNED is the vector from a base's antenna to the rover's.
const IDNavRelPosNED ID = 0x013C

// The bits of NavRelPosNED.Flags.
const (
	relFixOK        = 1 << 0
	relPosValid     = 1 << 2
	relCarrSoln     = 3 << 3
	relCarrFixed    = 2 << 3
	relIsMoving     = 1 << 5
	relExtrapolated = 3 << 6 // refPosMiss and refObsMiss
	relHeadingValid = 1 << 8
)

// NavRelPosNED is what either layout of the message says of direction.
type NavRelPosNED struct {
	ITOW                      uint32 // ms
	HeadingRad, AccHeadingRad float64
	Flags                     uint32
}

// Decode reads a NAV-RELPOSNED payload: version 0, of the M8P, or a later one.
func (m *NavRelPosNED) Decode(p []byte) bool {
	switch {
	case len(p) >= 40 && p[0] == 0:
		m.decodeVector(p)
	case len(p) >= 64:
		const unit = 1e-5 * geo.Degree
		*m = NavRelPosNED{le.Uint32(p[4:]), unit * float64(i4(p[24:])), unit * float64(le.Uint32(p[52:])), le.Uint32(p[60:])}
	default:
		return false
	}
	return true
}

// decodeVector works out the heading that version 0 does not state. Lengths are in 0.1 mm.
func (m *NavRelPosNED) decodeVector(p []byte) {
	const leastLevel = 1000 // under 10 cm, the errors of carrier phase are tens of degrees
	north, east := 100*float64(i4(p[8:]))+float64(int8(p[20])), 100*float64(i4(p[12:]))+float64(int8(p[21]))
	*m = NavRelPosNED{ITOW: le.Uint32(p[4:]), Flags: le.Uint32(p[36:]) &^ relHeadingValid}
	if level := math.Hypot(north, east); level >= leastLevel {
		across := math.Hypot(east*float64(le.Uint32(p[24:])), north*float64(le.Uint32(p[28:]))) / level
		m.HeadingRad, m.AccHeadingRad, m.Flags = math.Atan2(east, north), across/level, m.Flags|relHeadingValid
	}
}

// IsHeading reports whether both antennas are on the vehicle, and the vector between them is
// measured and fixed. That from a base at rest only says where the vehicle is.
func (m *NavRelPosNED) IsHeading() bool {
	const wanted = relFixOK | relPosValid | relCarrFixed | relIsMoving | relHeadingValid
	return m.Flags&(wanted|relCarrSoln|relExtrapolated) == wanted
}
