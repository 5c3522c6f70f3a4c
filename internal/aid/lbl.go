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
	// usualSoundMPerS is good to soundSigma, as a share, from polar water to the tropics.
	usualSoundMPerS       = sensor.DefaultSoundMPerS
	soundSigma, soundWalk = 0.015, 2e-5

	// The noise of a range until it has been measured, and the least.
	rangeUnknownM, rangeLeastM = 1.0, 0.03

	// curveRepeats is for how many ranges the error of linearizing stays about the same.
	curveRepeats = 5.0

	// The filter is at fault when most transponders dispute it, or half of them for
	// lblPatienceS. One that has been silent for that long has no say.
	lblPatienceS = 30.0

	// maxBeacons is how many transponders are followed at a time. More take turns.
	maxBeacons = 16
)

// LBL is the round trip of a ping to a transponder (Farrell 12.5.4), as a mean range:
//
//	(travel time − delay) · declared speed of sound / 2 = slowness · (way out + way back) / 2.
//
// The way out starts where the transducer was at the ping. That comes from its wake and not
// from cloned states, since nothing tells of a ping until its reply, and pings overlap.
type LBL struct {
	slowness ekf.Block // declared over true speed of sound, less 1
	wake     wake
	noise    grain
	beacons  [maxBeacons]beaconTrack

	leverBody, beaconECEF geo.Vec3
	ping, reply           clock.Time
	soundMPerS            float64
	measured, variance    float64
}

// beaconTrack is what is kept of one transponder.
type beaconTrack struct {
	gate   Gate
	series channel
	id     int
	heard  clock.Time
}

// MeanRange returns the index of a reading's transponder, and the mean of the ways out and
// back at the declared speed of sound. It reports false if the transponder is unknown, or
// cannot have answered so soon.
func MeanRange(r *sensor.Reading, rig *sensor.LBLRig) (beacon int, metres float64, ok bool) {
	for i, b := range rig.Transponders {
		if r.Has(sensor.Transponder, sensor.TravelTime) && b.ID == int(r.Values[sensor.Transponder]) {
			metres = (r.Values[sensor.TravelTime] - b.DelayS) * cmp.Or(rig.SoundMPerS, usualSoundMPerS) / 2
			return i, metres, metres > 0
		}
	}
	return 0, 0, false
}

// SoundMPerS returns the speed of sound, if there has been a range.
func (a *LBL) SoundMPerS(p mech.Process) Estimate {
	if a.slowness.Size() == 0 {
		return Estimate{}
	}
	e := EstimateOf(p.Filter(), a.slowness)
	return Estimate{a.soundMPerS / (1 + e.Value), a.soundMPerS * e.Sigma}
}

// Follow notes where the transducer is at time t, where the process stands. It is to be
// called about every WakeEveryS.
func (a *LBL) Follow(p mech.Process, m *ekf.Measurement, t clock.Time, rig *sensor.LBLRig) {
	a.wake.add(t, p.PositionOf(rig.LeverBody, &m.Scratch).Sub(p.Drift().PosECEF))
}

// Fuse implements Instrument.
func (a *LBL) Fuse(p mech.Process, m *ekf.Measurement, r *sensor.Reading, s *Setting) Result {
	rig := &s.Rig.LBL
	i, metres, ok := MeanRange(r, rig)
	if !ok {
		return Result{Outcome: Rejected, Rows: 1}
	}
	if !s.Placed {
		return Result{}
	}
	if a.slowness.Size() == 0 {
		a.slowness = p.Filter().MustAdd(ekf.Prior{Name: "speed of sound", Size: 1, Sigma: soundSigma, Walk: soundWalk})
	}
	b := &a.beacons[i%maxBeacons]
	if !b.series.begun || b.id != i || r.Time.SecondsSince(b.heard) > 2*lblPatienceS {
		*b = beaconTrack{id: i, gate: Gate{strict: true}}
	}
	a.leverBody, a.beaconECEF, a.soundMPerS = rig.LeverBody, rig.Transponders[i].Position.ECEF(), cmp.Or(rig.SoundMPerS, usualSoundMPerS)
	a.ping, a.reply, a.measured, b.heard = r.Time, r.Due(), metres, r.Time
	a.variance = a.noise.before(&b.series, r.Time, metres, residualOf(p, a, m), rangeLeastM, rangeUnknownM)
	result := b.gate.Fuse(p, a, m, a.reply)
	a.noise.after(&b.series, residualOf(p, a, m), result.Outcome, rangeLeastM)
	result.Grip = GripPlace | GripHeight
	return result
}

// Linearize implements Model.
func (a *LBL) Linearize(p mech.Process, m *ekf.Measurement) {
	f, ageS := p.Filter(), a.reply.SecondsSince(a.ping)
	vel, _ := p.VelocityOf(geo.Vec3{}, 0, &m.Scratch)
	now := p.PositionOf(a.leverBody, &m.Scratch)
	out, back := a.wake.at(a.ping, a.reply, now, vel, p.Drift()).Sub(a.beaconECEF), now.Sub(a.beaconECEF)
	metres, gain := (out.Norm()+back.Norm())/2, 1+f.Value(a.slowness)

	curve := curvature(f.Covariance(&m.Scratch, &m.Scratch), back)
	row := m.Add(a.measured-gain*metres, a.variance+curve)
	row.Add(a.slowness, metres)
	row.AddAlong(out.Unit().Add(back.Unit()).Scale(gain/2), &m.Scratch)
	p.VelocityOf(geo.Vec3{}, 0, &m.Scratch)
	row.AddAlong(out.Unit().Scale(-gain*ageS/2), &m.Scratch)
}

// curvature returns the variance to allow for a range being a sphere and not a plane, over
// the doubt of the position across the line of sight.
func curvature(covariance geo.Mat3, sight geo.Vec3) float64 {
	across := 2 * mech.HorizontalVariance(covariance, sight.Unit())
	return min(curveRepeats*across*across/(2*max(sight.Dot(sight), 1)), across)
}

// Recover implements Model. One transponder may echo for minutes, so it cannot move the
// position against the others.
func (a *LBL) Recover(p mech.Process, d Dispute) Outcome {
	heard, against, worstM := 0, 0, 0.0
	for i := range a.beacons {
		if b := &a.beacons[i]; b.series.begun && a.ping.SecondsSince(b.heard) < lblPatienceS {
			if heard++; b.gate.contested() {
				against, worstM = against+1, max(worstM, math.Abs(b.series.left))
			}
		}
	}
	if 2*against < heard || (2*against == heard || heard == 1) && d.Seconds < lblPatienceS {
		return Rejected
	}
	p.Unsettle(mech.Upset{PositionSigmaM: 2 * worstM, VelocitySigmaMPerS: 2 * d.Moved / d.Seconds})
	expect(p.Filter(), a.slowness, Estimate{Sigma: soundSigma})
	for i := range a.beacons {
		a.beacons[i].gate.disputed = 0
	}
	return Reset
}

// Forget drops what was learned of the ranges while the position was wrong.
func (a *LBL) Forget(p mech.Process) {
	a.noise, a.beacons, a.wake = grain{}, [maxBeacons]beaconTrack{}, wake{}
	if a.slowness.Size() > 0 {
		expect(p.Filter(), a.slowness, Estimate{Sigma: soundSigma})
	}
}
