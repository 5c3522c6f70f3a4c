package rinex

import (
	"slices"
	"strings"
	"testing"
	"time"

	"navd/internal/clock"
	"navd/internal/gnss"
)

type broadcast struct {
	ephemerides []gnss.Ephemeris
	ionosphere  gnss.Klobuchar
}

func (*broadcast) Raw(*gnss.Raw)                 {}
func (b *broadcast) Ephemeris(e *gnss.Ephemeris) { b.ephemerides = append(b.ephemerides, *e) }
func (b *broadcast) Ionosphere(k gnss.Klobuchar) { b.ionosphere = k }

func readNav(text string) (b broadcast, warnings string, err error) {
	all, err := ReadNav(strings.NewReader(text), "x.nav", &b)
	return b, strings.Join(all, "\n"), err
}

func TestRINEX2Ephemeris(t *testing.T) {
	b, _, err := readNav(shared(t, "captures/rinex2/07590920.05n"))
	if err != nil {
		t.Fatal(err)
	}
	at := clock.FromWeek(1316, 525600*time.Second)
	want := gnss.Ephemeris{
		Sat: gnss.Sat{PRN: 1}, Toe: at, Toc: at, Issue: 140, AccuracyM: 1, Af0: 3.966595977540e-04, Af1: 1.705302565820e-12,
		Crs: -52.1875, DeltaN: 4.026596389650e-09, M0: 2.871534990340, Cuc: -2.676621079440e-06, Eccentricity: 5.957618006510e-03,
		Cus: 4.174187779430e-06, SqrtA: 5.153636478420e+03, Cic: 1.061707735060e-07, Node: -2.493184817740, Cis: -9.313225746150e-08,
		Inclination: 9.833919144490e-01, Crc: 309.375, Perigee: -1.650496813270, NodeRate: -7.889971342930e-09,
		InclinationRate: -8.571785642400e-12, GroupDelayS: [2]float64{-3.259629011150e-09},
	}
	if b.ephemerides[0] != want || b.ionosphere.Alpha[0] != 1.118e-8 || b.ionosphere.Beta[3] != -1.311e5 {
		t.Errorf("got %+v, %+v", b.ephemerides[0], b.ionosphere)
	}
}

func TestEphemeridesRoundTrip(t *testing.T) {
	var systems [gnss.Systems]int
	for _, path := range []string{"rtk/broadcast.nav", "tokyo/broadcast.nav", "captures/raw/sfrbx-long.nav", "captures/raw/x20-walk.nav", "captures/rtcm/oem729-msm7.nav"} {
		text := shared(t, path)
		want, _, err := readNav(text)
		_, body, _ := strings.Cut(text, endLabel)
		records := 0
		for _, letter := range gnss.SystemLetters {
			records += strings.Count(body, "\n"+string(letter))
		}
		if err != nil || len(want.ephemerides) != records {
			t.Fatalf("%s: %d of %d ephemerides, %v", path, len(want.ephemerides), records, err)
		}
		for _, e := range want.ephemerides {
			// BeiDou's are on its own whole hours.
			if systems[e.Sat.System]++; e.Toe != e.Toc || e.Sat.System == gnss.BeiDou && time.Duration(e.Toe)%time.Hour != 14*time.Second {
				t.Errorf("%s: %s has toe %v and toc %v", path, e.Sat, e.Toe, e.Toc)
			}
		}
		var b strings.Builder
		if err := WriteNav(&b, want.ephemerides, want.ionosphere); err != nil {
			t.Fatal(err)
		}
		if got, _, err := readNav(b.String()); err != nil || !slices.Equal(got.ephemerides, want.ephemerides) || got.ionosphere != want.ionosphere {
			t.Errorf("%s differs: %v", path, err)
		}
	}
	if slices.Contains(systems[:], 0) {
		t.Errorf("a system went untested: %v", systems)
	}
}

func TestBadEphemeridesAreNamed(t *testing.T) {
	lines := strings.SplitAfter(shared(t, "tokyo/broadcast.nav"), "\n")[:21]
	whole := strings.Join(lines, "")
	for want, text := range map[string]string{
		`line 7: "-.2312x0000000E+01"`:     strings.Replace(whole, "-.23125", "-.2312x", 1),
		"line 13: a record starts after 7": strings.Join(slices.Delete(slices.Clone(lines), 12, 13), ""),
		"give it as --gnss":                file(opening3),
	} {
		if _, _, err := readNav(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
	if b, warnings, err := readNav(whole[:len(whole)-100]); err != nil || len(b.ephemerides) != 1 || !strings.Contains(warnings, "line 14: the last ephemeris is cut short") {
		t.Errorf("cut: %d ephemerides, %q, %v", len(b.ephemerides), warnings, err)
	}
	if b, warnings, err := readNav(strings.Replace(whole, "G15", "R15", 1)); err != nil || len(b.ephemerides) != 1 || !strings.Contains(warnings, "GLONASS (1)") {
		t.Errorf("GLONASS: %d ephemerides, %q, %v", len(b.ephemerides), warnings, err)
	}
}
