package allan

import "math/bits"

// reading is the three accelerometers in m/s², then the three gyros in rad/s.
type reading [6]float64

const (
	// longestCluster is the most steps of one level in a cluster. Clusters overlap by all but a
	// step, and steps finer than a twelfth of a cluster would add almost no confidence.
	longestCluster = 16
	levelSize      = 2*longestCluster + 1

	levels = 36 // enough for years at any rate
)

// cascade sums overlapping Allan variances, two to an octave, in fixed memory. Each level keeps
// the latest values of the readings' running sum, at steps twice as long as the level before.
type cascade struct {
	origin, sum reading // the sum is taken about the first reading, to keep its digits
	count       uint64  // readings since the last restart
	levels      [levels]level
}

type level struct {
	sums     [levelSize]reading
	clusters [len(clusterSteps)]cluster
}

// clusterSteps are the lengths of cluster. The levels after the first need only the last two.
var clusterSteps = [...]uint64{1, 2, 3, 4, 6, 8, 12, longestCluster}

type cluster struct {
	squares reading // of the sum's second differences
	terms   float64
}

// restart keeps clusters from spanning a break. What was summed stays.
func (c *cascade) restart() { c.count = 0 }

func (c *cascade) add(r *reading) {
	if c.count == 0 {
		c.origin, c.sum = *r, reading{}
		for k := range c.levels {
			c.levels[k].sums[0] = reading{}
		}
	}
	c.count++
	for axis := range r {
		c.sum[axis] += r[axis] - c.origin[axis]
	}
	for k := range min(bits.TrailingZeros64(c.count)+1, levels) {
		l, step := &c.levels[k], c.count>>k
		l.sums[step%levelSize] = c.sum
		for i := firstCluster(k); i < len(clusterSteps) && 2*clusterSteps[i] <= step; i++ {
			middle, start := &l.sums[(step-clusterSteps[i])%levelSize], &l.sums[(step-2*clusterSteps[i])%levelSize]
			into := &l.clusters[i]
			for axis := range r {
				d := c.sum[axis] - 2*middle[axis] + start[axis]
				into.squares[axis] += d * d
			}
			into.terms++
		}
	}
}

func firstCluster(level int) int {
	if level == 0 {
		return 0
	}
	return len(clusterSteps) - 2
}

// point is the Allan variance of each axis at one averaging time.
type point struct {
	tauS     float64
	variance reading
	freedom  float64 // its degrees of freedom: about the number of pairs of clusters that do not overlap
}

// curve returns the points that have at least leastFreedom, for readings intervalS apart.
func (c *cascade) curve(intervalS, leastFreedom float64) (points []point) {
	for k := range c.levels {
		for i := firstCluster(k); i < len(clusterSteps); i++ {
			from, samples := &c.levels[k].clusters[i], float64(clusterSteps[i]<<k)
			p := point{tauS: samples * intervalS, freedom: from.terms / float64(clusterSteps[i])}
			if p.freedom < leastFreedom {
				return points
			}
			for axis, squares := range from.squares {
				p.variance[axis] = squares / (2 * samples * samples * from.terms)
			}
			points = append(points, p)
		}
	}
	return points
}
