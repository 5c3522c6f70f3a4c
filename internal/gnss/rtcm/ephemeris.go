package rtcm

import (
	"cmp"
	"math"
	"time"

	"navd/internal/clock"
	"navd/internal/gnss"
	"navd/internal/gnss/navmsg"
)

const (
	// The GPS weeks in which the other systems' counts began.
	galileoWeek0, beiDouWeek0 = 1024, 1356

	// GPS counts weeks modulo weekRollover. With nothing else to go by, a week is taken to be
	// within half of that of likelyWeek: from 2019 to 2038.
	weekRollover, likelyWeek = 1024, 2560

	// weekEdge is how long before its reference time an ephemeris may be sent, or after.
	weekEdge = 4 * time.Hour

	// minSqrtA is that of an orbit at the Earth's surface, in √m. An empty message has zero.
	minSqrtA = 2525
)

// broadcast is an ephemeris whose times have yet to be dated.
type broadcast struct {
	gnss.Ephemeris
	week     int           // of GPS, perhaps modulo weekRollover
	toe, toc time.Duration // in the system's own week
}

var ephemerisReaders = map[int]func(*reader, *broadcast){
	1019: readGPS, 1042: readBeiDou, 1044: readQZSS, 1045: readGalileoFNAV, 1046: readGalileoINAV,
}

func (d *Decoder) readEphemeris(r *reader, number int, near clock.Time, sink gnss.Sink) bool {
	var b broadcast
	ephemerisReaders[number](r, &b)
	switch {
	case r.short() || !b.Sat.Valid() || b.toe >= clock.Week || b.toc >= clock.Week || b.SqrtA < minSqrtA:
		return false
	case b.Sat.System == gnss.GPS && b.Sat.PRN > lastGPSPRN:
		d.counts.Skipped++
		return true
	}
	b.date(cmp.Or(near, d.today))
	if b.Health == 0 { // a satellite out of service may repeat any date
		d.today = max(d.today, b.Toe)
	}
	sink.Ephemeris(&b.Ephemeris)
	return true
}

// date believes the message's week, so that an old ephemeris stays old.
func (b *broadcast) date(near clock.Time) {
	if b.Sat.System == gnss.GPS || b.Sat.System == gnss.QZSS {
		about := likelyWeek
		if near != 0 {
			about, _ = near.Week()
		}
		b.week += (about - b.week + weekRollover/2 - 1) / weekRollover * weekRollover
	}
	b.Toe = clock.FromWeek(b.week, b.toe)
	// Around the turn of a week, the number may be that of the week in which it was sent.
	if nearest := near.Nearest(b.toe); near != 0 && min(b.toe, clock.Week-b.toe) <= weekEdge &&
		nearest.Sub(b.Toe).Abs() == clock.Week && nearest.Sub(near).Abs() <= weekEdge {
		b.Toe = nearest
	}
	b.Toc = b.Toe.Nearest(b.toc)
	if b.Sat.System == gnss.BeiDou {
		b.Toe, b.Toc = b.Toe.Add(beiDouLag), b.Toc.Add(beiDouLag)
	}
}

// orbitForm has the widths and powers of two in which the systems' orbits differ.
type orbitForm struct {
	timeBits                              int
	timeUnit                              time.Duration
	afBits, afPower                       [3]int
	harmonicBits, radiusPower, anglePower int
}

var (
	gpsForm     = orbitForm{16, 16 * time.Second, [3]int{22, 16, 8}, [3]int{-31, -43, -55}, 16, -5, -29}
	galileoForm = orbitForm{14, time.Minute, [3]int{31, 21, 6}, [3]int{-34, -46, -59}, 16, -5, -29}
	beiDouForm  = orbitForm{17, 8 * time.Second, [3]int{24, 22, 11}, [3]int{-33, -50, -66}, 18, -6, -31}
)

func (f *orbitForm) readClock(r *reader, b *broadcast) {
	b.toc = time.Duration(r.unsigned(f.timeBits)) * f.timeUnit
	b.Af2 = r.scaled(f.afBits[2], f.afPower[2])
	b.Af1 = r.scaled(f.afBits[1], f.afPower[1])
	b.Af0 = r.scaled(f.afBits[0], f.afPower[0])
}

func (f *orbitForm) readOrbit(r *reader, b *broadcast) {
	b.Crs = r.scaled(f.harmonicBits, f.radiusPower)
	b.DeltaN = r.angle(16, -43)
	b.M0 = r.angle(32, -31)
	b.Cuc = r.scaled(f.harmonicBits, f.anglePower)
	b.Eccentricity = math.Ldexp(float64(r.unsigned(32)), -33)
	b.Cus = r.scaled(f.harmonicBits, f.anglePower)
	b.SqrtA = math.Ldexp(float64(r.unsigned(32)), -19)
	b.toe = time.Duration(r.unsigned(f.timeBits)) * f.timeUnit
	b.Cic = r.scaled(f.harmonicBits, f.anglePower)
	b.Node = r.angle(32, -31)
	b.Cis = r.scaled(f.harmonicBits, f.anglePower)
	b.Inclination = r.angle(32, -31)
	b.Crc = r.scaled(f.harmonicBits, f.radiusPower)
	b.Perigee = r.angle(32, -31)
	b.NodeRate = r.angle(24, -43)
}

func readGPS(r *reader, b *broadcast) {
	b.Sat = gnss.Sat{System: gnss.GPS, PRN: uint8(r.count(6))}
	b.week, b.AccuracyM = r.count(10), navmsg.URAM(uint32(r.count(4)))
	r.skip(2) // the code on L2
	b.InclinationRate, b.Issue = r.angle(14, -43), r.count(8)
	gpsForm.readClock(r, b)
	r.skip(10) // IODC
	gpsForm.readOrbit(r, b)
	b.GroupDelayS[0], b.Health = r.scaled(8, -31), uint32(r.count(6))
	r.skip(1) // the data on L2
	if longer := r.flag(); !longer {
		b.FitHours = 4
	}
}

func readQZSS(r *reader, b *broadcast) {
	b.Sat = gnss.Sat{System: gnss.QZSS, PRN: uint8(r.count(4))}
	gpsForm.readClock(r, b)
	b.Issue = r.count(8)
	gpsForm.readOrbit(r, b)
	b.InclinationRate = r.angle(14, -43)
	r.skip(2) // the code on L2
	b.week, b.AccuracyM, b.Health = r.count(10), navmsg.URAM(uint32(r.count(4))), uint32(r.count(6))
	b.GroupDelayS[0] = r.scaled(8, -31)
	r.skip(10) // IODC
	if longer := r.flag(); !longer {
		b.FitHours = 2
	}
}

func readBeiDou(r *reader, b *broadcast) {
	const delayUnitS = 1e-10
	b.Sat = gnss.Sat{System: gnss.BeiDou, PRN: uint8(r.count(6))}
	b.week, b.AccuracyM = beiDouWeek0+r.count(13), navmsg.URAM(uint32(r.count(4)))
	b.InclinationRate, b.Issue = r.angle(14, -43), r.count(5)
	beiDouForm.readClock(r, b)
	r.skip(5) // AODC
	beiDouForm.readOrbit(r, b)
	b.GroupDelayS = [2]float64{float64(r.signed(10)) * delayUnitS, float64(r.signed(10)) * delayUnitS}
	b.Health = uint32(r.count(1))
}

func readGalileo(r *reader, b *broadcast) {
	b.Sat = gnss.Sat{System: gnss.Galileo, PRN: uint8(r.count(6))}
	b.week, b.Issue, b.AccuracyM = galileoWeek0+r.count(12), r.count(10), navmsg.SISAM(uint32(r.count(8)))
	b.InclinationRate = r.angle(14, -43)
	galileoForm.readClock(r, b)
	galileoForm.readOrbit(r, b)
	b.GroupDelayS[0] = r.scaled(10, -32)
}

// RINEX gives three bits of Galileo's health to each of E1, E5a and E5b, in the messages' order.

func readGalileoFNAV(r *reader, b *broadcast) {
	readGalileo(r, b)
	b.FNAV, b.Health = true, uint32(r.count(3))<<3
}

func readGalileoINAV(r *reader, b *broadcast) {
	readGalileo(r, b)
	b.GroupDelayS[1] = r.scaled(10, -32)
	e5b, e1 := r.count(3), r.count(3)
	b.Health = uint32(e5b<<6 | e1)
}
