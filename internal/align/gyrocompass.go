package align

import (
	"math"

	"navd/internal/geo"
	"navd/internal/mech"
)

const (
	// tickS is the span of the shortest mean, in which an engine's vibration cancels.
	tickS = 0.25

	// The fit is over between half of compassBlocks and all of them. They grow with the time
	// at rest, so that waves cancel within each.
	compassBlocks = 24

	// leftMPerS is the level velocity, beyond the fit, that no swaying explains.
	leftMPerS = 0.5

	// slopeDoubt is the variance of the fitted curvature, times the span to the fourth, over that
	// of the residuals. It is 400 if they are a random walk, and less if they are quicker.
	slopeDoubt = 500.0
)

// Gyrocompass finds north from the Earth's turn, for a vehicle that stays in one place.
//
// Seen from axes that the gyros hold still against the stars, the upward force that carries
// the vehicle leans towards the east at Ω·cos(latitude). The integral of that force is a
// parabola in time, whose slope gives up and whose curvature gives east. This is Farrell's
// coarse alignment (11.7), but for the axes: in these, rocking and turning do no harm.
type Gyrocompass struct {
	bodyToFirst geo.Quat
	velocity    geo.Vec3 // integral of specific force, in the first axes
	seconds     float64

	tick          block
	blocks        [compassBlocks + 1]block // the last in use is open
	closed        int
	ticks, merges int // in the open block; times that the blocks have been paired

	curve          parabola
	sway2, swayFor float64 // sum of squared velocities beyond the fit, and their count
}

// block holds integrals over time: of 1, t, t²/2 and the velocity.
type block struct {
	powers, velocity geo.Vec3
}

func (b *block) add(o *block) {
	b.powers, b.velocity = b.powers.Add(o.powers), b.velocity.Add(o.velocity)
}

// parabola is a velocity at time zero, and its first two derivatives.
type parabola struct{ velocity, force, lean geo.Vec3 }

// miss returns a block's mean velocity, less the parabola's.
func (p *parabola) miss(b *block) geo.Vec3 {
	return b.velocity.AddScaled(-b.powers.X, p.velocity).AddScaled(-b.powers.Y, p.force).AddScaled(-b.powers.Z, p.lean).Scale(1 / b.powers.X)
}

// Seconds returns how long the vehicle has been watched.
func (g *Gyrocompass) Seconds() float64 { return g.seconds }

// SwayMPerS returns the RMS speed at which it has moved about its place.
func (g *Gyrocompass) SwayMPerS() float64 { return math.Sqrt(g.sway2 / max(g.swayFor, 1)) }

// Add takes in the next interval, with what is known of the sensors' errors. If the vehicle
// has left its place, it starts afresh and reports false.
func (g *Gyrocompass) Add(iv *mech.Interval, accel, gyro *mech.Triad) bool {
	if g.seconds == 0 {
		g.bodyToFirst = geo.NoRotation()
	}
	dt, rate := iv.End.SecondsSince(iv.Start), gyro.Correct(iv.Gyro)
	half := geo.Exp(rate.AddScaled(dt*dt/12, rate.Cross(iv.GyroSlope)).Scale(dt / 2)) // with coning
	midway, t := g.bodyToFirst.Mul(half), g.seconds+dt/2
	gain := midway.Apply(accel.Correct(iv.Accel)).Scale(dt)
	g.tick.add(&block{geo.Vec3{X: 1, Y: t, Z: t * t / 2}.Scale(dt), g.velocity.AddScaled(0.5, gain).Scale(dt)})
	g.bodyToFirst, g.velocity, g.seconds = midway.Mul(half).Normalized(), g.velocity.Add(gain), g.seconds+dt
	if g.tick.powers.X < tickS {
		return true
	}
	if g.closed >= compassBlocks/2 {
		miss := g.curve.miss(&g.tick)
		if miss.Cross(g.curve.force.Unit()).Norm() > leftMPerS {
			*g = Gyrocompass{}
			return false
		}
		g.sway2, g.swayFor = g.sway2+miss.Dot(miss), g.swayFor+1
	}
	g.closeTick()
	return true
}

func (g *Gyrocompass) closeTick() {
	g.blocks[g.closed].add(&g.tick)
	if g.tick, g.ticks = (block{}), g.ticks+1; g.ticks < 1<<g.merges {
		return
	}
	if g.closed, g.ticks = g.closed+1, 0; g.closed == compassBlocks {
		g.closed, g.merges = compassBlocks/2, g.merges+1
		for i := range g.closed {
			g.blocks[i] = g.blocks[2*i]
			g.blocks[i].add(&g.blocks[2*i+1])
		}
		clear(g.blocks[g.closed:])
	}
	if g.closed >= compassBlocks/2 {
		g.curve = fitParabola(g.blocks[:g.closed])
	}
}

// fitParabola is least squares, by making each power of time square to those before it.
func fitParabola(blocks []block) (p parabola) {
	var powers, velocity geo.Vec3
	for i := range blocks {
		powers, velocity = powers.Add(blocks[i].powers), velocity.Add(blocks[i].velocity)
	}
	powers, velocity = powers.Scale(1/powers.X), velocity.Scale(1/powers.X)
	var yy, yz, zz float64
	var vy, vz geo.Vec3
	for i := range blocks {
		per := 1 / blocks[i].powers.X
		d, v := blocks[i].powers.Scale(per).Sub(powers), blocks[i].velocity.Scale(per).Sub(velocity)
		yy, yz, zz, vy, vz = yy+d.Y*d.Y, yz+d.Y*d.Z, zz+d.Z*d.Z, vy.AddScaled(d.Y, v), vz.AddScaled(d.Z, v)
	}
	p.lean = vz.AddScaled(-yz/yy, vy).Scale(1 / (zz - yz*yz/yy))
	p.force = vy.AddScaled(-yz, p.lean).Scale(1 / yy)
	p.velocity = velocity.AddScaled(-powers.Y, p.force).AddScaled(-powers.Z, p.lean)
	return p
}

// Bearing is what a Gyrocompass has found.
type Bearing struct {
	BodyToNED geo.Quat // at the end of the last interval
	SigmaRad  float64  // of the heading, from the scatter of the data; gyro bias adds to it
	RateShare float64  // the level turn that was seen, over the Earth's; as sure as the heading
}

// Bearing returns the attitude at a latitude. It needs some seconds of data.
func (g *Gyrocompass) Bearing(latRad float64) Bearing {
	var span float64
	for i := range g.closed {
		span += g.blocks[i].powers.X
	}
	up := g.curve.force.AddScaled(span/2, g.curve.lean).Unit()
	east := g.curve.lean.AddScaled(-g.curve.lean.Dot(up), up)
	seen := east.Norm()
	east = east.Unit()
	north := up.Cross(east)
	sin, cos := math.Sincos(latRad)
	earth := north.Scale(cos).AddScaled(sin, up).Scale(geo.EarthRateRadPerS)

	// The force goes round a cone, whose bend is known and so is not scatter.
	bend, scatter := earth.Cross(g.curve.lean), 0.0
	for i := range g.closed {
		b := &g.blocks[i]
		t := b.powers.Y/b.powers.X - span/2
		level := g.curve.miss(b).AddScaled(-t*(t*t-0.15*span*span)/6, bend).Cross(up)
		scatter += level.Dot(level) / 2 / float64(g.closed-3)
	}
	due := geo.StandardGravity * geo.EarthRateRadPerS * cos
	firstToNED := geo.Mat3{north, east, up.Scale(-1)}.Quat().Mul(geo.Exp(earth.Scale(span/2 - g.seconds)))
	return Bearing{firstToNED.Mul(g.bodyToFirst), math.Sqrt(slopeDoubt*scatter) / (span * span * due), seen / due}
}
