package ubx

// The messages of class NAV. Each Decode reports whether the payload is long enough;
// later firmware may add to the end. Each Append appends a whole frame.
const (
	IDNavPVT       ID = 0x0107
	IDNavHPPosECEF ID = 0x0113
	IDNavHPPosLLH  ID = 0x0114
	IDNavTimeGPS   ID = 0x0120
	IDNavEOE       ID = 0x0161
)

// FixType is the field fixType.
type FixType uint8

// The fix types.
const (
	NoFix FixType = iota
	DeadReckoningOnly
	Fix2D
	Fix3D
	GNSSAndDeadReckoning
	TimeOnly
)

// The bits of NavPVT.Valid.
const (
	ValidDate     = 1 << 0
	ValidTime     = 1 << 1
	FullyResolved = 1 << 2
)

// The bits of NavPVT.Flags.
const (
	GNSSFixOK     = 1 << 0
	DiffSoln      = 1 << 1
	CarrSolnFloat = 1 << 6
	CarrSolnFixed = 1 << 7
)

// NavPVT is the navigation solution of an epoch, without the fields that navd ignores.
type NavPVT struct {
	ITOW                       uint32 // GPS time of week, rounded to ms
	Year                       uint16 // UTC, rounded to 10 ms and then cut to seconds
	Month, Day, Hour, Min, Sec uint8
	Valid                      uint8
	Nano                       int32 // ns to add to Sec; often negative
	FixType                    FixType
	Flags                      uint8
	NumSV                      uint8
	Lon, Lat                   int32  // 1e-7°
	Height                     int32  // mm above the ellipsoid
	HAcc, VAcc                 uint32 // mm
	VelN, VelE, VelD           int32  // mm/s
	SAcc                       uint32 // mm/s
	InvalidLlh                 bool
}

// The sizes of NAV-PVT. A u-blox 7 sends the short one, in which flags3 is reserved.
const (
	pvtSize      = 92
	pvtShortSize = 84
)

// Decode reads a NAV-PVT payload.
func (m *NavPVT) Decode(p []byte) bool {
	if len(p) < pvtShortSize {
		return false
	}
	*m = NavPVT{
		ITOW: le.Uint32(p),
		Year: le.Uint16(p[4:]), Month: p[6], Day: p[7], Hour: p[8], Min: p[9], Sec: p[10],
		Valid: p[11], Nano: i4(p[16:]),
		FixType: FixType(p[20]), Flags: p[21], NumSV: p[23],
		Lon: i4(p[24:]), Lat: i4(p[28:]), Height: i4(p[32:]),
		HAcc: le.Uint32(p[40:]), VAcc: le.Uint32(p[44:]),
		VelN: i4(p[48:]), VelE: i4(p[52:]), VelD: i4(p[56:]), SAcc: le.Uint32(p[68:]),
		InvalidLlh: len(p) >= pvtSize && p[78]&1 != 0,
	}
	return true
}

// Append appends a NAV-PVT frame to b.
func (m *NavPVT) Append(b []byte) []byte {
	p := [pvtSize]byte{
		6: m.Month, m.Day, m.Hour, m.Min, m.Sec, m.Valid,
		20: byte(m.FixType), m.Flags, 23: m.NumSV,
		78: bit(m.InvalidLlh),
	}
	le.PutUint32(p[0:], m.ITOW)
	le.PutUint16(p[4:], m.Year)
	putI4(p[16:], m.Nano)
	putI4(p[24:], m.Lon)
	putI4(p[28:], m.Lat)
	putI4(p[32:], m.Height)
	le.PutUint32(p[40:], m.HAcc)
	le.PutUint32(p[44:], m.VAcc)
	putI4(p[48:], m.VelN)
	putI4(p[52:], m.VelE)
	putI4(p[56:], m.VelD)
	le.PutUint32(p[68:], m.SAcc)
	return AppendFrame(b, IDNavPVT, p[:])
}

func bit(set bool) byte {
	if set {
		return 1
	}
	return 0
}

// NavHPPosLLH is the high-precision geodetic position of an epoch.
type NavHPPosLLH struct {
	InvalidLlh   bool
	ITOW         uint32 // ms
	Lon, Lat     int32  // 1e-7°
	Height       int32  // mm above the ellipsoid
	LonHp, LatHp int8   // 1e-9°, to add
	HeightHp     int8   // 0.1 mm, to add
	HAcc, VAcc   uint32 // 0.1 mm
}

const hpPosLLHSize = 36

// Decode reads a NAV-HPPOSLLH payload.
func (m *NavHPPosLLH) Decode(p []byte) bool {
	if len(p) < hpPosLLHSize {
		return false
	}
	*m = NavHPPosLLH{
		InvalidLlh: p[3]&1 != 0, ITOW: le.Uint32(p[4:]),
		Lon: i4(p[8:]), Lat: i4(p[12:]), Height: i4(p[16:]),
		LonHp: int8(p[24]), LatHp: int8(p[25]), HeightHp: int8(p[26]),
		HAcc: le.Uint32(p[28:]), VAcc: le.Uint32(p[32:]),
	}
	return true
}

// Append appends a NAV-HPPOSLLH frame to b.
func (m *NavHPPosLLH) Append(b []byte) []byte {
	p := [hpPosLLHSize]byte{3: bit(m.InvalidLlh), 24: byte(m.LonHp), byte(m.LatHp), byte(m.HeightHp)}
	le.PutUint32(p[4:], m.ITOW)
	putI4(p[8:], m.Lon)
	putI4(p[12:], m.Lat)
	putI4(p[16:], m.Height)
	le.PutUint32(p[28:], m.HAcc)
	le.PutUint32(p[32:], m.VAcc)
	return AppendFrame(b, IDNavHPPosLLH, p[:])
}

// NavHPPosECEF is the high-precision Cartesian position of an epoch.
type NavHPPosECEF struct {
	ITOW                      uint32 // ms
	EcefX, EcefY, EcefZ       int32  // cm
	EcefXHp, EcefYHp, EcefZHp int8   // 0.1 mm, to add
	InvalidEcef               bool
}

// Decode reads a NAV-HPPOSECEF payload.
func (m *NavHPPosECEF) Decode(p []byte) bool {
	if len(p) < 28 {
		return false
	}
	*m = NavHPPosECEF{
		ITOW:  le.Uint32(p[4:]),
		EcefX: i4(p[8:]), EcefY: i4(p[12:]), EcefZ: i4(p[16:]),
		EcefXHp: int8(p[20]), EcefYHp: int8(p[21]), EcefZHp: int8(p[22]),
		InvalidEcef: p[23]&1 != 0,
	}
	return true
}

// The bits of NavTimeGPS.Valid.
const (
	TOWValid   = 1 << 0
	WeekValid  = 1 << 1
	LeapSValid = 1 << 2
)

// NavTimeGPS is the GPS time of an epoch.
type NavTimeGPS struct {
	ITOW  uint32 // ms
	FTOW  int32  // ns, to add
	Week  int16
	Valid uint8
}

const timeGPSSize = 16

// Decode reads a NAV-TIMEGPS payload.
func (m *NavTimeGPS) Decode(p []byte) bool {
	if len(p) < timeGPSSize {
		return false
	}
	*m = NavTimeGPS{ITOW: le.Uint32(p), FTOW: i4(p[4:]), Week: int16(le.Uint16(p[8:])), Valid: p[11]}
	return true
}

// Append appends a NAV-TIMEGPS frame to b.
func (m *NavTimeGPS) Append(b []byte) []byte {
	p := [timeGPSSize]byte{11: m.Valid}
	le.PutUint32(p[0:], m.ITOW)
	putI4(p[4:], m.FTOW)
	le.PutUint16(p[8:], uint16(m.Week))
	return AppendFrame(b, IDNavTimeGPS, p[:])
}

// NavEOE follows the last NAV message of an epoch.
type NavEOE struct {
	ITOW uint32 // ms
}

// Decode reads a NAV-EOE payload.
func (m *NavEOE) Decode(p []byte) bool {
	if len(p) < 4 {
		return false
	}
	m.ITOW = le.Uint32(p)
	return true
}

// Append appends a NAV-EOE frame to b.
func (m *NavEOE) Append(b []byte) []byte {
	var p [4]byte
	le.PutUint32(p[:], m.ITOW)
	return AppendFrame(b, IDNavEOE, p[:])
}
