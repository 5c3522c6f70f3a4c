package geoid

import (
	"encoding/binary"
	"math"
	"os"
	"testing"

	"navd/internal/testenv"
)

func atDeg(lat, lon float64) float64 { return SeparationM(lat*math.Pi/180, lon*math.Pi/180) }

func TestAgainstTheFullGrid(t *testing.T) {
	const headerBytes, rows, perRow = 40, 721, 1440
	gtx, err := os.ReadFile("/usr/share/proj/egm96_15.gtx")
	if err != nil {
		testenv.Missing(t, "egm96_15.gtx of proj-data")
	}
	var area, squares, beyond, worstM float64
	for i := range rows * perRow {
		lat, lon := float64(i/perRow)/4-90, float64(i%perRow)/4-180
		want := math.Float32frombits(binary.BigEndian.Uint32(gtx[headerBytes+4*i:]))
		errM, weight := math.Abs(atDeg(lat, lon)-float64(want)), math.Cos(lat*math.Pi/180)
		if kept := i/perRow%2 == 0 && i%2 == 0; kept && errM > 0.0051 {
			t.Fatalf("the node at %g, %g is %.3f m off: run go generate", lat, lon, errM)
		}
		area, squares, worstM = area+weight, squares+weight*errM*errM, max(worstM, errM)
		if errM > 0.25 {
			beyond += weight
		}
	}
	rmsM := math.Sqrt(squares / area)
	t.Logf("%.3f m RMS, %.2f m at worst, over 0.25 m on %.2f%% of the Earth", rmsM, worstM, 100*beyond/area)
	if rmsM > 0.08 || worstM > 2.5 {
		t.Error("the error is too large")
	}
}

func TestNoSeamAtThePolesOrAt180(t *testing.T) {
	const nearDeg, sameM = 1e-6, 1e-4
	for deg := -180.0; deg <= 180; deg += 1.7 {
		for _, pair := range [][4]float64{
			{90, 0, 90 - nearDeg, deg},
			{-90, 0, -90 + nearDeg, deg},
			{deg / 2, 180 - nearDeg, deg / 2, -180 + nearDeg},
			{deg / 2, deg, deg / 2, deg + 360},
			{89.8, deg, 90.2, deg + 180},
		} {
			if a, b := atDeg(pair[0], pair[1]), atDeg(pair[2], pair[3]); !(math.Abs(a-b) < sameM) {
				t.Fatalf("%v: %.5f m and %.5f m", pair, a, b)
			}
		}
	}
}

func TestNoNumberGivesNoNumber(t *testing.T) {
	if a, b := atDeg(math.NaN(), 0), atDeg(0, math.Inf(-1)); !math.IsNaN(a) || !math.IsNaN(b) {
		t.Errorf("got %g and %g", a, b)
	}
}
