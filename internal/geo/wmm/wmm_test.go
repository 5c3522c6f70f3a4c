package wmm

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"navd/internal/clock"
	"navd/internal/geo"
	"navd/internal/testenv"
)

func place(latDeg, lonDeg, heightKm float64) geo.Geodetic {
	return geo.Geodetic{LatRad: latDeg * geo.Degree, LonRad: lonDeg * geo.Degree, HeightM: heightKm * 1e3}
}

func newYear(year int) clock.Time {
	return clock.FromUTC(time.Date(year, time.January, 1, 0, 0, 0, 0, time.UTC))
}

var midLife = newYear(2027).Add(365 * 12 * time.Hour)

func apartNanoT(a, b geo.NED) float64 { return 1e3 * a.Vec().Sub(b.Vec()).Norm() }

// The test values of the WMM2025 technical report, which are rounded to 0.1 nT.
func TestPublishedValues(t *testing.T) {
	for _, c := range []struct {
		t                               clock.Time
		km, lat, lon, north, east, down float64
	}{
		{newYear(2025), 0, 80, 0, 6521.6, 145.9, 54791.5},
		{newYear(2025), 0, 0, 120, 39677.8, -109.6, -10580.2},
		{newYear(2025), 0, -80, 240, 6117.5, 15751.9, -52022.5},
		{newYear(2025), 100, 80, 0, 6216.0, 92.4, 52598.8},
		{newYear(2025), 100, 0, 120, 37688.6, -96.2, -10152.1},
		{newYear(2025), 100, -80, 240, 5907.6, 14780.3, -49540.7},
		{midLife, 0, 80, 0, 6500.8, 294.5, 54869.4},
		{midLife, 0, 0, 120, 39701.6, -167.4, -10381.8},
		{midLife, 0, -80, 240, 6200.7, 15730.3, -51783.7},
		{midLife, 100, 80, 0, 6196.7, 233.8, 52670.5},
		{midLife, 100, 0, 120, 37711.5, -148.7, -9969.8},
		{midLife, 100, -80, 240, 5984.0, 14760.1, -49317.7},
	} {
		got := Field(place(c.lat, c.lon, c.km), c.t)
		if apartNanoT(got, geo.NED{N: c.north / 1e3, E: c.east / 1e3, D: c.down / 1e3}) > 0.2 {
			t.Errorf("%v: got %v µT", c, got)
		}
	}
}

func TestAgreesWithGeomagnetism(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	start := newYear(2025).UTC().Unix()
	var cases [][4]float64
	for range 1000 {
		unixS := float64(start + random.Int64N(48*yearS/10)) // that package ends the model late in 2029
		cases = append(cases, [4]float64{unixS, 180*random.Float64() - 90, 360*random.Float64() - 180, 31*random.Float64() - 1})
	}
	question, err := json.Marshal(cases)
	if err != nil {
		t.Fatal(err)
	}
	var answers []geo.NED
	if err := json.Unmarshal(testenv.Node(t, "testdata/field.cjs", string(question)), &answers); err != nil {
		t.Fatal(err)
	}
	dip := func(f geo.NED) float64 { return math.Atan2(f.D, math.Hypot(f.N, f.E)) }
	var declinationDeg, dipDeg, nanoT float64
	for i, c := range cases {
		got, want := Field(place(c[1], c[2], c[3]), clock.FromUTC(time.Unix(int64(c[0]), 0))), geo.AsNED(answers[i].Vec().Scale(1e-3))
		declinationDeg = max(declinationDeg, math.Abs(geo.WrapAngle(math.Atan2(got.E, got.N)-math.Atan2(want.E, want.N)))/geo.Degree)
		dipDeg = max(dipDeg, math.Abs(dip(got)-dip(want))/geo.Degree)
		nanoT = max(nanoT, apartNanoT(got, want))
	}
	t.Logf("worst: declination %.4f°, dip %.4f°, field %.2f nT", declinationDeg, dipDeg, nanoT)
	if agrees := declinationDeg < 0.01 && dipDeg < 0.01 && nanoT < 1; !agrees {
		t.Error("want 0.01° and 1 nT")
	}
}

func TestAPoleHasOneField(t *testing.T) {
	inECEF := func(at geo.Geodetic) geo.Vec3 { return at.ECEFToNED().ApplyT(Field(at, midLife).Vec()) }
	for _, lat := range []float64{-90, 90} {
		near := inECEF(place(lat*(1-1e-7), 10, 0))
		for lon := -180.0; lon <= 180; lon += 45 {
			got := inECEF(place(lat, lon, 0))
			if same := got.Sub(near).Norm() < 1e-4; !same {
				t.Errorf("at %v°, %v°: %v µT, but %v a metre away", lat, lon, got, near)
			}
		}
	}
}

func TestDatesAreHeld(t *testing.T) {
	at := place(45, 7, 0)
	for given, held := range map[clock.Time]clock.Time{
		0: midLife, -clock.MaxTime: midLife, clock.Time(clock.Week): midLife,
		newYear(2005): newYear(2020), clock.MaxTime: newYear(2035),
	} {
		if apart := apartNanoT(Field(at, given), Field(at, held)); apart > 0.5 {
			t.Errorf("time %v is %.1f nT from %v", given, apart, held.UTC())
		}
	}
}

func TestFieldDoesNotAllocate(t *testing.T) {
	if n := testing.AllocsPerRun(10, func() { Field(place(45, 7, 0), midLife) }); n != 0 {
		t.Errorf("%v allocations", n)
	}
}
