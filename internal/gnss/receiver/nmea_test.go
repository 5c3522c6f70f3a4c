package receiver

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"navd/internal/clock"
	"navd/internal/geo"
	"navd/internal/gnss"
	"navd/internal/gnss/nmea"
	"navd/internal/gnss/scan"
	"navd/internal/gnss/ubx"
)

func sentence(bodies ...string) string {
	var b strings.Builder
	for _, body := range bodies {
		var sum byte
		for _, c := range []byte(body) {
			sum ^= c
		}
		fmt.Fprintf(&b, "$%s*%02X\r\n", body, sum)
	}
	return b.String()
}

// bodies holds a sentence of each kind, with a place for the time of day. The date is
// that of testWeek's start.
var bodies = map[rune]string{
	'G': "GNGGA,%s,4807.038,N,01131.000,E,1,08,0.9,545.4,M,46.9,M,,",
	'N': "GNGNS,%s,4807.038,N,01131.000,E,AN,08,0.9,545.4,46.9,,",
	'R': "GNRMC,%s,A,4807.038,N,01131.000,E,10,90,040126,,,A",
	'L': "GNGLL,4807.038,N,01131.000,E,%s,A,A",
	'S': "GNGST,%s,1,1,1,0,0.3,0.4,0.5",
	'Z': "GNZDA,%s,04,01,2026,00,00",
	'A': "GNGSA,A,3,01,02,03,04,,,,,,,,,2.0,0.9,1.7%.0s",
	'V': "GNVTG,90,T,,M,10,N,18.5,K,A%.0s",
	'W': "GPGSV,1,1,02,01,40,083,46,02,,,%.0s",
	'H': "HEHDT,274.5,T%.0s",
}

func epochsOf(stream string) (epochs []Epoch) {
	var d Decoder
	keep := func(e Epoch) { epochs = append(epochs, e) }
	d.Push([]byte(stream), 0, keep)
	d.Flush(keep)
	return epochs
}

func TestWhatSentencesSay(t *testing.T) {
	const (
		at  = "120000,4807.038,S,01131.000,W,"
		rmc = "GPRMC,120000,A,4807.038,S,01131.000,W,"
	)
	for want, sentences := range map[string][]string{
		"single h 592.3 sea 545.4 σ 2.25 2.25 4.5": {"GPGGA," + at + "1,08,0.9,545.4,M,46.9,M,,"},
		"single sea 545.4 σ 2.25 2.25 4.5":         {"GPGGA," + at + "1,08,0.9,545.4,M,,M,,"},
		"dgnss h 545.4 σ 2 2 4":                    {"BDGGA," + at + "2,08,,545.4,M,0.0,M,,"},
		"float h 3 sea 1 σ 0.3 0.4 0.8":            {"GNGST,120000,1,1,1,0,0.3,0.0,", "GNGNS," + at + "ANF,08,1,1,2,,", "GPGNS,120000,,,,,,08,,,,1.0,23"},
		"single σ 5 5 0":                           {"GPGGA," + at + "1,03,2,545.4,M,46.9,M,,"},
		"single σ 10 10 0":                         {"GPGGA," + at + "1,05,4,545.4,M,46.9,M,,", "GPGSA,A,2,01,02,03,,,,,,,,,,5,4,3"},
		"single σ 5 5 0 v -2.572 4.455":            {rmc + "10,120,040126,,"},
		"single σ 5 5 0 v 0 0":                     {rmc + "0.1,,040126,,,A"},
		"dgnss σ 2 2 0":                            {rmc + "2.4,,040126,,,D"},
		"fixed σ 0.04 0.04 0 v 10 0":               {"GPGLL,4807.038,S,01131.000,W,120000,A,R", "GPVTG,0,T,,M,,N,36,K,D"},
		"none, estimated":                          {"GPGGA," + at + "6,08,0.9,545.4,M,46.9,M,,", rmc + "1,1,040126,,,A"},
		"none, manual":                             {"GPGGA," + at + "7,08,0.9,545.4,M,46.9,M,,"},
		"none, simulated":                          {"GPGGA," + at + "8,08,0.9,545.4,M,46.9,M,,"},
		"none, by the mode":                        {rmc + "1,1,040126,,,E", "PGRMC,A,218.8,100"},
	} {
		epochs := epochsOf(sentence(sentences...))
		if len(epochs) != 1 {
			t.Fatalf("%s: %d epochs", want, len(epochs))
		}
		f := epochs[0].Fix
		got := f.Quality.String()
		if f.HasHeight {
			got += fmt.Sprintf(" h %.4g", f.Position.HeightM)
		}
		if f.HasSeaLevel {
			got += fmt.Sprintf(" sea %.4g", f.SeaLevelM)
		}
		if f.Quality != gnss.None {
			got += fmt.Sprintf(" σ %.4g %.4g %.4g", f.PositionSigma.N, f.PositionSigma.E, f.PositionSigma.D)
			if math.Abs(f.Position.LatRad/geo.Degree+48.1173) > 1e-12 || f.Position.LonRad >= 0 {
				t.Errorf("%s: at %v", want, f.Position)
			}
		}
		if f.HasVelocity {
			got += fmt.Sprintf(" v %.4g %.4g", f.Velocity.N, f.Velocity.E)
		}
		if want, _, _ := strings.Cut(want, ","); got != want {
			t.Errorf("%q: got %s, want %s", sentences, got, want)
		}
	}
}

func TestLongRTKSentenceKeepsEveryDigit(t *testing.T) {
	text := sentence("GNGGA,133901.500,4134.50180366123,N,09345.03586734456,W,4,19,0.70,280.82912,M,-31.44234,M,7.500,0002")
	f := epochsOf(text)[0].Fix
	want := geo.Geodetic{LatRad: (41 + 34.50180366123/60) * geo.Degree, LonRad: -(93 + 45.03586734456/60) * geo.Degree, HeightM: 249.38678}
	if errM := f.Position.ECEF().Sub(want.ECEF()).Norm(); len(text) < 106 || errM > 1e-8 || f.Quality != gnss.Fixed || math.Abs(f.PositionSigma.N-0.014) > 1e-9 {
		t.Errorf("%d bytes, %g m off: %+v", len(text), errM, f)
	}
}

func TestImpossibleSentencesAreCounted(t *testing.T) {
	for _, body := range []string{
		"GPGLL,9107.038,N,01131.000,E,120000,A", "GPGLL,4867.038,N,01131.000,E,120000,A", "GPGLL,4807.038,,01131.000,E,120000,A",
		"GPGLL,4807.038,N,01131.000,E,250000,A", "GPGLL,NaN,N,1e3,E,120000,A", "GPGGA,120000,4807.038,N,01131.000,E,1,08,0.9,999999,M,1,M,,",
	} {
		if fixes, stats := decode([]byte(sentence(body))); len(fixes) != 0 || stats.Malformed != 1 {
			t.Errorf("%s: got %+v and %+v", body, fixes, stats)
		}
	}
}

func TestSentencesComeOnceAndEarly(t *testing.T) {
	// A word is an epoch, in the letters of bodies, with P for NAV-PVT and O for NAV-SOL.
	// Below a message stands what it releases: n for NMEA, u for UBX, and 2 for two epochs.
	for _, c := range [][2]string{
		{"RVGAWWL RVGAWWL RVGAWWL RVGAWWL",
			"....... n...... n..n... ...n..."},
		{"GVZ GV GV GVZ G GV GV",
			"... n. nn .n. . nn .n"},
		{"GRS GR GR GRS GR",
			"... n. n. nn. .n"},
		{"RGP RGP RG RGP RG RG RG RG RGP RGP",
			"..u ..u .. n.u .. n. nn .n .n. ..u"},
		{"PRG PRG RG PRG RG RG RG",
			"u.. u.. .. 2.. .. n. nn"},
		{"ORG ORG ORG ORG",
			"... u.. 2.. u.."},
		{"RGO RGO RGO RGO",
			"... ..u ..2 ..u"},
	} {
		for _, leap := range []int{18, 16} {
			if leap != 18 && !strings.ContainsAny(c[0], "PO") {
				continue
			}
			var d Decoder
			var got []byte
			var last clock.Time
			for i, word := range strings.Fields(c[0]) {
				fix := fixAt(100 + i)
				pvt := ubx.NewNavPVT(fix)
				pvt.Sec += uint8(18 - leap)
				for _, message := range word {
					frame := []byte(sentence(fmt.Sprintf(bodies[message], fmt.Sprintf("0001%02d.00", pvt.Sec))))
					switch message {
					case 'P':
						frame = pvt.Append(nil)
					case 'O':
						frame = navSol(pvt.ITOW)
					}
					mark := byte('.')
					d.Push(frame, 0, func(e Epoch) {
						if step := e.Fix.Time.Sub(last); last != 0 && step.Round(time.Millisecond) != time.Second {
							t.Errorf("%s, leap %d: a step of %v", c[0], leap, step)
						}
						if last = e.Fix.Time; mark != '.' {
							mark = '2'
						} else {
							mark = map[scan.Protocol]byte{scan.UBX: 'u', scan.NMEA: 'n'}[e.Protocol]
						}
					})
					got = append(got, mark)
				}
				got = append(got, ' ')
			}
			// With NAV-SOL and a wrong count, an epoch is only known for the same once it is whole.
			if string(got) != c[1]+" " && (leap == 18 || !strings.Contains(c[0], "O") || bytes.ContainsRune(got, 'n')) {
				t.Errorf("%s, leap %d: got %q, want %q", c[0], leap, got, c[1])
			}
		}
	}
}

func navSol(iTOW uint32) []byte {
	p := [52]byte{byte(iTOW), byte(iTOW >> 8), byte(iTOW >> 16), 8: testWeek & 255, testWeek >> 8, 3, 0x0D, 15: 0x26}
	return ubx.AppendFrame(nil, ubx.IDNavSol, p[:])
}

func TestAnUnconfirmedLeapCountDoesNotMoveTime(t *testing.T) {
	for _, nmeaFirst := range []bool{false, true} {
		var stream string
		for i := range 8 {
			pvt := ubx.NewNavPVT(fixAt(100 + i))
			week := ubx.NavTimeGPS{ITOW: pvt.ITOW, Week: testWeek, Valid: weekAndTime | ubx.LeapSValid}
			if i < 4 {
				pvt.Sec, week.Valid = pvt.Sec+2, weekAndTime
			}
			parts := []string{string(pvt.Append(week.Append(nil))), sentence(fmt.Sprintf(bodies['R'], fmt.Sprintf("0001%02d", pvt.Sec)))}
			if nmeaFirst {
				slices.Reverse(parts)
			}
			stream += parts[0] + parts[1]
		}
		epochs := epochsOf(stream)
		if len(epochs) != 8 {
			t.Fatalf("%d epochs", len(epochs))
		}
		for i, e := range epochs {
			if e.Fix.Time != fixAt(100+i).Time {
				t.Errorf("epoch %d: %+v", i, e)
			}
		}
	}
}

func TestNMEATimeIsContinuous(t *testing.T) {
	for name, c := range map[string]struct {
		stamps string // time/date of each second
		first  string
		last   Dating
	}{
		"midnight":              {"235958/311225 235959/ 000000/ 000001/", "2025-12-31 23:59:58", Dated},
		"a late date":           {"235958/311225 235959/311225 000000/311225 000001/010126", "2025-12-31 23:59:58", Dated},
		"a leap second":         {"235959/311216 235960/311216 000000/010117 000001/010117", "2016-12-31 23:59:59", Dated},
		"a future leap second":  {"235959/300630 235960/300630 000000/010730 000001/010730", "2030-06-30 23:59:59", Dated},
		"a rollover on the way": {"235958/060419 235959/060419 000000/220899 000001/220899", "2019-04-06 23:59:58", DateMended},
		"a missed rollover":     {"000231/220899 000232/220899", "2019-04-07 00:02:31", DateMended},
		"no date":               {"235959/ 000000/ 000001/", "1980-01-06 23:59:59", DateUnknown},
	} {
		var stream string
		for stamp := range strings.FieldsSeq(c.stamps) {
			timeOfDay, date, _ := strings.Cut(stamp, "/")
			stream += sentence("GPRMC," + timeOfDay + ",A,4807.038,N,01131.000,E,0,0," + date + ",,,A")
		}
		epochs := epochsOf(stream)
		first := epochs[0].Fix.Time
		if len(epochs) != strings.Count(c.stamps, "/") || first.UTC().Format(time.DateTime) != c.first || epochs[len(epochs)-1].Dating != c.last {
			t.Errorf("%s: from %s, got %+v", name, first.UTC(), epochs)
		}
		for i, e := range epochs {
			if e.Fix.Time.Sub(first) != time.Duration(i)*time.Second || e.Fix.Quality != gnss.Single {
				t.Errorf("%s: epoch %d is %v after the first", name, i, e.Fix.Time.Sub(first))
			}
		}
	}
}

func TestCorruptBytesCostOnlyTheirFrame(t *testing.T) {
	for _, name := range []string{"nmea/mtk-3339.nmea", "ubx/m8-startup.ubx"} {
		data := shared(t, "captures/"+name)
		whole, _ := decode(data)
		var frames [][2]int64
		new(scan.Scanner).Push(data, 0, func(f scan.Frame) { frames = append(frames, [2]int64{f.Offset, f.Offset + int64(len(f.Data))}) })
		for _, frame := range frames {
			hit := bytes.Clone(data)
			hit[frame[0]+4] ^= 0x11 // in UBX, the length
			got, _ := decode(hit)
			changed := 0
			for _, f := range whole {
				if !slices.ContainsFunc(got, func(g gnss.Fix) bool { return g.Time == f.Time && g.Position == f.Position && g.Velocity == f.Velocity }) {
					changed++
				}
			}
			if len(got) != len(whole) || changed > 1 {
				t.Errorf("%s, byte %d: %d of %d epochs, %d changed", name, frame[0], len(got), len(whole), changed)
			}
		}
	}
}

func TestHeadingAndSatellites(t *testing.T) {
	var d Decoder
	push := func(bodies ...string) { d.Push([]byte(sentence(bodies...)), 7, func(Epoch) {}) }
	push("GPGSV,1,1,01,09,1,1,1,1", "GPGSV,1,1,02,01,40,083,36,02,,,,1", "GPGSV,1,1,01,01,40,083,41,8",
		"GAGSV,1,1,01,01,10,200,30,7", "GNGSA,A,3,01,,,,,,,,,,,,2,1,1,3")
	want := []nmea.Satellite{
		{System: nmea.GPS, ID: 1, ElevationDeg: 40, AzimuthDeg: 83, HasDirection: true, CN0DBHz: 41},
		{System: nmea.GPS, ID: 2},
		{System: nmea.Galileo, ID: 1, ElevationDeg: 10, AzimuthDeg: 200, HasDirection: true, CN0DBHz: 30, Used: true},
	}
	if got := slices.Collect(d.Satellites()); !slices.Equal(got, want) {
		t.Errorf("got %+v", got)
	}
}

// The capture has every message, so NAV-PVT is the oracle for each smaller set.
func TestOlderSetsAgreeWithPVT(t *testing.T) {
	data := shared(t, "captures/raw/l1-static-gps-gal.ubx")
	all, _ := decode(data)
	want := all[len(all)-1]
	for _, set := range [][]ubx.ID{
		{ubx.IDNavStatus, ubx.IDNavPosLLH, ubx.IDNavVelNED, ubx.IDNavTimeGPS},
		{ubx.IDNavPosECEF, ubx.IDNavVelECEF, ubx.IDNavTimeUTC},
		{ubx.IDNavPosLLH, ubx.IDNavVelNED},
	} {
		var stream []byte
		new(scan.Scanner).Push(data, 0, func(f scan.Frame) {
			if id, _ := ubx.Split(f.Data); f.Protocol == scan.UBX && slices.Contains(set, id) {
				stream = append(stream, f.Data...)
			}
		})
		epochs := epochsOf(string(stream))
		e := epochs[len(epochs)-1]
		if (e.Dating == DateUnknown) != (len(set) == 2) {
			t.Errorf("%x: dating %d", set, e.Dating)
		}
		if e.Dating == DateUnknown {
			e.DateNear(want.Time.Add(2 * day))
		}
		if f := e.Fix; f.Time.Sub(want.Time).Abs() > time.Millisecond || f.Position.ECEF().Sub(want.Position.ECEF()).Norm() > 0.02 ||
			!f.HasVelocityDown || f.Velocity.Vec().Sub(want.Velocity.Vec()).Norm() > 0.015 {
			t.Errorf("%x: got %+v, want %+v", set, f, want)
		}
	}
}
