package navmsg

import "time"

// I/NAV and F/NAV are laid out in the Galileo OS SIS ICD, sections 4.2 and 4.3.
const (
	galileoWords = 8 // some receivers add a ninth, which is not the satellite's
	typeBits     = 6
	issueBits    = 10
	crc24Q       = 0x1864CFB
)

func readINAV(words []uint32) (word bits, number int, v Verdict) {
	if len(words) < galileoWords {
		return word, 0, Foreign
	}
	even, odd := pack(words[:4]), pack(words[4:8])
	if even.get(0, 2) != 0b00 || odd.get(0, 2) != 0b10 { // an alert page, or halves out of order
		return word, 0, Foreign
	}
	var covered bits
	covered.join(&even, 0, 114)
	covered.join(&odd, 0, 82+24)
	if covered.remainder(crc24Q, 24) != 0 {
		return word, 0, Corrupt
	}
	word.join(&even, 2, 112)
	word.join(&odd, 2, 16)
	return word, int(word.get(0, typeBits)), Sound
}

func readFNAV(words []uint32) (page bits, number int, v Verdict) {
	if len(words) < galileoWords {
		return page, 0, Foreign
	}
	all := pack(words[:galileoWords])
	if page.join(&all, 0, 214+24); page.remainder(crc24Q, 24) != 0 {
		return page, 0, Corrupt
	}
	return page, int(page.get(0, typeBits)), Sound
}

// sameIssue reports whether parts 2 to 4 have the issue of e.
func sameIssue(p *parts, e *draft) bool {
	for number := 2; number <= 4; number++ {
		if int(p[number].get(typeBits, issueBits)) != e.Issue {
			return false
		}
	}
	return true
}

func assembleINAV(p *parts, e *draft) bool {
	if !p.have(1, 2, 3, 4, 5) {
		return false
	}
	c := p.from(1, typeBits)
	e.Issue = int(c.next(issueBits))
	c.span(&e.toe, 14, time.Minute)
	c.signed(&e.M0, 32, angleUnit)
	c.unsigned32(&e.Eccentricity, 0x1p-33)
	c.unsigned32(&e.SqrtA, 0x1p-19)

	c = p.from(2, typeBits+issueBits)
	c.signed(&e.Node, 32, angleUnit)
	c.signed(&e.Inclination, 32, angleUnit)
	c.signed(&e.Perigee, 32, angleUnit)
	c.signed(&e.InclinationRate, 14, rateUnit)

	c = p.from(3, typeBits+issueBits)
	c.signed(&e.NodeRate, 24, rateUnit)
	galileoInPlane(&c, e)
	e.AccuracyM = SISAM(c.next(8))

	c = p.from(4, typeBits+issueBits)
	prn := c.next(6)
	c.signed(&e.Cic, 16, 0x1p-29)
	c.signed(&e.Cis, 16, 0x1p-29)
	galileoClock(&c, e)

	c = p.from(5, typeBits+nequickBits)
	c.signed(&e.GroupDelayS[0], 10, 0x1p-32)
	c.signed(&e.GroupDelayS[1], 10, 0x1p-32)
	healthE5b, healthE1, invalidE5b, invalidE1 := c.next(2), c.next(2), c.next(1), c.next(1)
	e.Health = healthE5b<<7 | invalidE5b<<6 | healthE1<<1 | invalidE1
	e.week = c.next(12)
	c.span(&e.sent, 20, time.Second)
	return sameIssue(p, e) && prn == uint32(e.Sat.PRN)
}

// nequickBits is the size of Galileo's own ionosphere, which navd does not use.
const nequickBits = 41

func assembleFNAV(p *parts, e *draft) bool {
	if !p.have(1, 2, 3, 4) {
		return false
	}
	c := p.from(1, typeBits)
	prn := c.next(6)
	e.Issue, e.FNAV = int(c.next(issueBits)), true
	galileoClock(&c, e)
	e.AccuracyM = SISAM(c.next(8))
	c.skip(nequickBits)
	c.signed(&e.GroupDelayS[0], 10, 0x1p-32)
	healthE5a := c.next(2)
	e.week = c.next(12)
	c.span(&e.sent, 20, time.Second)
	e.Health = healthE5a<<4 | c.next(1)<<3

	c = p.from(2, typeBits+issueBits)
	c.signed(&e.M0, 32, angleUnit)
	c.signed(&e.NodeRate, 24, rateUnit)
	c.unsigned32(&e.Eccentricity, 0x1p-33)
	c.unsigned32(&e.SqrtA, 0x1p-19)
	c.signed(&e.Node, 32, angleUnit)
	c.signed(&e.InclinationRate, 14, rateUnit)

	c = p.from(3, typeBits+issueBits)
	c.signed(&e.Inclination, 32, angleUnit)
	c.signed(&e.Perigee, 32, angleUnit)
	galileoInPlane(&c, e)
	c.span(&e.toe, 14, time.Minute)

	c = p.from(4, typeBits+issueBits)
	c.signed(&e.Cic, 16, 0x1p-29)
	c.signed(&e.Cis, 16, 0x1p-29)
	return sameIssue(p, e) && prn == uint32(e.Sat.PRN)
}

func galileoInPlane(c *cursor, e *draft) {
	c.signed(&e.DeltaN, 16, rateUnit)
	c.signed(&e.Cuc, 16, 0x1p-29)
	c.signed(&e.Cus, 16, 0x1p-29)
	c.signed(&e.Crc, 16, 0x1p-5)
	c.signed(&e.Crs, 16, 0x1p-5)
}

func galileoClock(c *cursor, e *draft) {
	c.span(&e.toc, 14, time.Minute)
	c.signed(&e.Af0, 31, 0x1p-34)
	c.signed(&e.Af1, 21, 0x1p-46)
	c.signed(&e.Af2, 6, 0x1p-59)
}

// SISAM returns Galileo's accuracy in metres for an index, or zero if it predicts none.
func SISAM(index uint32) float64 {
	switch i := float64(index); {
	case i < 50:
		return i / 100
	case i < 75:
		return (50 + 2*(i-50)) / 100
	case i < 100:
		return (100 + 4*(i-75)) / 100
	case i <= 125:
		return (200 + 16*(i-100)) / 100
	}
	return 0
}
