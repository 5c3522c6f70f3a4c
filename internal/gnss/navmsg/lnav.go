package navmsg

import (
	mathbits "math/bits"
	"time"

	"navd/internal/gnss"
)

// LNAV is laid out in IS-GPS-200, section 20.3. Places count data bits, without parity.
const (
	lnavWords    = 10
	lnavPreamble = 0x8B
	lnavTimeAt   = 24
	lnavNumberAt = 43
	lnavBodyAt   = 48
	lnavPeriod   = 6 * time.Second

	// ionospherePage begins page 18 of subframe 4: data ID 1, and SV ID 56.
	ionospherePage = 1<<6 | 56
)

// parityMasks has the data bits that each parity bit covers (table 20-XIV).
var parityMasks = [6]uint32{0xEC7CD2, 0x763E69, 0xBB1F34, 0x5D8F9A, 0xAEC7CD, 0x2DEA27}

// parity returns the six bits that follow data. A word is sent inverted if the one before
// ended in a one, and these are the bits once all thirty have been put upright. So they
// depend only on whether that word's last two bits differ.
func parity(data, before uint32) (p uint32) {
	for _, mask := range parityMasks {
		p = p<<1 | uint32(mathbits.OnesCount32(data&mask)&1)
	}
	return p ^ 0b101001*((before^before>>1)&1)
}

func readLNAV(words []uint32) (subframe bits, number int, v Verdict) {
	if len(words) != lnavWords || words[0]>>22&0xFF != lnavPreamble {
		return subframe, 0, Foreign
	}
	var before uint32
	for _, w := range words {
		// A receiver may leave the parity inverted. One wrong bit never looks like that.
		if wrong := parity(w>>6, before) ^ w&0x3F; wrong != 0 && wrong != 0x3F {
			return subframe, 0, Corrupt
		}
		subframe.put(w>>6, 24)
		before = w
	}
	return subframe, int(subframe.get(lnavNumberAt, 3)), Sound
}

// lnav is subframes 1 to 3.
type lnav struct {
	*draft
	ura, longFit uint32
	issues       [3]uint32 // the low byte of IODC, and both IODE
}

func (m *lnav) layout(number int, c *cursor) {
	switch number {
	case 1:
		c.count(&m.week, 10)
		c.skip(2)
		c.count(&m.ura, 4)
		c.count(&m.Health, 6)
		c.skip(90)
		c.signed(&m.GroupDelayS[0], 8, 0x1p-31)
		c.count(&m.issues[0], 8)
		c.span(&m.toc, 16, 16*time.Second)
		c.signed(&m.Af2, 8, 0x1p-55)
		c.signed(&m.Af1, 16, 0x1p-43)
		c.signed(&m.Af0, 22, 0x1p-31)
	case 2:
		c.count(&m.issues[1], 8)
		c.signed(&m.Crs, 16, 0x1p-5)
		c.signed(&m.DeltaN, 16, rateUnit)
		c.signed(&m.M0, 32, angleUnit)
		c.signed(&m.Cuc, 16, 0x1p-29)
		c.unsigned32(&m.Eccentricity, 0x1p-33)
		c.signed(&m.Cus, 16, 0x1p-29)
		c.unsigned32(&m.SqrtA, 0x1p-19)
		c.span(&m.toe, 16, 16*time.Second)
		c.count(&m.longFit, 1)
	case 3:
		c.signed(&m.Cic, 16, 0x1p-29)
		c.signed(&m.Node, 32, angleUnit)
		c.signed(&m.Cis, 16, 0x1p-29)
		c.signed(&m.Inclination, 32, angleUnit)
		c.signed(&m.Crc, 16, 0x1p-5)
		c.signed(&m.Perigee, 32, angleUnit)
		c.signed(&m.NodeRate, 24, rateUnit)
		c.count(&m.issues[2], 8)
		c.signed(&m.InclinationRate, 14, rateUnit)
	}
}

// shortFitHours is the fit interval while its flag is clear. When set, it is at least
// two hours longer.
func shortFitHours(s gnss.System) float64 {
	if s == gnss.QZSS {
		return 2
	}
	return 4
}

func assembleLNAV(p *parts, e *draft) bool {
	if !p.have(1, 2, 3) {
		return false
	}
	m := lnav{draft: e}
	for number := 1; number <= 3; number++ {
		c := p.from(number, lnavBodyAt)
		m.layout(number, &c)
	}
	e.sent = time.Duration(p[1].get(lnavTimeAt, 17)) * lnavPeriod
	e.Issue, e.AccuracyM = int(m.issues[0]), uraM[m.ura]
	e.FitHours = shortFitHours(e.Sat.System) + 2*float64(m.longFit)
	if unavailableS := -128 * 0x1p-31; e.GroupDelayS[0] == unavailableS {
		e.GroupDelayS[0] = 0
	}
	return m.issues[0] == m.issues[1] && m.issues[1] == m.issues[2]
}

func klobucharLayout(k *gnss.Klobuchar, c *cursor) {
	for i, unit := range [4]float64{0x1p-30, 0x1p-27, 0x1p-24, 0x1p-24} {
		c.signed(&k.Alpha[i], 8, unit)
	}
	for i, unit := range [4]float64{0x1p11, 0x1p14, 0x1p16, 0x1p16} {
		c.signed(&k.Beta[i], 8, unit)
	}
}

func readKlobuchar(subframe *bits) (k gnss.Klobuchar, ok bool) {
	c := cursor{bits: subframe, at: lnavBodyAt}
	if subframe.get(lnavNumberAt, 3) != 4 || c.next(8) != ionospherePage {
		return k, false
	}
	klobucharLayout(&k, &c)
	return k, k != gnss.Klobuchar{}
}
