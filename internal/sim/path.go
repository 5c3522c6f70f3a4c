package sim

import (
	"math"

	"navd/internal/geo"
)

// Path is a vehicle's motion over a flat Earth. The vehicle points along its
// velocity through the air or water, or against it at a negative speed, unless it skids.
type Path struct {
	SpeedMPerS, HeadingRad float64 // at the start, and before it

	Legs []Leg // driven once
	Loop []Leg // then driven over and over; with none, the vehicle keeps its speed and direction
	Sway Sway

	Flight    Flight
	FlowMPerS geo.NED // the wind or current
	Waves     []Wave
	Sheltered bool // it starts out of reach of flow and waves, as on the ground; see Leg.Exposure
}

// Leg is a stretch of a path. Each of its changes goes at a steady rate, which it
// reaches and leaves smoothly. One leg may make several changes together.
type Leg struct {
	Seconds float64

	// EaseS is the time in which the rates build up, and again die away. Zero means
	// one second. It is cut to half of the leg.
	EaseS float64

	SetsSpeed  bool
	SpeedMPerS float64 // at the end, if SetsSpeed; negative in reverse

	TurnRad, PitchRad, RollRad float64 // changes: to the right, nose up, right side down

	// SkidRad changes the sideslip: the angle from the nose to the line of travel, to the right.
	SkidRad float64

	// PushMPerS changes a velocity that owes nothing to where the vehicle points.
	PushMPerS geo.NED

	// Exposure changes the share of flow and waves that the vehicle feels: 1 to take off, −1 to land.
	Exposure float64
}

// Cruise keeps the speed, direction and bank.
func Cruise(seconds float64) Leg { return Leg{Seconds: seconds} }

// SpeedTo changes speed; a negative one is reverse.
func SpeedTo(mPerS, seconds float64) Leg {
	return Leg{Seconds: seconds, SetsSpeed: true, SpeedMPerS: mPerS}
}

// Rest stands still. A vehicle that is moving takes the whole leg to stop.
func Rest(seconds float64) Leg { return SpeedTo(0, seconds) }

// Turn turns to the right at the present speed. In the steady part the rate is
// rad/(seconds − ease).
func Turn(rad, seconds float64) Leg { return Leg{Seconds: seconds, TurnRad: rad} }

// Spin turns on the spot.
func Spin(rad, seconds float64) Leg { return Leg{Seconds: seconds, SetsSpeed: true, TurnRad: rad} }

// Climb raises the nose and the direction of travel, which stay so until a later leg lowers them.
func Climb(rad, seconds float64) Leg { return Leg{Seconds: seconds, PitchRad: rad} }

// Bank rolls to the right, and stays so.
func Bank(rad, seconds float64) Leg { return Leg{Seconds: seconds, RollRad: rad} }

// Push changes the velocity and leaves the heading, as a multirotor can.
func Push(byMPerS geo.NED, seconds float64) Leg { return Leg{Seconds: seconds, PushMPerS: byMPerS} }

const defaultEaseS = 1

// progress returns the share of the leg's changes that is made t seconds into it.
func (l *Leg) progress(t float64) jet {
	ease := l.EaseS
	if ease == 0 {
		ease = defaultEaseS
	}
	ease = min(ease, l.Seconds/2)
	return ramp(t, ease).add(ramp(t-(l.Seconds-ease), ease).scale(-1)).scale(1 / (l.Seconds - ease))
}

// ramp is the integral of a rate that rises from 0 to 1 in ease seconds, along the
// quintic whose first two derivatives vanish at both ends.
func ramp(t, ease float64) jet {
	switch x := t / ease; {
	case x <= 0:
		return jet{}
	case x >= 1:
		return jet{t - ease/2, 1, 0}
	default:
		x2 := x * x
		return jet{ease * x2 * x2 * (2.5 + x*(x-3)), x2 * x * (10 + x*(6*x-15)), 30 * x2 * (1 - x) * (1 - x) / ease}
	}
}

// Sway is the rocking of a gait or a rough road. Pitch and bounce come with every
// step, roll and yaw with every second one. It fades as the vehicle stops.
type Sway struct {
	StepHz                             float64
	RollRad, PitchRad, YawRad, BounceM float64 // amplitudes
}

// halfSwayMPerS is the speed at which sway has half its amplitude: well below a walk.
const halfSwayMPerS = 0.4

// apply adds the sway at time t to a pose.
func (s *Sway) apply(p *pose, t float64, speed jet) {
	if s.StepHz == 0 {
		return
	}
	speed2 := speed.mul(speed)
	gain := speed2.mul(speed2.plus(halfSwayMPerS * halfSwayMPerS).inverse())
	sin, cos := jet{v: t, d: 1}.scale(math.Pi * s.StepHz).sincos()
	step := sin.mul(cos).mul(gain).scale(2)
	p.roll = p.roll.add(sin.mul(gain).scale(s.RollRad))
	p.yaw = p.yaw.add(cos.mul(gain).scale(s.YawRad))
	p.pitch = p.pitch.add(step.scale(s.PitchRad))
	p.down = p.down.add(step.scale(s.BounceM))
}

// leg returns the i-th leg that is driven.
func (p *Path) leg(i int) Leg {
	switch {
	case i < len(p.Legs):
		return p.Legs[i]
	case len(p.Loop) == 0:
		return Cruise(Forever)
	}
	return p.Loop[(i-len(p.Legs))%len(p.Loop)]
}
