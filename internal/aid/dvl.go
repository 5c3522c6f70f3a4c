package aid

import (
	"cmp"
	"math"

	"navd/internal/clock"
	"navd/internal/ekf"
	"navd/internal/geo"
	"navd/internal/mech"
	"navd/internal/sensor"
)

const (
	// The scale follows the speed of sound at the head, and the alignment is that of bolts.
	dvlScaleSigma, dvlScaleWalk = 0.01, 1e-5
	dvlAlignSigmaRad            = 1 * geo.Degree

	// dvlLagSigmaS reaches a log that gives the mean over its last second.
	dvlLagSigmaS = 0.2

	// The noise until it has been measured, and the least.
	dvlUnknownMPerS, dvlLeastMPerS = 0.1, 0.003

	// Logs that have lost the bottom write a speed above noLockMPerS, such as −32.768, or
	// zeros, which are believed only below haltedMPerS.
	noLockMPerS, haltedMPerS = 30.0, 0.1

	// dvlPatienceS is how long a steady disagreement is put down to the log, as when it
	// tracks fish or the water.
	dvlPatienceS = 15.0

	dvlColumns = sensor.DVLBeam + 4
)

// DVLErrors is what has been learned of a Doppler velocity log.
type DVLErrors struct {
	Scale    Estimate
	AlignRad [3]Estimate // the turn from its declared mounting, about the body's axes
	LagS     Estimate
}

// DVL is a Doppler velocity log (Farrell 12.5.2). Each beam, or each axis of a velocity, is
// a measurement of its own:
//
//	measured = (1 + scale) · direction · velocity of the head over the ground, a lag ago.
type DVL struct {
	scale, align, lag ekf.Block

	gates    [dvlColumns]Gate
	channels [dvlColumns]channel
	grains   [3]grain // of the level axes, the vertical, and the beams

	leverBody, directionBody geo.Vec3
	measured, variance       float64
	residual                 float64 // at the last linearization
	outvoted                 bool    // the other columns bear the filter out
}

// tethered is a process that can tie its velocity to its heading.
type tethered interface{ Tether() }

func (a *DVL) addStates(f *ekf.Filter, known *DVLErrors) {
	a.scale = f.MustAdd(ekf.Prior{Name: "DVL scale", Size: 1, Walk: dvlScaleWalk})
	a.align = f.MustAdd(ekf.Prior{Name: "DVL alignment", Size: 3})
	a.lag = f.MustAdd(ekf.Prior{Name: "DVL lag", Size: 1})
	expect(f, a.scale, known.Scale.Or(Estimate{Sigma: dvlScaleSigma}))
	expect(f, a.lag, known.LagS.Or(Estimate{Sigma: dvlLagSigmaS}))
	for i, e := range known.AlignRad {
		expect(f, a.align.State(i), e.Or(Estimate{Sigma: dvlAlignSigmaRad}))
	}
}

// Learned writes what has been learned over what was known.
func (a *DVL) Learned(p mech.Process, e *DVLErrors) {
	if f := p.Filter(); a.scale.Size() > 0 {
		e.Scale, e.LagS = EstimateOf(f, a.scale), EstimateOf(f, a.lag)
		for i := range e.AlignRad {
			e.AlignRad[i] = EstimateOf(f, a.align.State(i))
		}
	}
}

// Fuse implements Instrument. A row with both beams and a velocity gives its beams, from
// which the velocity was made.
func (a *DVL) Fuse(p mech.Process, m *ekf.Measurement, r *sensor.Reading, s *Setting) (result Result) {
	f, rig := p.Filter(), &s.Rig.DVL
	if a.scale.Size() == 0 {
		a.addStates(f, &s.Known.DVL)
	}
	for _, b := range [...]ekf.Block{a.scale, a.align, a.lag} {
		f.Hold(b, !s.Placed || !s.Headed) // they would soak up the errors of a heading that is far off
	}
	from, to := sensor.DVLVelocity, sensor.DVLBeam
	if r.Given>>sensor.DVLBeam != 0 {
		from, to = sensor.DVLBeam, dvlColumns
	}
	a.leverBody = rig.LeverBody
	if r.Values == [sensor.MaxValues]float64{} && p.BodyMotion(a.leverBody, &m.Scratch).Vel.Norm() > haltedMPerS {
		return Result{Outcome: Rejected, Rows: 1}
	}
	used := 0
	for c := from; c < to; c++ {
		if !r.Has(c) {
			continue
		}
		part := Result{Outcome: Rejected, Rows: 1}
		if math.Abs(r.Values[c]) < noLockMPerS {
			a.directionBody, a.outvoted = dvlDirection(rig, c), a.beamsAgreeing(r.Time, c) >= 3
			part = a.fuseColumn(p, m, r, c)
		}
		if result.join(part); part.Outcome.Used() {
			used++
		}
	}
	if used >= 2 {
		result.Grip |= GripVelocity
	}
	if used >= 3 {
		result.Grip |= GripClimb
	}
	return result
}

// beamsAgreeing counts the beams, but for one column, that are heard and not in dispute.
func (a *DVL) beamsAgreeing(t clock.Time, but int) (n int) {
	for c := sensor.DVLBeam; c < dvlColumns; c++ {
		if series := &a.channels[c]; c != but && series.begun && t.SecondsSince(series.time()) < dvlPatienceS && !a.gates[c].contested() {
			n++
		}
	}
	return n
}

func (a *DVL) fuseColumn(p mech.Process, m *ekf.Measurement, r *sensor.Reading, c int) Result {
	if t, ok := p.(tethered); ok {
		t.Tether()
	}
	noise, series := &a.grains[min(max(c-1, 0), 2)], &a.channels[c]
	a.measured = r.Values[c]
	a.variance = noise.before(series, r.Time, a.measured, residualOf(p, a, m), dvlLeastMPerS, dvlUnknownMPerS)
	a.gates[c].strict = true
	result := a.gates[c].Fuse(p, a, m, r.Time)
	noise.after(series, residualOf(p, a, m), result.Outcome, dvlLeastMPerS)
	return result
}

// residualOf returns the first residual of a model at the present state.
func residualOf(p mech.Process, model Model, m *ekf.Measurement) float64 {
	m.Clear()
	model.Linearize(p, m)
	return m.Residual(0)
}

// dvlDirection returns the direction along which a column measures, in body axes.
func dvlDirection(rig *sensor.DVLRig, column int) geo.Vec3 {
	if column < sensor.DVLBeam {
		return rig.Mount.BodyToNED().Apply(geo.Identity()[column])
	}
	beam := column - sensor.DVLBeam
	azimuth := rig.BeamAzimuthsRad[beam]
	if rig.BeamAzimuthsRad == [4]float64{} {
		azimuth = sensor.DefaultBeamAzimuthRad(beam)
	}
	out, down := math.Sincos(cmp.Or(rig.BeamTiltRad, sensor.DefaultBeamTiltRad))
	return rig.Mount.BodyToNED().Apply(geo.Vec3{X: out * math.Cos(azimuth), Y: out * math.Sin(azimuth), Z: down})
}

// Linearize implements Model. During the lag the body has turned as well as sped up, so on
// a steady circle the two cancel.
func (a *DVL) Linearize(p mech.Process, m *ekf.Measurement) {
	f := p.Filter()
	lagS, gain := f.Value(a.lag), 1+f.Value(a.scale)
	rate := p.BodyMotion(a.leverBody, &m.Scratch).Rate
	turn := geo.Exp(rate.Scale(lagS)) // from the body's present axes to those of a lag ago
	direction := geo.Exp(f.Vec(a.align)).Apply(a.directionBody)
	directionNow := turn.Inverse().Apply(direction)
	toECEF := bodyAxes(p, m)
	directionECEF := toECEF.Apply(directionNow)
	velECEF, perLagECEF := p.VelocityOf(a.leverBody, lagS, &m.Scratch)
	vel := turn.Apply(toECEF.ApplyT(velECEF))

	a.residual = a.measured - gain*direction.Dot(vel)
	row := m.Add(a.residual, a.variance)
	row.AddAlong(directionECEF.Scale(gain), &m.Scratch)
	addPointing(p, m, row, velECEF.Scale(gain), directionNow)
	row.Add(a.scale, direction.Dot(vel))
	row.AddVec(a.align, direction.Cross(vel).Scale(gain))
	row.Add(a.lag, gain*(directionECEF.Dot(perLagECEF)+direction.Dot(rate.Cross(vel))))
	p.RateOf(rate, &m.Scratch)
	row.AddAlong(vel.Cross(direction).Scale(gain*lagS), &m.Scratch)
}

// Recover implements Model. It frees the velocity, and the tilt too if the residual grew.
// It never gives the state up, since a dive has nothing to start again from.
func (a *DVL) Recover(p mech.Process, d Dispute) Outcome {
	if a.outvoted || d.Steady && d.Seconds < dvlPatienceS {
		return Rejected
	}
	u := mech.Upset{VelocitySigmaMPerS: 2 * math.Abs(a.residual), PositionSigmaM: math.Abs(a.residual) * d.Seconds}
	if !d.Steady {
		u.TiltSigmaRad = min(2*d.Moved/d.Seconds/geo.StandardGravity, repairTiltLimitRad)
	}
	p.Unsettle(u)
	return Reset
}
