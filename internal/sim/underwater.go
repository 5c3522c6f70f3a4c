package sim

import (
	"cmp"
	"math"

	"navd/internal/geo"
	"navd/internal/sensor"
)

// DVL is a simulated Doppler velocity log with bottom lock.
type DVL struct {
	Timing
	Rig   sensor.DVLRig // as declared, and true but for Misalignment
	Beams bool          // it reports its speed along each beam, positive towards the bottom, and no velocity

	ScaleError   float64   // 0.005 reads 0.5% high
	Misalignment geo.Euler // its true axes, in the declared ones
	NoiseMPerS   float64   // on each axis or beam
	DropOdds     float64   // that a beam is missing from a reading
}

func (d *DVL) measure(p *probe) {
	_, velECEF := p.now.point(d.Rig.LeverBody)
	toECEF := p.now.bodyToECEF.Mul(d.Rig.Mount.BodyToNED().Mat()).Mul(d.Misalignment.BodyToNED().Mat())
	velocity := toECEF.ApplyT(velECEF).Scale(1 + d.ScaleError)
	if !d.Beams {
		p.setVec(sensor.DVLVelocity, velocity, d.NoiseMPerS)
		return
	}
	out, down := math.Sincos(cmp.Or(d.Rig.BeamTiltRad, 30*deg))
	for i, azimuth := range cmp.Or(d.Rig.BeamAzimuthsRad, [4]float64{45 * deg, 135 * deg, 225 * deg, 315 * deg}) {
		p.set(sensor.DVLBeam+i, velocity.Dot(aboutZ(geo.Vec3{X: out, Z: down}, azimuth)), d.NoiseMPerS)
		if p.noise.Float64() < d.DropOdds {
			forget(&p.reading, sensor.DVLBeam+i)
		}
	}
}

func forget(r *sensor.Reading, column int) { r.Values[column], r.Given = 0, r.Given&^(1<<column) }

// Depth is a simulated gauge of the depth below Scenario.SurfaceM.
type Depth struct {
	Timing
	Rig sensor.DepthRig

	OffsetM, NoiseM      float64
	SwellM, SwellPeriodS float64 // amplitude at the surface, and period, of a deep-water wave
}

func (d *Depth) measure(p *probe, surfaceM float64) {
	depthM := surfaceM - p.now.heightM(d.Rig.LeverBody)
	if d.SwellPeriodS > 0 {
		// A wave's pressure dies away as exp(−kz), and in deep water k = ω²/g.
		w := 2 * math.Pi / d.SwellPeriodS
		depthM += d.SwellM * math.Exp(-w*w/geo.StandardGravity*max(depthM, 0)) * math.Sin(w*p.t)
	}
	p.set(sensor.DepthM, depthM+d.OffsetM, d.NoiseM)
}

// LBL is a simulated transducer that pings at RateHz. Every transponder answers every ping.
type LBL struct {
	Timing
	Rig sensor.LBLRig

	SoundErrorMPerS float64 // the true speed of sound less the declared one
	NoiseS          float64
}

const nominalSoundMPerS = 1500

func (l *LBL) soundMPerS() float64 {
	return cmp.Or(l.Rig.SoundMPerS, nominalSoundMPerS) + l.SoundErrorMPerS
}

// measure follows a ping along straight rays in still water, out and back to where the vehicle then is.
func (l *LBL) measure(p *probe, b sensor.Beacon, faults []Fault) {
	const passes = 4 // each gains the ratio of the speed of sound to the vehicle's
	beaconECEF := b.Position.ECEF()
	oneWayS := func(s state) float64 {
		posECEF, _ := s.point(l.Rig.LeverBody)
		return posECEF.Sub(beaconECEF).Norm() / l.soundMPerS()
	}
	backS := oneWayS(p.now)
	answeredS := backS + b.DelayS
	for i := range faults {
		if f := &faults[i]; f.part == (part{transponderPart, b.ID}) && f.covers(stamp(p.t)) {
			answeredS += f.echoS
		}
	}
	for range passes {
		backS = oneWayS(p.motion.at(p.t + answeredS + backS))
	}
	p.reading.Set(sensor.Transponder, float64(b.ID))
	p.set(sensor.TravelTime, answeredS+backS, l.NoiseS)
}
