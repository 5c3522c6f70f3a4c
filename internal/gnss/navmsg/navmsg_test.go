package navmsg

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"navd/internal/clock"
	"navd/internal/gnss"
)

// listener is a decoder with its own sink.
type listener struct {
	Decoder
	got []gnss.Ephemeris
}

func (l *listener) Raw(*gnss.Raw)               {}
func (l *listener) Ionosphere(gnss.Klobuchar)   {}
func (l *listener) Ephemeris(e *gnss.Ephemeris) { l.got = append(l.got, *e) }

// hear takes some subframes of e, as sent at now.
func (l *listener) hear(e gnss.Ephemeris, now clock.Time, numbers ...int) {
	subframes := EncodeLNAV(&e, now)
	for _, n := range numbers {
		l.Take(e.Sat, LNAV, subframes[n-1][:], now, l)
	}
}

func (l *listener) expect(t *testing.T, when string, want ...gnss.Ephemeris) {
	t.Helper()
	if !slices.Equal(l.got, want) {
		t.Errorf("%s: got %+v, want %+v", when, l.got, want)
	}
	l.got = nil
}

func circular(toe clock.Time, issue int) gnss.Ephemeris {
	return gnss.Ephemeris{Sat: gnss.Sat{PRN: 7}, Toe: toe, Toc: toe, Issue: issue, AccuracyM: 2, FitHours: 4, SqrtA: 5153.5, Crs: -10.25}
}

func TestWeeks(t *testing.T) {
	for name, c := range map[string]struct{ sent, toe clock.Time }{
		"midweek":             {clock.FromWeek(2400, 50*time.Hour), clock.FromWeek(2400, 52*time.Hour)},
		"toe in next week":    {clock.FromWeek(2401, -time.Second), clock.FromWeek(2401, 0)},
		"toe in last week":    {clock.FromWeek(2401, 0), clock.FromWeek(2401, -16*time.Second)},
		"before the rollover": {clock.FromWeek(3072, -time.Hour), clock.FromWeek(3072, 0)},
		"after the rollover":  {clock.FromWeek(3072, time.Minute), clock.FromWeek(3072, -2*time.Hour)},
		"an old recording":    {clock.FromWeek(1300, time.Hour), clock.FromWeek(1300, 2*time.Hour)},
	} {
		var l listener
		l.hear(circular(c.toe, 1), c.sent, 1, 2, 3)
		l.expect(t, name, circular(c.toe, 1))
	}
}

func TestWhatMakesAnEphemerisNew(t *testing.T) {
	now := clock.FromWeek(2400, time.Hour)
	first, second := circular(now, 1), circular(now.Add(2*time.Hour), 2)
	sick := second
	sick.Health = 63

	var l listener
	l.hear(first, now, 2, 3, 1, 2, 3, 1)
	l.expect(t, "two rounds", first)
	l.hear(second, now, 1, 2)
	l.expect(t, "mixed issues")
	l.hear(second, now, 3)
	l.hear(first, now, 1, 2, 3)
	l.expect(t, "a new issue, and the old one again", second)
	l.hear(sick, now, 1, 2, 3, 1)
	l.hear(second, now, 1)
	l.expect(t, "health lost and regained", sick, second)
	l.hear(circular(now.Add(24*time.Hour), 2), now.Add(24*time.Hour), 1)
	l.expect(t, "the same issue number a day later")
	l.hear(gnss.Ephemeris{Sat: first.Sat}, now, 1, 2, 3)
	l.expect(t, "all zeros")
}

// d2Pages is the first five words of pages 1 to 10, as C01 broadcast them on 2021-07-15
// (recorded by ARL:UT for GNSSTk).
var d2Pages = [][beidouWords]uint32{
	{0x38901541, 0x18004027, 0x00654A7C, 0x2303C840, 0x39B015EA},
	{0x38901541, 0x180C8114, 0x304FB0CA, 0x1CDC2F71, 0x380755B6},
	{0x38901541, 0x1818C079, 0x00000000, 0x000DC13C, 0x3C88153A},
	{0x38901541, 0x18250AEB, 0x0E4C00E9, 0x01F8D7D5, 0x373C55E4},
	{0x38901541, 0x18317E86, 0x31E9F0F9, 0x047BD7C7, 0x3C015552},
	{0x38901541, 0x183D90BD, 0x35CA72D3, 0x2EB5040A, 0x3FFE55F9},
	{0x38901541, 0x1849CEA7, 0x3002B543, 0x14600143, 0x304F55C6},
	{0x38901541, 0x185621FD, 0x301EAF12, 0x3C0CB863, 0x002515CC},
	{0x38901541, 0x18626153, 0x005173D2, 0x0146E114, 0x238B552F},
	{0x38901541, 0x186E8E6B, 0x08A8AA59, 0x2AAAAAB4, 0x2AAAAAB4},
}

func TestD2(t *testing.T) {
	var l listener
	for _, page := range d2Pages {
		l.expect(t, "before the last page")
		if v := l.Take(gnss.Sat{System: gnss.BeiDou, PRN: 1}, D1D2, page[:], 0, &l); v != Sound {
			t.Fatalf("verdict %d", v)
		}
	}
	if len(l.got) != 1 {
		t.Fatalf("%d ephemerides", len(l.got))
	}
	e := l.got[0]
	if toe := clock.FromWeek(1356+810, 345614*time.Second); e.Toe != toe || e.Toc != toe || e.Health != 0 {
		t.Errorf("%+v, want a healthy one at %v", e, toe)
	}
	// The second of each pair is what GNSSTk makes of these pages.
	for i, pair := range [][2]float64{
		{e.Af0, -2.73730373e-4}, {e.Af1, 3.71924713e-11}, {e.Af2, 0}, {e.GroupDelayS[0], -5.6e-9}, {e.GroupDelayS[1], -1.01e-8},
		{e.SqrtA * e.SqrtA, 42164428.14}, {e.Eccentricity, 6.16763835e-4}, {e.M0, -1.91652321}, {e.DeltaN, -6.54670127e-10},
		{e.Perigee, 1.35109605}, {e.Node, -3.12597495}, {e.NodeRate, 1.69721355e-9},
		{e.Inclination, 0.0861411925}, {e.InclinationRate, 3.95730769e-10}, {e.Cuc, -1.67121179e-5}, {e.Cus, -7.92788342e-6},
		{e.Crc, 245.484375}, {e.Crs, -505.640625}, {e.Cic, -2.10944563e-7}, {e.Cis, 8.05594027e-8},
	} {
		if math.Abs(pair[0]-pair[1]) > 1e-8*math.Abs(pair[1]) {
			t.Errorf("value %d is %g, want %g", i, pair[0], pair[1])
		}
	}
}

func TestD2PagesOfDifferentRoundsAreNotJoined(t *testing.T) {
	var (
		p parts
		e draft
	)
	for _, words := range d2Pages {
		page, number, _ := readD2(words[:])
		p[number] = page
	}
	p[6].data[beidouTimeAt/8+1] ^= 1
	if assembleD2(&p, &e) {
		t.Error("a page of another time is taken")
	}
}

// A fuzzer does not get past the checks, so this gives random bits to what lies behind them.
func TestRandomPartsDoNotAgree(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		var p parts
		for i := range p {
			for range 8 {
				p[i].put(random.Uint32(), 32)
			}
		}
		for _, assemble := range []func(*parts, *draft) bool{assembleLNAV, assembleINAV, assembleFNAV, assembleD1, assembleD2} {
			if e := (draft{}); assemble(&p, &e) {
				t.Fatalf("random parts gave %+v", e)
			}
		}
	}
}

func TestEveryWrongBitIsCaught(t *testing.T) {
	// Each has the bits of its words that the check covers.
	const all, low30 = 0xFFFFFFFF, 0x3FFFFFFF
	ten := slices.Repeat([]uint32{low30}, 10)
	for name, c := range map[string]struct {
		sat            gnss.Sat
		format         Format
		words, covered []uint32
	}{
		"LNAV": {gnss.Sat{PRN: 1}, LNAV, lnavSample(), ten},
		"D2":   {gnss.Sat{System: gnss.BeiDou, PRN: 1}, D1D2, d2Pages[0][:], []uint32{0x7FFF, low30, low30, low30, low30}},
		"D1":   {gnss.Sat{System: gnss.BeiDou, PRN: 20}, D1D2, slices.Concat(d2Pages[0][:5], d2Pages[9][1:5], d2Pages[1][1:2]), slices.Concat([]uint32{0x7FFF}, ten[1:])},
		"INAV": {gnss.Sat{System: gnss.Galileo, PRN: 1}, INAV, []uint32{0, 0, 0, 0, 0x80000000, 0, 0, 0}, []uint32{all, all, all, 0xFFFFC000, all, all, all, 0xFFC00000}},
		"FNAV": {gnss.Sat{System: gnss.Galileo, PRN: 1}, FNAV, make([]uint32, 8), []uint32{all, all, all, all, all, all, all, 0xFFFC0000}},
	} {
		if c.format == INAV { // an empty page, whose CRC covers only the mark of the odd half
			var b bits
			b.put(1, 1)
			b.size += 81 + 24
			crc := b.remainder(crc24Q, 24)
			c.words[6], c.words[7] = crc>>10, crc<<22
		}
		var l listener
		if v := l.Take(c.sat, c.format, c.words, 0, &l); v != Sound {
			t.Errorf("%s: verdict %d on a sound message", name, v)
		}
		for i, covered := range c.covered {
			for bit := uint32(1); bit != 0; bit <<= 1 {
				damaged := slices.Clone(c.words)
				damaged[i] ^= bit
				if covered&bit != 0 && l.Take(c.sat, c.format, damaged, 0, &l) == Sound {
					t.Errorf("%s: bit %#x of word %d passes", name, bit, i)
				}
			}
		}
	}
}

func lnavSample() []uint32 {
	now := clock.FromWeek(2400, time.Hour)
	e := circular(now, 9)
	subframes := EncodeLNAV(&e, now)
	return subframes[1][:]
}
