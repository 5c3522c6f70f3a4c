package ubx

import (
	"navd/internal/clock"
	"navd/internal/gnss"
	"navd/internal/gnss/navmsg"
)

const sfrbxHeader = 8

// RxmSfrbx is one subframe or page that a satellite has broadcast.
type RxmSfrbx struct {
	SignalID
	Dwrd []uint32
}

// Decode reads an RXM-SFRBX payload, and reports whether it is long enough. It reuses Dwrd.
func (m *RxmSfrbx) Decode(p []byte) bool {
	if len(p) < sfrbxHeader || len(p) < sfrbxHeader+4*int(p[4]) {
		return false
	}
	*m = RxmSfrbx{SignalID{GnssID(p[0]), p[1], p[2]}, m.Dwrd[:0]}
	for i := range int(p[4]) {
		m.Dwrd = append(m.Dwrd, le.Uint32(p[sfrbxHeader+4*i:]))
	}
	return true
}

// Append appends an RXM-SFRBX frame to b.
func (m *RxmSfrbx) Append(b []byte) []byte {
	const version = 2
	p := []byte{byte(m.GnssID), m.SvID, m.SigID, 4: byte(len(m.Dwrd)), 6: version, sfrbxHeader - 1: 0}
	for _, w := range m.Dwrd {
		p = le.AppendUint32(p, w)
	}
	return AppendFrame(b, IDRxmSfrbx, p)
}

// AppendLNAV appends the three RXM-SFRBX frames in which a satellite of GPS or QZSS
// broadcasts its ephemeris at sent. See navmsg.EncodeLNAV for the rounding.
func AppendLNAV(b []byte, e *gnss.Ephemeris, sent clock.Time) []byte {
	for _, subframe := range navmsg.EncodeLNAV(e, sent) {
		m := RxmSfrbx{SignalID{GnssID: gnssIDs[e.Sat.System], SvID: e.Sat.PRN}, subframe[:]}
		b = m.Append(b)
	}
	return b
}

// AppendKlobuchar appends the RXM-SFRBX frame in which a GPS satellite broadcasts the ionosphere.
func AppendKlobuchar(b []byte, prn uint8, k gnss.Klobuchar, sent clock.Time) []byte {
	subframe := navmsg.EncodeKlobuchar(k, sent)
	m := RxmSfrbx{SignalID{GnssID: GPS, SvID: prn}, subframe[:]}
	return m.Append(b)
}
