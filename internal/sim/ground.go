package sim

import (
	"math"

	"navd/internal/geo"
)

// Encoders is Rover with ticks in place of an IMU. Its body origin is the middle of the axle.
func Encoders(seed uint64) Scenario {
	s := Rover(seed)
	s.IMU, s.Wheels = IMU{}, RobotWheels(WheelTicks)
	return s
}

const (
	skidLeastRad, skidMostRad = 5 * deg, 25 * deg
	skidOnsetS                = 0.8
	slopeOdds                 = 0.3 // that a straight crosses a slope
)

// SkiddingRover is Rover on loose ground, with its IMU ahead of the axle. It slides
// outwards all through every turn, and downhill for 2 to 6 s when it crosses a slope.
func SkiddingRover(seed uint64) Scenario {
	s := Rover(seed)
	s.AxleVehicle = geo.Vec3{X: -0.15, Z: 0.1}
	r := newRandom(seed, streamSkid)
	var legs []Leg
	direction := 1.0
	slide := func(through Leg, skidRad, rollRad float64) {
		skidRad *= direction * r.between(skidLeastRad, skidMostRad)
		pitchRad := math.Atan(math.Sin(rollRad) * math.Tan(skidRad)) // it points uphill to keep its height
		legs = append(legs, Leg{Seconds: skidOnsetS, SkidRad: skidRad, PitchRad: pitchRad, RollRad: rollRad}, through,
			Leg{Seconds: skidOnsetS, SkidRad: -skidRad, PitchRad: -pitchRad, RollRad: -rollRad})
	}
	for _, l := range s.Path.Loop {
		switch {
		case l.SetsSpeed:
			direction = math.Copysign(1, l.SpeedMPerS)
			legs = append(legs, l)
		case l.TurnRad != 0:
			slide(l, -direction*math.Copysign(1, l.TurnRad), 0)
		case r.Float64() < slopeOdds:
			downhill := r.sign()
			slide(Cruise(r.between(2, 6)), downhill, downhill*r.between(5*deg, 12*deg))
		default:
			legs = append(legs, l)
		}
	}
	s.Path.Loop = legs
	return s
}
