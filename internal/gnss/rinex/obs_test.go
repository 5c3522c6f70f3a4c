package rinex

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"navd/internal/clock"
	"navd/internal/geo"
	"navd/internal/gnss"
	"navd/internal/testenv"
)

func readObs(text string) (epochs []gnss.Raw, warnings string, err error) {
	r, err := NewObsReader(strings.NewReader(text), "x.obs")
	if err != nil {
		return nil, "", err
	}
	for {
		raw, err := r.Next()
		if errors.Is(err, io.EOF) {
			return epochs, strings.Join(r.Warnings(), "\n"), nil
		} else if err != nil {
			return epochs, "", err
		}
		epochs = append(epochs, gnss.Raw{Time: raw.Time, Observations: slices.Clone(raw.Observations), StationECEF: raw.StationECEF})
	}
}

// file puts what follows a "|" in the label's column.
func file(lines ...string) string {
	var b strings.Builder
	for _, line := range lines {
		if text, label, ok := strings.Cut(line, "|"); ok {
			line = fmt.Sprintf("%-60s%s", text, label)
		}
		b.WriteString(line + "\n")
	}
	return b.String()
}

func shared(t *testing.T, path string) string {
	t.Helper()
	b, err := os.ReadFile(testenv.Shared(t, "data", path))
	if err != nil {
		t.Fatal(err)
	}
	return string(b)
}

func signal(name string) gnss.Signal { return gnss.Signal{Band: name[0], Mode: name[1]} }

const (
	opening3 = "     3.04           OBSERVATION DATA    M|RINEX VERSION / TYPE"
	types3   = "G    2 C1C L1C|SYS / # / OBS TYPES"
	end      = "|END OF HEADER"
	epoch3   = "> 2021 09 22 06 30  0.0000000  0  1"
	later3   = "> 2021 09 22 06 30  1.0000000  0  1"
	g05      = "G05  22214668.889   116738876.123"
)

var at0630 = clock.FromWeek(2176, 282600*time.Second)

func TestRealObservations(t *testing.T) {
	for _, c := range []struct {
		path    string
		epochs  int
		start   clock.Time
		first   gnss.Observation
		warning string
	}{
		{"rtk/base.obs", 360, at0630, gnss.Observation{Sat: gnss.Sat{PRN: 13}, Signal: signal("1C"), RangeM: 21530120.094, PhaseCycles: 113141646.139, DopplerHz: -1980.211, CN0DBHz: 46.2}, ""},
		{"rtk/rover.obs", 360, at0630, gnss.Observation{Sat: gnss.Sat{System: gnss.Galileo, PRN: 2}, Signal: signal("1C"), RangeM: 28187222.822, CN0DBHz: 25.625}, "Galileo 8Q"},
		{"captures/rinex2/07590920.05o", 120, clock.FromWeek(1316, 518400*time.Second), gnss.Observation{Sat: gnss.Sat{PRN: 3}, Signal: signal("1C"), RangeM: 24767686.375, PhaseCycles: 55923622.160}, ""},
	} {
		epochs, warnings, err := readObs(shared(t, c.path))
		if err != nil || len(epochs) != c.epochs {
			t.Fatalf("%s: %d epochs, %v", c.path, len(epochs), err)
		}
		if e := epochs[0]; e.Time != c.start || e.Observations[0] != c.first || !strings.Contains(warnings, c.warning) {
			t.Errorf("%s: starts at %v with %+v; warnings %q", c.path, e.Time, e.Observations[0], warnings)
		}
	}
}

func TestGzippedConversionsGiveEveryEpoch(t *testing.T) {
	paths, _ := filepath.Glob(filepath.Join(testenv.Shared(t, "data", "captures"), "*", "*.obs.gz"))
	if len(paths) == 0 {
		t.Fatal("no files")
	}
	for _, path := range paths {
		zipped, _ := os.ReadFile(path)
		z, err := gzip.NewReader(bytes.NewReader(zipped))
		if err != nil {
			t.Fatal(err)
		}
		plain, _ := io.ReadAll(z)
		want := bytes.Count(plain, []byte("\n>"))
		if epochs, _, err := readObs(string(zipped)); err != nil || len(epochs) != want {
			t.Errorf("%s: %d of %d epochs, %v", path, len(epochs), want, err)
		}
		if epochs, warnings, err := readObs(string(zipped[:len(zipped)/2])); err != nil || len(epochs) == 0 || !strings.Contains(warnings, "cut short") {
			t.Errorf("%s, cut: %d epochs, %q, %v", path, len(epochs), warnings, err)
		}
	}
}

func TestHeaderRecordsAndEvents(t *testing.T) {
	text := file("     3.02           OBSERVATION DATA    M|RINEX VERSION / TYPE",
		"  6378137.0000        0.0000        0.0000|APPROX POSITION XYZ",
		"        1.5000        0.2500        0.1250|ANTENNA: DELTA H/E/N",
		"C    2 C1I L1I|SYS / # / OBS TYPES", "J    1 C1C|SYS / # / OBS TYPES", "R    1 C1C|SYS / # / OBS TYPES",
		"C   10   1 L1I|SYS / SCALE FACTOR",
		"  2021     9    22     6    29   46.0000000     BDT|TIME OF FIRST OBS", end,
		"> 2021 09 22 06 29 46.0000000  0  3", "C06  38000000.000        1235.0003", "J 1  37000000.000", "R01  20000000.000",
		">                              4  2", "a remark|COMMENT", "J    2 L1C C1C|SYS / # / OBS TYPES",
		"> 2021 09 22 06 29 46.5000000  5  0",
		"> 2021 09 22 06 29 46.0000000  6  1", "J01         1.000",
		"> 2021 09 22 06 29 47.0000000  1  1", "J01         5.000    37000001.000")
	epochs, warnings, err := readObs(strings.ReplaceAll(text, "\n", "\r\n"))
	if err != nil || len(epochs) != 2 {
		t.Fatal(epochs, err)
	}
	j01 := gnss.Sat{System: gnss.QZSS, PRN: 1}
	want := []gnss.Observation{
		{Sat: gnss.Sat{System: gnss.BeiDou, PRN: 6}, Signal: signal("2I"), RangeM: 38e6, PhaseCycles: 123.5, Slipped: true, HalfCycle: true},
		{Sat: j01, Signal: signal("1C"), RangeM: 37e6},
		{Sat: j01, Signal: signal("1C"), RangeM: 37000001, PhaseCycles: 5, Slipped: true},
	}
	if got := slices.Concat(epochs[0].Observations, epochs[1].Observations); !slices.Equal(got, want) {
		t.Errorf("got %+v", got)
	}
	if epochs[0].Time != at0630 || epochs[0].StationECEF.Sub(geo.Vec3{X: 6378138.5, Y: 0.25, Z: 0.125}).Norm() > 1e-6 || !strings.Contains(warnings, "GLONASS (1)") {
		t.Errorf("time %v, station %v, warnings %q", epochs[0].Time, epochs[0].StationECEF, warnings)
	}
}

func TestRINEX2WrapsItsLines(t *testing.T) {
	lines := []string{"     2.11           OBSERVATION DATA    M|RINEX VERSION / TYPE",
		"     6    C1    L1    D1    S1    P2    L2|# / TYPES OF OBSERV",
		"  2021     9    22     6    29   42.0000000     GLO|TIME OF FIRST OBS", end,
		" 21  9 22  6 29 42.0000000  0 13R01R02R03R04R05R06R07R08R09R10R11G12", strings.Repeat(" ", 32) + " 13"}
	for range 12 {
		lines = append(lines, "  20000000.000", "")
	}
	lines = append(lines, fmt.Sprintf("%78s", "21000000.000"), "         7.0005")
	epochs, _, err := readObs(file(lines...))
	want := []gnss.Raw{{Time: at0630, Observations: []gnss.Observation{
		{Sat: gnss.Sat{PRN: 12}, Signal: signal("1C"), RangeM: 20e6},
		{Sat: gnss.Sat{PRN: 13}, Signal: signal("2W"), RangeM: 21e6, PhaseCycles: 7, Slipped: true}}}}
	if err != nil || !reflect.DeepEqual(epochs, want) {
		t.Errorf("got %+v, %v", epochs, err)
	}
}

func TestBadObservationsAreNamed(t *testing.T) {
	for want, text := range map[string]string{
		"x.obs: the file is empty":            "",
		"line 1: this is not RINEX":           "t,lat\n",
		"line 1: this is Hatanaka":            file("3.0                 COMPACT RINEX FORMAT|CRINEX VERS   / TYPE"),
		"version 4.01":                        file("     4.01           OBSERVATION DATA    M|RINEX VERSION / TYPE"),
		"give it as --nav":                    file("     3.04           N: GNSS NAV DATA    M|RINEX VERSION / TYPE"),
		"Unix compress":                       "\x1f\x9d\x90",
		"line 2: there is no END OF HEADER":   file(opening3, types3),
		"line 2: the line is longer":          file(opening3, strings.Repeat("x", maxLineBytes)),
		`line 5: "2221x668.889" is not`:       file(opening3, types3, end, epoch3, "G05  2221x668.889"),
		`line 5: "222146" is not`:             file(opening3, types3, end, epoch3, "G05  222146"),
		`line 5: "NaN" is not`:                file(opening3, types3, end, epoch3, "G05           NaN"),
		`line 5: "X05" is not a satellite`:    file(opening3, types3, end, epoch3, "X05"),
		"line 5: the header has no whole":     file(opening3, types3, end, epoch3, "E05"),
		"line 5: an epoch starts after 0":     file(opening3, types3, end, epoch3, later3, g05),
		`line 6: "G05  22214668.889`:          file(opening3, types3, end, epoch3, g05, g05),
		`line 4: "2021 02 30 06 30 0.0000000`: file(opening3, types3, end, strings.Replace(epoch3, "09 22", "02 30", 1), g05),
		"line 6: time runs backwards":         file(opening3, types3, end, later3, g05, epoch3, g05),
	} {
		if _, _, err := readObs(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}

func TestACutEpochIsDropped(t *testing.T) {
	whole := file(opening3, types3, end, epoch3, g05)
	last := later3 + "\n" + g05
	for n := 1; n < len(last); n++ {
		if epochs, warnings, err := readObs(whole + last[:n]); err != nil || len(epochs) != 1 || !strings.Contains(warnings, "line 6: the last epoch is cut short") {
			t.Errorf("%q: %d epochs, %q, %v", last[:n], len(epochs), warnings, err)
		}
	}
	if epochs, warnings, err := readObs(whole + last); err != nil || len(epochs) != 2 || warnings != "" {
		t.Errorf("with only the line end missing: %d epochs, %q, %v", len(epochs), warnings, err)
	}
}

func TestObservationsRoundTrip(t *testing.T) {
	want, _, err := readObs(shared(t, "rtk/base.obs"))
	if err != nil {
		t.Fatal(err)
	}
	want = want[:20]
	want[1].Observations[0].Slipped, want[2].Observations[0].HalfCycle = true, true
	want[3].Time += 1234500
	var signals [gnss.Systems][]gnss.Signal
	for system, names := range map[gnss.System]string{gnss.GPS: "1C 2W 2X 5X", gnss.Galileo: "1X 7X 5X", gnss.QZSS: "1C 1X 1Z 2X 5X"} {
		for name := range strings.FieldsSeq(names) {
			signals[system] = append(signals[system], signal(name))
		}
	}
	var b strings.Builder
	w := NewObsWriter(&b, "BASE", signals)
	for i := range want {
		if err := w.Write(&want[i]); err != nil {
			t.Fatal(err)
		}
	}
	if got, warnings, err := readObs(b.String()); err != nil || warnings != "" || !reflect.DeepEqual(got, want) {
		t.Errorf("the epochs differ: %q, %v", warnings, err)
	}
	for _, o := range []gnss.Observation{{Sat: gnss.Sat{PRN: 1}, Signal: signal("1L")}, {Sat: gnss.Sat{PRN: 1}, Signal: signal("1C"), PhaseCycles: -1e9}} {
		if w.Write(&gnss.Raw{Observations: []gnss.Observation{o}}) == nil {
			t.Errorf("%+v was written", o)
		}
	}
}

func TestDamageGivesAnErrorThatNamesTheFile(t *testing.T) {
	random := rand.New(rand.NewPCG(6, 1))
	readers := map[string]func(string) error{
		".obs": func(s string) error { _, _, err := readObs(s); return err },
		".nav": func(s string) error { _, _, err := readNav(s); return err },
		".pos": func(s string) error { _, _, err := readPos(s); return err },
	}
	for path, kind := range map[string]string{"rtk/rover.obs": ".obs", "captures/rinex2/07590920.05o": ".obs", "rtk/broadcast.nav": ".nav",
		"captures/rinex2/07590920.05n": ".nav", "captures/rinex2/0759.rtk.pos": ".pos"} {
		head := shared(t, path)[:4000]
		for range 1000 {
			damaged := []byte(head)
			for range 3 {
				const likely = " \n-0129>GD%\xff"
				damaged[random.IntN(len(damaged))] = likely[random.IntN(len(likely))]
			}
			if err := readers[kind](string(damaged)); err != nil && !strings.HasPrefix(err.Error(), "x"+kind+": line ") {
				t.Fatalf("%s: %v", path, err)
			}
		}
	}
}
