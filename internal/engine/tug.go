package engine

import (
	"math"

	"navd/internal/aid"
	"navd/internal/geo"
	"navd/internal/mech"
	"navd/internal/sensor"
)

const (
	// tugMemoryS is the time constant with which corrections are forgotten.
	tugMemoryS = 2.0

	// A pull is beyond chance when it exceeds leastTugMPerS by so many deviations. Real receivers'
	// errors are not white, least of all in height: these are half as much again as the largest
	// pulls in recordings of sound sensors.
	levelTugSigmas    = 8.0
	verticalTugSigmas = 12.0
	leastTugMPerS     = 0.05

	// tugGain turns a pull into the doubt of the acceleration behind it. The pull understates
	// that, since it is noticed while it still grows, and tilt and biases have taken their share.
	tugGain = 4.0
)

// tug sums the corrections of the velocity. Those of a filter that is right are white, and their
// variance is what they took off the covariance. Ones that keep pulling one way show an
// acceleration that the IMU has got wrong, long before a gate would refuse anything.
type tug struct {
	sumECEF  geo.Vec3
	variance geo.Mat3
}

// tugs reports whether an aid's corrections count. Those of a constraint do not: its errors last.
func (id AidID) tugs() bool {
	switch id {
	case AidPosition, AidVelocity, AidCode, AidDoppler, AidCarrier, AidOf(sensor.LBL), AidOf(sensor.DVL):
		return true
	default:
		return false
	}
}

// markTug returns what an update changes. Two marks differ by its share of the tug.
func (n *navigator) markTug() tug {
	return tug{n.ins.Drift().VelECEF, n.ins.Filter().Between(n.ins.Velocity, n.ins.Velocity)}
}

func (t *tug) add(before, after *tug) {
	taken := before.variance.AddScaled(-1, after.variance)
	if taken.Trace() < 0 { // the aid has loosened the velocity itself
		*t = tug{}
		return
	}
	t.sumECEF, t.variance = t.sumECEF.Add(after.sumECEF.Sub(before.sumECEF)), t.variance.Add(taken)
}

// age lets time pass, and returns the level and the vertical pull, each zero unless beyond chance.
func (t *tug) age(seconds float64, down geo.Vec3) (levelMPerS, verticalMPerS float64) {
	level, vertical := t.sumECEF.Cross(down).Norm(), math.Abs(t.sumECEF.Dot(down))
	if level > leastTugMPerS+levelTugSigmas*root(mech.HorizontalVariance(t.variance, down)) {
		levelMPerS = level
	}
	if vertical > leastTugMPerS+verticalTugSigmas*root(down.Dot(t.variance.Apply(down))) {
		verticalMPerS = vertical
	}
	keep := math.Exp(-seconds / tugMemoryS)
	t.sumECEF, t.variance = t.sumECEF.Scale(keep), t.variance.Scale(keep*keep)
	return levelMPerS, verticalMPerS
}

// tugged uses a measurement, and adds its correction to the tug.
func (n *navigator) tugged(id AidID, use func(*navigator) aid.Result) aid.Result {
	if !id.tugs() {
		return use(n)
	}
	before := n.markTug()
	r := use(n)
	after := n.markTug()
	n.tug.add(&before, &after)
	return r
}

// reviewTug suspects the IMU if the measurements keep pulling at every navigator. A search for
// the heading that was fed by such an IMU is begun afresh.
func (e *estimator) reviewTug(seconds float64) {
	down, all := e.leader().ins.Down(), e.phase != tiltOnly
	var level, vertical float64
	for _, i := range e.bank.Live() {
		level, vertical = e.navigators[i].tug.age(seconds, down)
		all = all && level+vertical > 0
	}
	switch {
	case !all:
	case e.phase == aligned:
		e.suspect(tugGain*level/tugMemoryS, tugGain*vertical/tugMemoryS)
	default:
		e.stop(false)
	}
}
