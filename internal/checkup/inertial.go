package checkup

import (
	"math"
	"time"

	"navd/internal/clock"
	"navd/internal/engine"
	"navd/internal/geo"
)

const (
	minRateHz = 20

	// slowInterval spares a 20 Hz chip whose oscillator is a few percent slow.
	slowInterval = time.Second / (minRateHz - 1)

	// cadenceIntervals is how many intervals are judged at once. A few holes are no rate.
	cadenceIntervals = 50

	// blockSpan averages vibration away, and still follows a rig that is turned by hand.
	blockSpan = 250 * time.Millisecond

	// unitBlocks is 5 s of evidence of a wrong unit.
	unitBlocks = 20

	// A rig must have lain wrong from the start, for 10 s, or 30 s if it is free to lie any way.
	wrongWayBlocks, freeWrongWayBlocks = 40, 120

	// Rates that no car, and no other rig, keeps up with no more force than gravity's.
	maxCarRadPerS, maxRadPerS = 4, 12

	// minSwingRad is a turning of gravity within a block that no gyro's bias explains.
	minSwingRad = 6 * geo.Degree

	// swingFit is the share of such a turning that the gyros may leave unexplained.
	swingFit = 0.25
)

// cadence watches the IMU's rate.
type cadence struct {
	last        clock.Time
	count, slow int
	slowS       float64
}

func (c *cadence) add(t clock.Time, found *Findings) {
	if interval := t.Sub(c.last); c.count > 0 && interval > slowInterval {
		c.slow, c.slowS = c.slow+1, c.slowS+interval.Seconds()
	}
	if c.last, c.count = t, c.count+1; c.count > cadenceIntervals {
		if c.slow >= majority*(cadenceIntervals-c.slow) {
			found.add(Finding{cause: slowIMU, value: float64(c.slow) / c.slowS})
		}
		*c = cadence{}
	}
}

// block sums some samples, in body axes.
type block struct {
	first, last     clock.Time
	force, rate     geo.Vec3
	rateSize, count float64
}

func (b *block) add(t clock.Time, force, rate geo.Vec3) {
	if b.count == 0 {
		b.first = t
	}
	b.last, b.force, b.rate = t, b.force.Add(force), b.rate.Add(rate)
	b.rateSize, b.count = b.rateSize+rate.Norm(), b.count+1
}

func (b *block) meanForce() geo.Vec3 { return b.force.Scale(1 / b.count) }
func (b *block) meanRate() geo.Vec3  { return b.rate.Scale(1 / b.count) }

// resting reports whether the block felt about as much as gravity.
func (b *block) resting() bool {
	return b.count > 0 && Reads(b.meanForce().Norm(), geo.StandardGravity)
}

// inertial judges the IMU by itself.
type inertial struct {
	open, previous block

	inG, inMPerS2, spinning int // blocks
	level, wrongWay         int // likewise
	swings                  [3]tally
}

func (n *inertial) upright() bool { return n.level > n.wrongWay }

func (n *inertial) add(t clock.Time, force, rate geo.Vec3, cfg *engine.Config, found *Findings) {
	if b := &n.open; b.count > 0 && t.Sub(b.first).Abs() >= blockSpan {
		n.judgeForce(cfg, found)
		if b.resting() && n.previous.resting() && b.first.Sub(n.previous.last).Abs() < blockSpan {
			n.judgeRate(cfg.Vehicle, found)
			n.judgeSwing(found)
		}
		n.previous, n.open = *b, block{}
	}
	n.open.add(t, force, rate)
}

func (n *inertial) judgeForce(cfg *engine.Config, found *Findings) {
	force := n.open.meanForce()
	switch {
	case n.open.resting():
		n.inMPerS2++
	case Reads(force.Norm(), 1):
		if n.inG++; n.inG >= unitBlocks && n.inG/majority >= n.inMPerS2 {
			found.add(Finding{cause: accelInG, value: force.Norm()})
		}
	default:
		return
	}
	nearest, need := NearestAxis(force), freeWrongWayBlocks
	wrong := nearest == up().Scale(-1)
	if onWheels(cfg.Vehicle) {
		wrong, need = nearest != up(), wrongWayBlocks
	}
	if !wrong {
		n.level++
	} else if n.wrongWay++; n.wrongWay >= need && n.level == 0 {
		found.add(Finding{cause: notUpright, value: Tilt(force) / geo.Degree, force: bodyAxes(cfg.Axes).Apply(force), axes: cfg.Axes})
	}
}

func (n *inertial) judgeRate(vehicle engine.Vehicle, found *Findings) {
	limit := float64(maxRadPerS)
	if vehicle == engine.Car {
		limit = maxCarRadPerS
	}
	if size := n.open.rateSize / n.open.count; size > limit && n.swing().Norm() < minSwingRad {
		if n.spinning++; n.spinning >= unitBlocks {
			found.add(Finding{cause: gyroInDegrees, value: size})
		}
	}
}

// swing returns how the direction of the force has changed since the block before.
func (n *inertial) swing() geo.Vec3 { return n.open.force.Unit().Sub(n.previous.force.Unit()) }

// judgeSwing tries the gyros with every choice of signs. Where one choice explains how
// gravity turned, it votes on each axis whose sign made a clear difference.
func (n *inertial) judgeSwing(found *Findings) {
	swing, mid := n.swing(), n.open.force.Unit().Add(n.previous.force.Unit()).Scale(0.5)
	size := swing.Norm()
	if size < minSwingRad {
		return
	}
	turn := n.open.meanRate().Add(n.previous.meanRate()).Scale(n.open.first.SecondsSince(n.previous.first) / 2).Array()
	var misfit [8]float64 // a bit for each negated axis
	best := 0
	for choice := range misfit {
		signed := turn
		for axis := range signed {
			if choice>>axis&1 == 1 {
				signed[axis] *= -1
			}
		}
		if misfit[choice] = swing.Sub(mid.Cross(geo.FromArray(signed))).Norm(); misfit[choice] < misfit[best] {
			best = choice
		}
	}
	for axis := range n.swings {
		other := math.Inf(1) // the best fit with the other sign of this axis
		for choice := range misfit {
			if (choice^best)>>axis&1 == 1 {
				other = min(other, misfit[choice])
			}
		}
		if misfit[best] < swingFit*size && other > size && n.swings[axis].vote(1-2*(best>>axis&1), turn[axis]) {
			found.add(Finding{cause: gyroAgainstGravity})
		}
	}
}
