package scan

import "encoding/binary"

// Protocol is the kind of a frame.
type Protocol uint8

// The protocols.
const (
	UBX Protocol = iota
	NMEA
	RTCM3
	protocols
)

// Limits on a frame's size. Anything longer is skipped.
const (
	MaxUBXPayload = 8192 // RXM-RAWX with 255 signals has 8176 bytes
	MaxNMEA       = 1024 // the standard says 82, but receivers exceed that
	maxFrame      = ubxHeader + MaxUBXPayload + 2
)

// The bytes before a binary frame's payload.
const (
	ubxHeader  = 6
	rtcmHeader = 3
)

// verdict is what the bytes of a candidate amount to so far.
type verdict uint8

const (
	incomplete verdict = iota
	noFrame
	badChecksum
	whole
)

func checked(ok bool) verdict {
	if ok {
		return whole
	}
	return badChecksum
}

// starts returns the protocol whose frames begin with c.
func starts(c byte) (p Protocol, ok bool) {
	switch c {
	case 0xB5:
		return UBX, true
	case '$':
		return NMEA, true
	case 0xD3:
		return RTCM3, true
	}
	return 0, false
}

// judge looks at a candidate's bytes. If they are incomplete, it is to be called again
// when there are exactly need of them.
func (p Protocol) judge(b []byte) (v verdict, need int) {
	switch p {
	case UBX:
		return judgeUBX(b)
	case RTCM3:
		return judgeRTCM(b)
	default:
		return judgeNMEA(b), len(b) + 1
	}
}

func judgeUBX(b []byte) (v verdict, need int) {
	if b[1] != 0x62 {
		return noFrame, 0
	}
	if len(b) < ubxHeader {
		return incomplete, ubxHeader
	}
	end := ubxHeader + int(binary.LittleEndian.Uint16(b[4:]))
	switch {
	case end > ubxHeader+MaxUBXPayload:
		return noFrame, 0
	case len(b) < end+2:
		return incomplete, end + 2
	}
	return checked(UBXChecksum(b[2:end]) == [2]byte(b[end:])), 0
}

// UBXChecksum returns the 8-bit Fletcher sums of a frame's class, id, length and payload.
func UBXChecksum(b []byte) [2]byte {
	var ckA, ckB byte
	for _, c := range b {
		ckA += c
		ckB += ckA
	}
	return [2]byte{ckA, ckB}
}

func judgeRTCM(b []byte) (v verdict, need int) {
	if b[1]&0xFC != 0 { // six reserved bits, then ten of length
		return noFrame, 0
	}
	if len(b) < rtcmHeader {
		return incomplete, rtcmHeader
	}
	if size := rtcmHeader + int(binary.BigEndian.Uint16(b[1:])) + 3; len(b) < size {
		return incomplete, size
	}
	return checked(CRC24Q(b) == 0), 0 // a message with its own CRC leaves no remainder
}

// CRC24Q returns the checksum of RTCM 3.
func CRC24Q(b []byte) uint32 {
	const polynomial = 0x1864CFB
	var crc uint32
	for _, c := range b {
		crc ^= uint32(c) << 16
		for range 8 {
			crc <<= 1
			crc ^= polynomial * (crc >> 24)
		}
	}
	return crc
}

// minAddress is the shortest address of a sentence: P and a maker's three letters.
// To demand it makes a false sentence in binary data all but impossible.
const minAddress = 4

// judgeNMEA sees every byte in turn, so it need check only the last.
func judgeNMEA(b []byte) verdict {
	n := len(b)
	switch c := b[n-1]; {
	case c < ' ' || c > '~' || c == '$' || n > MaxNMEA:
		return noFrame
	case n <= 1+minAddress:
		if (c < 'A' || c > 'Z') && (c < '0' || c > '9') {
			return noFrame
		}
	case b[n-3] == '*':
		var sum byte
		for _, c := range b[1 : n-3] {
			sum ^= c
		}
		return checked(isHexOf(b[n-2], sum>>4) && isHexOf(c, sum&15))
	}
	return incomplete
}

func isHexOf(c, nibble byte) bool {
	return c == "0123456789ABCDEF"[nibble] || c == "0123456789abcdef"[nibble]
}
