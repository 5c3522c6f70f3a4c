package engine

import (
	"navd/internal/aid"
	"navd/internal/align"
	"navd/internal/clock"
	"navd/internal/ekf"
	"navd/internal/ring"
	"navd/internal/sensor"
	"navd/internal/wheel"
)

// phase is how much the estimator knows.
type phase uint8

const (
	stopped   phase = iota
	tiltOnly        // no position: one navigator, at a make-believe place
	searching       // position, but no heading: a navigator for each hypothesis
	aligned
)

// The mode is coasting after leastCoastS without a position, or after coastIntervals of
// the source's intervals if that is longer.
const (
	leastCoastS    = 2.0
	coastIntervals = 3
)

// reachBackS is how far before the filter a measurement can still be predicted, as when the
// offset of the stamps has just been revised.
const reachBackS = 0.25

// estimator runs the navigators through the phases of alignment. It lives at the
// filter's horizon, and is handed samples and measurements in order of time.
type estimator struct {
	cfg    Config
	status *Status
	tracer *tracer // only when smoothing

	navigators  [align.Headings]navigator
	filters     [align.Headings]*ekf.Filter
	phi         *ekf.Transition
	measurement *ekf.Measurement
	phases      *aid.CarrierScratch
	scratch     [2]ekf.Jacobian
	bank        align.Bank
	change      align.Change
	turningS    float64 // in a steady turn, with no change seen
	blindTurn   float64 // its acceleration, once it has misled the search
	judgedAt    clock.Time

	phase        phase
	given        bool // started from Config.Initial, and not aided since
	hasHeight    bool
	told         bool        // while there is no position: an instrument has given the heading
	presumed     bool        // the leader's heading is given out, though the search goes on
	memory       Calibration // what outlives a restart
	resets       uint32
	stoppedAt    clock.Time
	repairableAt clock.Time // the end of the probation after a repair

	provenByMotion bool // the heading was found by motion, or borne out by it
	trial          headingTrial
	suspicion      suspicion
	flight         flight

	noise       noiseModel
	clipping    clipping
	ground      aid.Ground
	wheeled     bool
	parking     parking
	relevelling relevelling
	compass     compass
	north       northSeeker
	wheels      wheels
	groundAt    clock.Time
	stillness   align.Stillness
	checkedAt   clock.Time
	fixes       cadence
	lastFix     stuckFix
	position    positionRecord
	acoustic    acoustic
	setting     aid.Setting
	cadences    [sensor.Kinds]cadence
	speedAt     clock.Time // when an instrument last measured the level velocity
	verticalAt  clock.Time // when height or climb was last measured
}

func (e *estimator) init(cfg Config, status *Status) {
	e.cfg, e.status, e.noise.spec, e.noise.audit.Grade = cfg, status, cfg.IMUSpec(), cfg.Grade
	e.wheels.rolls = ring.NewWindow[wheel.Roll](maxWheelSamples)
	e.memory, e.phases = firstMemory(&cfg), aid.NewCarrierScratch()
	e.ground, e.wheeled = cfg.Vehicle.ground()
	if e.noise.sprung = e.wheeled; e.wheeled && cfg.Parked != nil {
		e.parking = parking{pose: *cfg.Parked, valid: true}
	}
	for i := range e.filters {
		e.filters[i] = ekf.New(capacity)
	}
	e.phi, e.measurement = ekf.NewTransition(capacity), ekf.NewMeasurement(maxRows, capacity)
}

func (e *estimator) running() bool      { return e.phase != stopped }
func (e *estimator) leader() *navigator { return &e.navigators[e.bank.Leader()] }
func (e *estimator) time() clock.Time   { return e.leader().ins.Time }

// stampOf returns the IMU's stamp for a GPS time.
func (e *estimator) stampOf(t clock.Time) clock.Time {
	return t.Add(clock.Seconds(e.leader().ins.LateS))
}

// instant returns the GPS time at which the estimator stands.
func (e *estimator) instant() clock.Time { return e.time().Add(-clock.Seconds(e.leader().ins.LateS)) }

// forgetTime drops what was noted on another timeline.
func (e *estimator) forgetTime() {
	e.fixes, e.cadences, e.position, e.speedAt = cadence{}, [sensor.Kinds]cadence{}, positionRecord{}, 0
	e.memory.IMULateS = firstMemory(&e.cfg).IMULateS
	e.acoustic, e.lastFix = acoustic{}, stuckFix{}
	e.wheels.clear()
	e.trial = headingTrial{}
}

// enter begins a sample, which advance then integrates in one part or several.
func (e *estimator) enter(s *sample) {
	if e.noise.add(s); e.outOfPlace() {
		e.noise.misplace()
	}
	e.doubtTurn(s)
	e.watchClipping(s)
}

func (e *estimator) advance(s *sample, to clock.Time) {
	for _, i := range e.bank.Live() {
		e.navigators[i].ins.Advance(&s.Interval, to, &e.noise.now)
	}
}

// fuse gives a measurement of GPS time t to every navigator, and returns the leader's outcome.
func (e *estimator) fuse(id AidID, t clock.Time, use func(*navigator) aid.Result) aid.Outcome {
	var led aid.Result
	survivors := 0
	for _, i := range e.bank.Live() {
		n := &e.navigators[i]
		n.ins.Aim(t)
		n.ins.Filter().Cite(e.status.Aids[id].Name)
		r := n.tugged(id, use)
		if r.Outcome == aid.Repaired && !e.worthRepair() {
			r.Outcome = aid.Lost
		}
		if i == e.bank.Leader() {
			led = r
		}
		if e.bank.Observe(i, r.LogLikelihood); r.Outcome == aid.Lost {
			e.bank.Drop(i)
		} else {
			survivors++
		}
	}
	e.status.Aids[id].Record(led, t)
	if led.Outcome.Stepped() {
		e.resets++
	}
	if survivors == 0 {
		e.stop(false)
	}
	return led.Outcome
}

// accepts notes the time of the next fix, and reports false if it is too late or a repeat.
func (e *estimator) accepts(t clock.Time) bool {
	return e.instant().SecondsSince(t) <= reachBackS && e.fixes.add(t)
}

// describe adds what has been learned to a status.
func (e *estimator) describe(s *Status) {
	s.AccelNoise, s.GyroNoise = deviations(e.noise.now.Accel).Vec(), deviations(e.noise.now.Gyro).Vec()
	s.AccelShare, s.GyroShare = e.noise.audit.Shares()
	if n := e.leader(); e.running() {
		s.Accel, s.Gyro, s.VelocityLagS = n.ins.Accel, n.ins.Gyro, n.velocity.LagS(&n.ins)
		s.SurfaceM, s.SoundMPerS = n.instruments.Depth.SurfaceM(&n.ins), n.instruments.LBL.SoundMPerS(&n.ins)
		s.IMULateS, s.IMULateSigmaS = n.ins.LateS, root(n.ins.Filter().Variance(n.ins.Late))
	}
	s.North = e.northStatus()
	s.Calibration, s.Parked, s.Pose = e.learned(), e.parking.valid, e.parking.pose
}
