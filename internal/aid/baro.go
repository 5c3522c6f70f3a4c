package aid

import (
	"math"

	"navd/internal/ekf"
	"navd/internal/geo"
	"navd/internal/mech"
	"navd/internal/sensor"
)

const (
	// baroWalkM, per √s, covers weather of 2 hPa an hour and a sensor that warms up.
	baroWalkM = 0.06

	// Air that is 12 K off the standard's stretches heights by baroScale. That changes over
	// baroScaleS.
	baroScale, baroScaleS = 0.04, 4 * 3600.0

	// Gusts, and the vehicle's own wash, read as gustM of height for gustS.
	gustM, gustS = 0.5, 3.0

	// The noise until it has been measured, and the least: most parts smooth their output.
	unknownBaroM, leastBaroM = 1.0, 0.15
)

// PressureAltitudeM returns the height at which the standard atmosphere has a pressure. Its
// two layers reach to 20 km, and the upper one is 0.1% off at 26 km.
func PressureAltitudeM(pressurePa float64) float64 {
	const (
		seaPa, seaK, lapseKPerM = 101325.0, 288.15, 0.0065
		metresPerK              = 287.053 / geo.StandardGravity // of scale height, in dry air
		tropopauseM, abovePa    = 11000.0, 22632.06
	)
	if pressurePa < abovePa {
		return tropopauseM + metresPerK*(seaK-lapseKPerM*tropopauseM)*math.Log(abovePa/pressurePa)
	}
	return seaK / lapseKPerM * (1 - math.Pow(pressurePa/seaPa, lapseKPerM*metresPerK))
}

// Baro is a barometer. It holds the height where something else has put it:
//
//	pressure altitude = h + scale·(h − h₀) + offset + gust + white noise.
type Baro struct {
	Gate
	offset, scale, gust ekf.Block
	baseM               float64 // h₀

	altitudeM, variance float64
	differences         differencer
	noise               scatter
}

// Fuse implements Instrument.
func (a *Baro) Fuse(p mech.Process, m *ekf.Measurement, r *sensor.Reading, _ *Setting) Result {
	a.altitudeM = PressureAltitudeM(r.Values[sensor.PressurePa])
	if d, _, ok := a.differences.add(r.Time, geo.Vec3{Z: a.altitudeM}); ok {
		a.noise.add(d.Z*d.Z/whiteGain, leastBaroM*leastBaroM)
	}
	a.variance, a.strict = max(a.noise.variance(unknownBaroM*unknownBaroM), leastBaroM*leastBaroM), true
	if a.offset.Size() == 0 {
		a.addStates(p.Filter())
		a.anchor(p, m)
	}
	result := a.Gate.Fuse(p, a, m, r.Time)
	if result.Outcome == Reanchored {
		a.anchor(p, m)
		a.Gate.Fuse(p, a, m, r.Time)
	}
	result.Grip, result.LogLikelihood = GripClimb, 0 // it says nothing of heading
	return result
}

func (a *Baro) addStates(f *ekf.Filter) {
	a.offset = f.MustAdd(ekf.Prior{Name: "barometer offset", Size: 1, Walk: baroWalkM})
	a.scale = f.MustAdd(ekf.Prior{Name: "barometer scale", Size: 1, Sigma: baroScale, TimeConstantS: baroScaleS})
	a.gust = f.MustAdd(ekf.Prior{Name: "gust", Size: 1, Sigma: gustM, TimeConstantS: gustS})
}

// anchor makes the offset whatever fits the reading, and so loose that the next update moves
// nothing else.
func (a *Baro) anchor(p mech.Process, m *ekf.Measurement) {
	at, toNED := geo.Locate(p.PositionOf(geo.Vec3{}, &m.Scratch))
	doubt := toNED[2].Dot(p.Filter().Covariance(&m.Scratch, &m.Scratch).Apply(toNED[2]))
	a.baseM = at.HeightM
	expect(p.Filter(), a.offset, Estimate{a.altitudeM - at.HeightM, snapSigmaM + 10*math.Sqrt(max(doubt, 0))})
}

// Linearize implements Model.
func (a *Baro) Linearize(p mech.Process, m *ekf.Measurement) {
	f := p.Filter()
	at, toNED := geo.Locate(p.PositionOf(geo.Vec3{}, &m.Scratch))
	riseM, scale := at.HeightM-a.baseM, f.Value(a.scale)
	row := m.Add(a.altitudeM-at.HeightM-scale*riseM-f.Value(a.offset)-f.Value(a.gust), a.variance)
	row.AddAlong(toNED[2].Scale(-1-scale), &m.Scratch)
	row.Add(a.offset, 1)
	row.Add(a.scale, riseM)
	row.Add(a.gust, 1)
}

// Recover implements Model. A step is the sensor's, as when a hatch is shut. A residual that
// runs away may also be a wrong rate of climb.
func (a *Baro) Recover(p mech.Process, d Dispute) Outcome {
	if !d.Steady {
		p.Unsettle(mech.Upset{VelocitySigmaMPerS: d.Moved / d.Seconds})
	}
	return Reanchored
}
