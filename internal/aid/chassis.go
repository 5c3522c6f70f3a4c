package aid

import (
	"math"

	"navd/internal/clock"
	"navd/internal/ekf"
	"navd/internal/geo"
	"navd/internal/mech"
)

const (
	// The vehicle's axis is first taken from the direction of travel, at mountSpeedMPerS or
	// more and on a straight, and is then in doubt by about as much as a new heading.
	mountSpeedMPerS = 3.0
	straightRadPerS = 4 * geo.Degree
	mountSigmaRad   = 5 * geo.Degree
	mountWalk       = 0.002 * geo.Degree // rad/√s, with the load

	// axleSigmaM covers an IMU anywhere in a car.
	axleSigmaM = 1.5

	// Tyres slip sideways, and the body squats and dives, by about this angle for each m/s².
	complianceSigmaRad = 0.4 * geo.Degree
)

// The densities, in m/s·√s, of what the model leaves out: at rest, for each m/s of speed,
// and for each m/s² of cornering. Sideways it is the body's roll, and vertically the
// suspension's travel.
const (
	sideDensity, sidePerSpeed, sidePerCornering = 0.02, 0.0003, 0.02
	downDensity, downPerSpeed                   = 0.05, 0.001
)

// Chassis says that a car's rear axle moves neither sideways nor up:
//
//	sideways = forward·(yaw + slip·lateral acceleration)
//	downward = forward·(pitch + squat·forward acceleration),
//
// in axes that are fixed when the car first drives straight. The two angles of the
// mounting, the axle's distance, slip and squat are states.
type Chassis struct {
	Gate
	mount, compliance ekf.Block // each sideways, then downward
	axle              ekf.Block // how far ahead of the IMU

	bodyToAxes geo.Mat3
	mounted    bool
	seconds    float64
}

// NewChassis adds the aid's states to the process's filter.
func NewChassis(p mech.Process) Chassis {
	f := p.Filter()
	return Chassis{
		mount:      f.MustAdd(ekf.Prior{Name: "mounting", Size: 2, Sigma: mountSigmaRad, Walk: mountWalk}),
		compliance: f.MustAdd(ekf.Prior{Name: "slip and squat", Size: 2, Sigma: complianceSigmaRad}),
		axle:       f.MustAdd(ekf.Prior{Name: "axle", Size: 1, Sigma: axleSigmaM}),
	}
}

// Fuse applies the constraint for the seconds up to t. Heading must be known.
func (a *Chassis) Fuse(p mech.Process, m *ekf.Measurement, t clock.Time, seconds float64) Result {
	if !a.mounted && !a.findAxes(p, m) {
		return Result{}
	}
	a.seconds = seconds
	return a.Gate.Fuse(p, a, m, t)
}

func (a *Chassis) findAxes(p mech.Process, m *ekf.Measurement) bool {
	motion := p.BodyMotion(geo.Vec3{}, &m.Scratch)
	if motion.Vel.Norm() < mountSpeedMPerS || motion.Rate.Norm() > straightRadPerS {
		return false
	}
	along := motion.Vel.Scale(math.Copysign(1, motion.Vel.X)) // it may be reversing
	axes := geo.Euler{YawRad: math.Atan2(along.Y, along.X), PitchRad: math.Atan2(-along.Z, math.Hypot(along.X, along.Y))}
	a.bodyToAxes, a.mounted = axes.BodyToNED().Mat().T(), true
	p.Filter().Reset(a.mount, mountSigmaRad)
	return true
}

// AxleBody returns the place of the rear axle relative to the IMU, and the car's forward
// direction, in body axes. It reports false until the car has driven.
func (a *Chassis) AxleBody(p mech.Process) (axle, forward geo.Vec3, known bool) {
	angles := p.Filter().Vec(a.mount)
	forward = a.bodyToAxes.ApplyT(geo.Vec3{X: 1, Y: angles.X, Z: angles.Y}).Unit()
	return a.bodyToAxes[0].Scale(p.Filter().Value(a.axle)), forward, a.mounted
}

// Linearize implements Model.
func (a *Chassis) Linearize(p mech.Process, m *ekf.Measurement) {
	axle, _, _ := a.AxleBody(p)
	motion, ahead := p.BodyMotion(axle, &m.Scratch), a.bodyToAxes[0]
	speed, accel := ahead.Dot(motion.Vel), a.bodyToAxes.Apply(motion.Accel)
	perAxle := motion.Rate.Cross(ahead)

	loads := [2]float64{accel.Y, accel.X}
	densities := [2]float64{
		sideDensity + sidePerSpeed*math.Abs(speed) + sidePerCornering*math.Abs(accel.Y),
		downDensity + downPerSpeed*math.Abs(speed),
	}
	for i, load := range loads {
		mount, compliance := a.mount.State(i), a.compliance.State(i)
		across := a.bodyToAxes[i+1].AddScaled(-p.Filter().Value(mount)-load*p.Filter().Value(compliance), ahead)
		row := m.Add(-across.Dot(motion.Vel), densities[i]*densities[i]/a.seconds)
		row.AddAlong(across, &m.Scratch)
		row.Add(mount, -speed)
		row.Add(compliance, -speed*load)
		row.Add(a.axle, across.Dot(perAxle))
	}
}

// Recover implements Model. No skid lasts this long, so the IMU has been moved, or the car
// is being carried. Its axes are found again.
func (a *Chassis) Recover(mech.Process, Dispute) Outcome {
	a.mounted, a.Gate = false, Gate{}
	return Rejected
}

// Estimate is a value with its standard deviation, which is zero if it is not estimated.
type Estimate struct{ Value, Sigma float64 }

func estimateOf(f *ekf.Filter, b ekf.Block) Estimate {
	return Estimate{f.Value(b), math.Sqrt(max(f.Variance(b), 0))}
}

// Mounting returns the direction of the car's nose in body axes, to the right and up in
// radians, and how far ahead of the IMU its rear axle is.
func (a *Chassis) Mounting(p mech.Process) (yaw, pitch, axleM Estimate) {
	_, forward, known := a.AxleBody(p)
	if !known {
		return yaw, pitch, axleM
	}
	f := p.Filter()
	yaw, pitch = estimateOf(f, a.mount.State(0)), estimateOf(f, a.mount.State(1))
	yaw.Value, pitch.Value = math.Atan2(forward.Y, forward.X), -math.Asin(forward.Z)
	return yaw, pitch, estimateOf(f, a.axle)
}

// Mounting is how the IMU sits on a wheeled vehicle, and how that vehicle yields.
type Mounting struct {
	YawRad, PitchRad  Estimate // the direction of the nose in body axes, to the right and up
	AxleM             Estimate // how far ahead of the IMU the axle that does not slide is
	SlipRad, SquatRad Estimate // for each m/s², sideways and forward
}
