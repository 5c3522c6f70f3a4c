package engine

import (
	"navd/internal/aid"
	"navd/internal/geo"
)

// paced reports whether an instrument measures the velocity, though there is no position.
func (e *estimator) paced() bool {
	return e.phase == tiltOnly && e.speedAt != 0 && e.instant().SecondsSince(e.speedAt) < flatAfterS
}

// publish writes the leader's estimate.
func (e *estimator) publish(c *Correction) {
	*c = Correction{resets: e.resets, position: e.position, unconfirmed: e.unconfirmed()}
	if !e.running() {
		c.state.Time = e.stoppedAt
		return
	}
	n := e.leader()
	n.ins.Settle()
	c.state, c.known = n.ins.State, KnownTilt
	scatter := e.spread(e.cfg.OutputBody)
	switch {
	case e.phase != searching:
	case e.blindTurn > 0:
		scatter.widen(&n.ins, e.cfg.OutputBody.Sub(e.cfg.AntennaBody), e.blindTurn)
	default:
		scatter.centre(&c.state)
	}
	if e.phase == searching && e.presumed && !c.unconfirmed { // the heading is no better than the mounting
		mount, own, down := n.chassis.ExpectedSigmaRad(), n.ins.HeadingSigma(), n.ins.Down()
		scatter.tilt = scatter.tilt.AddScaled(max(mount*mount-own*own, 0), geo.Outer(down, down))
	}
	e.doubtCompass(&scatter)
	point := aid.FixedAntenna(e.cfg.OutputBody)
	if e.cfg.OutputAtAntenna {
		point = n.position.Antenna
		c.outputShift = point.Body(&n.ins).Sub(e.cfg.OutputBody)
	}
	c.forecast.set(&n.ins, &point, &scatter, &e.scratch)
	if e.phase == tiltOnly {
		c.paced = e.paced()
		c.known |= KnownYaw.when(e.knowsHeading())
		return
	}
	const vague = vagueSpeedMPerS * vagueSpeedMPerS
	speedVar := c.forecast.velocity[0]
	c.known |= KnownHorizontal | KnownYaw.when(e.knowsHeading()) | KnownHeight.when(e.hasHeight) |
		KnownVelocity.when(e.phase == aligned || speedVar.X < vague) |
		KnownVelocityDown.when(e.hasHeight && (e.phase == aligned || speedVar.Z < vague))

	mounting := e.memory.Chassis
	if found := n.chassis.Mounting(&n.ins); found.YawRad.Sigma > 0 && e.knowsHeading() {
		mounting = found
	}
	c.vehicleToBody, c.known = mounting.VehicleToBody(), c.known|KnownVehicle.when(e.wheeled && mounting.YawRad.Sigma > 0)
}
