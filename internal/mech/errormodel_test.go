package mech_test

import (
	"math"
	"testing"

	"navd/internal/ekf"
	"navd/internal/geo"
	"navd/internal/imu"
	"navd/internal/mech"
)

const capacity = 28

// The blocks, in the order of blocksOf.
const (
	position = iota
	velocity
	attitude
	accelBias
	gyroBias
	accelScale
	gyroScale
	blockCount
)

var (
	blockNames = [blockCount]string{"position", "velocity", "attitude", "accel bias", "gyro bias", "accel scale", "gyro scale"}

	// nudges are large enough to outweigh the rounding of an ECEF position.
	nudges = [blockCount]float64{10, 1, 3e-3, 0.1, 1e-2, 1e-2, 1e-2}
)

func blocksOf(n *mech.INS) [blockCount]ekf.Block {
	b := n.Blocks
	return [...]ekf.Block{b.Position, b.Velocity, b.Attitude, b.AccelBias, b.GyroBias, b.AccelScale, b.GyroScale}
}

// newINS returns a model with no doubt, so that all motion counts in its Jacobians.
func newINS(s mech.State) *mech.INS {
	var n mech.INS
	n.Init(ekf.New(capacity), ekf.NewTransition(capacity), s, imu.Spec{})
	return &n
}

// largestScale is that of tumbling's sensors. A derivative by a scale is taken at the
// corrected reading, and so is off by this share.
const largestScale = 0.03

// tumbling returns a state in which nothing is zero or along an axis, and its readings.
func tumbling() (mech.State, mech.Interval) {
	return mech.State{
		PosECEF: home.ECEF(), VelECEF: geo.Vec3{X: 12, Y: -20, Z: 7}, BodyToECEF: geo.Exp(geo.Vec3{X: 0.7, Y: -1.1, Z: 1.9}),
		Accel: mech.Triad{Bias: geo.Vec3{X: 0.3, Y: -0.5, Z: 0.2}, Scale: geo.Vec3{X: 0.02, Y: -largestScale, Z: 0.025}},
		Gyro:  mech.Triad{Bias: geo.Vec3{X: -0.05, Y: 0.08, Z: 0.03}, Scale: geo.Vec3{X: -0.025, Y: 0.02, Z: largestScale}},
	}, mech.Interval{Accel: geo.Vec3{X: 4, Y: -6, Z: -8}, Gyro: geo.Vec3{X: 0.2, Y: -0.25, Z: 0.3}}
}

// run integrates steady readings.
func run(n *mech.INS, iv mech.Interval, steps int, dt float64) {
	for range steps {
		iv.Start, iv.End = n.Time, n.Time+at(dt)
		n.Advance(&iv, iv.End, &mech.Noise{})
	}
	n.Settle()
}

// inject feeds back an error, as if an update had found it.
func inject(n *mech.INS, block int, v geo.Vec3) {
	for i, value := range v.Array() {
		n.Filter().SetValue(blocksOf(n)[block].State(i), value)
	}
	n.Feedback()
}

// errorsBetween returns truth − estimate for each block.
func errorsBetween(truth, estimate *mech.INS) [blockCount]geo.Vec3 {
	a, b := truth.State, estimate.State
	return [...]geo.Vec3{
		a.PosECEF.Sub(b.PosECEF), a.VelECEF.Sub(b.VelECEF), turnBetween(a.BodyToECEF, b.BodyToECEF),
		a.Accel.Bias.Sub(b.Accel.Bias), a.Gyro.Bias.Sub(b.Gyro.Bias), a.Accel.Scale.Sub(b.Accel.Scale), a.Gyro.Scale.Sub(b.Gyro.Scale),
	}
}

// differentiate returns the central differences of f by an error in a block.
func differentiate(block int, f func(nudge geo.Vec3) geo.Vec3) geo.Mat3 {
	var columns geo.Mat3
	for i, nudge := range geo.Identity().Scale(nudges[block]) {
		columns[i] = f(nudge).Sub(f(nudge.Scale(-1))).Scale(0.5 / nudges[block])
	}
	return columns.T()
}

// probe adds states whose covariance with a block is the identity. Their covariance with
// anything else is then its derivative by that block, now or later.
func probe(n *mech.INS, block int) ekf.Block {
	b := n.Filter().MustAdd(ekf.Prior{Size: 3})
	n.Filter().AddNoise(blocksOf(n)[block], b, geo.Identity())
	return b
}

func norm(m geo.Mat3) float64 { return math.Sqrt(m.MulT(m).Diagonal().Dot(geo.Splat(1))) }

func TestTransitionAgainstDifferences(t *testing.T) {
	const (
		dt          = 0.01 // two samples make a step of the covariance
		firstOrder  = 1e-3
		secondOrder = 0.01 // the body turns by this much in the step
		flattening  = 0.01 // which the gravity gradient omits
		byScale     = 1.1 * largestScale
	)
	// Each block of Φ − I may be off by a share of itself. One that Φ leaves out, as being of
	// higher order, must be no larger than its leading term.
	tolerances := map[[2]int]struct{ share, leftOut float64 }{
		{position, position}:   {leftOut: 2e-9}, // Γ·dt²/2, and rounding
		{position, velocity}:   {share: firstOrder},
		{position, attitude}:   {share: secondOrder},
		{position, accelBias}:  {share: secondOrder},
		{position, gyroBias}:   {leftOut: 3e-5}, // f·dt³/6
		{position, accelScale}: {leftOut: 3e-3}, // f·dt²/2
		{position, gyroScale}:  {leftOut: 1e-5}, // f·ω·dt³/6
		{velocity, position}:   {share: flattening},
		{velocity, velocity}:   {share: firstOrder},
		{velocity, attitude}:   {share: firstOrder},
		{velocity, accelBias}:  {share: firstOrder},
		{velocity, gyroBias}:   {share: secondOrder},
		{velocity, accelScale}: {share: byScale},
		{velocity, gyroScale}:  {leftOut: 1e-3}, // f·ω·dt²/2
		{attitude, attitude}:   {share: firstOrder},
		{attitude, gyroBias}:   {share: firstOrder},
		{attitude, gyroScale}:  {share: byScale},
	}
	start, iv := tumbling()
	for from := range blockCount {
		n := newINS(start)
		probed := probe(n, from)
		run(n, iv, 2, dt)
		for to := range blockCount {
			want := differentiate(from, func(nudge geo.Vec3) geo.Vec3 {
				truth := newINS(start)
				inject(truth, from, nudge)
				run(truth, iv, 2, dt)
				return errorsBetween(truth, n)[to]
			})
			miss := norm(n.Filter().Between(blocksOf(n)[to], probed).AddScaled(-1, want))
			if to == from {
				want = want.AddScaled(-1, geo.Identity())
			}
			const rounding = 1e-12
			tolerance := tolerances[[2]int{to, from}]
			near(t, "error of "+blockNames[to]+" by "+blockNames[from], miss, 0, tolerance.share*norm(want)+tolerance.leftOut+rounding)
		}
	}
}

// The vertical channel runs away and the level one swings back, in the state and in Φ alike.
func TestGravityFeedback(t *testing.T) {
	const dt, eFoldingS = 0.1, 570.3
	const toleranceM = 0.03 // the figures leave out the Earth's turn and flattening
	toNED := home.ECEFToNED()
	for _, c := range []struct {
		name           string
		axis           geo.Vec3
		seconds, wantM float64
	}{
		{"down", toNED[2], 600, 16.08},
		{"north", toNED[0], 600, 7.36},
		{"down, after one e-folding", toNED[2], eFoldingS, 10 * math.Cosh(1)},
	} {
		start, iv := parked()
		n, truth := newINS(start), newINS(start)
		probed := probe(n, position)
		inject(truth, position, c.axis.Scale(10))
		run(n, iv, int(c.seconds/dt), dt)
		run(truth, iv, int(c.seconds/dt), dt)
		near(t, "drift with no error", n.PosECEF.Sub(start.PosECEF).Norm(), 0, 1e-3)
		near(t, c.name+", in the state", errorsBetween(truth, n)[position].Dot(c.axis), c.wantM, toleranceM)
		near(t, c.name+", by Φ", 10*n.Filter().Between(n.Position, probed).Apply(c.axis).Dot(c.axis), c.wantM, 2*toleranceM)
	}
}

// White noise of density q gives the variance q·t, and its integral q·t³/3.
func TestNoiseGrowsAlongTheBodyAxes(t *testing.T) {
	const seconds, share = 2.0, 1e-3
	density := geo.Vec3{X: 1e-8, Y: 4e-8, Z: 9e-8}
	grow := func(noise mech.Noise) (*mech.INS, func(what string, b ekf.Block, factor float64)) {
		start, iv := parked()
		n := newINS(start)
		for n.Time < at(seconds) {
			iv.Start, iv.End = n.Time, n.Time+at(0.25)
			n.Advance(&iv, iv.End, &noise)
		}
		return n, func(what string, b ekf.Block, factor float64) {
			want := n.BodyToECEF.Mat().Transform(geo.Diag(density)).Scale(factor)
			near(t, "error of "+what, norm(n.Filter().Between(b, b).AddScaled(-1, want)), 0, share*norm(want))
		}
	}
	n, check := grow(mech.Noise{Accel: density})
	check("velocity's covariance", n.Velocity, seconds)
	check("position's covariance", n.Position, seconds*seconds*seconds/3)
	n, check = grow(mech.Noise{Gyro: density})
	check("attitude's covariance", n.Attitude, seconds)
}

// The attitude error is in ECEF axes, so its correction multiplies from the left.
func TestFeedbackCorrectsOnTheLeft(t *testing.T) {
	start, _ := tumbling()
	n, rho := newINS(start), geo.Vec3{X: 1e-3, Y: -2e-3, Z: 1.5e-3}
	truth := geo.Identity().Add(geo.Skew(rho)).Mul(start.BodyToECEF.Mat())
	inject(n, attitude, rho)
	near(t, "error left", norm(n.BodyToECEF.Mat().AddScaled(-1, truth)), 0, rho.Dot(rho))
	near(t, "error state after the reset", n.Filter().Vec(n.Attitude).Norm(), 0, 0)
}

func TestDriftLeavesTheIMUsOwnTrack(t *testing.T) {
	const gravityChange = 1e-4 // over the few metres between the two
	start, iv := tumbling()
	n, alone := newINS(start), newINS(start)
	inject(n, position, geo.Vec3{X: 3})
	inject(n, velocity, geo.Vec3{Y: -2})
	run(n, iv, 100, 0.01)
	run(alone, iv, 100, 0.01)
	const coriolis = 2 * 2 * geo.EarthRateRadPerS
	e := errorsBetween(n, alone)
	near(t, "position", e[position].Sub(n.Drift().PosECEF).Norm(), 0, coriolis+gravityChange)
	near(t, "velocity", e[velocity].Sub(n.Drift().VelECEF).Norm(), 0, coriolis+gravityChange)
}
