package engine

import (
	"math"
	"time"

	"navd/internal/clock"
	"navd/internal/ekf"
	"navd/internal/geo"
	"navd/internal/mech"
	"navd/internal/ring"
)

// A fix that is carried on in time may miss this much acceleration, or speed if it states none.
const carriedMPerS2, carriedMPerS = 0.5, 1.0

// reckoned is the part of a Correction that belongs to dead reckoning.
type reckoned struct {
	snapshot    mech.EncoderSnapshot
	unconfirmed bool
}

// reckonLoop is the fast half without an IMU. Its model has so few states that it carries
// their covariance along.
type reckonLoop struct {
	feed        wheelFeed
	lag         time.Duration // how far the wheels have been seen to trail the fixes
	filter      *ekf.Filter
	phi         *ekf.Transition
	model       mech.Encoder
	running     bool
	antennaBody geo.Vec3
	fix         Solution // the row of the newest fix
}

func newReckonLoop(cfg Config) *reckonLoop {
	return &reckonLoop{
		antennaBody: cfg.AntennaBody,
		feed:        wheelFeed{rolls: ring.NewWindow[heldRoll](historySamples(cfg.MaxDelay + filterSlack))},
		filter:      ekf.New(mech.EncoderStates), phi: ekf.NewTransition(mech.EncoderStates),
	}
}

func (r *reckonLoop) clear() {
	r.feed.clear()
	r.lag, r.running, r.fix = 0, false, Solution{}
}

// reckon is Step without an IMU. There is a row for each sample of wheels that steer, and
// one for each fix while there are none.
func (l *Loop) reckon(ev *Event, c *Correction) *Solution {
	r, sampled := l.wheels, false
	if ev.Kind == KindWheel {
		var fresh bool
		sampled, fresh = r.feed.add(&ev.Wheel, r.model.Drive)
		r.running = r.running && !fresh
	}
	if c != nil && c.timeline == l.timeline && r.takeUp(c) {
		l.basis = *c
	}
	paced := r.feed.steers || r.running
	switch {
	case sampled && paced:
		return l.wheelRow()
	case !ev.IsGNSS() || ev.Fix.Check() != nil:
		return nil
	}
	if ev.Fix.Time > r.fix.Time || r.fix.Time.Sub(ev.Fix.Time) > wildFix {
		r.fix = Solution{Time: ev.Fix.Time}
		r.fix.setFix(&ev.Fix)
	}
	if paced && ev.Fix.Time.Sub(r.feed.newest) <= MaxIMUGap+r.lag {
		return nil
	}
	row := l.receiverRow(&ev.Fix)
	if row != nil && row.Mode == ModeGNSS && r.feed.begun {
		row.moveUnheaded(l.outputBody.Sub(r.antennaBody))
	}
	return row
}

// takeUp replaces the model by a correction's, unless the rolls since then are not all kept.
func (r *reckonLoop) takeUp(c *Correction) bool {
	if c.known == 0 {
		r.running = false
		return true
	}
	from := r.feed.newest
	if r.feed.rolls.Len() > 0 {
		from = r.feed.rolls.At(0).Start
	}
	if s := &c.reckoned.snapshot; s.Time < from || s.Time > r.feed.newest {
		return false
	}
	r.model.Resume(r.filter, r.phi, &c.reckoned.snapshot)
	r.running = true
	return true
}

// catchUp advances the model to the newest sample.
func (r *reckonLoop) catchUp() {
	rolls := r.feed.rolls
	i := rolls.Len()
	for i > 0 && rolls.At(i-1).End > r.model.Time {
		i--
	}
	for ; i < rolls.Len(); i++ {
		roll := rolls.At(i)
		roll.drive(&r.model, roll.End)
	}
	r.model.Aim()
}

func (l *Loop) wheelRow() *Solution {
	r, row := l.wheels, &l.row
	if !l.open(r.feed.newest) {
		r.lag = max(r.lag, min(row.Time.Sub(r.feed.newest), wildFix))
		return nil
	}
	if !r.running {
		if *row = r.fix.CarriedTo(row.Time); row.Mode == ModeGNSS {
			row.Waiting = WaitingMotion
			row.moveUnheaded(l.outputBody.Sub(r.antennaBody))
		}
		row.Resets = l.basis.resets
		return row
	}
	r.catchUp()
	row.setReckoned(&r.model, l.outputBody)
	row.Known, row.AgeS = l.basis.known|KnownVehicle|KnownAge, max(row.Time.SecondsSince(l.basis.position.time), 0)
	if l.classify(row); row.Waiting == WaitingNothing && l.basis.reckoned.unconfirmed {
		row.Waiting = WaitingConfirmation
	}
	return row
}

// setReckoned writes the pose and motion of a model's output point.
func (s *Solution) setReckoned(n *mech.Encoder, outputBody geo.Vec3) {
	var j ekf.Jacobian
	var ecefToNED geo.Mat3
	s.Position, ecefToNED = geo.Locate(n.PositionOf(outputBody, &j))
	s.PositionCov = ecefToNED.Transform(n.Filter().Covariance(&j, &j))
	s.PositionSigma = deviations(s.PositionCov.Diagonal())

	vel, _ := n.VelocityOf(outputBody, 0, &j)
	s.Velocity, s.VelocitySigma = geo.AsNED(ecefToNED.Apply(vel)), deviations(ecefToNED.Transform(n.Filter().Covariance(&j, &j)).Diagonal())

	s.RateBody = n.RateOf(geo.Vec3{}, &j)
	s.Attitude.YawRad = geo.WrapAngle(geo.EulerOf(ecefToNED.Mul(n.LevelToECEF.Mat())).YawRad + n.HeadingOf(&j))
	s.AttitudeSigma.YawRad, s.BodyToNED = min(root(n.Filter().Covariance(&j, &j)[0].X+n.Slip.Crab), math.Pi), s.Attitude.BodyToNED()

	s.VehicleAttitude = s.Attitude // with no IMU, the body is the vehicle
}

// moveUnheaded takes a fix's row to another point of a level vehicle that may face any way.
func (s *Solution) moveUnheaded(offsetBody geo.Vec3) {
	s.Position.HeightM -= offsetBody.Z
	if around := (offsetBody.X*offsetBody.X + offsetBody.Y*offsetBody.Y) / 2; around > 0 && s.PositionSigma.N > 0 && s.PositionSigma.E > 0 {
		s.PositionCov = s.PositionCov.Add(geo.Diag(geo.Vec3{X: around, Y: around}))
		s.PositionSigma = deviations(s.PositionCov.Diagonal())
	}
}

// CarriedTo returns the row of a fix as it stands at a time close by: moved along its
// velocity, and less sure. A fix that is too old leaves an empty row.
func (s *Solution) CarriedTo(t clock.Time) Solution {
	dt := t.SecondsSince(s.Time)
	if s.Mode != ModeGNSS || math.Abs(dt) > leastCoastS {
		return Solution{Time: t, Resets: s.Resets, Waiting: WaitingFix}
	}
	row := *s
	row.Time, row.AgeS = t, max(dt, 0)
	missedM := carriedMPerS * dt
	if s.Known.Has(KnownVelocity) {
		missedM = math.Hypot(carriedMPerS2*dt*dt/2, s.VelocitySigma.N*dt)
		row.Position, _ = geo.Locate(s.Position.ECEF().AddScaled(dt, s.Position.ECEFToNED().ApplyT(s.Velocity.Vec())))
	}
	if s.PositionSigma.N > 0 && s.PositionSigma.E > 0 {
		row.PositionCov = s.PositionCov.Add(geo.Diag(geo.Vec3{X: 1, Y: 1}.Scale(missedM * missedM)))
		row.PositionSigma = deviations(row.PositionCov.Diagonal())
	}
	return row
}
