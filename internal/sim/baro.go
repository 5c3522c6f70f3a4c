package sim

import (
	"math"

	"navd/internal/geo"
	"navd/internal/sensor"
)

// Baro is a simulated barometer, in the standard atmosphere over Scenario.SurfaceM.
type Baro struct {
	Timing
	LeverBody geo.Vec3 // which the owner cannot declare

	NoisePa     float64
	OffsetPa    float64 // of the pressure at sea level, at the start
	DriftPaPerS float64 // of that offset at first: it swings with a period of half a day
	WarmerK     float64 // than the standard, at every height
}

// The standard atmosphere of ISO 2533, to 20 km.
const (
	seaLevelPa, seaLevelK = 101325, 288.15
	lapseKPerM            = 0.0065
	tropopauseM           = 11e3
	airJPerKgK            = 287.05287
	geopotentialRadiusM   = 6356766
)

const weatherRadPerS = 2 * math.Pi / (12 * 3600)

func (b *Baro) measure(p *probe, surfaceM float64) {
	const hydrostaticKPerM = geo.StandardGravity / airJPerKgK
	heightM := p.now.heightM(b.LeverBody) - surfaceM
	heightM *= geopotentialRadiusM / (geopotentialRadiusM + heightM)
	belowK := seaLevelK + b.WarmerK
	hereK := belowK - lapseKPerM*min(heightM, tropopauseM)
	share := math.Pow(hereK/belowK, hydrostaticKPerM/lapseKPerM) * math.Exp(-hydrostaticKPerM*max(heightM-tropopauseM, 0)/hereK)
	weatherPa := b.OffsetPa + b.DriftPaPerS*math.Sin(weatherRadPerS*p.t)/weatherRadPerS
	p.set(sensor.PressurePa, (seaLevelPa+weatherPa)*share, b.NoisePa)
}
