package engine

import (
	"math"

	"navd/internal/aid"
	"navd/internal/clock"
	"navd/internal/ekf"
	"navd/internal/geo"
	"navd/internal/gnss"
	"navd/internal/mech"
)

const (
	// wheelLateSigmaS is the doubt of the wheels' stamps against the fixes' time.
	wheelLateSigmaS = 0.05

	// lostHeadingRad is the doubt beyond which a fix is not linear in the heading.
	lostHeadingRad = 25 * geo.Degree

	// A drive that is lost within driveProbationS of its start was wrongly calibrated.
	driveProbationS = 30.0

	// The slip noise follows the fixes' NIS at roughnessGain for each, counted up to
	// roughnessClip, and up to greatestRoughness times that of firm ground.
	roughnessGain, roughnessClip, greatestRoughness = 0.05, 10.0, 300.0

	// A refused fix may mean a skid, which may have turned the vehicle by skidRad.
	skidRad = 1.5 * geo.Degree

	// Across a silence of the wheels, speed and rate may have changed at these rates.
	unseenMPerS2, unseenRadPerS2 = 0.1, 0.1

	// A vehicle is parked after parkedAfterS with each wheel slower than creepingMPerS.
	parkedAfterS, creepingMPerS = 1.0, 0.03

	// A restored heading is borne out once the vehicle has gone provingSigmas of the fixes'
	// error from where it stood.
	provingSigmas = 20.0
)

// reckoner is the estimator of a rig with wheels and no IMU. It lives at the filter's
// horizon, and is handed rolls and fixes in order of time.
type reckoner struct {
	cfg    Config
	status *Status
	tracer *reckonTracer // only when smoothing

	filter *ekf.Filter
	phi    *ekf.Transition
	model  mech.Encoder
	aids   fixAids
	search driveSearch

	time    clock.Time
	rates   mech.Sides
	ticks   bool
	running bool
	resets  uint32

	learned            aid.WheelErrors // before the present run of the model
	parked             *Pose           // until it has been tried
	swungRad           float64         // how far the fixes have turned that pose
	roughness          float64
	startedAt, movedAt clock.Time

	warySeconds float64 // left of joltWaryS
	stuck       bool    // a jolt has lasted stuckS
	refusal     refusal
}

func (r *reckoner) init(cfg Config, status *Status) {
	r.cfg, r.status, r.parked, r.roughness = cfg, status, cfg.Parked, 1
	r.filter, r.phi, r.aids.measurement = ekf.New(capacity), ekf.NewTransition(capacity), ekf.NewMeasurement(maxRows, capacity)
	r.aids.phases = aid.NewCarrierScratch()
	if cfg.Calibration != nil {
		r.learned = cfg.Calibration.Wheels
	}
}

// interrupt ends a run of rolls. The next begins at time t.
func (r *reckoner) interrupt(t clock.Time) {
	if r.running {
		r.stop()
	}
	r.time, r.search, r.aids.fixes = t, driveSearch{}, cadence{}
}

// stop gives up the pose, and keeps what is known of the wheels.
func (r *reckoner) stop() {
	r.learned, r.running = wheelErrorsOf(&r.model, r.ticks), false
	r.resets++
	if r.status.Restored == Unconfirmed {
		r.status.Restored = Contradicted
	}
}

// lose gives up a state that the fixes contradict, with what it learned of the wheels.
func (r *reckoner) lose() {
	r.running, r.search.n = false, 0 // the fault is in the track, too
	switch {
	case r.status.Restored == Unconfirmed:
		r.status.Restored = Contradicted
	case r.time.SecondsSince(r.startedAt) < driveProbationS:
		r.learned = aid.WheelErrors{}
	}
}

// advance follows a roll up to a time within it.
func (r *reckoner) advance(roll *heldRoll, to clock.Time) {
	dt := to.SecondsSince(r.time)
	r.time, r.rates, r.ticks = to, mech.Sides{Left: roll.Left, Right: roll.Right}, roll.Ticks
	r.search.roll(mech.Sides{Left: roll.Left * dt, Right: roll.Right * dt}, to)
	if roll.jolted() {
		r.search.n, r.warySeconds, r.stuck = 0, joltWaryS, r.stuck || to.SecondsSince(roll.joltedAt) > stuckS
	}
	if r.warySeconds -= dt; !r.running {
		return
	}
	roll.drive(&r.model, to)
	if max(math.Abs(roll.Left), math.Abs(roll.Right))*r.model.Drive.LeftM < creepingMPerS {
		return
	}
	r.movedAt = to
	if span := roll.End.SecondsSince(roll.Start); span > MaxIMUGap.Seconds() {
		unseen := span * math.Sqrt(span*dt)
		r.model.Unsettle(mech.Upset{PositionSigmaM: unseenMPerS2 * unseen, HeadingSigmaRad: unseenRadPerS2 * unseen})
	}
}

func (r *reckoner) headingSigma() float64 { return root(r.filter.Variance(r.model.Heading)) }

// fuseFix uses a fix that is valid at the reckoner's time.
func (r *reckoner) fuseFix(ev *Event, steers bool) {
	fix := &ev.Fix
	placed := fix.Quality != gnss.None
	marked := placed && r.search.mark(fix)
	if r.running && r.headingSigma() > lostHeadingRad {
		r.stop()
	}
	if !r.running && (!placed || !r.restore(fix) && (!marked || !steers || !r.find(fix))) {
		return
	}
	r.model.Aim()
	before := r.model.LevelToECEF
	result := r.aids.fuse(&r.model, ev, r.status)
	if r.status.Restored == Unconfirmed {
		if r.swungRad += before.Inverse().Mul(r.model.LevelToECEF).Log().Z; math.Abs(r.swungRad) > 3*nudgedRad {
			result.Outcome = aid.Lost
		}
	}
	if result.Outcome.Stepped() || result.Outcome == aid.Lost {
		r.resets++
	}
	switch {
	case result.Outcome == aid.Repaired || result.Outcome == aid.Lost || !r.filter.Sound():
		r.lose()
	case placed && r.convicts(fix, result):
		r.running, r.search.n = false, 0 // what was learned before still holds
		r.resets++
		if r.status.Restored == Unconfirmed {
			r.status.Restored = Contradicted
		}
	case r.time.SecondsSince(r.movedAt) < parkedAfterS:
		r.review(fix, result)
	}
}

// review learns from how a fix fitted under way.
func (r *reckoner) review(fix *gnss.Fix, result aid.Result) {
	if !result.Outcome.Used() {
		if r.headingSigma() < fitHeadingRad {
			r.model.Unsettle(mech.Upset{HeadingSigmaRad: skidRad})
		}
		return
	}
	strain := min(result.NIS/float64(result.Rows), roughnessClip) - 1
	r.roughness = max(1, min(r.roughness*math.Exp(roughnessGain*strain), greatestRoughness))
	r.model.Slip = driveSlip(r.model.Drive.TrackM, r.roughness)
	if r.time.SecondsSince(r.startedAt) > driveProbationS && result.Outcome == aid.Accepted {
		r.learned = wheelErrorsOf(&r.model, r.ticks)
	}
	if r.status.Restored == Unconfirmed && result.Outcome == aid.Accepted &&
		r.model.PosECEF.Sub(r.cfg.Parked.Position.ECEF()).Norm() > provingSigmas*roughSigmaM(fix) {
		r.status.Restored = Confirmed
	}
}

// find starts the model from a fit of the recent track, if there is a good one.
func (r *reckoner) find(fix *gnss.Fix) bool {
	problem := trackProblem{legs: r.search.due(fix.Time), lever: complex(r.cfg.AntennaBody.X, r.cfg.AntennaBody.Y)}
	var f trackFit
	var ok bool
	if problem.prior, ok = learnedDrive(&r.learned, r.ticks); ok {
		f, ok = problem.solve(true)
	}
	if !ok {
		problem.prior = statedDrive(r.cfg.Wheels, r.ticks)
		if f, ok = problem.solve(false); !ok {
			return false
		}
	}
	// The fit's correlations are dropped, so its doubts are widened.
	const widen = 1.5
	found := func(i int) aid.Estimate { return aid.Estimate{Value: f.x[i], Sigma: widen * f.sigma[i]} }
	r.start(fix, found(fitHeading), &drivePrior{scale: found(fitScale), track: found(fitTrack), imbalance: found(fitImbalance)})
	r.resets++
	return true
}

// restore starts the model at the pose of an earlier run, if the first fix agrees with it.
func (r *reckoner) restore(fix *gnss.Fix) bool {
	pose := r.parked
	r.parked = nil
	drive, known := learnedDrive(&r.learned, r.ticks)
	if pose == nil || !known {
		return false
	}
	var turnRad float64 // since the start, which may have been long before this fix
	d := drive.drive()
	for _, l := range r.search.legs[:r.search.n] {
		turnRad += (l.rolled.Left*d.LeftM - l.rolled.Right*d.RightM) / d.TrackM
	}
	arm := geo.Euler{YawRad: pose.Attitude.YawRad}.BodyToNED().Apply(r.cfg.AntennaBody)
	off := pose.Position.ECEFToNED().Apply(fix.Position.ECEF().Sub(pose.Position.ECEF())).Sub(arm)
	if math.Abs(turnRad) > nudgedRad || math.Hypot(off.X, off.Y) > nudgedM+3*math.Hypot(pose.PositionSigmaM, roughSigmaM(fix)) {
		r.status.Restored = Contradicted
		return false
	}
	r.start(fix, aid.Estimate{Value: pose.Attitude.YawRad + turnRad, Sigma: math.Hypot(pose.YawSigmaRad, nudgedRad)}, &drive)
	r.status.Restored = Unconfirmed
	return true
}

// start lays out the filter under a fix, which has yet to be fused.
func (r *reckoner) start(fix *gnss.Fix, heading aid.Estimate, drive *drivePrior) {
	const unplacedM = 100.0 // a doubt that lets the fix set the position
	levelToECEF := fix.Position.ECEFToNED().T().Quat().Mul(geo.Euler{YawRad: heading.Value}.BodyToNED())
	state := mech.EncoderState{
		Time: r.time, PosECEF: fix.Position.ECEF().Sub(levelToECEF.Apply(r.cfg.AntennaBody)),
		LevelToECEF: levelToECEF, Drive: drive.drive(),
	}
	state.Cruise(r.rates)
	r.filter.Clear()
	r.model.Init(r.filter, r.phi, state, driveSlip(state.Drive.TrackM, r.roughness))
	r.model.Unsettle(mech.Upset{
		PositionSigmaM: unplacedM, HeadingSigmaRad: heading.Sigma, TiltSigmaRad: mech.SlopeSigmaRad, LateSigmaS: wheelLateSigmaS,
	})
	r.filter.AddNoise(r.model.Wheels, r.model.Wheels, drive.covariance())
	r.aids.attach(&r.model, r.cfg.AntennaBody)
	r.running, r.startedAt, r.movedAt = true, r.time, r.time
	r.stuck, r.refusal = false, refusal{}
}

// publish writes the estimate.
func (r *reckoner) publish(c *Correction) {
	*c = Correction{resets: r.resets, position: r.aids.last}
	if r.running {
		c.reckoned = reckoned{r.model.Snapshot(), r.status.Restored == Unconfirmed}
		c.known = KnownHorizontal | KnownVelocity | KnownYaw | (KnownHeight | KnownVelocityDown).when(r.aids.hasHeight)
	}
}

// describe adds what has been learned to a status.
func (r *reckoner) describe(s *Status) {
	if s.Calibration.Wheels = r.learned; !r.running {
		return
	}
	n := &r.model
	s.Calibration.Wheels = wheelErrorsOf(n, r.ticks)
	s.Calibration.VelocityLagS = r.aids.velocity.Lag(n)
	if s.Parked = r.time.SecondsSince(r.movedAt) >= parkedAfterS && r.headingSigma() < lostHeadingRad; s.Parked {
		at, ecefToNED := geo.Locate(n.PosECEF)
		s.Pose = Pose{
			Position: at, Attitude: geo.Euler{YawRad: geo.EulerOf(ecefToNED.Mul(n.LevelToECEF.Mat())).YawRad},
			PositionSigmaM: root(mech.HorizontalVariance(r.filter.Between(n.Position, n.Position), ecefToNED[2])),
			YawSigmaRad:    r.headingSigma(),
		}
	}
}
