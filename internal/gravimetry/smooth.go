package gravimetry

import (
	"context"
	"fmt"
	"math"
	"os"

	"navd/internal/aid"
	"navd/internal/clock"
	"navd/internal/ekf"
	"navd/internal/geo"
	"navd/internal/gnss"
	"navd/internal/mech"
)

const (
	capacity = 25 + fieldStates // the INS and the fixes' wander, and the field

	// pullS is how often the disturbance acts and moves on: a few metres of a field that takes kilometres.
	pullS = 0.45

	// A point is made every movingS under way, and every restingS otherwise.
	movingS, restingS = 4.0, 60.0

	// stillMPerS is the speed below which the vehicle covers no distance: above the filter's noise.
	stillMPerS = 0.2

	// The doubts at the start, beside that of the heading.
	startM, startMPerS, startTiltRad, startLateS = 1.0, 0.1, 0.5 * geo.Degree, 0.005

	// A step of over gapPeriods has lost samples, in which the vehicle may have done this much.
	gapPeriods, gapMPerS2, gapRadPerS = 1.5, 0.3, 0.01

	// tieSigmas is the miss at which the second tie is called into question.
	tieSigmas = 4.0
)

// kick is what a narrow spike of gravity does on an unchanged track: the accelerometers miss a step of velocity.
type kick struct {
	at        clock.Time
	downMPerS float64
}

// fit is how well the fixes suited the filter.
type fit struct{ nis, rows, fixes, refused float64 }

// pass is one run of the filter over a survey.
type pass struct {
	*survey
	ins         mech.INS
	field       disturbance
	position    aid.Position
	measurement *ekf.Measurement
	smoother    *ekf.Smoother

	pulled    clock.Time
	distanceM float64
	points    []Point // one for each mark
	fit       fit
}

// smooth filters the survey forwards, and then goes back over it.
func (s *survey) smooth(ctx context.Context, k kick) ([]Point, fit, error) {
	store, err := os.CreateTemp("", "navd-gravity-")
	if err != nil {
		return nil, fit{}, fmt.Errorf("cannot make a scratch file: %w: set TMPDIR to a folder with room", err)
	}
	defer func() { _, _ = store.Close(), os.Remove(store.Name()) }() // it is only scratch
	p := s.newPass(store)
	if err := p.forward(ctx, k); err != nil {
		return nil, fit{}, err
	}
	f := p.ins.Filter()
	err = p.smoother.Walk(f.LastMark(), f, func(m ekf.Mark) { p.points[m].MGal, p.points[m].SigmaMGal = p.field.read() })
	return p.points, p.fit, err
}

func (s *survey) newPass(store ekf.Store) *pass {
	p := &pass{survey: s, measurement: ekf.NewMeasurement(3, capacity), smoother: ekf.NewSmoother(store), pulled: s.start.Time}
	// The engine lets scale factors drift with the weather. A gravimeter's IMU is kept at one
	// temperature, and what drift is left is the walk of its bias.
	f, spec := ekf.New(capacity), s.spec
	spec.Accel.Scale = 0
	p.ins.Init(f, ekf.NewTransition(capacity), s.start, spec)
	f.Reset(p.ins.AccelScale, s.spec.Accel.Scale)
	p.ins.Unsettle(mech.Upset{
		PositionSigmaM: startM + s.fixes[0].PositionSigma.Vec().Norm(), VelocitySigmaMPerS: startMPerS,
		TiltSigmaRad: startTiltRad + s.spec.Accel.Bias/geo.StandardGravity, HeadingSigmaRad: s.headingRad, LateSigmaS: startLateS,
	})
	p.position, p.field = aid.NewPosition(&p.ins, s.Rig.AntennaBody), newDisturbance(f, s.Field)
	if s.before != nil {
		p.field.tie(p.measurement, *s.before, s.TieSigmaMGal)
	}
	return p
}

func (p *pass) forward(ctx context.Context, k kick) error {
	white := mech.Noise{Accel: geo.Splat(p.spec.Accel.Noise * p.spec.Accel.Noise), Gyro: geo.Splat(p.spec.Gyro.Noise * p.spec.Gyro.Noise)}
	fixes, before := p.fixes, mech.Interval{}
	p.mark()
	for i := 1; i < len(p.samples); i++ {
		iv, noise := p.interval(i), white
		if i > 1 {
			iv.Follow(&before)
		}
		if dt := iv.End.SecondsSince(iv.Start); dt > gapPeriods*p.periodS {
			noise.Accumulate(&mech.Noise{Accel: geo.Splat(gapMPerS2 * gapMPerS2), Gyro: geo.Splat(gapRadPerS * gapRadPerS)}, dt)
		}
		for ; len(fixes) > 0 && fixes[0].Time <= iv.End; fixes = fixes[1:] {
			p.ins.Advance(&iv, fixes[0].Time, &noise)
			if err := p.fuse(&fixes[0]); err != nil {
				return err
			}
		}
		if p.ins.Time < iv.End {
			p.ins.Advance(&iv, iv.End, &noise)
		}
		if before = iv; iv.End == k.at {
			p.ins.VelECEF = p.ins.VelECEF.AddScaled(-k.downMPerS, p.ins.Down())
		}
		if iv.End.SecondsSince(p.pulled) >= pullS {
			p.pull()
		}
		newest := &p.points[len(p.points)-1]
		if age := iv.End.SecondsSince(newest.Time); age >= restingS || age >= movingS && p.distanceM > newest.DistanceM {
			if p.mark(); ctx.Err() != nil {
				return stopped(ctx)
			}
		}
		p.done++
		p.bar.Set(p.done)
	}
	p.close(k == kick{})
	return nil
}

// close makes the second tie, and the last point.
func (p *pass) close(report bool) {
	if p.after != nil {
		miss, sigma := p.field.tie(p.measurement, *p.after, p.TieSigmaMGal)
		if report && math.Abs(miss) > tieSigmas*sigma {
			p.warnings = append(p.warnings, fmt.Sprintf("the survey misses its second tie by %.1f mGal, where %.1f was expected, so the errors exceed the sigmas: "+
				"check both ties, or raise imu.accel_bias_walk", miss, sigma))
		}
		p.ins.Feedback()
	}
	p.mark()
}

// pull brings the disturbance up to the present.
func (p *pass) pull() {
	dt := p.ins.Time.SecondsSince(p.pulled)
	p.pulled = p.ins.Time
	p.ins.Settle()
	_, ecefToNED := geo.Locate(p.ins.PosECEF)
	p.field.pull(p.ins.Velocity, ecefToNED, dt)
	p.ins.VelECEF = p.ins.VelECEF.Add(p.ins.Filter().Take(p.ins.Velocity))
	if speed := p.ins.VelECEF.Norm(); speed > stillMPerS && p.ins.Time > p.leaves && p.ins.Time < p.stops {
		p.distanceM += speed * dt
		p.field.travel(speed * dt)
	}
}

func (p *pass) fuse(fix *gnss.Fix) error {
	p.ins.Aim(fix.Time)
	r := p.position.Fuse(&p.ins, p.measurement, fix)
	if p.fit.fixes++; r.Outcome == aid.Accepted || r.Outcome == aid.Deweighted {
		p.fit.nis, p.fit.rows = p.fit.nis+r.NIS, p.fit.rows+float64(r.Rows)
	} else {
		p.fit.refused++
	}
	if r.Outcome == aid.Lost || !p.ins.Filter().Sound() {
		return fmt.Errorf("the IMU and the fixes part company at t = %s: check imu.axes, imu.grade and gnss.lever_arm; navd replay may say more", fix.Time.Append(nil))
	}
	return nil
}

func (p *pass) mark() {
	p.ins.Settle()
	place, _ := geo.Locate(p.ins.PosECEF)
	p.smoother.Mark(p.ins.Filter())
	p.points = append(p.points, Point{Time: p.ins.Time, Place: place, DistanceM: p.distanceM})
}
