package ubx

// IDEsfRaw is the message with the readings of a receiver's own IMU.
const IDEsfRaw ID = 0x1003

// The data types of ESF-RAW.
const (
	EsfGyroZ  = 5  // 2⁻¹² °/s
	EsfTemp   = 12 // 0.01 °C
	EsfGyroY  = 13
	EsfGyroX  = 14
	EsfAccelX = 16 // 2⁻¹⁰ m/s²
	EsfAccelY = 17
	EsfAccelZ = 18
)

// EsfDatum is one reading of one axis.
type EsfDatum struct {
	DataType  uint8
	DataField int32
	STtag     uint32 // the sensor's own time, shared by the axes of a sample
}

const esfRawHeader, esfRawBlock = 4, 8

// EsfRaw is the payload of ESF-RAW.
type EsfRaw []byte

// Len returns the number of readings.
func (m EsfRaw) Len() int { return max(0, len(m)-esfRawHeader) / esfRawBlock }

// At returns a reading.
func (m EsfRaw) At(i int) EsfDatum {
	p := m[esfRawHeader+i*esfRawBlock:]
	return EsfDatum{p[3], i4(p) << 8 >> 8, le.Uint32(p[4:])}
}

// IDEsfMeas is the message with the measurements that a receiver fuses, its wheels' among them.
const IDEsfMeas ID = 0x1002

// The data types that only ESF-MEAS has. All but the last are ticks.
const (
	EsfFrontLeft = 6 + iota
	EsfFrontRight
	EsfRearLeft
	EsfRearRight
	EsfSingleTick
	EsfSpeed
)

// EsfSpeedMPerS is the unit of EsfSpeed.
const EsfSpeedMPerS = 1e-3

const esfMeasHeader, esfMeasBlock = 8, 4

// EsfMeas is the payload of ESF-MEAS.
type EsfMeas []byte

// Len returns the number of readings.
func (m EsfMeas) Len() int {
	if len(m) < esfMeasHeader {
		return 0
	}
	flags, room := le.Uint16(m[4:]), (len(m)-esfMeasHeader)/esfMeasBlock
	if numMeas := int(flags >> 11); numMeas > 0 {
		return min(numMeas, room)
	}
	return max(0, room-int(flags>>3&1)) // numMeas is optional, and calibTtag may follow
}

// At returns a reading, with the message's time tag.
func (m EsfMeas) At(i int) EsfDatum {
	p := m[esfMeasHeader+i*esfMeasBlock:]
	return EsfDatum{p[3] & 0x3F, i4(p) << 8 >> 8, le.Uint32(m)}
}

// Ticks splits a reading of ticks into its count and its direction.
func (d EsfDatum) Ticks() (count int32, backward bool) {
	return d.DataField & (1<<23 - 1), d.DataField < 0
}
