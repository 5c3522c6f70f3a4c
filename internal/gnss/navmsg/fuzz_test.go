package navmsg

import (
	"encoding/binary"
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"navd/internal/clock"
	"navd/internal/gnss"
)

// FuzzParts starts behind the parity checks, which a fuzzer does not get past. Every part
// has the same bits, so that their issue numbers may agree.
func FuzzParts(f *testing.F) {
	f.Add([]byte{}, []byte{})
	f.Add([]byte{0x8B, 12: 0xFF, 31: 0x55}, []byte{3: 1, 40: 0x80})
	f.Fuzz(func(t *testing.T, common, flips []byte) {
		var (
			p    parts
			same [32]byte
			own  [len(p) * len(same)]byte
		)
		copy(same[:], common)
		copy(own[:], flips)
		for i, flip := range own {
			p[i/len(same)].put(uint32(same[i%len(same)]^flip), 8)
		}
		for i, assemble := range []func(*parts, *draft) bool{assembleLNAV, assembleINAV, assembleFNAV, assembleD1, assembleD2} {
			if e := (draft{}); assemble(&p, &e) && !(e.Eccentricity >= 0 && e.Eccentricity < 0.5 && e.SqrtA < 8192 && math.Abs(e.M0) <= math.Pi) {
				t.Errorf("format %d gives what its fields cannot hold: %+v", i, e)
			}
		}
	})
}

func FuzzWords(f *testing.F) {
	now := clock.FromWeek(2400, time.Hour)
	e := circular(now, 1)
	seed, _ := binary.Append(nil, binary.BigEndian, EncodeLNAV(&e, now))
	f.Add(uint8(0), uint8(lnavWords), seed)
	f.Add(uint8(2), uint8(galileoWords), make([]byte, 4*galileoWords))
	sources := []source{
		{gnss.Sat{PRN: 7}, LNAV}, {gnss.Sat{System: gnss.Galileo, PRN: 1}, INAV}, {gnss.Sat{System: gnss.Galileo, PRN: 1}, FNAV},
		{gnss.Sat{System: gnss.BeiDou, PRN: 1}, D1D2}, {gnss.Sat{System: gnss.BeiDou, PRN: 20}, D1D2},
	}
	f.Fuzz(func(t *testing.T, which, count uint8, data []byte) {
		var l listener
		from, words := sources[int(which)%len(sources)], make([]uint32, 1+(count-1)%16)
		for len(data) >= 4*len(words) {
			for i := range words {
				words[i], data = binary.BigEndian.Uint32(data), data[4:]
			}
			l.Take(from.sat, from.format, words, now, &l)
		}
		for _, e := range l.got {
			if e.Sat != from.sat || e.SqrtA < minSqrtA || e.Toe.Sub(e.Toc).Abs() > clock.Week {
				t.Errorf("yielded %+v", e)
			}
		}
	})
}

// Each value is a whole number of the units of IS-GPS-200, tables 20-I and 20-III.
func TestRandomLNAVComesBack(t *testing.T) {
	random := rand.New(rand.NewPCG(9, 1))
	signed := func(bits int, unit float64) float64 { return float64(random.Int64N(1<<bits)-1<<(bits-1)) * unit }
	for range 500 {
		now := clock.FromWeek(1100+random.IntN(3000), time.Duration(random.IntN(37800))*16*time.Second)
		e := circular(now, random.IntN(256))
		e.Af0, e.Af1, e.Af2, e.GroupDelayS[0] = signed(22, 0x1p-31), signed(16, 0x1p-43), signed(8, 0x1p-55), signed(7, 0x1p-31)
		e.M0, e.Node, e.Perigee, e.Inclination = signed(32, angleUnit), signed(32, angleUnit), signed(32, angleUnit), signed(32, angleUnit)
		e.DeltaN, e.NodeRate, e.InclinationRate = signed(16, rateUnit), signed(24, rateUnit), signed(14, rateUnit)
		e.Cuc, e.Cus, e.Cic, e.Cis = signed(16, 0x1p-29), signed(16, 0x1p-29), signed(16, 0x1p-29), signed(16, 0x1p-29)
		e.Crc, e.Crs, e.Eccentricity, e.SqrtA = signed(16, 0x1p-5), signed(16, 0x1p-5), 0.25+signed(32, 0x1p-33), 5153+signed(28, 0x1p-19)
		var l listener
		l.hear(e, now, 1, 2, 3)
		l.expect(t, "one round", e)
	}
}
