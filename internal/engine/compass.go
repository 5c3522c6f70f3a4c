package engine

import (
	"math"

	"navd/internal/aid"
	"navd/internal/align"
	"navd/internal/clock"
	"navd/internal/geo"
	"navd/internal/geo/wmm"
	"navd/internal/imu"
)

const (
	// The doubt of a compass's offset: with no position, and among a vehicle's iron.
	cleanOffsetRad, ironOffsetRad = 1 * geo.Degree, 10 * geo.Degree

	// mountedOffsetRad is that of a calibrated one, whose motors and loads have changed since. The
	// hypothesis that a compass leads assumes no more, since the others stand for a worse one.
	mountedOffsetRad = 3 * geo.Degree

	// Against a heading that is known otherwise, the offset is learned from nothing. It drifts
	// by offsetWalkRad in a second, and changes by its doubt in a radian of turn.
	unknownOffsetRad, offsetWalkRad = 45 * geo.Degree, 0.1 * geo.Degree

	// firstBearingRad is the doubt of a heading that has just been set by the compass.
	firstBearingRad = 8 * geo.Degree

	// A compass that was found refutedRad off leads no later search.
	refutedRad = 15 * geo.Degree

	// A compass is wrong about as often as logMisled says for each other hypothesis, and e times
	// less often for each misledRad further off. Until there has been motion the evidence is
	// mere chance, and must reach logUnmoved.
	logMisled, logUnmoved, misledRad = -5.0, -13.0, 60 * geo.Degree

	// compassHoldsS is how long after its last use a compass vouches for a heading, however vague.
	compassHoldsS = 1.0

	// declinationEveryS is how often the model is consulted: an aircraft goes some 10 km.
	declinationEveryS = 60.0
)

// Compass is what the owner says of the magnetometer, beside its iron.
type Compass struct {
	Unused         bool
	DeclinationRad *float64 // nil: the World Magnetic Model's, once there is a position
}

// compassRole is what the magnetometer does for the heading.
type compassRole uint8

const (
	idle    compassRole = iota
	leads               // it is all that shows the heading, which is given out
	assists             // the heading is known otherwise, and it only helps to hold that
)

// compass is what the estimator knows of the magnetometer.
type compass struct {
	meter aid.FieldMeter
	watch aid.FieldWatch
	heard bool

	role       compassRole
	hypothesis int // the one that it leads
	led        int // the leader when the search was last judged
	refuted    bool
	tanDip     float64

	declinationRad float64
	declinedAt     clock.Time // zero: never
}

// fuseField takes in a sample's magnetic field.
func (e *estimator) fuseField(s *sample) {
	c := &e.compass
	if c.heard = c.heard || s.hasMag; !c.heard || e.cfg.Compass.Unused || !e.running() {
		return
	}
	reading := e.cfg.Axes.ToBody(e.cfg.Iron.Correct(s.magMicroT))
	field, ok := c.meter.Add(e.leader().ins.Gyro.Correct(s.Gyro), s.End.SecondsSince(s.Start), reading, s.hasMag)
	if !ok {
		return
	}
	n := e.leader()
	n.ins.Aim(e.instant())
	e.reviewDeclination()
	e.ageCompass(&field)
	bodyToNED := n.bodyToNED()
	bearing, level := field.Bearing(bodyToNED, c.declinationRad)
	result := aid.Result{Outcome: aid.Rejected, Rows: 1}
	if c.watch.Fits(&field, bodyToNED, n.ins.TiltSigma()) && level {
		if !e.castCompass(bearing) {
			return
		}
		n.ins.Filter().Cite(e.status.Aids[AidMagnetic].Name)
		result = n.magnetic.Fuse(&n.ins, e.measurement, e.instant(), &field, c.declinationRad)
	}
	if result.Outcome.Used() {
		c.watch.Trust(&field, n.bodyToNED())
		ned := bodyToNED.Apply(field.MicroT)
		c.tanDip = ned.Z / math.Hypot(ned.X, ned.Y)
	} else if (level || field.Saturated) && c.watch.Refuse(&field, bodyToNED) {
		result.Outcome = aid.Reset
		e.renewCompass(bearing)
	}
	e.status.Aids[AidMagnetic].Record(result, e.instant())
}

// castCompass gives the compass the role that is open, and reports whether the leader may use it.
func (e *estimator) castCompass(bearingRad float64) bool {
	c, n := &e.compass, e.leader()
	switch {
	case e.headed() && c.role != assists:
		c.role = assists
		n.magnetic.Expect(&n.ins, aid.Estimate{Value: bearingRad, Sigma: unknownOffsetRad})
	case c.role == leads && e.phase == tiltOnly && n.ins.TiltSigma() > carriedTiltRad:
		e.leadByCompass(-bearingRad) // the bearing moves with the tilt, so it is not worth averaging
	case c.role != idle:
	case e.phase == tiltOnly:
		e.leadByCompass(-bearingRad)
	case c.refuted || e.knowsHeading() || len(e.bank.Live()) < align.Headings:
		return false // the search knows better
	default:
		e.leadByCompass(-bearingRad)
	}
	return c.role == assists || c.hypothesis == e.bank.Leader()
}

// leadByCompass turns the leader to the compass's heading. In a search the other hypotheses start
// again around it and never hear the compass, so that motion can overrule it.
func (e *estimator) leadByCompass(turnRad float64) {
	c, n := &e.compass, e.leader()
	offset := aid.Estimate{Sigma: cleanOffsetRad}
	if n.ins.Swing(turnRad, firstBearingRad, e.cfg.AntennaBody); e.phase == searching {
		e.seed(align.SeedSigmaRad)
		offset.Sigma = mountedOffsetRad
	}
	n.magnetic.Expect(&n.ins, offset)
	c.role, c.hypothesis, c.led = leads, e.bank.Leader(), e.bank.Leader()
	e.presume()
}

func (e *estimator) offsetDoubtRad() float64 {
	if e.cfg.Iron == (imu.Iron{}) {
		return ironOffsetRad
	}
	return mountedOffsetRad
}

// renewCompass takes up a new field. That moves the heading only if nothing else could show it.
func (e *estimator) renewCompass(bearingRad float64) {
	c, n := &e.compass, e.leader()
	switch {
	case c.role == leads && e.phase == tiltOnly:
		e.leadByCompass(-bearingRad)
		e.resets++
	case c.role == assists || c.role == leads && c.hypothesis == e.bank.Leader():
		n.magnetic.Expect(&n.ins, aid.Estimate{Value: bearingRad, Sigma: unknownOffsetRad})
	}
}

func (e *estimator) ageCompass(f *aid.Field) {
	switch c := &e.compass; c.role {
	case leads:
		n := &e.navigators[c.hypothesis]
		n.magnetic.Age(&n.ins, f, 0)
	case assists:
		n, doubt := e.leader(), e.offsetDoubtRad()
		c.refuted = math.Abs(geo.WrapAngle(n.magnetic.Offset(&n.ins).Value)) > refutedRad
		n.magnetic.Age(&n.ins, f, offsetWalkRad*offsetWalkRad*f.Seconds+doubt*doubt*f.TurnRad)
	case idle:
	}
}

// reviewDeclination follows the model, unless the owner knows better. With neither, north is magnetic.
func (e *estimator) reviewDeclination() {
	c := &e.compass
	switch given := e.cfg.Compass.DeclinationRad; {
	case given != nil:
		c.declinationRad = *given
	case e.phase != tiltOnly && (c.declinedAt == 0 || math.Abs(e.time().SecondsSince(c.declinedAt)) > declinationEveryS):
		at, _ := geo.Locate(e.leader().ins.PosECEF)
		field := wmm.Field(at, e.time())
		c.declinationRad, c.declinedAt = math.Atan2(field.E, field.N), e.time()
	}
}

// carryCompass keeps the compass's heading across a start at a fix, turned to true north.
func (e *estimator) carryCompass() {
	c := &e.compass
	was := c.declinationRad
	c.declinedAt = 0
	e.reviewDeclination()
	turn := geo.WrapAngle(c.declinationRad - was)
	if math.Abs(turn) > cleanOffsetRad {
		e.resets++
	}
	e.leadByCompass(turn)
}

// compassLogPrior is what the compass thinks of a hypothesis.
func (e *estimator) compassLogPrior(i int) float64 {
	c := &e.compass
	if c.role != leads || i == c.hypothesis {
		return 0
	}
	if !e.logged() && !e.change.Enough(0) {
		return logUnmoved
	}
	return logMisled - math.Abs(geo.WrapAngle(e.bank.SeedAngle(i)-e.bank.SeedAngle(c.hypothesis)))/misledRad
}

// noteOverruling counts the step that the heading takes when the lead of a search changes hands.
func (e *estimator) noteOverruling() {
	if c := &e.compass; c.role == leads && c.led != e.bank.Leader() {
		c.led = e.bank.Leader()
		e.resets++
	}
}

// compassHolds reports whether the compass is what keeps the heading at present.
func (e *estimator) compassHolds() bool {
	return e.compass.role == leads && e.instant().SecondsSince(e.status.Aids[AidMagnetic].LastUsed) < compassHoldsS
}

// doubtCompass adds what the leader does not know of a heading that the compass gives: the
// share of the tilt's error that passes for it, and that the compass may have misled a search.
func (e *estimator) doubtCompass(s *spread) {
	if e.compass.role != leads || e.headed() {
		return
	}
	ins := &e.leader().ins
	own, tipped, down := ins.HeadingSigma(), e.compass.tanDip*ins.TiltSigma(), ins.Down()
	if e.phase == searching {
		tipped = math.Hypot(tipped, e.offsetDoubtRad())
	}
	s.tilt = s.tilt.AddScaled(max(s.headingRad2-own*own, 0)+tipped*tipped, geo.Outer(down, down))
}
