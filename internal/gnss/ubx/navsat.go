package ubx

// IDNavSat lists the satellites in view.
const IDNavSat ID = 0x0135

// The sizes of a NAV-SAT payload's parts.
const (
	navSatHeader = 8
	navSatBlock  = 12
)

const svUsed = 1 << 3

// GnssID is a constellation.
type GnssID uint8

// The constellations.
const (
	GPS GnssID = iota
	SBAS
	Galileo
	BeiDou
	IMES
	QZSS
	GLONASS
	NavIC
)

// SV is one satellite of a NAV-SAT.
type SV struct {
	GnssID GnssID
	SvID   uint8
	Cno    uint8 // dBHz
	Elev   int8  // degrees; beyond ±90 if the direction is unknown
	Azim   int16 // degrees
	Used   bool
}

// NavSat is a NAV-SAT payload, read in place.
type NavSat []byte

// Len returns the number of satellites, and whether the payload is long enough for them.
func (m NavSat) Len() (n int, ok bool) {
	if len(m) < navSatHeader || len(m) < navSatHeader+navSatBlock*int(m[5]) {
		return 0, false
	}
	return int(m[5]), true
}

// At returns the i-th satellite.
func (m NavSat) At(i int) SV {
	p := m[navSatHeader+navSatBlock*i:]
	return SV{GnssID(p[0]), p[1], p[2], int8(p[3]), int16(le.Uint16(p[4:])), p[8]&svUsed != 0}
}

// AppendNavSat appends the frame that lists up to 255 satellites, with an iTOW of zero.
func AppendNavSat(b []byte, svs []SV) []byte {
	const version = 1
	payload := []byte{4: version, 5: byte(len(svs)), navSatHeader - 1: 0}
	for _, sv := range svs {
		block := [navSatBlock]byte{byte(sv.GnssID), sv.SvID, sv.Cno, byte(sv.Elev)}
		le.PutUint16(block[4:], uint16(sv.Azim))
		if sv.Used {
			block[8] = svUsed
		}
		payload = append(payload, block[:]...)
	}
	return AppendFrame(b, IDNavSat, payload)
}
