package mavlink

import (
	"encoding/binary"
	"math"
)

const (
	magic         = 0xFD
	headerBytes   = 10
	overheadBytes = headerBytes + 2 // with the checksum

	// A part of a vehicle shares its system number, which is 1 as autopilots come.
	systemID    = 1
	componentID = 220 // MAV_COMP_ID_GPS
)

// message is a kind of message. Its crcExtra is a digest of its definition, which both
// ends add to the checksum.
type message struct {
	id       uint16
	crcExtra byte
}

// frames builds packets at the end of a buffer. A payload's fields go in wire order: the
// largest types first, and then the extensions.
type frames struct {
	buf      []byte
	sequence uint8
	start    int // of the open packet
	crcExtra byte
}

func (f *frames) begin(m message) {
	f.start, f.crcExtra = len(f.buf), m.crcExtra
	f.buf = append(f.buf, magic, 0, 0, 0, f.sequence, systemID, componentID, byte(m.id), byte(m.id>>8), 0)
	f.sequence++
}

// end drops the payload's trailing zeros, as MAVLink 2 requires, and closes the packet.
func (f *frames) end() {
	payload := f.start + headerBytes
	for len(f.buf) > payload+1 && f.buf[len(f.buf)-1] == 0 {
		f.buf = f.buf[:len(f.buf)-1]
	}
	f.buf[f.start+1] = byte(len(f.buf) - payload)
	crc := uint16(0xFFFF)
	for _, b := range f.buf[f.start+1:] {
		crc = crcStep(crc, b)
	}
	f.uint16(crcStep(crc, f.crcExtra))
}

// crcStep takes a byte into a CRC-16/MCRF4XX.
func crcStep(crc uint16, b byte) uint16 {
	const reflectedPolynomial = 0x8408
	crc ^= uint16(b)
	for range 8 {
		crc = crc>>1 ^ (crc&1)*reflectedPolynomial
	}
	return crc
}

func (f *frames) bytes(b ...byte) { f.buf = append(f.buf, b...) }
func (f *frames) uint16(n uint16) { f.buf = binary.LittleEndian.AppendUint16(f.buf, n) }
func (f *frames) uint32(n uint32) { f.buf = binary.LittleEndian.AppendUint32(f.buf, n) }
func (f *frames) uint64(n uint64) { f.buf = binary.LittleEndian.AppendUint64(f.buf, n) }

func (f *frames) floats(values ...float64) {
	for _, x := range values {
		f.uint32(math.Float32bits(float32(x)))
	}
}
