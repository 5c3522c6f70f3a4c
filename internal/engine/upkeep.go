package engine

import (
	"math"

	"navd/internal/aid"
	"navd/internal/align"
	"navd/internal/ekf"
	"navd/internal/geo"
)

const (
	// upkeepEveryS is how often the estimator looks after itself, with fixes or without.
	upkeepEveryS = 0.25

	// flatAfterS is how long fixes may lack a height before the vertical speed is bounded.
	flatAfterS = 2.0

	// A vehicle is under way above stillSpeedMPerS plus three deviations of its speed.
	stillSpeedMPerS = 0.05

	// roughBiasRadPerS is the doubt of a gyro bias that loses the heading within minutes.
	roughBiasRadPerS = 0.06 * geo.Degree

	// swayRadPerS is how much a parked vehicle still turns, from one second to the next.
	swayRadPerS = 0.01 * geo.Degree
)

// leave ends a sample.
func (e *estimator) leave(s *sample) {
	span, steady := e.stillness.Add(&s.Interval)
	if e.watchFlight(s, steady); steady {
		for _, i := range e.bank.Live() {
			if e.swing() == 0 { // afloat or aloft, fixes that creep may be right
				e.navigators[i].position.NoteSteady(e.time(), span.Seconds)
			}
		}
		if !e.underWay() && (e.fuseStandstill(span) || e.mayRest() && e.wantsRest()) {
			e.fuseRest(span)
		}
	}
	e.watchNorth(s)
	e.fuseGround()
	e.relevel(s)
	e.fuseField(s)
	e.followTransducer()
	if e.phase == searching {
		e.change.Add(&s.Interval, e.cfg.AntennaBody, &e.noise.now)
	}
	if seconds := e.time().SecondsSince(e.checkedAt); seconds >= upkeepEveryS && e.running() {
		e.checkedAt = e.time()
		e.upkeep(seconds)
	}
}

// wantsRest reports whether alignment still needs the gyro bias. After that, rest is not
// assumed, since a slow turn on the spot looks the same.
func (e *estimator) wantsRest() bool {
	ins := &e.leader().ins
	variance := ins.Filter().Between(ins.GyroBias, ins.GyroBias).Diagonal()
	return e.phase != aligned || !e.given && max(variance.X, variance.Y, variance.Z) > roughBiasRadPerS*roughBiasRadPerS
}

// underWay reports whether the fixes show the antenna to be moving.
func (e *estimator) underWay() bool {
	if e.phase == tiltOnly {
		return false
	}
	var j ekf.Jacobian
	ins := &e.leader().ins
	vel, _ := ins.VelocityOf(e.cfg.AntennaBody, 0, &j)
	sigma := root(ins.Filter().Covariance(&j, &j).Diagonal().Dot(geo.Splat(1.0 / 3)))
	return vel.Norm() > stillSpeedMPerS+3*sigma
}

// fuseRest learns the gyro bias, which nothing else shows about the vertical until
// heading has been seen twice.
func (e *estimator) fuseRest(span align.Span) {
	variance := e.restVariance(span).Add(geo.Splat(e.swing() * e.swing()))
	e.fuse(AidRest, e.instant(), func(n *navigator) aid.Result {
		return n.rest.Fuse(&n.ins, e.measurement, e.time(), span.Gyro, variance)
	})
}

func (e *estimator) restVariance(span align.Span) geo.Vec3 {
	white := e.noise.now.Gyro.Scale(1 / span.Seconds)
	return span.Variance.Add(white).Scale(0.5).Add(geo.Splat(swayRadPerS * swayRadPerS))
}

func (e *estimator) upkeep(seconds float64) {
	for _, i := range e.bank.Live() {
		if !e.navigators[i].sound() {
			e.stop(false)
			return
		}
	}
	if e.reviewTug(seconds); !e.running() {
		return
	}
	e.keepSound()
	e.reviewParking()
	e.reviewRig()
	e.reviewTrial(seconds)
	e.seekNorth(seconds)
	if e.given && !e.strayed() && !e.acoustic.headless {
		return // there is nothing better to fall back on
	}
	if e.phase != tiltOnly && e.leader().ins.TiltSigma() > uselessTiltRad {
		e.stop(true)
		return
	}
	flat := e.position.any && e.position.time.SecondsSince(e.verticalAt) > flatAfterS
	if free := math.Abs(e.instant().SecondsSince(e.speedAt)) > flatAfterS || e.speedAt == 0; e.phase == tiltOnly && free && !e.banking() || flat {
		e.loiter(seconds)
	}
	if e.running() {
		e.reviewHeading(seconds)
	}
}
