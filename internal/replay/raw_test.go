package replay

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"navd/internal/engine"
	"navd/internal/geo"
	"navd/internal/gnss/rinex"
	"navd/internal/gnss/rtcm"
	"navd/internal/testenv"
)

func dataPath(t *testing.T, name string) string { return testenv.Shared(t, "data", name) }

// withRaw returns the options for a rover's contents, and the paths of its other inputs.
func withRaw(t *testing.T, rover, base string, nav ...string) Options {
	opts := options(t, "", rover)
	opts.Solver.Systems = "GECJ"
	for _, name := range nav {
		opts.Nav = append(opts.Nav, dataPath(t, name))
	}
	if base != "" {
		opts.Base = filepath.Join(t.TempDir(), "base")
		must(t, os.WriteFile(opts.Base, []byte(base), 0o600))
	}
	return opts
}

func solve(t *testing.T, opts Options) (string, Summary) {
	t.Helper()
	var out strings.Builder
	summary, err := Run(t.Context(), opts, &out)
	must(t, err)
	return out.String(), summary
}

// epochs returns the header and the first n epochs of a RINEX 3 file.
func epochs(t *testing.T, name string, n int) string {
	return strings.Join(strings.Split(recording(t, name), "\n>")[:n+1], "\n>") + "\n"
}

func zipped(t *testing.T, text string) string {
	var b bytes.Buffer
	z := gzip.NewWriter(&b)
	_, err := z.Write([]byte(text))
	must(t, err)
	must(t, z.Close())
	return b.String()
}

func TestEachFormatGivesARowForEachEpoch(t *testing.T) {
	for _, c := range []struct {
		rover string
		nav   []string
		rows  int64
		word  string
	}{
		{"captures/rinex2/07590920.05o", []string{"captures/rinex2/07590920.05n", "captures/rinex2/30400920.05n"}, 120, ",single,"},
		{"captures/rinex2/0759.rtk.pos", nil, 115, ",fixed,"},
		{"captures/rtcm/oem729-msm7.rtcm3", nil, 60, ",single,"},
	} {
		text := recording(t, c.rover)
		out, summary := solve(t, withRaw(t, text, "", c.nav...))
		if summary.Rows != c.rows || !strings.Contains(out, c.word) {
			t.Errorf("%s: %d rows, want %d with %q", c.rover, summary.Rows, c.rows, c.word)
		}
		if again, _ := solve(t, withRaw(t, zipped(t, text), "", c.nav...)); again != out {
			t.Errorf("%s: gzipped, it gives other rows", c.rover)
		}
	}
}

func TestAnEpochWithNoSatellitesHasItsRow(t *testing.T) {
	rover := epochs(t, "rtk/rover.obs", 3) + "> 2021 09 22 06 30  3.0000000  0  0\n"
	out, summary := solve(t, withRaw(t, rover, "", "rtk/broadcast.nav"))
	if summary.Rows != 4 || strings.Count(out, ",single,") != 3 || !strings.Contains(strings.Join(summary.Warnings, "\n"), "Galileo 8Q") {
		t.Errorf("warnings %q, rows\n%s", summary.Warnings, out)
	}
}

func TestLaterRawDataChangesNoRow(t *testing.T) {
	whole, _ := solve(t, withRaw(t, epochs(t, "rtk/rover.obs", 20), epochs(t, "rtk/base.obs", 20), "rtk/broadcast.nav"))
	part, _ := solve(t, withRaw(t, epochs(t, "rtk/rover.obs", 10), epochs(t, "rtk/base.obs", 10), "rtk/broadcast.nav"))
	if !strings.HasPrefix(whole, part) || strings.Contains(part, ",single,") {
		t.Errorf("every row should be corrected by the base of its instant, and start the longer run:\n%s", part)
	}
}

func TestAnOutageKeepsEpochsFromTheSolver(t *testing.T) {
	parts := strings.Split(epochs(t, "rtk/rover.obs", 20), "\n>")
	want, _ := solve(t, withRaw(t, strings.Join(append(parts[:6:6], parts[11:]...), "\n>"), "", "rtk/broadcast.nav"))
	opts := withRaw(t, strings.Join(parts, "\n>"), "", "rtk/broadcast.nav")
	opts.Outages = []Outage{{Start: 4500 * time.Millisecond, Length: 5 * time.Second}}
	if got, summary := solve(t, opts); got != want || summary.Withheld != 5 {
		t.Errorf("%d withheld; the rows differ from those of a file without these epochs: %t", summary.Withheld, got != want)
	}
}

func TestCouplingChoosesWithinACapture(t *testing.T) {
	opts := withRaw(t, recording(t, "walk/gnss.ubx")[:600000], "")
	loose, before := solve(t, opts)
	opts.Solver.Tight = true
	tight, after := solve(t, opts)
	if strings.Contains(loose, ",single,") || !strings.Contains(tight, ",single,") || after.Rows < before.Rows-1 || after.Rows > before.Rows+1 {
		t.Errorf("loose: %d rows; tight: %d rows, %d of them its own", before.Rows, after.Rows, strings.Count(tight, ",single,"))
	}
}

func TestRawInputsThatDoNotBelongTogether(t *testing.T) {
	rover := epochs(t, "rtk/rover.obs", 3)
	for _, c := range []struct {
		want string
		opts Options
	}{
		{"no input has any: give a RINEX navigation file of 2021-09-22", withRaw(t, rover, "")},
		{"broadcast.nav: the ephemerides are from another day", withRaw(t, rover, "", "tokyo/broadcast.nav")},
		{"base: the base is from another day", withRaw(t, rover, epochs(t, "tokyo/base.obs", 3), "rtk/broadcast.nav")},
		{"base: the base is from another day", withRaw(t, rover, strings.ReplaceAll(rover, "> 2021 09 22 06", "> 2021 09 23 05"), "rtk/broadcast.nav")},
		{"base: the base is from another day", withRaw(t, rover, recording(t, "captures/rtcm/oem729-msm7.rtcm3"), "rtk/broadcast.nav")},
		{"base: this is neither RINEX nor RTCM 3", withRaw(t, rover, fixFile(gpsStart, 3), "rtk/broadcast.nav")},
		{"gnss: --base corrects raw measurements", withRaw(t, fixFile(gpsStart, 3), rover)},
		{"gnss: --base corrects raw measurements", withRaw(t, recording(t, "captures/ubx/m8n.ubx"), rover)},
		{"give it as --nav", withRaw(t, recording(t, "rtk/broadcast.nav"), "")},
	} {
		if _, err := Run(t.Context(), c.opts, &strings.Builder{}); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("want %q, got %v", c.want, err)
		}
	}
}

func TestAnRTCMBaseTakesItsDateFromTheRover(t *testing.T) {
	reader, err := rinex.NewObsReader(strings.NewReader(epochs(t, "rtk/base.obs", 20)), "base")
	must(t, err)
	var encoder rtcm.Encoder
	var frames []byte
	for raw, err := reader.Next(); err == nil; raw, err = reader.Next() {
		frames = encoder.AppendEpoch(encoder.AppendStation(frames, raw.StationECEF), raw)
	}
	out, _ := solve(t, withRaw(t, epochs(t, "rtk/rover.obs", 20), string(frames), "rtk/broadcast.nav"))
	if fixed := strings.Count(out, ",fixed,"); fixed < 15 {
		t.Errorf("%d of 20 rows are fixed", fixed)
	}
}

func TestABaseBringsItsEphemerides(t *testing.T) {
	opts := withRaw(t, recording(t, "captures/rtcm/oem729-msm7.obs.gz"), recording(t, "captures/rtcm/oem729-msm7.rtcm3"))
	if out, summary := solve(t, opts); summary.Rows != 60 || !strings.Contains(out, ",gnss,") {
		t.Errorf("%d rows; warnings %q", summary.Rows, summary.Warnings)
	}
}

func TestABaseFarFromItsStatedPlaceIsAWarning(t *testing.T) {
	opts := withRaw(t, epochs(t, "rtk/rover.obs", 60), epochs(t, "rtk/base.obs", 60), "rtk/broadcast.nav")
	opts.Solver.BaseECEF = geo.Vec3{X: -3959400, Y: 3385700, Z: 3667900}
	if _, summary := solve(t, opts); !strings.Contains(strings.Join(summary.Warnings, "\n"), " s: the base") {
		t.Errorf("warnings %q", summary.Warnings)
	}
}

func TestABasePlacedByItsHeaderIsAWarning(t *testing.T) {
	opts := withRaw(t, epochs(t, "rtk/rover.obs", 3), epochs(t, "rtk/base.obs", 3), "rtk/broadcast.nav")
	for ecef, want := range map[geo.Vec3]bool{{}: true, {X: -3959400.631, Y: 3385704.533, Z: 3667523.111}: false} {
		opts.Solver.BaseECEF = ecef
		if _, summary := solve(t, opts); strings.Contains(strings.Join(summary.Warnings, "\n"), "RINEX header") != want {
			t.Errorf("with base.ecef %v: warnings %q", ecef, summary.Warnings)
		}
	}
}

func TestWheelsAndRawDataNeedNoIMU(t *testing.T) {
	const samples, start = 100, 1316327400
	wheels := "t,left,right\n"
	for i := range samples {
		wheels += fmt.Sprintf("%.1f,0,0\n", start+float64(i)/10)
	}
	opts := withRaw(t, epochs(t, "rtk/rover.obs", 10), "", "rtk/broadcast.nav")
	opts.Engine.Vehicle, opts.Wheel = engine.Rover, filepath.Join(t.TempDir(), "wheel")
	must(t, os.WriteFile(opts.Wheel, []byte(wheels), 0o600))
	opts.Outages = []Outage{{Start: 4500 * time.Millisecond, Length: 2 * time.Second}}
	if out, summary := solve(t, opts); summary.Rows != samples || summary.Withheld != 2 || !strings.Contains(out, ",single,") {
		t.Errorf("%d rows, %d withheld", summary.Rows, summary.Withheld)
	}
}
