package navmsg

import (
	"time"

	"navd/internal/gnss"
)

// D1 and D2 are laid out in the BeiDou ICD for B1I, sections 5.2 and 5.3. Places count
// data bits, without parity.
const (
	beidouWords    = 10
	beidouPreamble = 0x712
	beidouNumberAt = 15
	beidouTimeAt   = 18
	beidouBodyAt   = 38
	d1BodyBits     = 186
	d2Words        = 5 // of subframe 1; the others are reserved
	d2BodyAt       = beidouBodyAt + 4
	bch15          = 0b10011
)

// Geostationary reports whether s is one of the BeiDou satellites that send D2.
func Geostationary(s gnss.Sat) bool {
	return s.System == gnss.BeiDou && (s.PRN <= 5 || s.PRN >= 59)
}

// readBeiDou checks the first n words of a subframe, and returns their data.
func readBeiDou(words []uint32, n int) (subframe bits, number int, v Verdict) {
	if len(words) != beidouWords || words[0]>>19&0x7FF != beidouPreamble {
		return subframe, 0, Foreign
	}
	sound := isBCH(words[0]>>4, words[0]) // its first 15 bits have no code
	subframe.put(words[0]>>4, 26)
	for _, w := range words[1:n] {
		sound = sound && isBCH(w>>19, w>>4) && isBCH(w>>8, w)
		subframe.put(w>>8, 22)
	}
	if !sound {
		return subframe, 0, Corrupt
	}
	return subframe, int(subframe.get(beidouNumberAt, 3)), Sound
}

// isBCH checks the low 11 bits of data against the low 4 of code. It mends nothing, since
// two wrong bits would be mended into three.
func isBCH(data, code uint32) bool {
	var b bits
	b.put(data, 11)
	b.put(code, 4)
	return b.remainder(bch15, 4) == 0
}

func readD1(words []uint32) (bits, int, Verdict) { return readBeiDou(words, beidouWords) }

// readD2 numbers the pages of subframe 1, which have the ephemeris.
func readD2(words []uint32) (bits, int, Verdict) {
	page, subframe, v := readBeiDou(words, d2Words)
	if subframe != 1 {
		return page, 0, v
	}
	return page, int(page.get(beidouBodyAt, 4)), v
}

func beidouTime(part *bits) time.Duration {
	return time.Duration(part.get(beidouTimeAt, 20)) * time.Second
}

// inTurn reports whether parts came in one round. BeiDou's have no issue number, so that
// is all that ties them together.
func inTurn(p *parts, period time.Duration, numbers ...int) bool {
	for _, n := range numbers {
		if beidouTime(&p[n])-beidouTime(&p[1]) != time.Duration(n-1)*period {
			return false
		}
	}
	return p.have(1) && p.have(numbers...)
}

func beidouStatus(c *cursor, e *draft) {
	e.Health = c.next(1)
	c.skip(5) // AODC
	e.AccuracyM = uraM[c.next(4)]
	e.week = c.next(13)
	c.span(&e.toc, 17, 8*time.Second)
	c.signed(&e.GroupDelayS[0], 10, 1e-10)
	c.signed(&e.GroupDelayS[1], 10, 1e-10)
}

func assembleD1(p *parts, e *draft) bool {
	if !inTurn(p, 6*time.Second, 2, 3) {
		return false
	}
	c := cursor{bits: new(bits)}
	for number := 1; number <= 3; number++ {
		c.join(&p[number], beidouBodyAt, d1BodyBits)
	}
	e.sent = beidouTime(&p[1])
	beidouStatus(&c, e)
	c.skip(64) // BeiDou's own ionosphere
	c.signed(&e.Af2, 11, 0x1p-66)
	c.signed(&e.Af0, 24, 0x1p-33)
	c.signed(&e.Af1, 22, 0x1p-50)
	e.Issue = int(c.next(5))
	c.signed(&e.DeltaN, 16, rateUnit)
	c.signed(&e.Cuc, 18, 0x1p-31)
	c.signed(&e.M0, 32, angleUnit)
	c.unsigned32(&e.Eccentricity, 0x1p-33)
	c.signed(&e.Cus, 18, 0x1p-31)
	c.signed(&e.Crc, 18, 0x1p-6)
	c.signed(&e.Crs, 18, 0x1p-6)
	c.unsigned32(&e.SqrtA, 0x1p-19)
	c.span(&e.toe, 17, 8*time.Second)
	c.signed(&e.Inclination, 32, angleUnit)
	c.signed(&e.Cic, 18, 0x1p-31)
	c.signed(&e.NodeRate, 24, rateUnit)
	c.signed(&e.Cis, 18, 0x1p-31)
	c.signed(&e.InclinationRate, 14, rateUnit)
	c.signed(&e.Node, 32, angleUnit)
	c.signed(&e.Perigee, 32, angleUnit)
	return e.toe == e.toc
}

// d2Pieces says where each page has its share of the ephemeris, whose fields run on
// from one page to the next.
var d2Pieces = [...]struct{ page, at, size int }{
	{1, d2BodyAt, 60}, {3, d2BodyAt + 38, 28}, {4, d2BodyAt, 64}, {5, d2BodyAt, 64}, {6, d2BodyAt, 64},
	{7, d2BodyAt, 64}, {8, d2BodyAt, 66}, {9, d2BodyAt, 64}, {10, d2BodyAt, 19},
}

func assembleD2(p *parts, e *draft) bool {
	if !inTurn(p, 3*time.Second, 3, 4, 5, 6, 7, 8, 9, 10) {
		return false
	}
	c := cursor{bits: new(bits)}
	for _, piece := range d2Pieces {
		c.join(&p[piece.page], piece.at, piece.size)
	}
	e.sent = beidouTime(&p[1])
	beidouStatus(&c, e)
	c.signed(&e.Af0, 24, 0x1p-33)
	c.signed(&e.Af1, 22, 0x1p-50)
	c.signed(&e.Af2, 11, 0x1p-66)
	e.Issue = int(c.next(5))
	c.signed(&e.DeltaN, 16, rateUnit)
	c.signed(&e.Cuc, 18, 0x1p-31)
	c.signed(&e.M0, 32, angleUnit)
	c.signed(&e.Cus, 18, 0x1p-31)
	c.unsigned32(&e.Eccentricity, 0x1p-33)
	c.unsigned32(&e.SqrtA, 0x1p-19)
	c.signed(&e.Cic, 18, 0x1p-31)
	c.signed(&e.Cis, 18, 0x1p-31)
	c.span(&e.toe, 17, 8*time.Second)
	c.signed(&e.Inclination, 32, angleUnit)
	c.signed(&e.Crc, 18, 0x1p-6)
	c.signed(&e.Crs, 18, 0x1p-6)
	c.signed(&e.NodeRate, 24, rateUnit)
	c.signed(&e.Node, 32, angleUnit)
	c.signed(&e.Perigee, 32, angleUnit)
	c.signed(&e.InclinationRate, 14, rateUnit)
	return e.toe == e.toc
}
