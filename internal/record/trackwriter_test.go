package record

import (
	"errors"
	"fmt"
	"math"
	"os/exec"
	"strings"
	"testing"
	"time"

	"navd/internal/clock"
	"navd/internal/engine"
	"navd/internal/geo"
	"navd/internal/testenv"
)

// noon is 2025-08-28T12:00:00Z, when GPS time was 18 s ahead.
const noon = clock.Time((1756382400 - 315964800 + 18) * time.Second)

func trackOf(t *testing.T, format string, rows ...engine.Solution) (string, []string) {
	t.Helper()
	var out strings.Builder
	w := NewTrackWriter(&out, format, "a<b & \"c\"\x01")
	for i := range rows {
		if err := w.Write(&rows[i]); err != nil {
			t.Fatal(err)
		}
	}
	warnings, err := w.Finish()
	if err != nil {
		t.Fatal(err)
	}
	return out.String(), warnings
}

func TestMapsAreReadByExpat(t *testing.T) {
	const list = `import sys, xml.etree.ElementTree as T
for e in T.parse(sys.stdin.buffer).iter():
    print(e.tag.split("}")[1], *[e.get(k) for k in ("lat", "lon") if e.get(k)], *ascii(e.text or "")[1:-1].replace("\\n", " ").split(), end="|")`
	rows := []engine.Solution{ // at 0°, 0° the geoid of EGM96 is 17.16 m above the ellipsoid
		{Time: noon - 1e9},
		{Time: noon, Known: knownPosition, Position: geo.Geodetic{HeightM: 117.16}},
		{Time: noon + 25e7, Known: knownPosition, Position: geo.Geodetic{HeightM: 117.16}},
		{Time: noon + 1e9},
		{Time: noon + 2e9, Known: engine.KnownHorizontal, Position: geo.Geodetic{LatRad: geo.Degree, LonRad: math.Pi - 1e-13}},
	}
	const name = `|name a<b & "c"\ufffd|`
	for format, parts := range map[string][]string{
		"gpx": {name + "trkseg|trkpt 0.000000000 0.000000000|ele 100.0", "|time 2025-08-28T12:00:00Z|geoidheight 17.1", "|time 2025-08-28T12:00:00.25Z|",
			"|trkseg|trkpt 1.000000000 -180.000000000|time 2025-08-28T12:00:02Z|"},
		"kml": {name, "|begin 2025-08-28T12:00:00Z|end 2025-08-28T12:00:00.25Z|", "|LineString|altitudeMode absolute|coordinates 0.000000000,0.000000000,100.0",
			"|Point|altitudeMode clampToGround|coordinates -180.000000000,1.000000000|"},
	} {
		document, _ := trackOf(t, format, rows...)
		python := exec.CommandContext(t.Context(), testenv.Program(t, "python3"), "-c", list)
		python.Stdin = strings.NewReader(document)
		got, err := python.CombinedOutput()
		for _, part := range parts {
			if err != nil || !strings.Contains(string(got), part) {
				t.Errorf("%s: error %v; %s\nlacks %s", format, err, got, part)
			}
		}
	}
}

func TestLongKMLLinesJoinUp(t *testing.T) {
	rows := make([]engine.Solution, maxLinePoints+1)
	for i := range rows {
		rows[i] = engine.Solution{Time: clock.Time(i), Known: engine.KnownHorizontal, Position: geo.Geodetic{LatRad: float64(i) * 1e-4 * geo.Degree}}
	}
	got, warnings := trackOf(t, "kml", rows...)
	if strings.Count(got, "<LineString>") != 2 || strings.Count(got, ",0.999900000\n") != 2 || strings.Contains(got, "TimeSpan") || len(warnings) != 1 {
		t.Errorf("want two undated lines that share a point; warnings %q, end %s", warnings, got[len(got)-400:])
	}
}

func TestTUMIsEastNorthUp(t *testing.T) {
	got, warnings := trackOf(t, "tum", engine.Solution{Time: noon, Known: knownPosition},
		engine.Solution{Time: noon + 5e8, Known: knownPosition | knownAttitude, Position: geo.Geodetic{LonRad: 3 / geo.SemiMajorM, HeightM: 2}})
	var stamp string
	var x, y, z float64
	var q geo.Quat
	_, err := fmt.Sscan(strings.Split(got, "\n")[3], &stamp, &x, &y, &z, &q.X, &q.Y, &q.Z, &q.W)
	forward, up := q.Apply(geo.Vec3{X: 1}), q.Apply(geo.Vec3{Z: 1})
	if err != nil || stamp != "1756382400.500" || x != 3 || y != 0 || z != 2 || forward.Y < 0.9999 || up.Z < 0.9999 || len(warnings) != 1 {
		t.Errorf("want a level body that faces north, 3 m east and 2 m up; got %v, %q:\n%s", err, warnings, got)
	}
	if _, err := NewTrackWriter(new(strings.Builder), "tum", "").Finish(); !errors.Is(err, ErrNoTrack) {
		t.Errorf("an empty track gave %v", err)
	}
}
