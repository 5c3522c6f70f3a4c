package aid

import (
	"math"

	"navd/internal/ekf"
	"navd/internal/geo"
	"navd/internal/mech"
)

// Mounting is how the IMU sits on a wheeled vehicle, and how that vehicle yields.
type Mounting struct {
	YawRad, PitchRad  Estimate // the direction of the nose in body axes, to the right and up
	AxleM             Estimate // how far ahead of the IMU the axle that does not slide is
	SlipRad, SquatRad Estimate // for each m/s², sideways and forward
}

// VehicleToBody returns the vehicle's axes in the body's. Their roll cannot be seen, and is
// taken as the body's.
func (m *Mounting) VehicleToBody() geo.Quat {
	return geo.Euler{YawRad: m.YawRad.Value, PitchRad: m.PitchRad.Value}.BodyToNED()
}

const (
	// usualMountRad is how far an IMU that was fixed by eye points off the nose. One that
	// points anywhere has freeMountRad, and is as rare as logOdd says.
	usualMountRad, freeMountRad = 10 * geo.Degree, 60 * geo.Degree
	logOdd                      = -9.0

	// The mounting is as expected if the direction of travel is within fitSigmas of it, and
	// within fitRad, as far as a linear update reaches.
	fitSigmas, fitRad = 2.5, 30 * geo.Degree

	// vagueTravelRad is the doubt, heading included, at which that direction says nothing.
	vagueTravelRad = 28 * geo.Degree

	mountWalk = 0.002 * geo.Degree // rad/√s, with the load

	// reverseMPerS is a brisk speed in reverse.
	reverseMPerS = 2.5

	// remountRad is the least change of the mounting that is put down to a move of the IMU.
	remountRad = 2 * geo.Degree
)

// axes are the vehicle's, in body axes: a fixed rotation, and two small angles as states.
type axes struct {
	mount      ekf.Block // sideways, then downward
	bodyToAxes geo.Mat3
	expected   Mounting // only its angles

	found, presumed bool    // presumed: they were found as expected
	backwardMPerS   float64 // the highest speed in reverse since
}

func newAxes(f *ekf.Filter, known Mounting) axes {
	return axes{mount: f.MustAdd(ekf.Prior{Name: "mounting", Size: 2, Walk: mountWalk}), expected: known}
}

// find fixes the axes, if the motion shows them. j is the Jacobian of its velocity.
func (x *axes) find(f *ekf.Filter, motion *mech.BodyMotion, j *ekf.Jacobian, leastMPerS float64) bool {
	speed := motion.Vel.Norm()
	if speed < leastMPerS || motion.Rate.Norm() > straightRadPerS {
		return false
	}
	doubtRad2 := f.Covariance(j, j).Trace() / (speed * speed)
	if doubtRad2 > vagueTravelRad*vagueTravelRad {
		return false
	}
	yaw, pitch := x.expected.YawRad.Or(Estimate{Sigma: usualMountRad}), x.expected.PitchRad.Or(Estimate{Sigma: usualMountRad})
	toBody := x.expected.VehicleToBody()
	nose := toBody.Apply(geo.Vec3{X: 1})
	along := motion.Vel.Scale(math.Copysign(1/speed, nose.Dot(motion.Vel))) // it may be reversing
	offRad := math.Asin(min(along.Cross(nose).Norm(), 1))
	if x.presumed = offRad < min(fitRad, fitSigmas*math.Sqrt(yaw.Sigma*yaw.Sigma+pitch.Sigma*pitch.Sigma+doubtRad2)); !x.presumed {
		toBody = geo.Euler{YawRad: math.Atan2(along.Y, along.X), PitchRad: -math.Asin(along.Z)}.BodyToNED()
		yaw.Sigma, pitch.Sigma = freeMountRad, freeMountRad
	}
	f.Reset(x.mount.State(0), yaw.Sigma)
	f.Reset(x.mount.State(1), pitch.Sigma)
	x.bodyToAxes, x.found, x.backwardMPerS = toBody.Mat().T(), true, 0
	return true
}

func (x *axes) follow(motion *mech.BodyMotion) {
	x.backwardMPerS = max(x.backwardMPerS, -x.bodyToAxes[0].Dot(motion.Vel))
}

// lose gives the axes up, and expects them as they were.
func (x *axes) lose(f *ekf.Filter) {
	if yaw, pitch := x.angles(f); x.found && yaw.Sigma < remountRad {
		yaw.Sigma, pitch.Sigma = remountRad/2, remountRad/2
		x.expected = Mounting{YawRad: yaw, PitchRad: pitch}
	}
	x.Forget(f)
}

// Forget gives the axes up, as when the heading has been turned by force.
func (x *axes) Forget(f *ekf.Filter) {
	f.Reset(x.mount, 0)
	x.found, x.presumed = false, false
}

// LogPrior returns how likely a vehicle is to be mounted and driven as this one seems to
// be. Among hypotheses of heading, it favours the one in which the vehicle goes nose first.
func (x *axes) LogPrior() float64 {
	if !x.presumed {
		return logOdd
	}
	brisk := x.backwardMPerS / reverseMPerS
	return max(-brisk*brisk, logOdd)
}

// ExpectedSigmaRad returns the doubt of the nose's direction before the vehicle has shown it.
func (x *axes) ExpectedSigmaRad() float64 {
	return x.expected.YawRad.Or(Estimate{Sigma: usualMountRad}).Sigma
}

// review reports whether a mounting that was known has proved wrong, and frees it.
func (x *axes) review(p mech.Process) bool {
	f, was := p.Filter(), x.expected
	if !x.found || was.YawRad.Sigma == 0 {
		return false
	}
	if x.presumed {
		if !refuted(f, x.mount.State(0), Estimate{Sigma: was.YawRad.Sigma}) && !refuted(f, x.mount.State(1), Estimate{Sigma: was.PitchRad.Sigma}) {
			return false
		}
		f.Rescale(x.mount, 1, usualMountRad*usualMountRad)
		p.Unsettle(mech.Upset{HeadingSigmaRad: usualMountRad / 2, TiltSigmaRad: remountRad})
	}
	x.expected = Mounting{}
	return true
}

func (x *axes) forward(f *ekf.Filter) geo.Vec3 {
	angles := f.Vec(x.mount)
	return x.bodyToAxes.ApplyT(geo.Vec3{X: 1, Y: angles.X, Z: angles.Y}).Unit()
}

func (x *axes) angles(f *ekf.Filter) (yaw, pitch Estimate) {
	forward := x.forward(f)
	yaw, pitch = EstimateOf(f, x.mount.State(0)), EstimateOf(f, x.mount.State(1))
	yaw.Value, pitch.Value = math.Atan2(forward.Y, forward.X), -math.Asin(forward.Z)
	return yaw, pitch
}
