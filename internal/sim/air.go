package sim

import (
	"math"
	"time"

	"navd/internal/clock"
	"navd/internal/geo"
	"navd/internal/gnss"
)

// The ionosphere is a thin shell with a bulge that follows the Sun, and a travelling wave.
// Its delays are straight up, on L1.
const (
	shellRadiusM    = 6371e3 + 420e3
	nightM, bulgeM  = 1.7, 5.0
	bulgeHour       = 14.5 // local time
	waveM           = 0.04
	waveLengthM     = 250e3
	wavePeriodS     = 1100.0
	ionoReferenceHz = 1575.42e6
)

// broadcastIonosphere is a rough fit to the shell, as the real broadcast is to the real one.
var broadcastIonosphere = gnss.Klobuchar{Alpha: [4]float64{10 * 0x1p-30, 0, -0x1p-24}, Beta: [4]float64{44 * 0x1p11}}

// ionosphereM returns the delay of L1's code along a unit vector from an antenna.
func ionosphereM(now clock.Time, antennaECEF, toward geo.Vec3) float64 {
	along := antennaECEF.Dot(toward)
	inShell := math.Sqrt(max(along*along+shellRadiusM*shellRadiusM-antennaECEF.Dot(antennaECEF), 1))
	pierce := antennaECEF.AddScaled(inShell-along, toward)

	_, intoWeek := now.Week()
	bulge := aboutZ(geo.Vec3{X: 1}, 2*math.Pi*(bulgeHour-(intoWeek%(24*time.Hour)).Hours())/24)
	lit := max(bulge.Dot(pierce)/shellRadiusM, 0)
	wave := math.Sin(2 * math.Pi * (pierce.Z/waveLengthM + now.SecondsSince(0)/wavePeriodS))
	return (nightM + bulgeM*lit*lit + waveM*wave) * shellRadiusM / inShell
}

// troposphereM returns the delay of a humid day: two exponential layers, with Chao's mappings.
func troposphereM(heightM, elevationRad float64) float64 {
	const dryM, dryScaleM, wetM, wetScaleM = 2.32, 8300, 0.16, 2200
	sin, tan := math.Sin(elevationRad), math.Tan(elevationRad)
	return dryM*math.Exp(-heightM/dryScaleM)/(sin+0.00143/(tan+0.0445)) + wetM*math.Exp(-heightM/wetScaleM)/(sin+0.00035/(tan+0.017))
}
