package aid

import (
	"math"

	"navd/internal/ekf"
	"navd/internal/geo"
	"navd/internal/mech"
	"navd/internal/sensor"
)

const (
	// surfaceSigmaM is a doubt of the surface's height so wide that the first reading says
	// nothing of the vehicle's. surfaceWalkM, per √s, follows tides and the weather.
	surfaceSigmaM, surfaceWalkM = 1000.0, 0.002

	// The noise until it has been measured, and the least.
	depthUnknownM, depthLeastM = 0.2, 0.01
)

// Depth is a pressure gauge (Farrell 12.5.3):
//
//	measured = height of the surface − height of the gauge.
//
// Lakes, the geoid and tides put the surface anywhere, so its height is a state, and the
// gauge shows only how the vehicle's height changes.
type Depth struct {
	Gate
	surface ekf.Block
	noise   grain
	series  channel

	leverBody          geo.Vec3
	measured, variance float64
}

// SurfaceM returns the surface's height above the ellipsoid, if there has been a reading.
func (a *Depth) SurfaceM(p mech.Process) Estimate {
	if a.surface.Size() == 0 {
		return Estimate{}
	}
	return EstimateOf(p.Filter(), a.surface)
}

// Loosen forgets where the surface is, for when the height is about to be moved.
func (a *Depth) Loosen(p mech.Process) {
	if a.surface.Size() > 0 {
		expect(p.Filter(), a.surface, Estimate{p.Filter().Value(a.surface), surfaceSigmaM})
	}
}

// Fuse implements Instrument.
func (a *Depth) Fuse(p mech.Process, m *ekf.Measurement, r *sensor.Reading, s *Setting) Result {
	a.leverBody, a.measured = s.Rig.Depth.LeverBody, r.Values[sensor.DepthM]
	if f := p.Filter(); a.surface.Size() == 0 {
		a.surface = f.MustAdd(ekf.Prior{Name: "surface", Size: 1, Sigma: surfaceSigmaM, Walk: surfaceWalkM})
		f.SetValue(a.surface, residualOf(p, a, m))
	}
	a.variance = a.noise.before(&a.series, r.Time, a.measured, residualOf(p, a, m), depthLeastM, depthUnknownM)
	result := a.Gate.Fuse(p, a, m, r.Time)
	a.noise.after(&a.series, residualOf(p, a, m), result.Outcome, depthLeastM)
	result.Grip = GripClimb
	return result
}

// Linearize implements Model.
func (a *Depth) Linearize(p mech.Process, m *ekf.Measurement) {
	at, ecefToNED := geo.Locate(p.PositionOf(a.leverBody, &m.Scratch))
	row := m.Add(a.measured-(p.Filter().Value(a.surface)-at.HeightM), a.variance)
	row.AddAlong(ecefToNED[2], &m.Scratch)
	row.Add(a.surface, 1)
}

// Recover implements Model. A step is the gauge's, or was in the reading that placed the
// surface, so the next reading places it anew. A residual that grew shows a wrong climb.
func (a *Depth) Recover(p mech.Process, d Dispute) Outcome {
	if d.Steady {
		a.Loosen(p)
		return Rejected
	}
	p.Unsettle(mech.Upset{PositionSigmaM: math.Abs(a.series.left), VelocitySigmaMPerS: 2 * d.Moved / d.Seconds})
	return Reset
}
