package geo

import (
	"math"
	"math/rand/v2"
	"testing"
)

func nearVec(t *testing.T, what string, got, want Vec3, tolerance float64) {
	t.Helper()
	if !(got.Sub(want).Norm() <= tolerance) {
		t.Fatalf("%s: got %v, want %v within %g", what, got, want, tolerance)
	}
}

func nearMat(t *testing.T, what string, got, want Mat3, tolerance float64) {
	t.Helper()
	for row := range got {
		nearVec(t, what, got[row], want[row], tolerance)
	}
}

func dms(degrees, minutes, seconds float64) float64 {
	return (degrees + minutes/60 + seconds/3600) * Degree
}

func randomPlace(random *rand.Rand, maxHeightM float64) Geodetic {
	return Geodetic{(random.Float64() - 0.5) * math.Pi, (random.Float64() - 0.5) * 2 * math.Pi, -11e3 + random.Float64()*(maxHeightM+11e3)}
}

// farrellPlace is that of Farrell's examples 2.1 to 2.4.
var farrellPlace = Geodetic{dms(34, 0, 0.00174), -dms(117, 20, 0.84965), 251.702}

func TestKnownPlaces(t *testing.T) {
	const toleranceM = 3e-3 // the rounding of Farrell's example 2.1 and exercise 2.4
	for place, ecef := range map[Geodetic]Vec3{
		farrellPlace: {-2430601.828, -4702442.703, 3546587.358},
		{-dms(26, 8, 42.20), dms(28, 3, 0.92), 1660.86}:   {5057590.377, 2694861.463, -2794229.000},
		{-dms(33, 53, 28.15), dms(151, 14, 57.07), 86.26}: {-4646678.571, 2549341.033, -3536478.881},
		{dms(53, 53, 58.61), dms(27, 34, 21.10), 197.21}:  {3338602.399, 1743341.362, 5130327.709},
		{-dms(13, 49, 53.05), -dms(171, 45, 6.71), 8.53}:  {-6130311.688, -888649.276, -1514877.991},
		{0, 0, 0}:               {6378137, 0, 0},
		{0, math.Pi, 10}:        {-6378147, 0, 0},
		{math.Pi / 2, 0, 0}:     {0, 0, 6356752.314245},
		{-math.Pi / 2, 0, 2800}: {0, 0, -6359552.314245},
	} {
		nearVec(t, "ECEF", place.ECEF(), ecef, toleranceM)
		got, _ := Locate(ecef)
		errorM := Vec3{(got.LatRad - place.LatRad) * SemiMajorM, (got.LonRad - place.LonRad) * SemiMajorM, got.HeightM - place.HeightM}
		nearVec(t, "Locate", errorM, Vec3{}, toleranceM)
	}
}

func TestLocalAxes(t *testing.T) {
	want := Mat3{{0.256765, 0.496758, 0.829038}, {0.888348, -0.459170, 0}, {0.380669, 0.736474, -0.559193}}
	nearMat(t, "Farrell's example 2.4", farrellPlace.ECEFToNED(), want, 1e-6)
}

func TestLocateInvertsECEF(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for i := range 20000 {
		place := randomPlace(random, 1000e3)
		if i%10 == 0 { // from kilometres to micrometres off a pole
			place.LatRad = math.Copysign(math.Pi/2-math.Pow(10, -3-9*random.Float64()), place.LatRad)
		}
		got, axes := Locate(place.ECEF())
		nearVec(t, "position", got.ECEF(), place.ECEF(), 1e-6)
		nearMat(t, "axes", axes, place.ECEFToNED(), 1e-12)
	}
}

func TestLocateAtTheCentreIsFinite(t *testing.T) {
	if g, axes := Locate(Vec3{}); !(Vec3{g.LatRad, g.LonRad, g.HeightM}).Finite() || !axes.Diagonal().Finite() {
		t.Errorf("got %v and %v", g, axes)
	}
}
