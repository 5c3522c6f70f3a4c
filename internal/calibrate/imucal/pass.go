package imucal

import (
	"cmp"
	"context"
	"math"

	"navd/internal/clock"
	"navd/internal/ekf"
	"navd/internal/geo"
	"navd/internal/gnss"
	"navd/internal/mech"
)

const (
	capacity = 50 // states

	// What is not known at the start of a pass.
	headingSigmaRad, tiltSigmaRad      = math.Pi / headings, 8 * geo.Degree
	positionSigmaM, velocitySigmaMPerS = 10.0, 3.0
	lateSigmaS, lagSigmaS, leverSigmaM = 0.03, 0.05, 0.05

	// A fix that is no better than whiteBelowM mostly wanders, over wanderS. whiteShare of its sigma does not.
	whiteBelowM, wanderS, whiteShare = 0.1, 60.0, 0.4

	// For fixes that state no sigma.
	fixedSigmaM, looseSigmaM, speedSigmaMPerS = 0.02, 2.0, 0.1

	gateNISPerRow = 6.0   // a fix beyond it counts for less
	lostNISPerRow = 100.0 // the most that one fix adds to the misfit
	coupleStepS   = 0.018 // as often as the INS moves its covariance
)

// guess is what a pass starts from.
type guess struct {
	errors errorSet
	toECEF geo.Quat // at the first fix
	share  float64  // of the priors, by which it is doubted
}

// pass is one run of the filter, over samples from which a guess has been taken out.
type pass struct {
	*run
	from   *guess
	filter *ekf.Filter
	phi    *ekf.Transition
	m      *ekf.Measurement
	ins    mech.INS

	blocks                  [groups]ekf.Block
	first, wander, arm, lag ekf.Block // first is the attitude's error at the start
	open                    mech.Step // motion that couple has yet to follow

	nis, cost float64
	rows      int
}

func (u *run) filter(ctx context.Context, from *guess, fixes []gnss.Fix) *pass {
	p := &pass{run: u, from: from, filter: ekf.New(capacity), phi: ekf.NewTransition(capacity), m: ekf.NewMeasurement(6, capacity)}
	p.begin()
	c, f := from.errors.correction(), p.filter
	for i := 0; i < len(u.samples) && len(fixes) > 0 && ctx.Err() == nil; i++ {
		iv := u.samples[i]
		ageS := iv.End.SecondsSince(u.epoch) - iv.End.SecondsSince(iv.Start)/2
		force, rate := c.Accel.Correct(iv.Accel), c.Gyro.Correct(iv.Gyro.AddScaled(-ageS, from.errors.vec(gyroDrift)))
		iv.Accel = force.Sub(hollow(force).Apply(f.Vec(p.blocks[accelSkew])))
		iv.Gyro = rate.AddScaled(-ageS, f.Vec(p.blocks[gyroDrift]))
		rate = p.ins.Gyro.Correct(iv.Gyro)
		iv.Gyro = iv.Gyro.Sub(byNext(rate).Apply(f.Vec(p.blocks[gyroNext]))).Sub(byLast(rate).Apply(f.Vec(p.blocks[gyroLast])))
		for len(fixes) > 0 {
			due := fixes[0].Time.Add(clock.Seconds(p.ins.LateS))
			if due > iv.End {
				break
			}
			p.advance(&iv, due)
			p.couple()
			p.update(&fixes[0])
			fixes = fixes[1:]
		}
		if p.advance(&iv, iv.End); p.open.Seconds >= coupleStepS {
			p.couple()
		}
	}
	return p
}

func (p *pass) begin() {
	f, fix, later := p.filter, &p.fixes[0], &p.fixes[1]
	for i := 2; i < len(p.fixes) && later.Time.SecondsSince(fix.Time) < 1; i++ {
		later = &p.fixes[i]
	}
	antenna := fix.Position.ECEF()
	spec := p.spec
	spec.Accel.Scale, spec.Gyro.Scale = 0, 0 // or they would wander
	p.ins.Init(f, p.phi, mech.State{
		Time: fix.Time, BodyToECEF: p.from.toECEF, PosECEF: antenna.Sub(p.from.toECEF.Apply(p.lever)),
		VelECEF: later.Position.ECEF().Sub(antenna).Scale(1 / later.Time.SecondsSince(fix.Time)),
	}, spec)
	p.ins.Unsettle(mech.Upset{
		PositionSigmaM: positionSigmaM, VelocitySigmaMPerS: velocitySigmaMPerS,
		TiltSigmaRad: p.from.share * tiltSigmaRad, HeadingSigmaRad: p.from.share * headingSigmaRad, LateSigmaS: lateSigmaS,
	})
	p.blocks = [groups]ekf.Block{accelBias: p.ins.AccelBias, accelScale: p.ins.AccelScale, gyroBias: p.ins.GyroBias, gyroScale: p.ins.GyroScale}
	for g := range p.blocks {
		if p.blocks[g].Size() == 0 {
			p.blocks[g] = f.MustAdd(ekf.Prior{Name: labels[g].name, Size: 3})
		}
		if g < p.groups {
			f.Reset(p.blocks[g], p.from.share*priors[g])
		}
	}
	p.wander = f.MustAdd(ekf.Prior{Name: "wander of the fixes, in sigmas", Size: 3, Sigma: 1, TimeConstantS: wanderS})
	p.arm = f.MustAdd(ekf.Prior{Name: "lever arm", Size: 3, Sigma: leverSigmaM})
	p.lag = f.MustAdd(ekf.Prior{Name: "velocity lag", Size: 1, Sigma: lagSigmaS})
	p.first = f.MustAdd(ekf.Prior{Name: "first attitude", Size: 3})
	p.phi.Clear()
	p.phi.Set(p.first).AddScalar(p.ins.Attitude, 1)
	for _, g := range [...]int{accelBias, gyroBias} { // the INS's own walk on
		walking := p.blocks[g]
		p.blocks[g] = f.MustAdd(ekf.Prior{Name: "first " + labels[g].name, Size: 3})
		p.phi.Set(p.blocks[g]).AddScalar(walking, 1)
	}
	f.Apply(p.phi)
}

// advance moves the INS, and sums the motion for couple.
func (p *pass) advance(iv *mech.Interval, to clock.Time) {
	dt := to.SecondsSince(p.ins.Time)
	if dt <= 0 {
		return
	}
	turn := p.ins.Gyro.Correct(iv.Gyro).Scale(dt)
	force := p.ins.BodyToECEF.Mul(geo.Exp(turn.Scale(0.5))).Apply(p.ins.Accel.Correct(iv.Accel))
	p.open = mech.Step{Seconds: p.open.Seconds + dt, TurnBody: p.open.TurnBody.Add(turn), ForceECEF: p.open.ForceECEF.AddScaled(dt, force)}
	p.ins.Advance(iv, to, &p.noise)
}

// couple brings the covariance up to the state's time, with the blocks that the INS does not know.
func (p *pass) couple() {
	p.ins.Settle()
	toECEF := p.ins.BodyToECEF.Mul(geo.Exp(p.open.TurnBody.Scale(-0.5))).Mat() // midway
	step, byReading := p.ins.Denoised(p.open), toECEF.Scale(-1)
	ageS := p.ins.Time.SecondsSince(p.epoch) - step.Seconds/2
	p.phi.Clear()
	vel := p.phi.Set(p.ins.Velocity)
	vel.AddScalar(p.ins.Velocity, 1)
	vel.Add(p.blocks[accelSkew], byReading.Mul(hollow(toECEF.ApplyT(step.ForceECEF))))
	att := p.phi.Set(p.ins.Attitude)
	att.AddScalar(p.ins.Attitude, 1)
	// The whole turn, noise and all: the attitude followed it, and so would any other choice of axes.
	att.Add(p.blocks[gyroNext], byReading.Mul(byNext(p.open.TurnBody)))
	att.Add(p.blocks[gyroLast], byReading.Mul(byLast(p.open.TurnBody)))
	att.Add(p.blocks[gyroDrift], byReading.Scale(ageS*step.Seconds))
	p.filter.Apply(p.phi)
	p.open = mech.Step{}
}

func (p *pass) update(fix *gnss.Fix) {
	f, m, toNED := p.filter, p.m, fix.Position.ECEFToNED()
	lever, unstated := p.lever.Add(f.Vec(p.arm)), looseSigmaM
	if fix.Quality == gnss.Fixed {
		unstated = fixedSigmaM
	}
	p.ins.Aim(fix.Time)
	m.Clear()
	miss := fix.Position.ECEF().Sub(p.ins.PositionOf(lever, &m.Scratch))
	m.Scratch.Add(p.arm, p.ins.BodyToECEF.Mat())
	for k, axis := range toNED {
		white, wander := cmp.Or(fix.PositionSigma.Vec().Array()[k], unstated), 0.0
		if white > whiteBelowM {
			white, wander = whiteShare*white, white
		}
		row := m.Add(axis.Dot(miss)-wander*f.Value(p.wander.State(k)), white*white)
		row.AddAlong(axis, &m.Scratch)
		row.Add(p.wander.State(k), wander)
	}
	vel, perLag := p.ins.VelocityOf(lever, f.Value(p.lag), &m.Scratch)
	// Over the lag a misalignment acts as a bias does. Left out, it could seem to be told from one.
	toECEF := p.ins.BodyToECEF.Mat()
	m.Scratch.Add(p.blocks[accelSkew], toECEF.Mul(hollow(toECEF.ApplyT(geo.Gravity(p.ins.PosECEF)))).Scale(-f.Value(p.lag)))
	for k, has := range [...]bool{fix.HasVelocity, fix.HasVelocity, fix.HasVelocityDown} {
		if sigma := cmp.Or(fix.VelocitySigma.Vec().Array()[k], speedSigmaMPerS); has {
			row := m.Add(fix.Velocity.Vec().Array()[k]-toNED[k].Dot(vel), sigma*sigma)
			row.AddAlong(toNED[k], &m.Scratch)
			row.Add(p.lag, toNED[k].Dot(perLag))
		}
	}
	in, ok := f.Test(m)
	nis := lostNISPerRow * float64(m.Len())
	if ok {
		nis = min(nis, in.NIS)
		f.Update(m, min(1, gateNISPerRow*float64(m.Len())/in.NIS))
		p.ins.Feedback()
	}
	p.nis, p.cost, p.rows = p.nis+nis, p.cost+nis+in.LogDet, p.rows+m.Len()
}
