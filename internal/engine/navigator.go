package engine

import (
	"math"

	"navd/internal/aid"
	"navd/internal/ekf"
	"navd/internal/geo"
	"navd/internal/mech"
)

const (
	// capacity is the room for error states.
	capacity = 32

	// maxRows is the largest group of measurements.
	maxRows = 3
)

// navigator is one complete estimate: the INS, its filter, and the aids with what they
// have learned. There is one for each hypothesis of heading.
type navigator struct {
	ins      mech.INS
	position aid.Position
	velocity aid.Velocity
	rest     aid.Rest
	loiter   aid.Loiter
}

// memory is what outlives a restart: the sensors' errors, and how well they are known.
type memory struct {
	accel, gyro mech.Triad
	variance    [4]geo.Vec3 // in the order of sensorBlocks
	valid       bool
}

// doubtOnRestart widens remembered variances, since their correlations are forgotten.
const doubtOnRestart = 4.0

func (n *navigator) sensorBlocks() [4]ekf.Block {
	return [4]ekf.Block{n.ins.AccelBias, n.ins.GyroBias, n.ins.AccelScale, n.ins.GyroScale}
}

// start lays out the filter for the configuration, at a state that is exactly known.
func (n *navigator) start(cfg *Config, f *ekf.Filter, phi *ekf.Transition, state mech.State, known *memory) {
	f.Clear()
	*n = navigator{}
	state.Accel, state.Gyro = known.accel, known.gyro
	n.ins.Init(f, phi, state, cfg.Grade.Spec())
	n.position = aid.NewPosition(&n.ins, cfg.AntennaBody)
	n.velocity = aid.NewVelocity(&n.ins, cfg.AntennaBody)
	if !known.valid {
		return
	}
	for i, b := range n.sensorBlocks() {
		for axis, variance := range known.variance[i].Array() {
			s := b.State(axis)
			f.Reset(s, math.Sqrt(min(doubtOnRestart*variance, f.Variance(s))))
		}
	}
}

func (n *navigator) remember() memory {
	m := memory{accel: n.ins.Accel, gyro: n.ins.Gyro, valid: true}
	for i, b := range n.sensorBlocks() {
		m.variance[i] = n.ins.Filter().Between(b, b).Diagonal()
	}
	return m
}

// copyFrom makes n equal to other, with its errors in the given filter.
func (n *navigator) copyFrom(other *navigator, f *ekf.Filter) {
	*n = *other
	n.ins.CopyFrom(&other.ins, f)
}

// holdScales stops or resumes learning the scale factors. They are small and slow, and
// would soak up the linearization errors of a heading that is still far off.
func (n *navigator) holdScales(held bool) {
	n.ins.Filter().Hold(n.ins.AccelScale, held)
	n.ins.Filter().Hold(n.ins.GyroScale, held)
}

// bodyToNED returns the attitude relative to the local axes.
func (n *navigator) bodyToNED() geo.Quat {
	_, ecefToNED := geo.Locate(n.ins.PosECEF)
	return ecefToNED.Quat().Mul(n.ins.BodyToECEF)
}

// sound reports whether the estimate is still a state on or near the Earth.
func (n *navigator) sound() bool {
	r := n.ins.PosECEF.Norm()
	return r > geo.SemiMajorM/2 && r < 2*geo.SemiMajorM && n.ins.Filter().Sound()
}

// misplaced allows for biases that were learned at a make-believe place, and so have
// absorbed the wrong Earth rate and the wrong gravity.
func (m *memory) misplaced() {
	const gravityErrorMPerS2 = 0.03
	m.variance[0] = m.variance[0].Add(geo.Splat(gravityErrorMPerS2 * gravityErrorMPerS2))
	m.variance[1] = m.variance[1].Add(geo.Splat(geo.EarthRateRadPerS * geo.EarthRateRadPerS))
}
