package engine

import (
	"navd/internal/align"
	"navd/internal/clock"
	"navd/internal/geo"
	"navd/internal/mech"
)

// startGiven begins from Config.Initial, if there is one with an attitude that has not been used.
func (e *estimator) startGiven(t clock.Time) bool {
	in := e.cfg.Initial
	if in == nil || in.NoAttitude {
		return false
	}
	e.startInitial(aligned, t, in.Attitude.BodyToNED(), in.AttitudeSigmaRad, in.AttitudeSigmaRad)
	e.north.over = true
	return true
}

// startPlaced begins from a Config.Initial that had to wait for levelling, and seeks the heading.
func (e *estimator) startPlaced(t clock.Time, levelled geo.Quat, tiltSigmaRad float64) bool {
	in := e.cfg.Initial
	if in == nil {
		return false
	}
	e.startInitial(searching, t, levelled, tiltSigmaRad, 0)
	e.seed(align.SeedSigmaRad)
	if in.Velocity == (geo.NED{}) {
		e.north.berth = berth{held: true, at: in.Position, sigmaM: in.PositionSigmaM}
	}
	return true
}

func (e *estimator) startInitial(p phase, t clock.Time, bodyToNED geo.Quat, tiltSigmaRad, headingSigmaRad float64) {
	in := e.cfg.Initial
	e.start(p, t, in.Position, in.Velocity, bodyToNED, mech.Upset{
		PositionSigmaM: in.PositionSigmaM, VelocitySigmaMPerS: in.VelocitySigmaMPerS,
		TiltSigmaRad: tiltSigmaRad, HeadingSigmaRad: headingSigmaRad,
	})
	e.cfg.Initial, e.given, e.hasHeight = nil, true, true
}
