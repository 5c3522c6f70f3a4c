package receiver

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"navd/internal/clock"
	"navd/internal/geo"
	"navd/internal/gnss"
	"navd/internal/gnss/scan"
	"navd/internal/gnss/ubx"
)

const testWeek = 2400

// fixAt returns a fix that many seconds from the start of testWeek. Only the
// high-precision position holds the last digit of its height.
func fixAt(seconds int) *gnss.Fix {
	return &gnss.Fix{
		Time:     clock.FromWeek(testWeek, time.Duration(seconds)*time.Second-80*time.Microsecond),
		Position: geo.Geodetic{LatRad: 0.7, LonRad: -1.8, HeightM: 100.0004},
		Quality:  gnss.Fixed, HasHeight: true,
	}
}

func TestEachEpochComesOnceAndEarly(t *testing.T) {
	// A word is an epoch: P is NAV-PVT, H NAV-HPPOSLLH, I an invalid one, E NAV-EOE. Below
	// the message that releases a fix stands h if that is precise and p if not.
	for _, c := range [][2]string{
		{"P P PP PE",
			"p p p. p."},
		{"HP HPE HP",
			".h .h. .h"},
		{"PH PH HP PH",
			"p. .h .h .h"},
		{"HPE PE PHE PIE",
			".h. .p .h. .p."},
		{"HP P HP H P",
			".h . ph . ."},
	} {
		var d Decoder
		var got []byte
		for i, word := range strings.Fields(c[0]) {
			for _, message := range word {
				pvt, hp := ubx.NewNavPVT(fixAt(i+1)), ubx.NewNavHPPosLLH(fixAt(i+1))
				hp.InvalidLlh = message == 'I'
				eoe := ubx.NavEOE{ITOW: pvt.ITOW}
				frame := map[rune][]byte{'P': pvt.Append(nil), 'H': hp.Append(nil), 'I': hp.Append(nil), 'E': eoe.Append(nil)}[message]
				mark := byte('.')
				d.Push(frame, clock.Mono(len(got)), func(e Epoch) {
					mark = map[float64]byte{100: 'p', 100.0004: 'h'}[e.Fix.Position.HeightM]
					if c[0][e.Arrival] != 'P' {
						t.Errorf("%s: the arrival is that of message %d", c[0], e.Arrival)
					}
				})
				got = append(got, mark)
			}
			got = append(got, ' ')
		}
		d.Flush(func(Epoch) {})
		if want := strings.Count(strings.ReplaceAll(c[0], "PP", "P"), "P"); string(got) != c[1]+" " || int(d.Stats().Epochs) != want {
			t.Errorf("%s: got %q, want %q; %d epochs after the flush, want %d", c[0], got, c[1], d.Stats().Epochs, want)
		}
	}
}

func TestTimeIsContinuousAcrossTheWeek(t *testing.T) {
	timeGPS := func(second int, pvt *ubx.NavPVT) []byte {
		m := ubx.NavTimeGPS{ITOW: pvt.ITOW, Week: testWeek, Valid: ubx.TOWValid | ubx.WeekValid}
		if second < 3 {
			m.Week--
		}
		return m.Append(nil)
	}
	for name, send := range map[string]func(second int, pvt *ubx.NavPVT) []byte{
		"date": func(_ int, pvt *ubx.NavPVT) []byte { return pvt.Append(nil) },
		"leap count unconfirmed": func(second int, pvt *ubx.NavPVT) []byte {
			if second < 2 {
				pvt.Sec += 2
			}
			return pvt.Append(nil)
		},
		"date lost": func(second int, pvt *ubx.NavPVT) []byte {
			if second > -5 {
				pvt.Valid, pvt.Year = 0, 2000
			}
			return pvt.Append(nil)
		},
		"late week before the fix": func(second int, pvt *ubx.NavPVT) []byte {
			pvt.Valid = ubx.ValidTime
			return pvt.Append(timeGPS(second, pvt))
		},
		"late week after the fix": func(second int, pvt *ubx.NavPVT) []byte {
			pvt.Valid = ubx.ValidTime
			return append(pvt.Append(nil), timeGPS(second, pvt)...)
		},
	} {
		var stream []byte
		var want []clock.Time
		for second := -5; second < 25; second++ {
			pvt := ubx.NewNavPVT(fixAt(second))
			stream, want = append(stream, send(second, &pvt)...), append(want, fixAt(second).Time)
		}
		if got, _ := decode(stream); !slices.EqualFunc(got, want, func(f gnss.Fix, t clock.Time) bool { return f.Time == t }) {
			t.Errorf("%s: got %v", name, got)
		}
	}
}

func TestImpossibleMessagesAreCounted(t *testing.T) {
	offEarth, pastWeek := ubx.NewNavPVT(fixAt(1)), ubx.NewNavPVT(fixAt(2))
	offEarth.Lat, pastWeek.ITOW = 91e7, maxITOW+1
	stream := ubx.AppendFrame(pastWeek.Append(offEarth.Append(nil)), ubx.IDNavPVT, make([]byte, 20))
	fixes, stats := decode(ubx.AppendEpoch(stream, fixAt(3)))
	if len(fixes) != 1 || fixes[0].Time != fixAt(3).Time || stats.Malformed != 3 {
		t.Errorf("got %+v and %+v", fixes, stats)
	}
}

func TestNoAllocation(t *testing.T) {
	var d Decoder
	buf, fix := make([]byte, 0, 256), fixAt(0)
	allocations := testing.AllocsPerRun(100, func() {
		fix.Time = fix.Time.Add(time.Second)
		d.Push(ubx.AppendEpoch(buf, fix), 0, func(Epoch) {})
	})
	if allocations != 0 || d.Stats().Epochs != 101 {
		t.Errorf("%v allocations for each of %d epochs", allocations, d.Stats().Epochs)
	}
	for _, name := range []string{"nmea/ublox-m9n.nmea", "nmea/hemisphere.nmea", "nmea/sirf-beidou.nmea", "ubx/m8-startup.ubx"} {
		data := shared(t, "captures/"+name)
		d.Tap = func(*scan.Frame) {}
		if n := testing.AllocsPerRun(2, func() { d.Push(data, 0, func(Epoch) {}) }); n != 0 {
			t.Errorf("%s: %v allocations", name, n)
		}
	}
}

// FuzzDecoder frames its inputs, since mutated bytes would rarely pass a checksum.
func FuzzDecoder(f *testing.F) {
	pvt, hp := ubx.NewNavPVT(fixAt(0)), ubx.NewNavHPPosLLH(fixAt(0))
	_, pvtPayload := ubx.Split(pvt.Append(nil))
	_, hpPayload := ubx.Split(hp.Append(nil))
	for _, id := range []ubx.ID{ubx.IDNavHPPosLLH, ubx.IDNavHPPosECEF, ubx.IDNavTimeGPS, ubx.IDNavEOE, ubx.IDNavSol, ubx.IDNavTimeUTC} {
		f.Add(uint16(id), hpPayload, pvtPayload, "")
	}
	for _, letter := range "GRNLSAVZHW" {
		f.Add(uint16(0), []byte{}, []byte{}, fmt.Sprintf(bodies[letter], "235960.00"))
	}
	f.Fuzz(func(t *testing.T, id uint16, other, pvt []byte, body string) {
		stream := ubx.AppendFrame(ubx.AppendFrame([]byte(sentence(body)), ubx.ID(id), other), ubx.IDNavPVT, pvt)
		fixes, _ := decode(ubx.AppendEpoch(ubx.AppendEpoch(stream, fixAt(7000)), fixAt(7001)))
		for _, fix := range fixes {
			if fix.Check() != nil || fix.Time.Sub(0).Abs() > clock.MaxTime.Sub(0)+clock.Week {
				t.Errorf("yielded %+v", fix)
			}
		}
		if !slices.ContainsFunc(fixes, func(f gnss.Fix) bool { return f.Time == fixAt(7001).Time }) {
			t.Errorf("a good epoch afterwards was lost: %+v", fixes)
		}
	})
}
