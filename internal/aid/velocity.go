package aid

import (
	"navd/internal/clock"
	"navd/internal/ekf"
	"navd/internal/geo"
	"navd/internal/gnss"
	"navd/internal/mech"
)

const (
	// lagSigmaS covers receivers whose velocity is the mean over their last interval.
	lagSigmaS = 0.1

	// Without a stated accuracy: the noise until it has been measured, and the least.
	unknownSpeedSigmaMPerS = 0.5
	leastSpeedSigmaMPerS   = 0.02

	// longestSpeedGapS is the most time between two fixes whose difference shows noise.
	longestSpeedGapS = 2.0
)

// Velocity is a receiver's velocity of its antenna, which swings with the lever arm. It
// may lag the fix's time, and the lag is a state.
type Velocity struct {
	Gate
	Antenna Antenna
	lag     ekf.Block

	velECEF   geo.Vec3
	ecefToNED geo.Mat3
	rows      int      // 2 without a vertical velocity
	variance  geo.Vec3 // NED

	witness    witness
	jitter     scatter2
	lastTime   clock.Time
	lastOffset geo.Vec3 // measured − the IMU's own velocity, ECEF
}

// NewVelocity adds the aid's state to the process's filter.
func NewVelocity(p mech.Process, leverBody geo.Vec3) Velocity {
	lag := p.Filter().MustAdd(ekf.Prior{Name: "fix velocity lag", Size: 1, Sigma: lagSigmaS, Walk: lagSigmaS / 300})
	return Velocity{Antenna: FixedAntenna(leverBody), lag: lag}
}

// LagS returns the estimate of how far the velocity lags.
func (a *Velocity) LagS(p mech.Process) float64 { return p.Filter().Value(a.lag) }

// Lag returns that estimate with its doubt.
func (a *Velocity) Lag(p mech.Process) Estimate { return EstimateOf(p.Filter(), a.lag) }

// Expect starts the lag from what is known.
func (a *Velocity) Expect(p mech.Process, lagS Estimate) {
	expect(p.Filter(), a.lag, lagS.Or(a.Lag(p)))
}

// Fuse uses the velocity of a fix, if it has one.
func (a *Velocity) Fuse(p mech.Process, m *ekf.Measurement, fix *gnss.Fix) Result {
	if !fix.HasVelocity {
		return Result{}
	}
	predicted, _ := a.Antenna.VelocityOf(p, a.LagS(p), &m.Scratch)
	velNED := fix.Velocity.Vec()
	a.ecefToNED, a.rows = fix.Position.ECEFToNED(), 3
	if !fix.HasVelocityDown {
		velNED.Z, a.rows = a.ecefToNED[2].Dot(predicted), 2
	}
	a.velECEF = a.ecefToNED.ApplyT(velNED)
	a.measureNoise(fix, a.velECEF.Sub(predicted).Add(p.Drift().VelECEF))
	r := a.Gate.Fuse(p, a, m, fix.Time)
	if r.Outcome != Rejected {
		a.witness.open = false
	} else if a.witness.blamesFilter(fix, a.velECEF, a.velECEF.Sub(predicted)) {
		r.Outcome = Lost
	}
	return r
}

// measureNoise sets the variance: the stated one, unless the fixes scatter by more.
func (a *Velocity) measureNoise(fix *gnss.Fix, offsetECEF geo.Vec3) {
	const least = leastSpeedSigmaMPerS * leastSpeedSigmaMPerS
	if a.lastOffset != (geo.Vec3{}) && fix.Time.SecondsSince(a.lastTime) <= longestSpeedGapS {
		d := a.ecefToNED.Apply(offsetECEF.Sub(a.lastOffset))
		a.jitter.add(d.Times(d).Scale(0.5), fix.HasVelocityDown, least)
	}
	a.lastTime, a.lastOffset = fix.Time, offsetECEF

	if stated := statedVariance(fix.VelocitySigma); stated.X > 0 {
		a.variance = stated.Max(a.jitter.variance(0).Scale(1 / beyondStated))
	} else {
		a.variance = a.jitter.variance(unknownSpeedSigmaMPerS * unknownSpeedSigmaMPerS).Max(geo.Splat(least))
	}
}

// Linearize implements Model.
func (a *Velocity) Linearize(p mech.Process, m *ekf.Measurement) {
	predicted, perLag := a.Antenna.VelocityOf(p, a.LagS(p), &m.Scratch)
	m.Scratch.AddColumn(a.lag, perLag)
	addAxes(m, a.ecefToNED[:a.rows], a.velECEF.Sub(predicted), a.variance)
}

// Recover implements Model. It leaves the state alone: a wrong velocity in the filter
// soon shows in the position, whose recovery mends both, while a wrong one from the
// receiver must not be forced on a filter that the positions bear out.
func (a *Velocity) Recover(mech.Process, Dispute) Outcome { return Rejected }
