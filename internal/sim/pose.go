package sim

import (
	"math"

	"navd/internal/geo"
	"navd/internal/sensor"
)

// Pose is simulated SLAM or motion capture, in a level frame of its own.
type Pose struct {
	Timing
	Rig sensor.PoseRig // but for its Origin and YawRad, which Config fills in if Surveyed

	OriginM  geo.NED // of its frame, from the scenario's
	YawRad   float64 // of its x axis, from north
	Surveyed bool

	HasPosition, HasAngles, HasVelocity, HasSigmas bool // the sigmas leave out the drift

	NoiseM, NoiseRad, NoiseMPerS     float64
	DriftMPerRootM, DriftRadPerRootM float64 // random walks of position and yaw, over the way travelled
}

func (s *Scenario) poseOrigin() geo.Geodetic { return displace(s.Origin, s.Pose.OriginM.Vec()) }

func (s *Scenario) poseRig() sensor.PoseRig {
	rig := s.Pose.Rig
	if s.Pose.Surveyed {
		origin := s.poseOrigin()
		rig.Origin, rig.YawRad = &origin, s.Pose.YawRad
	}
	return rig
}

// tracker adds up its steps as odometry does, so that an error of yaw bends the way that follows.
type tracker struct {
	*Pose
	originECEF     geo.Vec3
	ecefToFrame    geo.Mat3
	last, believed geo.Vec3 // the true position in the frame, and its own
	yawErrorRad    float64
	started        bool
}

func newTracker(s *Scenario) *tracker {
	origin := s.poseOrigin()
	return &tracker{Pose: &s.Pose, originECEF: origin.ECEF(), ecefToFrame: geo.Exp(geo.Vec3{Z: -s.Pose.YawRad}).Mat().Mul(origin.ECEFToNED())}
}

func (k *tracker) measure(p *probe) {
	posECEF, velECEF := p.now.point(k.Rig.LeverBody)
	here := k.ecefToFrame.Apply(posECEF.Sub(k.originECEF))
	if !k.started {
		k.last, k.believed, k.started = here, here, true
	}
	moved := here.Sub(k.last)
	rootM := math.Sqrt(moved.Norm())
	k.yawErrorRad += k.DriftRadPerRootM * rootM * p.noise.NormFloat64()
	k.last, k.believed = here, k.believed.Add(aboutZ(moved, k.yawErrorRad)).Add(p.noise.vec(geo.Splat(k.DriftMPerRootM*rootM)))

	axes := geo.Identity()
	if k.Rig.ZUp {
		axes = geo.Diag(geo.Vec3{X: 1, Y: -1, Z: -1})
	}
	toFrame := axes.Mul(geo.Exp(geo.Vec3{Z: k.yawErrorRad}).Mat()).Mul(k.ecefToFrame)
	declare := func(column int, sigma float64) {
		if k.HasSigmas {
			p.reading.Set(column, sigma)
		}
	}
	if k.HasPosition {
		p.setVec(sensor.PosePosition, axes.Apply(k.believed), k.NoiseM)
		declare(sensor.PosePositionSigma, k.NoiseM)
	}
	if k.HasAngles {
		p.setAngles(sensor.PoseAngles, geo.EulerOf(toFrame.Mul(p.now.bodyToECEF).Mul(k.Rig.Mount.BodyToNED().Mat()).Mul(axes)), k.NoiseRad, k.NoiseRad)
		declare(sensor.PoseAngleSigma, k.NoiseRad)
	}
	if k.HasVelocity {
		p.setVec(sensor.PoseVelocity, toFrame.Apply(velECEF), k.NoiseMPerS)
		declare(sensor.PoseVelocitySigma, k.NoiseMPerS)
	}
}
