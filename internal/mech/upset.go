package mech

import (
	"math"

	"navd/internal/geo"
)

// Upset is a deliberate step of the state, and the independent doubt that comes with it.
type Upset struct {
	StepECEF, VelStepECEF geo.Vec3

	PositionSigmaM     float64
	VelocitySigmaMPerS float64
	TiltSigmaRad       float64
	HeadingSigmaRad    float64
	LateSigmaS         float64
}

// Unsettle implements Process.
func (n *INS) Unsettle(u Upset) {
	n.PosECEF, n.VelECEF = n.PosECEF.Add(u.StepECEF), n.VelECEF.Add(u.VelStepECEF)
	n.filter.Rescale(n.Position, 1, u.PositionSigmaM*u.PositionSigmaM)
	n.filter.Rescale(n.Velocity, 1, u.VelocitySigmaMPerS*u.VelocitySigmaMPerS)
	down := n.Down()
	tilt2, heading2 := u.TiltSigmaRad*u.TiltSigmaRad, u.HeadingSigmaRad*u.HeadingSigmaRad
	n.filter.AddNoise(n.Attitude, n.Attitude, geo.Identity().Scale(tilt2).AddScaled(heading2-tilt2, geo.Outer(down, down)))
	n.doubtLateness(u.LateSigmaS * u.LateSigmaS)
}

// doubtLateness adds a variance to the offset of the stamps, which moves the position
// along the track.
func (n *INS) doubtLateness(variance float64) {
	moved := n.VelECEF.Scale(variance)
	n.filter.Blame(n.filter.Name(n.Late.Index()))
	n.filter.Rescale(n.Late, 1, variance)
	n.filter.AddNoise(n.Late, n.Position, geo.Mat3{moved})
	n.filter.AddNoise(n.Position, n.Position, geo.Outer(moved, n.VelECEF))
	n.filter.Blame("")
}

// Swing turns the heading by an angle, about a point fixed to the body whose position and
// velocity stay as they are. All that was known of the heading is replaced by sigmaRad.
func (n *INS) Swing(angleRad, sigmaRad float64, pivotBody geo.Vec3) {
	down := n.Down()
	q := geo.Exp(down.Scale(angleRad))
	arm := n.BodyToECEF.Apply(pivotBody)
	swing := n.BodyToECEF.Apply(n.motion.rateSmooth).Cross(arm)
	lost := sigmaRad + n.HeadingSigma()

	if n.tethered() { // the velocity was known along the old heading only
		n.Unsettle(Upset{VelocitySigmaMPerS: (lost + math.Abs(angleRad)) * n.VelECEF.Cross(down).Norm()})
	}
	n.Swings++
	n.rotate(q)
	n.filter.Map(n.Attitude, geo.Identity().AddScaled(-1, geo.Outer(down, down)).Mul(q.Mat()))
	n.Unsettle(Upset{
		StepECEF:           arm.Sub(q.Apply(arm)),
		VelStepECEF:        swing.Sub(q.Apply(swing)),
		PositionSigmaM:     lost * arm.Cross(down).Norm(),
		VelocitySigmaMPerS: lost * swing.Cross(down).Norm(),
		HeadingSigmaRad:    sigmaRad,
	})
}

// HeadingSigma returns the deviation of the attitude error about the vertical, in radians.
func (n *INS) HeadingSigma() float64 {
	down := n.Down()
	return math.Sqrt(max(0, down.Dot(n.filter.Between(n.Attitude, n.Attitude).Apply(down))))
}

// TiltSigma returns the deviation of the attitude error about a level axis, in radians.
func (n *INS) TiltSigma() float64 {
	return math.Sqrt(HorizontalVariance(n.filter.Between(n.Attitude, n.Attitude), n.Down()))
}

// HorizontalSigma returns the deviation of the position error along a level axis, in metres.
func (n *INS) HorizontalSigma() float64 {
	return math.Sqrt(HorizontalVariance(n.filter.Between(n.Position, n.Position), n.Down()))
}
