package ubx

import (
	"math"

	"navd/internal/gnss"
	"navd/internal/gnss/navmsg"
)

// The sizes of an RXM-RAWX payload's parts.
const (
	rawxHeader = 16
	rawxBlock  = 32
)

// The bits of RawxMeas.TrkStat.
const (
	PrValid    = 1 << 0
	CpValid    = 1 << 1
	HalfCyc    = 1 << 2 // the half cycle is resolved
	SubHalfCyc = 1 << 3 // half a cycle has been taken from the phase
)

// MaxLocktime is where RawxMeas.Locktime stops counting.
const MaxLocktime = 64500

// RawxMeas is one signal of an RXM-RAWX.
type RawxMeas struct {
	SignalID
	PrMes    float64 // m
	CpMes    float64 // cycles
	DoMes    float32 // Hz
	Locktime uint16  // ms
	Cno      uint8   // dBHz
	CpStdev  uint8   // 0.004 cycles, up to 15
	TrkStat  uint8
}

// RxmRawx is the measurements of an epoch.
type RxmRawx struct {
	RcvTow   float64 // s, by the receiver's clock
	Week     uint16  // zero until it is known
	ClkReset bool
	Meas     []RawxMeas
}

// Decode reads an RXM-RAWX payload, and reports whether it is long enough. It reuses Meas.
func (m *RxmRawx) Decode(p []byte) bool {
	if len(p) < rawxHeader || len(p) < rawxHeader+rawxBlock*int(p[11]) {
		return false
	}
	*m = RxmRawx{RcvTow: r8(p), Week: le.Uint16(p[8:]), ClkReset: p[12]&2 != 0, Meas: m.Meas[:0]}
	for i := range int(p[11]) {
		b := p[rawxHeader+rawxBlock*i:]
		id := SignalID{GnssID(b[20]), b[21], b[22]}
		if version := p[13]; version == 0 {
			id.SigID = 0 // reserved
		}
		m.Meas = append(m.Meas, RawxMeas{
			SignalID: id, PrMes: r8(b), CpMes: r8(b[8:]), DoMes: math.Float32frombits(le.Uint32(b[16:])),
			Locktime: le.Uint16(b[24:]), Cno: b[26], CpStdev: b[28] & 0x0F, TrkStat: b[30],
		})
	}
	return true
}

func r8(p []byte) float64 { return math.Float64frombits(le.Uint64(p)) }

// Append appends an RXM-RAWX frame to b, with the first 255 signals.
func (m *RxmRawx) Append(b []byte) []byte {
	const version = 1
	meas := m.Meas[:min(len(m.Meas), math.MaxUint8)]
	p := []byte{11: byte(len(meas)), bit(m.ClkReset) << 1, version, rawxHeader - 1: 0}
	le.PutUint64(p, math.Float64bits(m.RcvTow))
	le.PutUint16(p[8:], m.Week)
	for _, s := range meas {
		block := [rawxBlock]byte{20: byte(s.GnssID), s.SvID, s.SigID, 26: s.Cno, 28: s.CpStdev, 30: s.TrkStat}
		le.PutUint64(block[0:], math.Float64bits(s.PrMes))
		le.PutUint64(block[8:], math.Float64bits(s.CpMes))
		le.PutUint32(block[16:], math.Float32bits(s.DoMes))
		le.PutUint16(block[24:], s.Locktime)
		p = append(p, block[:]...)
	}
	return AppendFrame(b, IDRxmRawx, p)
}

// PhaseShiftCycles returns what to add to CpMes. On the signals that carry D2, u-blox
// receivers are half a cycle from the convention that bases follow.
func PhaseShiftCycles(sat gnss.Sat) float64 {
	if navmsg.Geostationary(sat) {
		return 0.5
	}
	return 0
}

// AppendRawx appends the RXM-RAWX frame of an epoch. A signal that u-blox does not have
// becomes one on the same band, or else is left out.
func AppendRawx(b []byte, raw *gnss.Raw) []byte {
	week, timeOfWeek := raw.Time.Week()
	m := RxmRawx{RcvTow: timeOfWeek.Seconds(), Week: uint16(week)}
	for _, o := range raw.Observations {
		id, ok := signalID(o.Sat, o.Signal)
		if !ok {
			continue
		}
		s := RawxMeas{
			SignalID: id, PrMes: o.RangeM, CpMes: o.PhaseCycles - PhaseShiftCycles(o.Sat), DoMes: float32(o.DopplerHz),
			Cno: uint8(math.Round(o.CN0DBHz)), CpStdev: 1,
			TrkStat: PrValid*bit(o.RangeM != 0) | CpValid*bit(o.PhaseCycles != 0) | HalfCyc*bit(!o.HalfCycle),
		}
		if !o.Slipped {
			s.Locktime = MaxLocktime
		}
		m.Meas = append(m.Meas, s)
	}
	return m.Append(b)
}
