package engine

import (
	"math"

	"navd/internal/aid"
	"navd/internal/align"
	"navd/internal/geo"
	"navd/internal/mech"
)

const (
	// A bearing is taken after leastNorthS in one place, and refined until longestNorthS. Most
	// vehicles have driven off before leastNorthS, and need not hear why there is none.
	leastNorthS, longestNorthS = 20.0, 1200.0

	// A bearing is ripe when its scatter is under ripeRad, or a third of what gyro bias leaves.
	ripeRad = 3 * geo.Degree

	// It replaces a heading if its doubt is under betterShare of that one's.
	betterShare = 0.7

	// A turn of more than smallTurnRad means that the filter has learned its other states wrongly.
	smallTurnRad = 5 * geo.Degree

	// driftMPerS is the measured speed up to which a vehicle counts as staying in one place.
	driftMPerS = 1.0

	// settlingMPerS is the least doubt of the velocity around a coarse alignment.
	settlingMPerS = 0.1

	// leastSwayMPerS is how much any vehicle moves at rest. Above leftSways times its sway it has left.
	leastSwayMPerS, leftSways = 0.01, 4.0
)

// northSeeker is the state of gyro-compassing, which is tried once after each start.
type northSeeker struct {
	compass align.Gyrocompass
	berth   berth
	verdict NorthVerdict
	seconds float64 // since the start
	active  bool    // the compass is fed
	over    bool
	doubt   float64 // of the last bearing that was used, rad
}

// lostSigmaRad is the doubt at which a heading is given up. A tactical grade's bearing begins
// above the usual limit, and is still better than none.
func (g *northSeeker) lostSigmaRad() float64 { return max(align.LostSigmaRad, g.doubt/betterShare) }

// berth is where Config.Initial says that the vehicle rests. It is held there until it leaves or
// something measures its motion, and never again, since a steady drift reads the same as rest.
type berth struct {
	held, used bool
	at         geo.Geodetic
	sigmaM     float64
}

// watchNorth shows a sample to the compass.
func (e *estimator) watchNorth(s *sample) {
	if !e.north.active {
		return
	}
	if accel, gyro := e.memory.triads(); !e.north.compass.Add(&s.Interval, &accel, &gyro) {
		e.leaveBerth()
	}
}

// leaveBerth ends a stay in one place.
func (e *estimator) leaveBerth() {
	g := &e.north
	if g.berth.held && g.berth.used && e.phase == searching {
		e.leader().ins.Unsettle(mech.Upset{VelocitySigmaMPerS: driftMPerS, TiltSigmaRad: carriedTiltRad})
		e.seed(align.SeedSigmaRad) // the first of the motion was taken for rest
	}
	g.compass, g.berth.held, g.active, g.over = align.Gyrocompass{}, false, false, e.phase == aligned
}

// seekNorth runs at each upkeep: coarse alignment by the compass, and fine alignment in the filter.
func (e *estimator) seekNorth(seconds float64) {
	g := &e.north
	if g.seconds, e.noise.atRest = g.seconds+seconds, 0; g.over {
		return
	}
	verdict, lat := NorthSeeking, 0.0
	switch limit := polarRad(e.cfg.IMUSpec().Gyro.Bias); {
	case limit == 0:
		verdict = NorthCoarseGyros
	case e.phase == tiltOnly:
		verdict = NorthNoPosition
	default:
		at, _ := geo.Locate(e.leader().ins.PosECEF)
		if lat = at.LatRad; math.Abs(lat) > limit {
			verdict = NorthPolar
		} else if !e.staysPut() {
			verdict = NorthUnderWay
			e.leaveBerth()
		}
	}
	if g.active = verdict == NorthSeeking; g.active {
		if g.compass.Seconds() >= leastNorthS {
			verdict = e.takeBearing(lat)
		}
		if e.holdBerth(); g.compass.Seconds() > longestNorthS {
			e.leaveBerth()
		}
	}
	if g.verdict != NorthFound && (g.active || g.seconds >= leastNorthS) {
		g.verdict = verdict
	}
}

// staysPut reports whether the vehicle is known to be in one place, or nearly.
func (e *estimator) staysPut() bool {
	g := &e.north
	if !e.position.any && e.speedAt == 0 {
		return g.berth.held
	}
	g.berth.held = false
	return e.leader().ins.VelECEF.Norm() < driftMPerS
}

// takeBearing uses the compass if it knows better than the filter.
func (e *estimator) takeBearing(latRad float64) NorthVerdict {
	const (
		luckOfScatter = 2    // the factor by which that of few blocks may be off
		rateSigmas    = 5    // how far the rate that is seen may be from the Earth's,
		rateSlack     = 0.02 // besides this share for local gravity and the scale factors
	)
	g, n, spec := &e.north, e.leader(), &e.noise.spec
	b, level := g.compass.Bearing(latRad), geo.EarthRateRadPerS*math.Cos(latRad)
	seconds := g.compass.Seconds()
	// The heading's doubt for each unit of a sensor's white noise.
	byGyro, byAccel := 1.2/math.Sqrt(seconds)/level, 4/geo.StandardGravity/(seconds*math.Sqrt(seconds))/level
	bench := math.Hypot(byGyro*spec.Gyro.Noise, byAccel*spec.Accel.Noise)
	if b.SigmaRad > luckOfScatter*bench { // so the vibration has not all cancelled
		density := luckOfScatter * b.SigmaRad / byAccel
		e.noise.atRest = density * density
	}
	// Going north turns the vertical as a bias does.
	scatter := math.Hypot(max(b.SigmaRad, bench), n.ins.VelECEF.Norm()/geo.SemiMajorM/level)
	byBias := math.Hypot(spec.Gyro.Bias, spec.Gyro.BiasWalk*math.Sqrt(seconds)) / level
	sigma := math.Hypot(scatter, byBias)
	switch {
	case math.Abs(b.RateShare-1) > rateSigmas*sigma+rateSlack:
		return NorthWrongRate
	case !(scatter < max(ripeRad, byBias/3)):
		return NorthSeeking
	case e.headed() && sigma > betterShare*n.ins.HeadingSigma(),
		e.presumed && e.unconfirmed() && sigma > n.ins.HeadingSigma():
		return NorthSeeking
	}
	turn := b.BodyToNED.Mul(n.bodyToNED().Inverse())
	angle := geo.WrapAngle(2 * math.Atan2(turn.Z, turn.W))
	g.doubt = sigma
	afresh := !e.headed() || math.Abs(angle) > smallTurnRad
	if e.takeHeading(aid.Estimate{Value: angle, Sigma: sigma}); afresh {
		e.startNorth(b.BodyToNED, scatter, level)
	}
	return NorthFound
}

// startNorth starts the filter again at the compass's attitude, since under a wrong heading it
// has put the Earth's turn down to the sensors' errors.
func (e *estimator) startNorth(bodyToNED geo.Quat, scatterRad, levelRadPerS float64) {
	const widen = 2 // what is carried over rests on fixes whose errors will last
	ins, seeker, given, hasHeight := &e.leader().ins, e.north, e.given, e.hasHeight
	at, ecefToNED := geo.Locate(ins.PosECEF)
	sigma := func(variance geo.Mat3) float64 { return widen * root(variance.Trace()) }
	velocity, doubt := geo.AsNED(ecefToNED.Apply(ins.VelECEF)), mech.Upset{
		PositionSigmaM:     sigma(ins.Filter().Between(ins.Position, ins.Position)),
		VelocitySigmaMPerS: max(settlingMPerS, sigma(ins.Filter().Between(ins.Velocity, ins.Velocity))),
		TiltSigmaRad:       math.Hypot(e.noise.spec.Accel.Bias/geo.StandardGravity, scatterRad*levelRadPerS*seeker.compass.Seconds()),
		HeadingSigmaRad:    scatterRad,
	}
	if b := &seeker.berth; b.held {
		if ins.PosECEF.Sub(b.at.ECEF()).Norm() > b.sigmaM {
			e.resets++
		}
		at, velocity, doubt.PositionSigmaM = b.at, geo.NED{}, b.sigmaM
		doubt.VelocitySigmaMPerS = max(settlingMPerS, seeker.compass.SwayMPerS())
	}
	e.start(aligned, ins.Time, at, velocity, bodyToNED, doubt)
	e.north, e.given, e.hasHeight = seeker, given, hasHeight

	// The heading is off by the east gyro's bias over the level rate. Unless the filter knows
	// that, it takes the same evidence for new.
	ins = &e.leader().ins
	f := ins.Filter()
	byBias := geo.Outer(ins.Down(), bodyToNED.Inverse().Apply(geo.Vec3{Y: 1 / levelRadPerS}))
	bias := f.Between(ins.GyroBias, ins.GyroBias)
	f.AddNoise(ins.Attitude, ins.GyroBias, byBias.Mul(bias))
	f.AddNoise(ins.Attitude, ins.Attitude, byBias.Transform(bias))
}

// holdBerth tells the filter that the velocity is zero, as far as the vehicle sways.
func (e *estimator) holdBerth() {
	g, t := &e.north, e.instant()
	if !g.berth.held {
		return
	}
	sway := max(leastSwayMPerS, g.compass.SwayMPerS())
	if n := e.leader(); e.phase == searching || g.compass.Seconds() < leastNorthS {
		sway = max(sway, settlingMPerS)
	} else if n.berth.Left(&n.ins, e.measurement, sway, leftSways) {
		e.leaveBerth()
		return
	}
	g.berth.used = true
	e.constrain(AidStandstill, t, func(n *navigator) aid.Result { return n.berth.Fuse(&n.ins, e.measurement, t, sway) })
}

// northStatus leaves out a want of north that has been met another way.
func (e *estimator) northStatus() North {
	if v := e.north.verdict; e.running() && (v == NorthFound) == e.knowsHeading() {
		return North{v, e.cfg.Grade, e.cfg.Measured.Gyro.Bias}
	}
	return North{}
}
