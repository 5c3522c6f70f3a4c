package aid

import (
	"math"

	"navd/internal/geo"
	"navd/internal/gnss"
	"navd/internal/mech"
)

const (
	// leastWhiteM is the noise below which no fix is believed: rounding, the antenna's
	// phase centre and a tape-measured lever arm leave about this much.
	leastWhiteM = 0.004

	// unknownSigmaM stands for a fix's error until it has been measured.
	unknownSigmaM = 1.5

	// beyondStated is how far the measured variance must exceed the stated one to be
	// believed instead: three times the estimate's own scatter.
	beyondStated = 1.6

	// leastWanderShare keeps the wander states alive under white fixes.
	leastWanderShare = 0.005

	// wanderSpacingS is the spacing at which wander is sought: long enough for it to
	// outgrow the white noise, and short enough for a cheap IMU to hold.
	wanderSpacingS = 0.95

	// smoothWander is how far, in variance, wander may exceed the random walk that would
	// account for all of the jitter.
	smoothWander = 5.0

	// leastWanderRatio is the wander to expect, in variance, of fixes that show only jitter.
	leastWanderRatio = 2.0

	// splitSamples is how many differences it takes to split a stated variance.
	splitSamples = 16

	// rtkJitterM parts fixes that hold a centimetre from those that may wander.
	rtkJitterM = 0.04

	// strayLimit is how far the IMU's stray may exceed a sample that is still worth taking.
	strayLimit = 10.0
)

// fixError is the model of one fix's error. Variances are in NED axes.
type fixError struct {
	white, wander geo.Vec3
	stated        float64 // the horizontal variance that the fix claims, or zero
}

// positionNoise measures the noise of fixes against the track of the IMU alone.
//
// The third difference of fix − track at spacing L has the variance
// 20·white + 12·wander·L/τ + the IMU's own stray. Between neighbouring fixes it shows the
// white noise, and over a second the wander. A stated accuracy gives the sum of the two,
// so only the split is measured; receivers differ in it by orders of magnitude.
type positionNoise struct {
	creep               creep
	near, far           differencer
	jitter, drift       scatter2    // jitter is relative to the stated variance, if there is one
	stated              [4]geo.Vec3 // of the newest fixes
	stray               [3]float64  // the most of the IMU, in each of the last spacings
	intervalS, spacingS float64
}

// interrupt starts the differences again after the state has stepped.
func (n *positionNoise) interrupt() { n.near, n.far = differencer{}, differencer{} }

// estimate takes in a fix's offset from the IMU's track, and returns its error.
func (n *positionNoise) estimate(p mech.Process, fix *gnss.Fix, offsetECEF geo.Vec3, ecefToNED geo.Mat3) fixError {
	stated := statedVariance(fix.PositionSigma)
	if (stated.X == 0) != (n.stated[0].X == 0) {
		*n = positionNoise{}
	}
	n.stated = [4]geo.Vec3{stated, n.stated[0], n.stated[1], n.stated[2]}

	if diff, spacingS, ok := n.near.add(fix.Time, offsetECEF); ok {
		n.intervalS = spacingS
		d := ecefToNED.Apply(diff)
		squares, floor := d.Times(d).Sub(geo.Vec3{X: 1, Y: 1}.Scale(p.Stray(spacingS))).Max(geo.Vec3{}).Scale(1/whiteGain), leastWhiteM*leastWhiteM
		if stated.X > 0 {
			unit := stated.Max(n.stated[1]).Max(n.stated[2]).Max(n.stated[3])
			squares, floor = each(squares, unit, func(s, u float64) float64 { return s / u }), floor/unit.X
		}
		n.jitter.add(squares, fix.HasHeight, floor)
	}
	if stated.X > 0 {
		return n.split(stated)
	}

	white := n.jitter.variance(unknownSigmaM * unknownSigmaM).Max(geo.Splat(leastWhiteM * leastWhiteM))
	return fixError{white: white.Max(n.jitter.burst()), wander: n.seekWander(p, fix, offsetECEF, ecefToNED, white)}
}

// split divides a stated variance by the measured jitter.
func (n *positionNoise) split(stated geo.Vec3) fixError {
	// The share is rounded up, the more the nearer it is to all, so that white fixes
	// count as white whatever the luck of the estimate.
	share := func(jitter float64) float64 { return min(jitter*(1+1.5*jitter), 1) }
	white := each(n.jitter.variance(1), stated, func(j, s float64) float64 {
		return max(s*max(share(j), j/beyondStated), leastWhiteM*leastWhiteM)
	})
	wander := stated
	if n.jitter.level.n >= splitSamples {
		wander = each(n.jitter.mean(), stated, func(j, s float64) float64 { return s * max(1-share(j), leastWanderShare) })
	}
	return fixError{white: white.Max(n.jitter.burst().Times(stated)), wander: wander, stated: stated.X}
}

// seekWander returns the wander of fixes that state no accuracy.
func (n *positionNoise) seekWander(p mech.Process, fix *gnss.Fix, offsetECEF geo.Vec3, ecefToNED geo.Mat3, white geo.Vec3) geo.Vec3 {
	n.stray[0] = max(n.stray[0], p.Stray(max(n.spacingS, wanderSpacingS)))
	if n.far.n == 0 || fix.Time.SecondsSince(n.far.times[0]) >= wanderSpacingS {
		if diff, spacingS, ok := n.far.add(fix.Time, offsetECEF); ok {
			d, stray := ecefToNED.Apply(diff), 2*max(n.stray[0], n.stray[1], n.stray[2])
			// While the IMU's track is worse than what is sought, it says nothing.
			if n.spacingS = spacingS; stray < strayLimit*max(whiteGain*white.X, n.drift.level.mean) {
				n.drift.add(d.Times(d).Sub(geo.Splat(stray)), fix.HasHeight, whiteGain*white.X)
			}
		}
		n.stray = [3]float64{0, n.stray[0], n.stray[1]}
	}

	least := max(typicalSigmaM(fix.Quality), n.creep.sigmaM)
	return each(n.drift.mean(), white, n.wanderFrom).Max(geo.Vec3{X: 1, Y: 1, Z: 4}.Scale(least * least))
}

// wanderFrom returns one axis's wander, from the variance of its differences at the long
// spacing and its white noise.
func (n *positionNoise) wanderFrom(far, white float64) float64 {
	samples, near := float64(n.drift.level.n), whiteGain*white
	luck := 4 / math.Sqrt(samples+1) // three deviations of the estimate
	beyondNear := func(variance float64) float64 {
		return (variance - near) / (walkGain * max(n.spacingS-n.intervalS, wanderSpacingS/2)) * wanderTimeS / 2
	}
	allJitter := near / (walkGain * max(n.intervalS, 0.01)) * wanderTimeS / 2

	// A filter that has gone astray also leaves its fixes, but smoothly. Its error must not
	// pass for theirs, or it would stop listening to them.
	proven := min(max(far/near-1-luck, 0), 1) * min(beyondNear(far), smoothWander*allJitter)

	// Fixes that jitter more than RTK does are taken to wander until shown not to.
	coarse := white * white / (white*white + math.Pow(rtkJitterM, 4))
	possible := beyondNear(max(far, near) * (1 + luck*(1-samples/scatterSamples)))
	feared := coarse * min(possible, allJitter, unknownSigmaM*unknownSigmaM)
	return max(proven, feared, leastWanderRatio*white)
}

// typicalSigmaM returns the least horizontal error to expect of a kind of fix.
func typicalSigmaM(q gnss.Quality) float64 {
	switch q {
	case gnss.Single:
		return 1
	case gnss.DGNSS:
		return 0.4
	case gnss.Float:
		return 0.15
	default:
		return 0.012
	}
}

// statedVariance returns the variances that a fix states, all zero if it gives neither
// horizontal one. A missing vertical one is taken as twice the horizontal deviation.
func statedVariance(sigma geo.NED) geo.Vec3 {
	level := max(sigma.N, sigma.E)
	if level == 0 {
		return geo.Vec3{}
	}
	s := each(sigma.Vec(), geo.Vec3{X: level, Y: level, Z: 2 * level}, func(given, otherwise float64) float64 {
		if given == 0 {
			return otherwise
		}
		return min(max(given, 1e-4), 1e5) // keeps the squares and their ratios finite
	})
	return s.Times(s)
}

func each(a, b geo.Vec3, f func(a, b float64) float64) geo.Vec3 {
	return geo.Vec3{X: f(a.X, b.X), Y: f(a.Y, b.Y), Z: f(a.Z, b.Z)}
}
