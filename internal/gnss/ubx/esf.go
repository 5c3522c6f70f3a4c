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
