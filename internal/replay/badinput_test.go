package replay

import (
	"bytes"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("got %v, want an error with %q", err, part)
		}
	}
}

func TestBadInputIsNamedBeforeAnyRow(t *testing.T) {
	imu, fixes := imuFile(gpsStart, 200), fixFile(gpsStart, 8)
	for _, c := range []struct {
		imu, gnss string
		want      []string
	}{
		{"", "", []string{"nothing to replay"}},
		{"\n", fixes, []string{"imu: the file is empty"}},
		{imu, fixFile(0, 0), []string{"gnss: there is no whole row"}},
		{fixes, imu, []string{"imu:1: missing column ax"}},
		{imu, "t,lat,h\n1,2,3\n", []string{"gnss:1: missing column lon"}},
		{imu, "# a receiver\n$GPTXT,01,01,02,hello*2F\r\n", []string{"gnss: no usable epoch", "1 NMEA"}},
		{imu, "\x00\x01\x02", []string{"gnss: no usable epoch", "baud rate"}},
		{imu, fixFile(gpsStart-60, 8), []string{"do not overlap", "different runs",
			"imu runs from t=1440437440.000000 (line 2) to 1440437441.990000 (line 201)",
			"gnss runs from t=1440437380.000000 (line 2) to 1440437381.750000 (line 9)"}},
		{imu, fixFile(gpsStart+100, 8), []string{"do not overlap", "gnss starts 1m38.01s after"}},
		{imuFile(gpsStart+315964800-18, 200), fixes, []string{"imu looks like Unix time"}},
		{imu, fixFile(gpsStart+315964800, 8), []string{"gnss looks like Unix time"}},
		{imuFile(gpsStart%604800, 200), fixes, []string{"imu looks like GPS time of week"}},
		{imuFile(0, 200), fixes, []string{"imu looks like time since a start"}},
		{imu, fixFile(gpsStart-1024*604800, 8), []string{"gnss looks 1024 weeks early"}},
	} {
		var out bytes.Buffer
		_, err := Run(t.Context(), options(t, c.imu, c.gnss), &out)
		if wantError(t, err, c.want...); out.Len() > 0 {
			t.Errorf("%v, but rows were written", err)
		}
	}
}

func TestBadInputIsNamedWhenMet(t *testing.T) {
	imu, fixes := imuFile(100, 200), fixFile(100, 8)
	for want, opts := range map[string]Options{
		"imu:202: column t: time runs backwards": options(t, imu+imuRows(101, 5), fixes),
		"gnss:10: column t: time runs backwards": options(t, imu, fixes+"100,40,-105,1580,1,1,1\n"),
		`gnss:10: column h: "nan"`:               options(t, imu, fixes+"102,40,-105,nan,1,1,1\n"),
		"do not overlap":                         options(t, imu, fixFile(103, 8)),
		"none: cannot read: no such file":        {IMU: filepath.Join(t.TempDir(), "none")},
		"this is a folder":                       {GNSS: t.TempDir()},
	} {
		_, err := Run(t.Context(), opts, new(bytes.Buffer))
		wantError(t, err, want)
	}
}

func TestCaptureThatRunsBackwards(t *testing.T) {
	capture := recording(t, "walk/gnss.ubx")
	_, err := Run(t.Context(), options(t, "", capture+capture), new(bytes.Buffer))
	wantError(t, err, "gnss: byte 155", "time runs backwards")
}

func TestParseOutage(t *testing.T) {
	for _, text := range []string{"", "80", "1:2:3:4", "a:1", "-1:1", "1:0", "1:1:0", "1:nan", "1:inf", "1:1e30"} {
		if _, err := ParseOutage(text); err == nil {
			t.Errorf("%q was accepted", text)
		}
	}
	const s = time.Second
	for text, covered := range map[string]map[time.Duration]bool{
		"0:1.5":    {-1: false, 0: true, 1.5e9 - 1: true, 1.5e9: false},
		"80:15:45": {35 * s: false, 80*s - 1: false, 80 * s: true, 95 * s: false, 125*s - 1: false, 125 * s: true, 140*s - 1: true, 140 * s: false},
	} {
		outage, err := ParseOutage(text)
		must(t, err)
		for at, want := range covered {
			if outage.covers(at) != want {
				t.Errorf("%s covers %v: got %v", text, at, !want)
			}
		}
	}
}
