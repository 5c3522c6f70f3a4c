package rinex

import (
	"strings"
	"testing"

	"navd/internal/clock"
	"navd/internal/geo"
	"navd/internal/gnss"
)

func namesItsFile(t *testing.T, err error) {
	t.Helper()
	if err != nil && !strings.HasPrefix(err.Error(), "x.") {
		t.Errorf("the error names no file: %v", err)
	}
}

func FuzzObservations(f *testing.F) {
	f.Add(file(opening3, types3, "G   10   1 L1C|SYS / SCALE FACTOR", "  6378137.0000        0.0000        0.0000|APPROX POSITION XYZ",
		end, epoch3, g05, ">                              4  1", types3, later3, g05))
	f.Add(file("     2.11           OBSERVATION DATA    M|RINEX VERSION / TYPE", "     2    C1    L1|# / TYPES OF OBSERV",
		"     1     2|WAVELENGTH FACT L1/2", end, " 21  9 22  6 29 42.0000000  0  1G12", "  20000000.000           7.0005"))
	f.Add(string(zipped(f, file(opening3, types3, end, epoch3, g05))))
	f.Fuzz(func(t *testing.T, text string) {
		epochs, _, err := readObs(text)
		namesItsFile(t, err)
		for i, raw := range epochs {
			if i > 0 && raw.Time <= epochs[i-1].Time || len(raw.Observations) > gnss.MaxObservations {
				t.Errorf("epoch %d is %+v", i, raw)
			}
			for _, o := range raw.Observations {
				if !o.Sat.Valid() || o.Sat.System.FrequencyHz(o.Signal.Band) == 0 || !geo.Finite(o.RangeM) || !geo.Finite(o.PhaseCycles) {
					t.Errorf("epoch %d has %+v", i, o)
				}
			}
		}
	})
}

func FuzzEphemerides(f *testing.F) {
	for system := range gnss.Systems {
		var text strings.Builder
		e := gnss.Ephemeris{Sat: gnss.Sat{System: system, PRN: 7}, Toe: at0630, Toc: at0630, SqrtA: 5153.5, AccuracyM: 2}
		if err := WriteNav(&text, []gnss.Ephemeris{e}, gnss.Klobuchar{Alpha: [4]float64{1e-8}, Beta: [4]float64{9e4}}); err != nil {
			f.Fatal(err)
		}
		f.Add(text.String())
	}
	f.Fuzz(func(t *testing.T, text string) {
		b, _, err := readNav(text)
		namesItsFile(t, err)
		for _, e := range b.ephemerides {
			if !e.Sat.Valid() || e.Toc < 0 || e.Toe.Sub(e.Toc).Abs() > clock.Week {
				t.Errorf("yielded %+v", e)
			}
		}
	})
}

func FuzzPos(f *testing.F) {
	f.Add("%  GPST" + degreeTitles + "2176 282600.000" + degreeRow + "2176 282601.000" + degreeRow)
	f.Add("%  UTC" + degreeTitles + "2021/09/22 06:29:42.000" + degreeRow)
	f.Add("%  GPST latitude(d'\") longitude(d'\") height(m) Q\n2176 282600.000 0 00 00.0 -0 30 45.0 10.0 2\n")
	f.Add("%  GPST x-ecef(m) y-ecef(m) z-ecef(m) Q sdx(m) sdy(m) sdz(m) vx(m/s) vy(m/s) vz(m/s)\n2176 9 6377891.8 -57050.5 0 2 3 2 1 1 2 3\n")
	f.Fuzz(func(t *testing.T, text string) {
		fixes, _, err := readPos(text)
		namesItsFile(t, err)
		for i, fix := range fixes {
			if fix.Check() != nil || i > 0 && fix.Time <= fixes[i-1].Time {
				t.Errorf("fix %d is %+v", i, fix)
			}
		}
	})
}
