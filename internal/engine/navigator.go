package engine

import (
	"math"

	"navd/internal/aid"
	"navd/internal/ekf"
	"navd/internal/geo"
	"navd/internal/gnss"
	"navd/internal/imu"
	"navd/internal/mech"
)

const (
	// capacity is the room for error states.
	capacity = 42 + aid.RangeStates + aid.CarrierStates + aid.InstrumentStates + aid.MagneticStates

	// maxRows is the largest group of measurements.
	maxRows = max(gnss.MaxSights, aid.CarrierRows)
)

// navigator is one complete estimate: the INS, its filter, and the aids with what they
// have learned. There is one for each hypothesis of heading.
type navigator struct {
	ins      mech.INS
	position aid.Position
	velocity aid.Velocity
	ranges   aid.Ranges
	carrier  aid.Carrier
	rest     aid.Rest
	berth    aid.Berth
	loiter   aid.Loiter
	magnetic aid.Magnetic
	tug      tug

	instruments aid.Instruments

	// Only of a wheeled vehicle.
	standstill aid.Standstill
	chassis    aid.Chassis
	wheel      aid.Wheel
}

// The sensors' errors, as indices of sensorBlocks.
const (
	accelBias = iota
	gyroBias
	accelScale
	gyroScale
	sensorErrors
)

func (n *navigator) sensorBlocks() [sensorErrors]ekf.Block {
	return [...]ekf.Block{accelBias: n.ins.AccelBias, gyroBias: n.ins.GyroBias, accelScale: n.ins.AccelScale, gyroScale: n.ins.GyroScale}
}

// start lays out the filter for the configuration, at a state that is exactly known.
func (n *navigator) start(cfg *Config, f *ekf.Filter, phi *ekf.Transition, state mech.State, known *Calibration) {
	f.Clear()
	*n = navigator{}
	state.Accel, state.Gyro = known.triads()
	state.LateS = known.IMULateS.Value
	n.ins.Init(f, phi, state, cfg.IMUSpec())
	n.ins.Relaxed = cfg.Vehicle == Handheld && cfg.Grade == imu.Consumer
	n.position = aid.NewPosition(&n.ins, cfg.AntennaBody)
	n.velocity = aid.NewVelocity(&n.ins, cfg.AntennaBody)
	n.velocity.Expect(&n.ins, known.VelocityLagS)
	if ground, wheeled := cfg.Vehicle.ground(); wheeled {
		antenna := aid.LearnAntenna(&n.ins, cfg.AntennaBody, known.AntennaError)
		n.position.Antenna, n.velocity.Antenna = antenna, antenna
		n.chassis, n.wheel = aid.NewChassis(&n.ins, ground, known.Chassis), aid.NewWheel(ground, known.Wheels)
	}
	n.ranges, n.carrier = aid.NewRanges(n.position.Antenna), aid.NewCarrier(n.position.Antenna)
	for i, b := range n.sensorBlocks() {
		n.recall(i, known, math.Sqrt(f.Variance(b.State(0))))
	}
}

// recall sets the doubt of one of the sensorBlocks to what is remembered, up to its prior.
func (n *navigator) recall(block int, known *Calibration, priorSigma float64) {
	for axis, e := range known.sensors()[block] {
		sigma := priorSigma
		if e.Sigma > 0 {
			sigma = min(sigma, doubtOnRestart*e.Sigma)
		}
		n.ins.Filter().Reset(n.sensorBlocks()[block].State(axis), sigma)
	}
}

// loosenBiases makes the filter less sure of them and of the offset of the stamps, up to their
// priors. Fixes that keep fitting badly mean that one has jumped, or was learned wrongly.
func (n *navigator) loosenBiases(spec imu.Spec) {
	const growth = 0.3 // of the variance, for each fix
	f := n.ins.Filter()
	for i, prior := range [...]float64{accelBias: spec.Accel.Bias, gyroBias: spec.Gyro.Bias} {
		for axis := range 3 {
			b := n.sensorBlocks()[i].State(axis)
			f.Rescale(b, 1, max(min(growth*f.Variance(b), prior*prior-f.Variance(b)), 0))
		}
	}
	late := f.Variance(n.ins.Late)
	n.ins.Unsettle(mech.Upset{LateSigmaS: root(min(growth*late, lateSigmaS*lateSigmaS-late))})
}

// fusePosition uses a fix's position.
func (n *navigator) fusePosition(m *ekf.Measurement, fix *gnss.Fix, spec imu.Spec) aid.Result {
	r := n.position.Fuse(&n.ins, m, fix)
	if r.Outcome.Used() && n.position.Strained() {
		n.loosenBiases(spec)
	}
	return r
}

// lateSigmaS is the doubt of the IMU's stamps against the fixes' time. Without PPS they are
// off by the receiver's delay, some tens of milliseconds to a fifth of a second.
const lateSigmaS = 0.07

// clockHeadingRad is the doubt of heading above which the offset is not learned, since it
// would soak up the linearization errors.
const clockHeadingRad = 4 * geo.Degree

// doubtClock begins to estimate the offset of the IMU's stamps, which means nothing until
// there are fixes.
func (n *navigator) doubtClock(known *Calibration) {
	n.ins.Filter().Hold(n.ins.Late, n.ins.HeadingSigma() > clockHeadingRad)
	if n.ins.Filter().Variance(n.ins.Late) > 0 {
		return
	}
	sigma := lateSigmaS
	if known.IMULateS.Sigma > 0 {
		sigma = min(sigma, doubtOnRestart*known.IMULateS.Sigma)
	}
	n.ins.Unsettle(mech.Upset{LateSigmaS: sigma})
}

// forgetBiases goes back to what was known of them at the start.
func (n *navigator) forgetBiases(cfg *Config, known *Calibration) {
	spec := cfg.IMUSpec()
	n.ins.Accel.Bias, n.ins.Gyro.Bias = values(&known.AccelBias), values(&known.GyroBias)
	n.recall(accelBias, known, spec.Accel.Bias)
	n.recall(gyroBias, known, spec.Gyro.Bias)
}

// copyFrom makes n equal to other, with its errors in the given filter.
func (n *navigator) copyFrom(other *navigator, f *ekf.Filter) {
	*n = *other
	n.ins.CopyFrom(&other.ins, f)
}

// holdScales stops or resumes learning the scale factors and the lever arm. They are small,
// and would soak up the linearization errors of a heading that is still far off.
func (n *navigator) holdScales(held bool) {
	n.ins.Filter().Hold(n.ins.AccelScale, held)
	n.ins.Filter().Hold(n.ins.GyroScale, held)
	n.position.Antenna.Hold(&n.ins, held)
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
