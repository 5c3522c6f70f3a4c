package sim

import (
	"math"

	"navd/internal/geo"
)

// pose is the vehicle on the flat Earth: metres from the origin, and Euler angles.
type pose struct{ north, east, down, roll, pitch, yaw jet }

// course is what a leg changes.
type course struct {
	speed, roll, pitch, yaw, skid jet
	exposure                      jet
	push                          vecJet
}

// velocity returns the velocity through the medium in the flat frame, with its derivatives.
func (c *course) velocity() vecJet {
	if c.skid != (jet{}) {
		sin, cos := c.skid.sincos()
		return join(rotate(c.roll, c.pitch, c.yaw, c.speed.mul(cos), c.speed.mul(sin), jet{}))
	}
	sinYaw, cosYaw := c.yaw.sincos()
	sinPitch, cosPitch := c.pitch.sincos()
	level := c.speed.mul(cosPitch)
	return join(level.mul(cosYaw), level.mul(sinYaw), c.speed.mul(sinPitch).scale(-1))
}

// rotate takes a vector from the vehicle's axes into the flat ones.
func rotate(roll, pitch, yaw, x, y, z jet) (north, east, down jet) {
	turn := func(angle, a, b jet) (jet, jet) {
		sin, cos := angle.sincos()
		return a.mul(cos).add(b.mul(sin).scale(-1)), a.mul(sin).add(b.mul(cos))
	}
	y, z = turn(roll, y, z)
	z, x = turn(pitch, z, x)
	x, y = turn(yaw, x, y)
	return x, y, z
}

// shift moves a pose to the point at an offset along the vehicle's axes, and then by a flat one.
func (p *pose) shift(byVehicle, byFlat geo.Vec3) {
	n, e, d := rotate(p.roll, p.pitch, p.yaw, jet{v: byVehicle.X}, jet{v: byVehicle.Y}, jet{v: byVehicle.Z})
	p.north, p.east, p.down = p.north.add(n).plus(byFlat.X), p.east.add(e).plus(byFlat.Y), p.down.add(d).plus(byFlat.Z)
}

const (
	// knotS is the longest step between knots. Quadrature and interpolation are both
	// of sixth order in it, which leaves errors under a micrometre.
	knotS = 0.1

	// markS is how far back a track can always go without starting again.
	markS = 2
)

// span is the piece of a leg between two knots.
type span struct {
	path      *Path
	leg       Leg
	legIndex  int
	legStartS float64
	entry     course // at the start of the leg
	knot      int64  // of the leg, at which the span ends

	fromS, toS float64
	from, to   vecJet // position
}

// course returns the course at the time t of the scenario.
func (s *span) course(t float64) course {
	done := s.leg.progress(t - s.legStartS)
	c := course{
		speed: jet{v: s.entry.speed.v},
		roll:  done.scale(s.leg.RollRad).plus(s.entry.roll.v),
		pitch: done.scale(s.leg.PitchRad).plus(s.entry.pitch.v),
		yaw:   done.scale(s.leg.TurnRad).plus(s.entry.yaw.v),
		skid:  done.scale(s.leg.SkidRad).plus(s.entry.skid.v),

		exposure: done.scale(s.leg.Exposure).plus(s.entry.exposure.v),
		push:     vecJet{v: s.entry.push.v}.along(s.leg.PushMPerS.Vec(), done),
	}
	if s.leg.SetsSpeed {
		c.speed = c.speed.add(done.scale(s.leg.SpeedMPerS - c.speed.v))
	}
	return c
}

func (s *span) velocity(t float64) vecJet {
	c := s.course(t)
	return s.path.overGround(&c, t)
}

// meanVelocity is by three-point Gauss quadrature.
func (s *span) meanVelocity(fromS, toS float64) geo.Vec3 {
	mid, node := (fromS+toS)/2, (toS-fromS)*math.Sqrt(0.15)
	return s.velocity(mid-node).v.Add(s.velocity(mid+node).v).Scale(5.0/18).AddScaled(8.0/18, s.velocity(mid).v)
}

// advance moves to the next span.
func (s *span) advance() {
	if float64(s.knot)*knotS >= s.leg.Seconds {
		s.entry = s.course(s.toS)
		s.legIndex++
		s.leg, s.legStartS, s.knot = s.path.leg(s.legIndex), s.toS, 0
	}
	s.knot++
	s.fromS, s.toS = s.toS, s.legStartS+min(float64(s.knot)*knotS, s.leg.Seconds)
	end := s.velocity(s.toS)
	s.from, s.to = s.to, vecJet{s.to.v.AddScaled(s.toS-s.fromS, s.meanVelocity(s.fromS, s.toS)), end.v, end.d}
}

// position interpolates by the quintic that matches both knots to the second derivative.
func (s *span) position(t float64) geo.Vec3 {
	h := s.toS - s.fromS
	x := (t - s.fromS) / h
	y := 1 - x
	x3, y3 := x*x*x, y*y*y
	return s.from.v.AddScaled(x3*(10+x*(6*x-15)), s.to.v.Sub(s.from.v)).
		AddScaled(h*x*y3*(1+3*x), s.from.d).AddScaled(-h*y*x3*(1+3*y), s.to.d).
		AddScaled(h*h*x*x*y3/2, s.from.dd).AddScaled(h*h*y*y*x3/2, s.to.dd)
}

// track follows a path in constant memory. Velocity, acceleration and attitude are
// closed forms; only position is an integral, taken between fixed knots, so that an
// answer never depends on what was asked before.
type track struct {
	path              *Path
	now, mark, oldest span // the last two are earlier values of now
}

func newTrack(p *Path) track {
	s := span{path: p, leg: p.leg(0), entry: course{speed: jet{v: p.SpeedMPerS}, yaw: jet{v: p.HeadingRad}}}
	if !p.Sheltered {
		s.entry.exposure.v = 1
	}
	start := s.velocity(0)
	s.to.d, s.to.dd = start.v, start.d
	s.advance()
	return track{p, s, s, s}
}

func (k *track) seek(t float64) {
	switch {
	case t < k.oldest.fromS:
		*k = newTrack(k.path)
	case t < k.now.fromS:
		k.now = k.oldest
	}
	for t >= k.now.toS {
		k.now.advance()
		if k.now.fromS >= k.mark.fromS+markS {
			k.oldest, k.mark = k.mark, k.now
		}
	}
}

// at returns the pose t seconds after the start.
func (k *track) at(t float64) pose {
	k.seek(max(t, 0))
	c := k.now.course(t)
	vel := k.path.overGround(&c, t)
	pos := vecJet{vel.v.Scale(t), vel.v, vel.d}
	if t >= 0 {
		pos.v = k.now.position(t)
	} else if len(k.path.Waves) > 0 {
		pos.v = k.now.meanVelocity(t, 0).Scale(t)
	}
	p := pose{roll: c.roll, pitch: c.pitch, yaw: c.yaw}
	p.north, p.east, p.down = pos.split()
	k.path.lean(&p, &c, &vel, t)
	k.path.Sway.apply(&p, t, c.speed)
	return p
}
