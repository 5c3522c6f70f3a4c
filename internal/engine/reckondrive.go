package engine

import (
	"math"

	"navd/internal/aid"
	"navd/internal/geo"
	"navd/internal/mech"
	"navd/internal/wheel"
)

const (
	// The relative doubts of a stated radius, of a stated track (tyres that scrub act as if
	// further apart), and of one wheel against the other.
	statedRadiusShare, statedTrackShare, imbalanceShare = 0.1, 0.25, 0.015

	// With nothing stated: the doubt of the scale's logarithm, and a track with that of its own.
	unknownScale, usualTrackM, unknownTrack = 30.0, 0.6, 1.5

	// What load, pressure and ground may change between two runs, as relative doubts.
	restedRadiusShare, restedTrackShare, restedImbalanceShare = 0.005, 0.03, 0.001
)

// driveSlip returns the noise of a drive on firm ground, with its variances times roughness.
func driveSlip(trackM, roughness float64) mech.Slip {
	const (
		wheelM     = 0.003 // each wheel's error after a metre
		acrossM    = 0.003 // the slide in a metre
		scrubM     = 0.005 // the slide in a radian of turn
		scrubRad   = 0.007 // the error of such a turn
		bumpRad    = 0.015 // the change of slope in a metre
		crabRad    = 0.01  // the sideslip that goes with each unit of roughness, beyond firm ground
		driftShare = 2e-5  // that of the radii and the track
	)
	return mech.Slip{
		Along: roughness * wheelM * wheelM / 2, Across: roughness * acrossM * acrossM,
		Heading:    roughness * 2 * wheelM * wheelM / (trackM * trackM),
		TurnAcross: roughness * scrubM * scrubM, TurnHeading: roughness * scrubRad * scrubRad,
		Slope: bumpRad * bumpRad, Drive: driftShare * driftShare,
		Crab: (roughness - 1) * crabRad * crabRad,
	}
}

// statedDrive returns what the settings say of wheels that report ticks, or else m/s.
func statedDrive(g wheel.Geometry, ticks bool) drivePrior {
	p := drivePrior{
		scale: aid.Estimate{Sigma: statedRadiusShare}, imbalance: aid.Estimate{Sigma: imbalanceShare},
		track: aid.Estimate{Value: math.Log(usualTrackM), Sigma: unknownTrack},
	}
	if perTick := g.MetresPerTick(); ticks && perTick > 0 {
		p.scale.Value = math.Log(perTick)
	} else if ticks {
		p.scale.Sigma = unknownScale
	}
	if g.TrackM > 0 {
		p.track = aid.Estimate{Value: math.Log(g.TrackM), Sigma: statedTrackShare}
	}
	return p
}

// learnedDrive returns a calibration as a prior, and false if it is not one of such wheels.
// A wheel that reads too much rolls less for each unit, hence the signs.
func learnedDrive(w *aid.WheelErrors, ticks bool) (drivePrior, bool) {
	scale := aid.Estimate{Value: 1 / (1 + w.Scale.Value), Sigma: w.Scale.Sigma}
	if ticks {
		scale = w.MetresPerTick
	}
	logarithm := func(e aid.Estimate, rested float64) aid.Estimate {
		return aid.Estimate{Value: math.Log(e.Value), Sigma: math.Hypot(e.Sigma/e.Value, rested)}
	}
	p := drivePrior{
		scale: logarithm(scale, restedRadiusShare), track: logarithm(w.TrackM, restedTrackShare),
		imbalance: aid.Estimate{Value: -w.Imbalance.Value, Sigma: math.Hypot(w.Imbalance.Sigma, restedImbalanceShare)},
	}
	return p, scale.Sigma > 0 && w.TrackM.Sigma > 0 && w.Imbalance.Sigma > 0 && geo.Finite(p.scale.Value+p.track.Value) &&
		p.scale.Sigma < fitScaleShare && p.track.Sigma < fitTrackShare
}

func (p *drivePrior) drive() mech.Drive {
	scale := math.Exp(p.scale.Value)
	return mech.Drive{LeftM: scale * (1 + p.imbalance.Value), RightM: scale * (1 - p.imbalance.Value), TrackM: math.Exp(p.track.Value)}
}

// covariance returns that of the relative errors of the drive.
func (p *drivePrior) covariance() geo.Mat3 {
	both, apart := geo.Vec3{X: p.scale.Sigma, Y: p.scale.Sigma}, geo.Vec3{X: p.imbalance.Sigma, Y: -p.imbalance.Sigma}
	return geo.Outer(both, both).Add(geo.Outer(apart, apart)).Add(geo.Diag(geo.Vec3{Z: p.track.Sigma * p.track.Sigma}))
}

// wheelErrorsOf returns what a model has learned.
func wheelErrorsOf(n *mech.Encoder, ticks bool) aid.WheelErrors {
	d, c := n.Drive, n.Filter().Between(n.Wheels, n.Wheels)
	sigma := func(of geo.Vec3) float64 { return root(of.Dot(c.Apply(of))) }
	scale, scaleShare := (d.LeftM+d.RightM)/2, sigma(geo.Vec3{X: 0.5, Y: 0.5})
	w := aid.WheelErrors{
		Imbalance: aid.Estimate{Value: (d.RightM - d.LeftM) / (2 * scale), Sigma: sigma(geo.Vec3{X: 0.5, Y: -0.5})},
		TrackM:    aid.Estimate{Value: d.TrackM, Sigma: d.TrackM * sigma(geo.Vec3{Z: 1})},
		LagS:      aid.Estimate{Value: n.LateS, Sigma: root(n.Filter().Variance(n.Late))},
	}
	if ticks {
		w.MetresPerTick = aid.Estimate{Value: scale, Sigma: scale * scaleShare}
	} else {
		w.Scale = aid.Estimate{Value: 1/scale - 1, Sigma: scaleShare / scale}
	}
	return w
}
