package ubx

import (
	"math"

	"navd/internal/geo"
	"navd/internal/gnss"
)

// The messages of class NAV that each give a part of what NAV-PVT does. Receivers before
// the u-blox 7 have no others. Each payload begins with iTOW.
const (
	IDNavPosECEF ID = 0x0101
	IDNavPosLLH  ID = 0x0102
	IDNavStatus  ID = 0x0103
	IDNavSol     ID = 0x0106
	IDNavVelECEF ID = 0x0111
	IDNavVelNED  ID = 0x0112
	IDNavTimeUTC ID = 0x0121
)

// NavStatus is the kind of an epoch's fix.
type NavStatus struct {
	ITOW   uint32 // ms
	GPSFix FixType
	Flags  uint8 // as NavPVT.Flags
	TOWSet bool
}

func navStatus(iTOW uint32, gpsFix, flags byte) NavStatus {
	return NavStatus{iTOW, FixType(gpsFix), flags & (GNSSFixOK | DiffSoln), flags&(1<<3) != 0}
}

// Decode reads a NAV-STATUS payload.
func (m *NavStatus) Decode(p []byte) bool {
	if len(p) < 16 {
		return false
	}
	*m = navStatus(le.Uint32(p), p[4], p[5])
	if carrSolnValid := p[6]&(1<<1) != 0; carrSolnValid {
		m.Flags |= p[7] & (CarrSolnFloat | CarrSolnFixed)
	}
	return true
}

// NavSol is an epoch's time, status, and Cartesian position and velocity.
type NavSol struct {
	Time     NavTimeGPS
	Status   NavStatus
	Position NavPosECEF
	Velocity NavVelECEF
	NumSV    uint8
}

// Decode reads a NAV-SOL payload.
func (m *NavSol) Decode(p []byte) bool {
	if len(p) < 52 {
		return false
	}
	iTOW := le.Uint32(p)
	*m = NavSol{
		Time:     NavTimeGPS{ITOW: iTOW, FTOW: i4(p[4:]), Week: int16(le.Uint16(p[8:]))},
		Status:   navStatus(iTOW, p[10], p[11]),
		Position: NavPosECEF{iTOW, centi(p[12:]), le.Uint32(p[24:])},
		Velocity: NavVelECEF{iTOW, centi(p[28:]), le.Uint32(p[40:])},
		NumSV:    p[47],
	}
	if wknSet := p[11]&(1<<2) != 0; wknSet && m.Status.TOWSet {
		m.Time.Valid = TOWValid | WeekValid
	}
	return true
}

// centi reads three fields in hundredths of the unit that it returns.
func centi(p []byte) geo.Vec3 {
	return geo.Vec3{X: float64(i4(p)) / 100, Y: float64(i4(p[4:])) / 100, Z: float64(i4(p[8:])) / 100}
}

// NavPosECEF is the Cartesian position of an epoch.
type NavPosECEF struct {
	ITOW  uint32 // ms
	EcefM geo.Vec3
	PAcc  uint32 // cm
}

// Decode reads a NAV-POSECEF payload.
func (m *NavPosECEF) Decode(p []byte) bool {
	if len(p) < 20 {
		return false
	}
	*m = NavPosECEF{le.Uint32(p), centi(p[4:]), le.Uint32(p[16:])}
	return true
}

// Refine puts the position and its accuracy into the same epoch's fix. pAcc covers
// all three axes, and about half of that variance is vertical.
func (m *NavPosECEF) Refine(f *gnss.Fix) {
	accM := float64(m.PAcc) / 100 / math.Sqrt2
	f.Position, _ = geo.Locate(m.EcefM)
	f.PositionSigma = positionSigma(accM, accM, f.HasHeight)
}

// NavPosLLH is the geodetic position of an epoch.
type NavPosLLH struct {
	ITOW       uint32 // ms
	Lon, Lat   int32  // 1e-7°
	Height     int32  // mm above the ellipsoid
	HAcc, VAcc uint32 // mm
}

// Decode reads a NAV-POSLLH payload.
func (m *NavPosLLH) Decode(p []byte) bool {
	if len(p) < 28 {
		return false
	}
	*m = NavPosLLH{le.Uint32(p), i4(p[4:]), i4(p[8:]), i4(p[12:]), le.Uint32(p[20:]), le.Uint32(p[24:])}
	return true
}

// Refine puts the position and its accuracy into the same epoch's fix.
func (m *NavPosLLH) Refine(f *gnss.Fix) {
	f.Position = geodetic(float64(m.Lat)/1e7, float64(m.Lon)/1e7, float64(m.Height)/1e3)
	f.PositionSigma = positionSigma(float64(m.HAcc)/1e3, float64(m.VAcc)/1e3, f.HasHeight)
}

// NavVelECEF is the Cartesian velocity of an epoch.
type NavVelECEF struct {
	ITOW      uint32 // ms
	EcefMPerS geo.Vec3
	SAcc      uint32 // cm/s
}

// Decode reads a NAV-VELECEF payload.
func (m *NavVelECEF) Decode(p []byte) bool {
	if len(p) < 20 {
		return false
	}
	*m = NavVelECEF{le.Uint32(p), centi(p[4:]), le.Uint32(p[16:])}
	return true
}

// Refine puts the velocity into the same epoch's fix, which must have its position.
func (m *NavVelECEF) Refine(f *gnss.Fix) {
	ecefToNED := f.Position.ECEFToNED()
	setVelocity(f, geo.AsNED(ecefToNED.Apply(m.EcefMPerS)), 10*float64(m.SAcc))
}

// NavVelNED is the velocity of an epoch.
type NavVelNED struct {
	ITOW     uint32 // ms
	VelMPerS geo.NED
	SAcc     uint32 // cm/s
}

// Decode reads a NAV-VELNED payload.
func (m *NavVelNED) Decode(p []byte) bool {
	if len(p) < 36 {
		return false
	}
	*m = NavVelNED{le.Uint32(p), geo.AsNED(centi(p[4:])), le.Uint32(p[28:])}
	return true
}

// Refine puts the velocity into the same epoch's fix.
func (m *NavVelNED) Refine(f *gnss.Fix) { setVelocity(f, m.VelMPerS, 10*float64(m.SAcc)) }

// DecodeTimeUTC reads a NAV-TIMEUTC payload, whose fields NAV-PVT also has.
func (m *NavPVT) DecodeTimeUTC(p []byte) bool {
	if len(p) < 20 {
		return false
	}
	*m = NavPVT{
		ITOW: le.Uint32(p), Nano: i4(p[8:]),
		Year: le.Uint16(p[12:]), Month: p[14], Day: p[15], Hour: p[16], Min: p[17], Sec: p[18],
	}
	if p[19]&(TOWValid|WeekValid) == TOWValid|WeekValid {
		m.Valid = ValidDate | ValidTime
	}
	return true
}
