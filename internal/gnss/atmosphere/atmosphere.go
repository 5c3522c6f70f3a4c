// Package atmosphere models how the ionosphere and the troposphere delay a satellite's signal.
package atmosphere

import (
	"math"

	"navd/internal/clock"
	"navd/internal/geo"
	"navd/internal/gnss"
)

// L1Hz is the frequency at which the ionosphere's delay is given. It goes as 1/f².
const L1Hz = 1575.42e6

// middling stands in until parameters are broadcast. GPS sent them on 2004-01-01, halfway down
// a solar cycle, and RTKLIB has the same default.
var middling = gnss.Klobuchar{
	Alpha: [4]float64{0.1118e-7, -0.7451e-8, -0.5961e-7, 0.1192e-6},
	Beta:  [4]float64{0.1167e6, -0.2294e6, -0.1311e6, 0.1049e7},
}

// IonosphereM returns the delay of the code at L1 by the broadcast model (Farrell C.5), whose
// angles are in semicircles. The phase is advanced by as much.
func IonosphereM(k gnss.Klobuchar, t clock.Time, at geo.Geodetic, azimuthRad, elevationRad float64) float64 {
	const dayS, peakS, nightS, shortestS = 86400.0, 50400.0, 5e-9, 72000.0
	if k == (gnss.Klobuchar{}) {
		k = middling
	}
	toPierce := 0.0137/(max(elevationRad, 0)/math.Pi+0.11) - 0.022
	lat := min(max(at.LatRad/math.Pi+toPierce*math.Cos(azimuthRad), -0.416), 0.416)
	lon := at.LonRad/math.Pi + toPierce*math.Sin(azimuthRad)/math.Cos(lat*math.Pi)
	magnetic := lat + 0.064*math.Cos((lon-1.617)*math.Pi)
	cubic := func(c [4]float64) float64 { return c[0] + magnetic*(c[1]+magnetic*(c[2]+magnetic*c[3])) }

	_, ofWeek := t.Week()
	localS := dayS/2*lon + ofWeek.Seconds()
	localS -= dayS * math.Floor(localS/dayS)
	zenithS := nightS
	if x := 2 * math.Pi * (localS - peakS) / max(cubic(k.Beta), shortestS); math.Abs(x) < 1.57 {
		zenithS += max(cubic(k.Alpha), 0) * (1 - x*x/2 + x*x*x*x/24)
	}
	return gnss.LightMPerS * zenithS * IonosphereSlant(elevationRad)
}

// IonosphereSlant returns the ionosphere's delay at an elevation over that at the zenith.
func IonosphereSlant(elevationRad float64) float64 {
	low := 0.53 - max(elevationRad, 0)/math.Pi
	return 1 + 16*low*low*low
}

// TroposphereM returns Saastamoinen's delay in a standard atmosphere.
func TroposphereM(at geo.Geodetic, elevationRad float64) float64 {
	dryM, wetM := zenithM(at)
	return (dryM + wetM) * TroposphereSlant(elevationRad)
}

// TroposphereSlant returns the troposphere's delay at an elevation over that at the zenith, by
// Black and Eisner's formula. Unlike the cosecant it allows for the curve of the Earth, which
// is worth 0.4 m at 10°.
func TroposphereSlant(elevationRad float64) float64 {
	sin := math.Sin(max(elevationRad, 0))
	return 1.001 / math.Sqrt(0.002001+sin*sin)
}

func zenithM(at geo.Geodetic) (dryM, wetM float64) {
	const (
		seaHPa, seaK, lapseKPerM, humidity = 1013.25, 288.15, 0.0065, 0.7
		tropopauseM, scaleHeightM          = 11000.0, 6342.0 // above it the air is equally cold, and thins exponentially
		lowestM                            = -1000.0
	)
	heightM := min(max(at.HeightM, lowestM), tropopauseM)
	thinning := math.Exp(-max(at.HeightM-tropopauseM, 0) / scaleHeightM)
	kelvin := seaK - lapseKPerM*heightM
	pressureHPa := seaHPa * math.Pow(kelvin/seaK, 5.2559) * thinning
	vapourHPa := humidity * 6.108 * math.Exp((17.15*kelvin-4684)/(kelvin-38.45)) * thinning
	gravity := 1 - 0.00266*math.Cos(2*at.LatRad) - 0.28e-6*heightM
	return 0.0022768 * pressureHPa / gravity, 0.002277 * (1255/kelvin + 0.05) * vapourHPa
}
