package replay

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"navd/internal/clock"
	"navd/internal/config"
	"navd/internal/testenv"
)

const gpsStart = 1440437440

// imuRows returns n samples of an IMU at rest, at 100 Hz.
func imuRows(start float64, n int) (text string) {
	var b strings.Builder
	for i := range n {
		fmt.Fprintf(&b, "%.2f,0,0,-9.8,0,0,0\n", start+float64(i)/100)
	}
	return b.String()
}

func imuFile(start float64, n int) string { return "t,ax,ay,az,gx,gy,gz\n" + imuRows(start, n) }

// fixFile returns n fixes of an antenna at rest, at 4 Hz.
func fixFile(start float64, n int) string {
	var b strings.Builder
	b.WriteString("t,lat,lon,h,sn,se,sd\n")
	for i := range n {
		fmt.Fprintf(&b, "%.2f,40,-105,1580,0.02,0.02,0.04\n", start+float64(i)/4)
	}
	return b.String()
}

func recording(t *testing.T, name string) string {
	t.Helper()
	data, err := os.ReadFile(testenv.Shared(t, "data", name))
	must(t, err)
	return string(data)
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// options puts those contents that are not empty into the files "imu" and "gnss".
func options(t *testing.T, imu, gnss string, outages ...Outage) Options {
	dir := t.TempDir()
	write := func(name, content string) string {
		if content == "" {
			return ""
		}
		must(t, os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600))
		return filepath.Join(dir, name)
	}
	return Options{IMU: write("imu", imu), GNSS: write("gnss", gnss), Outages: outages, Engine: config.Default().Engine()}
}

type row struct {
	time       clock.Time
	text, mode string
}

// play replays, and checks that time strictly increases.
func play(t *testing.T, opts Options) ([]row, Summary) {
	t.Helper()
	var out bytes.Buffer
	summary, err := Run(t.Context(), opts, &out)
	must(t, err)
	lines := slices.Collect(strings.Lines(out.String()))
	mode := slices.Index(strings.Split(lines[0], ","), "mode")
	var rows []row
	for i, line := range lines[1:] {
		cells := strings.Split(line, ",")
		at, err := clock.ParseTime(cells[0])
		if err != nil || i > 0 && at <= rows[i-1].time {
			t.Fatalf("row %d has a bad time: %s", i, line)
		}
		rows = append(rows, row{at, line, cells[mode]})
	}
	if summary.Rows != int64(len(rows)) {
		t.Errorf("the summary counts %d rows of %d", summary.Rows, len(rows))
	}
	return rows, summary
}

func TestARowForEachSampleAndNoneBefore(t *testing.T) {
	rows, _ := play(t, options(t, imuFile(100, 301), fixFile(95, 33)))
	if len(rows) != 301 || rows[0].time != 100e9 || rows[300].mode != "aided" {
		t.Errorf("got %d rows, from %s to %s", len(rows), rows[0].text, rows[len(rows)-1].text)
	}
}

func TestALateSampleKeepsItsRow(t *testing.T) {
	imu := "t,ax,ay,az,gx,gy,gz,arrival\n99.99,0,0,-9.8,0,0,0,100.1\n100,0,0,-9.8,0,0,0,100.05\n100.01,0,0,-9.8,0,0,0,100.1\n"
	if rows, _ := play(t, options(t, imu, fixFile(100, 1))); len(rows) != 3 || rows[0].mode != "init" {
		t.Errorf("got %v", rows)
	}
}

func TestEpochsFillAHoleInTheIMU(t *testing.T) {
	rows, _ := play(t, options(t, imuFile(100, 101)+imuRows(103, 101), fixFile(100, 21)))
	// The epoch at 103 s leaves that time to the sample.
	want := []clock.Time{101.75e9, 102e9, 102.25e9, 102.5e9, 102.75e9, 104.75e9, 105e9}
	var got []clock.Time
	for _, r := range rows {
		if r.time > 101e9 && r.time < 103e9 || r.time > 104e9 {
			if got = append(got, r.time); r.mode != "gnss" {
				t.Errorf("want mode gnss: %s", r.text)
			}
		}
	}
	if !slices.Equal(got, want) || len(rows) != 202+len(want) {
		t.Errorf("got %d rows, with epochs at %v", len(rows), got)
	}
}

func TestGNSSAloneGivesARowForEachEpoch(t *testing.T) {
	rows, _ := play(t, options(t, "", fixFile(100, 8)+"102,,,,,,\n"))
	if len(rows) != 9 || rows[0].mode != "gnss" || !strings.HasPrefix(rows[8].text, "102.000000,,,,") {
		t.Errorf("got %v", rows)
	}
	// Each epoch of the reference was taken from this capture by another program.
	rows, _ = play(t, options(t, "", recording(t, "walk/gnss.ubx")))
	for _, line := range strings.Split(strings.TrimSpace(recording(t, "walk/reference.csv")), "\n")[1:] {
		at, err := clock.ParseTime(line[:strings.IndexByte(line, ',')])
		must(t, err)
		if !slices.ContainsFunc(rows, func(r row) bool { return r.time.Sub(at).Abs() < 3*time.Millisecond }) {
			t.Fatalf("no row at %v", at)
		}
	}
}

func TestAFixCountsFromItsArrival(t *testing.T) {
	for arrivals, want := range map[[2]string]clock.Time{
		{"", ""}:             101e9, // on a tie the fix goes first
		{"101.125", "101.3"}: 101.13e9,
		{"101.4", "101.25"}:  101.25e9, // the second overtakes the first
	} {
		fixes := fmt.Sprintf("t,lat,lon,h,arrival\n101,40,-105,1580,%s\n101.2,40,-105,1580,%s\n", arrivals[0], arrivals[1])
		rows, _ := play(t, options(t, imuFile(100, 170), fixes))
		i := slices.IndexFunc(rows, func(r row) bool { return strings.Contains(r.text, ",1580.") || strings.Contains(r.text, ",1579.") })
		if i < 0 || rows[i].time != want {
			t.Errorf("arrivals %q: the first position is in row %d, want it at %v", arrivals, i, want)
		}
	}
}

func TestOutagesCountFromTheFirstSample(t *testing.T) {
	rows, summary := play(t, options(t, imuFile(100, 1000), fixFile(90, 80), Outage{Start: 2 * time.Second, Length: 3 * time.Second}))
	if summary.Withheld != 12 || rows[300].mode != "aided" || rows[450].mode != "coasting" || rows[600].mode != "aided" {
		t.Errorf("%d fixes withheld; modes %s, %s, %s", summary.Withheld, rows[300].mode, rows[450].mode, rows[600].mode)
	}
}

func TestCuttingTheInputsChangesNoEarlierRow(t *testing.T) {
	for _, c := range []struct{ imu, gnss string }{{"drive/imu.csv", "drive/fixes.csv"}, {"walk/imu.csv", "walk/gnss.ubx"}} {
		imu, gnss := recording(t, c.imu), recording(t, c.gnss)
		outage := Outage{Start: 50 * time.Second, Length: 5 * time.Second, Every: 20 * time.Second}
		whole, _ := play(t, options(t, imu[:len(imu)*3/4], gnss, outage))
		for _, percent := range []int{3, 17, 41} {
			imu, gnss := imu[:len(imu)*percent/100], gnss[:len(gnss)*percent/100] // in the middle of a line or frame
			_, samples := play(t, options(t, imu, ""))
			_, epochs := play(t, options(t, "", gnss))
			cut, _ := play(t, options(t, imu, gnss, outage))
			n := 0
			for ; n < len(cut) && cut[n].time <= min(samples.Last, epochs.Last); n++ {
				if cut[n] != whole[n] {
					t.Fatalf("%s cut at %d%% changes\n%sto\n%s", c.imu, percent, whole[n].text, cut[n].text)
				}
			}
			if n < 100 {
				t.Errorf("%s cut at %d%%: only %d rows to compare", c.imu, percent, n)
			}
		}
	}
}

func TestAllocationDoesNotGrowWithTheRecording(t *testing.T) {
	allocations := func(seconds int) float64 {
		opts := options(t, imuFile(100, 100*seconds), fixFile(100, 4*seconds))
		var out bytes.Buffer
		out.Grow(4 << 20)
		return testing.AllocsPerRun(1, func() {
			out.Reset()
			_, err := Run(t.Context(), opts, &out)
			must(t, err)
		})
	}
	if short, long := allocations(10), allocations(100); long > short+50 {
		t.Errorf("%v allocations for 10 s, and %v for 100 s", short, long)
	}
}

func BenchmarkReplayDrive(b *testing.B) {
	file := func(name string) string { return testenv.Shared(b, "data", "drive", name) }
	opts := Options{IMU: file("imu.csv"), GNSS: file("fixes.csv"), Engine: config.Default().Engine()}
	var rows int64
	for b.Loop() {
		summary, err := Run(b.Context(), opts, io.Discard)
		if err != nil {
			b.Fatal(err)
		}
		rows += summary.Rows
	}
	b.ReportMetric(float64(rows)/b.Elapsed().Seconds(), "samples/s")
}
