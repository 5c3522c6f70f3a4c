// Package ubx reads and writes the messages of u-blox receivers. Each class has a
// file, and fields have the names and the units of the vendor's interface description.
package ubx

import (
	"encoding/binary"

	"navd/internal/gnss/scan"
)

// ID names a message: its class in the high byte, its id in the low one.
type ID uint16

var le = binary.LittleEndian

// Split returns the parts of a UBX frame that a scan.Scanner has found.
func Split(frame []byte) (id ID, payload []byte) {
	return ID(binary.BigEndian.Uint16(frame[2:])), frame[6 : len(frame)-2]
}

// AppendFrame appends a whole frame to b.
func AppendFrame(b []byte, id ID, payload []byte) []byte {
	start := len(b)
	b = append(b, 0xB5, 0x62, byte(id>>8), byte(id))
	b = le.AppendUint16(b, uint16(len(payload)))
	b = append(b, payload...)
	sum := scan.UBXChecksum(b[start+2:])
	return append(b, sum[:]...)
}

func i4(p []byte) int32 { return int32(le.Uint32(p)) }

func putI4(p []byte, v int32) { le.PutUint32(p, uint32(v)) }
