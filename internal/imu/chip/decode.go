package chip

import (
	"encoding/binary"

	"navd/internal/geo"
	"navd/internal/imu"
)

// railLSB is where a 16-bit output counts as clipped. Some chips stop a few counts short
// of 32767.
const railLSB = 32760

// Raw is three axes as a chip gives them.
type Raw [3]int16

// BigEndian decodes the first six bytes of b.
func BigEndian(b []byte) Raw {
	e := binary.BigEndian
	return Raw{int16(e.Uint16(b)), int16(e.Uint16(b[2:])), int16(e.Uint16(b[4:]))}
}

// LittleEndian decodes the first six bytes of b.
func LittleEndian(b []byte) Raw {
	e := binary.LittleEndian
	return Raw{int16(e.Uint16(b)), int16(e.Uint16(b[2:])), int16(e.Uint16(b[4:]))}
}

// Vec returns the axes in counts.
func (r Raw) Vec() geo.Vec3 { return geo.Vec3{X: float64(r[0]), Y: float64(r[1]), Z: float64(r[2])} }

// Scale returns raw in the range's unit, and whether an axis has reached the full scale or
// the end of its 16 bits.
func (r Range) Scale(raw Raw) (v geo.Vec3, clipped bool) {
	limit := int(min(railLSB, r.Full/r.PerLSB+0.5))
	for _, n := range raw {
		clipped = clipped || int(n) >= limit || int(n) <= -limit
	}
	return raw.Vec().Scale(r.PerLSB), clipped
}

// Reading scales one sample.
func (p *Plan) Reading(accel, gyro Raw) imu.Reading {
	a, accelClipped := p.Accel.Scale(accel)
	g, gyroClipped := p.Gyro.Scale(gyro)
	return imu.Reading{Sample: imu.Sample{AccelMPerS2: a, GyroRadPerS: g}, Clipped: accelClipped || gyroClipped}
}
