package geo

import (
	"math"
	"math/rand/v2"
	"testing"
)

const milliGal = 1e-5 // m/s²

func gravityNED(place Geodetic) Vec3 { return place.ECEFToNED().Apply(Gravity(place.ECEF())) }

// somigliana returns WGS-84 normal gravity by the closed formula, with the series for height.
func somigliana(place Geodetic) float64 {
	const equator, k, m = 9.7803253359, 0.00193185265241, 0.00344978650684
	sin2, h := math.Pow(math.Sin(place.LatRad), 2), place.HeightM/SemiMajorM
	surface := equator * (1 + k*sin2) / math.Sqrt(1-Eccentricity2*sin2)
	return surface * (1 - 2*(1+Flattening+m-2*Flattening*sin2)*h + 3*h*h)
}

func TestGravityAgreesWithSomigliana(t *testing.T) {
	for latDeg := -90.0; latDeg <= 90; latDeg += 5 {
		place := Geodetic{latDeg * Degree, 3 * latDeg * Degree, 0}
		nearVec(t, "on the ellipsoid", gravityNED(place), Vec3{Z: somigliana(place)}, 0.001*milliGal)
		for _, place.HeightM = range []float64{-5e3, 1e3, 10e3} {
			// The plumb line curves towards the pole, by 0.17″ for each km at 45°.
			want := Vec3{-8.13e-9 * place.HeightM * math.Sin(2*place.LatRad), 0, somigliana(place)}
			nearVec(t, "at height", gravityNED(place), want, 0.1*milliGal)
		}
	}
}

// Farrell's eq. 2.8 has the constants of GRS 80, whose gravity is 0.14 mGal more.
func TestGravityAgreesWithFarrell(t *testing.T) {
	for latDeg, want := range map[float64]float64{0: 9.7803267715, 34: 9.7964938296, 45: 9.8061992025, 90: 9.8321863685} {
		nearVec(t, "gravity", gravityNED(Geodetic{LatRad: latDeg * Degree}), Vec3{Z: want - 0.143*milliGal}, 0.002*milliGal)
	}
}

func TestGravityGradientAgreesWithDifferences(t *testing.T) {
	const stepM, verticalGradient = 10, 3.086e-6
	random := rand.New(rand.NewPCG(2, 2))
	for range 200 {
		ecef := randomPlace(random, 20e3).ECEF()
		for _, axis := range Identity() {
			want := Gravity(ecef.AddScaled(stepM, axis)).Sub(Gravity(ecef.AddScaled(-stepM, axis))).Scale(0.5 / stepM)
			// The flattening that is left out is worth 6·J2 of the vertical gradient at a pole.
			nearVec(t, "gradient", GravityGradient(ecef).Apply(axis), want, 6.1*j2*verticalGradient)
		}
		// Laplace's equation leaves only the centrifugal term, which the above is too coarse to see.
		trace := GravityGradient(ecef).Diagonal().Dot(Splat(1))
		if want := 2 * EarthRateRadPerS * EarthRateRadPerS; math.Abs(trace/want-1) > 1e-9 {
			t.Fatalf("the trace is %g, want %g", trace, want)
		}
	}
}
