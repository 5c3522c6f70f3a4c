package aid

import (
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
)

// fixError is the model of one fix's error. Variances are in NED axes.
type fixError struct {
	white, wander geo.Vec3
	stated        float64 // the horizontal variance that the fix claims, or zero
}

// positionNoise measures the noise of fixes against the track of the IMU alone.
//
// The second difference of fix − track at spacing L has the variance
// 6·white + 4·wander·L/τ + the IMU's own stray. Between neighbouring fixes it shows the
// white noise, and over a second the wander. A stated accuracy gives the sum of the two,
// so only the split is measured; receivers differ in it by orders of magnitude.
type positionNoise struct {
	near, far     differencer
	jitter, drift scatter2 // jitter is relative to the stated variance, if there is one
	stated        [3]geo.Vec3
}

// interrupt starts the differences again after the state has stepped.
func (n *positionNoise) interrupt() { n.near, n.far = differencer{}, differencer{} }

// estimate takes in a fix's offset from the IMU's track, and returns its error.
func (n *positionNoise) estimate(p mech.Process, fix *gnss.Fix, offsetECEF geo.Vec3, ecefToNED geo.Mat3) fixError {
	stated := statedVariance(fix.PositionSigma)
	if (stated.X == 0) != (n.stated[0].X == 0) {
		*n = positionNoise{}
	}
	n.stated = [3]geo.Vec3{stated, n.stated[0], n.stated[1]}

	if diff, _, ok := n.near.add(fix.Time, offsetECEF); ok {
		d := ecefToNED.Apply(diff)
		squares, floor := d.Times(d).Scale(1.0/6), leastWhiteM*leastWhiteM
		if stated.X > 0 {
			unit := largest(stated, largest(n.stated[1], n.stated[2]))
			squares, floor = each(squares, unit, func(s, u float64) float64 { return s / u }), floor/unit.X
		}
		n.jitter.add(squares, fix.HasHeight, floor)
	}
	if stated.X > 0 {
		return n.split(stated)
	}

	white := largest(n.jitter.variance(unknownSigmaM*unknownSigmaM), geo.Splat(leastWhiteM*leastWhiteM))
	return fixError{white: white, wander: n.seekWander(p, fix, offsetECEF, ecefToNED, white)}
}

// split divides a stated variance by the measured jitter.
func (n *positionNoise) split(stated geo.Vec3) fixError {
	jitter := n.jitter.variance(1)
	// The share is rounded up, the more the nearer it is to all, so that white fixes
	// count as white whatever the luck of the estimate.
	white := each(jitter, stated, func(j, s float64) float64 {
		return max(s*max(min(j*(1+1.5*j), 1), j/beyondStated), leastWhiteM*leastWhiteM)
	})
	wander := largest(stated.Sub(white), stated.Scale(leastWanderShare))
	if n.jitter.level.n < 3 {
		wander = stated
	}
	return fixError{white: white, wander: wander, stated: stated.X}
}

// seekWander returns the wander of fixes that state no accuracy.
func (n *positionNoise) seekWander(p mech.Process, fix *gnss.Fix, offsetECEF geo.Vec3, ecefToNED geo.Mat3, white geo.Vec3) geo.Vec3 {
	if n.far.n == 0 || fix.Time.SecondsSince(n.far.times[0]) >= wanderSpacingS {
		if diff, spacingS, ok := n.far.add(fix.Time, offsetECEF); ok {
			d, toWander := ecefToNED.Apply(diff), wanderTimeS/(4*spacingS)
			// Twice what the others explain, so that their bad luck is not taken for wander.
			explained := white.Scale(6).Add(geo.Splat(p.Stray(spacingS))).Scale(2)
			n.drift.add(d.Times(d).Sub(explained).Scale(toWander), fix.HasHeight, explained.X*toWander)
		}
	}
	least := typicalSigmaM(fix.Quality)
	return largest(largest(n.drift.variance(0), white), geo.Vec3{X: 1, Y: 1, Z: 4}.Scale(least*least))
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
		return 0.007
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

func largest(a, b geo.Vec3) geo.Vec3 {
	return geo.Vec3{X: max(a.X, b.X), Y: max(a.Y, b.Y), Z: max(a.Z, b.Z)}
}

func each(a, b geo.Vec3, f func(a, b float64) float64) geo.Vec3 {
	return geo.Vec3{X: f(a.X, b.X), Y: f(a.Y, b.Y), Z: f(a.Z, b.Z)}
}
