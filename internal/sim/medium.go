package sim

import (
	"math"

	"navd/internal/geo"
)

// Flight is how a vehicle's tilt follows from its motion. One that flies has no axle offset.
type Flight uint8

// The kinds of flight.
const (
	NoFlight  Flight = iota // the legs alone set the attitude
	FixedWing               // it banks in turns so that it feels no force to the side
	Rotors                  // it tilts its thrust to accelerate, and to stand against the wind, which does not carry it
)

// rotorDragPerS is a multirotor's deceleration for its airspeed: it leans 9° into 5 m/s.
const rotorDragPerS = 0.3

// Wave is a swell or a gust: a motion to and fro, also of a vehicle that has no speed.
type Wave struct {
	PeriodS float64

	// Amplitudes. The angles are a quarter of a period behind the velocity.
	VelocityMPerS             geo.NED
	RollRad, PitchRad, YawRad float64
}

func (w *Wave) sincos(t float64) (sin, cos jet) {
	return jet{v: t, d: 1}.scale(2 * math.Pi / w.PeriodS).sincos()
}

// overGround returns the velocity in the flat frame, with its derivatives.
func (p *Path) overGround(c *course, t float64) vecJet {
	v := c.velocity()
	v = vecJet{v.v.Add(c.push.v), v.d.Add(c.push.d), v.dd.Add(c.push.dd)}
	if p.Flight != Rotors {
		v = v.along(p.FlowMPerS.Vec(), c.exposure)
	}
	for i := range p.Waves {
		_, cos := p.Waves[i].sincos(t)
		v = v.along(p.Waves[i].VelocityMPerS.Vec(), cos.mul(c.exposure))
	}
	return v
}

// lean adds to a pose the tilt of flight and the rocking of waves. The tilt's second
// derivative, which only an axle offset needs, is not right.
func (p *Path) lean(at *pose, c *course, velocity *vecJet, t float64) {
	switch p.Flight {
	case NoFlight:
	case FixedWing:
		at.roll = at.roll.add(c.speed.mul(jet{v: c.yaw.d, d: c.yaw.dd}).scale(1 / geo.StandardGravity).atan())
	case Rotors:
		air := velocity.along(p.FlowMPerS.Vec(), c.exposure.scale(-1))
		thrust := vecJet{v: velocity.d.AddScaled(rotorDragPerS, air.v), d: velocity.dd.AddScaled(rotorDragPerS, air.d)}
		north, east, down := thrust.split()
		ahead, right, _ := rotate(jet{}, jet{}, c.yaw.scale(-1), north, east, jet{})
		up := down.scale(-1).plus(geo.StandardGravity)
		at.pitch = at.pitch.add(ahead.mul(up.inverse()).atan().scale(-1))
		at.roll = at.roll.add(right.mul(ahead.mul(ahead).add(up.mul(up)).inverseSqrt()).atan())
	}
	for i := range p.Waves {
		w := &p.Waves[i]
		sin, _ := w.sincos(t)
		sin = sin.mul(c.exposure)
		at.roll, at.pitch, at.yaw = at.roll.add(sin.scale(w.RollRad)), at.pitch.add(sin.scale(w.PitchRad)), at.yaw.add(sin.scale(w.YawRad))
	}
}
