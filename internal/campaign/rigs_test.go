package campaign

import (
	"navd/internal/sim"
)

// rig is a vehicle with its sensors.
type rig struct {
	name string
	make func(seed uint64) sim.Scenario
}

// rigs take turns, by seed.
var rigs = []rig{
	{"car", sim.Car},
	{"car with wheels", func(seed uint64) sim.Scenario {
		s := sim.Car(seed)
		s.Wheels = sim.CarWheels(sim.WheelSides)
		return s
	}},
	{"rover", sim.Rover},
	{"handheld", sim.Handheld},
	{"encoders", sim.Encoders},
	{"plane", sim.Plane},
	{"multirotor", sim.Multirotor},
	{"boat", sim.Boat},
	{"auv", sim.AUV},
	{"tight car", func(seed uint64) sim.Scenario { return tight(sim.Car(seed), sim.Base{}) }},
	{"tight rover with a base", func(seed uint64) sim.Scenario { return tight(sim.Rover(seed), sim.NearBase()) }},
}

func tight(s sim.Scenario, base sim.Base) sim.Scenario {
	s.Raw = sim.OpenSky()
	s.Raw.RateHz, s.Raw.Base = 2, base
	return s
}

// scenario returns the rig's run, with fixes that come late as real ones do.
func (r rig) scenario(seed uint64) sim.Scenario {
	const thriftyHz = 50 // halves the cost of a run, but would alias a rotor's tones
	s := r.make(seed)
	s.GNSS.DelayS, s.GNSS.JitterS = 0.06, 0.03
	if legs := s.Path.Legs; len(legs) > 0 && legs[0] == sim.Rest(legs[0].Seconds) {
		legs[0].Seconds = 3 // until the vehicle moves, every heading is tried, which is dear
	}
	if len(s.IMU.AccelVibration.Tones) == 0 {
		s.IMU.RateHz = min(s.IMU.RateHz, thriftyHz)
	}
	return s
}
