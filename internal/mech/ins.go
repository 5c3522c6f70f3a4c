package mech

import (
	"math"

	"navd/internal/clock"
	"navd/internal/ekf"
	"navd/internal/geo"
	"navd/internal/imu"
)

// propagationStepS is how often the covariance follows the state: 50 Hz, less a margin
// so that jitter in the stamps does not add a sample to each step.
const propagationStepS = 0.018

// A Relaxed model takes steps of relaxedStepS, while it turns by less than relaxedTurnRad in one.
const relaxedStepS, relaxedTurnRad = 0.0495, 0.02

// Blocks are the error states of the INS. The first five are the fifteen states of
// Roysdon & Farrell. Position, velocity and attitude are in ECEF axes, with
// true rotation = Exp(attitude error)·estimate.
//
// The position error is that at a given GPS time, so it includes velocity × the error of
// Late. The lateness then shows only through acceleration that the IMU has measured, and
// not through corrections of the velocity, which say nothing about it.
type Blocks struct {
	Position, Velocity, Attitude ekf.Block
	AccelBias, GyroBias          ekf.Block
	AccelScale, GyroScale        ekf.Block
	Late                         ekf.Block
}

// Noise is the density of each sensor's white noise, squared, in body axes.
type Noise struct {
	Accel geo.Vec3 // (m/s²)²/Hz
	Gyro  geo.Vec3 // (rad/s)²/Hz
}

// Accumulate adds to n the integral of other over dt seconds.
func (n *Noise) Accumulate(other *Noise, dt float64) {
	n.Accel, n.Gyro = n.Accel.AddScaled(dt, other.Accel), n.Gyro.AddScaled(dt, other.Gyro)
}

// INS is the strapdown process model: a State, and the filter that knows its errors.
type INS struct {
	State
	Blocks

	// Relaxed lets the covariance follow at 20 Hz. That costs accuracy where the velocity is
	// constrained in body axes, as on wheels, or where a good IMU is shaken. It costs next
	// to none with a cheap IMU and fixes alone.
	Relaxed bool

	// Swings counts the times that Swing has set the heading.
	Swings uint32

	filter *ekf.Filter
	phi    *ekf.Transition

	rectified float64 // walk of the accelerometers' bias over their noise, squared; s⁻²

	open    Step  // motion that the covariance has yet to follow
	noise   Noise // the newest
	openVar Noise // its integral over open
	motion  motion
	trail   trail
	drift   Drift
	tether  tether
	aheadS  float64 // from the state to the instant that measurements are predicted for
}

// Init starts the model at a state that is exactly known but for the sensors' errors,
// and adds its blocks to the filter. Unsettle gives the rest an uncertainty.
func (n *INS) Init(filter *ekf.Filter, phi *ekf.Transition, state State, spec imu.Spec) {
	add := func(name string, sigma, walk float64) ekf.Block {
		return filter.MustAdd(ekf.Prior{Name: name, Size: 3, Sigma: sigma, Walk: walk})
	}
	*n = INS{State: state, filter: filter, phi: phi}
	if spec.Accel.Noise > 0 {
		perS := spec.Accel.BiasWalk / (rectifyingShake * spec.Accel.Noise)
		n.rectified = perS * perS
	}
	n.Blocks = Blocks{
		Position:   add("position", 0, 0),
		Velocity:   add("velocity", 0, 0),
		Attitude:   add("attitude", 0, 0),
		AccelBias:  add("accelerometer bias", spec.Accel.Bias, spec.Accel.BiasWalk),
		GyroBias:   add("gyro bias", spec.Gyro.Bias, spec.Gyro.BiasWalk),
		AccelScale: add("accelerometer scale", spec.Accel.Scale, spec.Accel.Scale/math.Sqrt(scaleMemoryS)),
		GyroScale:  add("gyro scale", spec.Gyro.Scale, spec.Gyro.Scale/math.Sqrt(scaleMemoryS)),
		Late:       filter.MustAdd(ekf.Prior{Name: "IMU time offset", Size: 1}),
	}
}

// Accelerometers rectify vibration, so their bias moves as the road changes. rectifyingShake
// is the noise, in multiples of that on the bench, that moves it as much as all else does.
const rectifyingShake = 16.0

// scaleMemoryS is the time in which a scale factor may drift, with temperature, by as
// much as it was unknown at first.
const scaleMemoryS = 24 * 3600

// CopyFrom makes n and its filter equal to other and its filter.
func (n *INS) CopyFrom(other *INS, filter *ekf.Filter) {
	*n = *other
	n.filter = filter
	filter.CopyFrom(other.filter)
}

// Resume takes up a state whose errors a filter already holds, to correct it and read it. It
// cannot advance.
func (n *INS) Resume(filter *ekf.Filter, state State, blocks Blocks) {
	*n = INS{State: state, Blocks: blocks, filter: filter}
}

// Filter returns the filter that holds the model's errors.
func (n *INS) Filter() *ekf.Filter { return n.filter }

// Advance integrates up to a time within the interval. The covariance follows at about
// 50 Hz, and at once after Settle.
func (n *INS) Advance(iv *Interval, to clock.Time, noise *Noise) {
	step := n.State.Advance(iv, to)
	n.aheadS = 0
	n.open.Seconds += step.Seconds
	n.open.TurnBody = n.open.TurnBody.Add(step.TurnBody)
	n.open.ForceECEF = n.open.ForceECEF.Add(step.ForceECEF)
	n.noise = *noise
	n.openVar.Accumulate(noise, step.Seconds)
	turn := n.open.TurnBody
	if n.open.Seconds >= relaxedStepS ||
		n.open.Seconds >= propagationStepS && (!n.Relaxed || turn.Dot(turn) > relaxedTurnRad*relaxedTurnRad) {
		n.Settle()
	}
}

// Settle brings the covariance up to the state's time.
func (n *INS) Settle() {
	if n.open.Seconds == 0 {
		return
	}
	gravity := geo.Gravity(n.PosECEF)
	n.trail.add(n.open)
	n.motion.follow(n, gravity)
	n.drift.PosECEF = n.drift.PosECEF.AddScaled(n.open.Seconds, n.drift.VelECEF)
	step := n.motion.denoise(n.open, gravity)
	n.tether.velECEF = n.tether.velECEF.Add(step.ForceECEF).AddScaled(step.Seconds, gravity)
	n.propagate(step, gravity)
	n.open, n.openVar = Step{}, Noise{}
}

// MaxLateS is the greatest offset of the IMU's stamps, either way, that is followed.
const MaxLateS = 0.5

// Aim settles the model, and makes its predictions those for a GPS time close to the state's.
func (n *INS) Aim(t clock.Time) {
	n.Settle()
	n.aheadS = t.SecondsSince(n.Time) + n.LateS
}

// Feedback moves the errors that an update found into the state, and resets them.
func (n *INS) Feedback() {
	f := n.filter
	pos, vel, turn := f.Take(n.Position), f.Take(n.Velocity), f.Take(n.Attitude)
	later := max(-MaxLateS, min(n.LateS+f.Take(n.Late).X, MaxLateS)) - n.LateS
	n.PosECEF, n.VelECEF = n.PosECEF.Add(pos).AddScaled(-later, n.VelECEF), n.VelECEF.Add(vel)
	n.LateS, n.aheadS = n.LateS+later, n.aheadS+later
	accel := Triad{f.Take(n.AccelBias), f.Take(n.AccelScale)}
	n.Accel = Triad{n.Accel.Bias.Add(accel.Bias), n.Accel.Scale.Add(accel.Scale)}
	n.Gyro = Triad{n.Gyro.Bias.Add(f.Take(n.GyroBias)), n.Gyro.Scale.Add(f.Take(n.GyroScale))}

	force := n.motion.forceSmooth
	sensed := accel.Bias.Add(accel.Scale.Times(n.BodyToECEF.Inverse().Apply(force)))
	n.drift = Drift{
		PosECEF: n.drift.PosECEF.Add(pos), VelECEF: n.drift.VelECEF.Add(vel),
		AccelECEF: n.drift.AccelECEF.Add(turn.Cross(force)).Sub(n.BodyToECEF.Apply(sensed)),
	}
	n.rotate(geo.Exp(turn))

	// A tilt that is known with the accelerometers' bias, and only with it, is known in
	// body axes. So its uncertainty turns with a correction of heading.
	down := n.Down()
	f.Map(n.Attitude, geo.Exp(down.Scale(turn.Dot(down))).Mat())
}

// rotate turns the attitude by a rotation in ECEF axes, and the recent past with it.
func (n *INS) rotate(q geo.Quat) {
	n.BodyToECEF = q.Mul(n.BodyToECEF).Normalized()
	n.trail.rotate(q)
	n.motion.rotate(q)
}

// Down returns the direction of gravity in ECEF.
func (n *INS) Down() geo.Vec3 { return geo.Gravity(n.PosECEF).Unit() }

// Drift is the sum of all corrections, carried forward. Taking it off the state leaves
// what the IMU alone would say, against which a sensor's noise can be measured.
type Drift struct {
	PosECEF, VelECEF geo.Vec3
	AccelECEF        geo.Vec3 // summed, but not carried into the other two
}

// Drift returns the corrections so far.
func (n *INS) Drift() Drift { return n.drift }
