package sim

import (
	"math"
	"time"

	"navd/internal/clock"
	"navd/internal/engine"
	"navd/internal/geo"
	"navd/internal/gnss"
	"navd/internal/imu"
)

// Named is a ready scenario. Each goes on for any duration.
type Named struct {
	Name, About string
	Make        func(seed uint64) Scenario
}

// Catalogue returns the ready scenarios.
func Catalogue() []Named {
	return []Named{
		{"car", "town driving with turns, stops and hills; standalone fixes with velocity", Car},
		{"rover", "a slow robot that turns, stops and reverses at random; RTK positions, no velocity", Rover},
		{"skidding", "the rover on loose ground: it slides by 5° to 25° in turns and across slopes", SkiddingRover},
		{"encoders", "the rover with wheel ticks and RTK positions, and no IMU", Encoders},
		{"handheld", "a walk with tight turns and sway; RTK fixes with velocity", Handheld},
		{"rest", "standing still; standalone fixes with velocity", Parked},
		{"demo", "a brisk robot that loses GNSS for 8 s, at 20 s and every 40 s after", Demo},
		{"plane", "circles at 20 m/s in a wind; standalone fixes and a barometer", Plane},
		{"multirotor", "takes off, flies a little and hovers in gusts; fixes, barometer and magnetometer", Multirotor},
		{"boat", "crabs by 20° in a current, in waves; fixes, and heading from two antennas", Boat},
		{"auv", "under water among four transponders; LBL, DVL and depth, and no GNSS", AUV},
		{"survey-auv", "1 km under water on a navigation-grade IMU and a 1 Hz DVL alone", SurveyAUV},
		{"survey-auv-gnss", "the same after 300 s on the surface with RTK fixes", SurveyAUVAfterGNSS},
		{"survey", "a gravity survey of 240 km over buried masses, with 30 minutes at rest before and after", Survey},
		{"indoor", "a robot with poses from SLAM, and no GNSS", Indoor},
		{"tumble", "turned every way, with a magnetometer that has hard and soft iron; no GNSS", Tumble},
		{"poses", "set down in one attitude after another, with a misaligned IMU; no GNSS", Poses},
		{"seywald", "turned about a changing axis, with the IMU errors of Seywald & Gunter; RTK positions", Seywald},
	}
}

const (
	deg = geo.Degree

	// fixPhaseS keeps fixes off the IMU's samples at every usual rate, as real ones are.
	fixPhaseS = 0.0437
)

// StandaloneGNSS returns a 5 Hz receiver with no corrections, whose error mostly wanders.
func StandaloneGNSS() GNSS {
	return GNSS{
		RateHz: 5, PhaseS: fixPhaseS, Quality: gnss.Single,
		NoiseM: geo.NED{N: 0.3, E: 0.3, D: 0.5}, WanderM: geo.NED{N: 1, E: 1, D: 2}, WanderS: 60,
		VelocityNoiseMPerS: geo.NED{N: 0.05, E: 0.05, D: 0.08},
		HasVelocity:        true, HasVelocityDown: true, HasSigmas: true,
	}
}

// RTKGNSS returns a 5 Hz receiver with fixed ambiguities, whose error is white.
func RTKGNSS() GNSS {
	return GNSS{
		RateHz: 5, PhaseS: fixPhaseS, Quality: gnss.Fixed,
		NoiseM:             geo.NED{N: 0.01, E: 0.01, D: 0.02},
		VelocityNoiseMPerS: geo.NED{N: 0.03, E: 0.03, D: 0.05},
		HasVelocity:        true, HasVelocityDown: true, HasSigmas: true,
	}
}

// Parked is the scenario "rest", and the base of the others: two minutes from noon
// on 2025-06-04, with a consumer IMU at 100 Hz and fixes that arrive at once.
func Parked(seed uint64) Scenario {
	s := Scenario{
		Seed:      seed,
		Origin:    geo.Geodetic{LatRad: 47.4 * deg, LonRad: 8.5 * deg, HeightM: 450},
		Start:     clock.Time(2369*clock.Week + 84*time.Hour),
		DurationS: 120,
		Path:      Path{HeadingRad: 40 * deg},
		IMU:       IMU{RateHz: 100},
		GNSS:      StandaloneGNSS(),
	}
	s.SetGrade(imu.Consumer)
	return s
}

// Car rests for 10 s, then drives round a town. A lap ends a quarter turn from
// where it began and at the same height, so the car never strays.
func Car(seed uint64) Scenario {
	s := Parked(seed)
	s.Vehicle, s.DurationS = engine.Car, 300
	s.GNSS.AntennaBody = geo.Vec3{X: 0.3, Y: -0.2, Z: -1}
	s.Path.Legs = []Leg{Rest(10)}
	s.Path.Loop = []Leg{
		SpeedTo(12, 7), Cruise(4), SpeedTo(6, 4), Turn(90*deg, 5), SpeedTo(14, 6),
		Climb(4*deg, 3), Cruise(5), Climb(-8*deg, 6), Cruise(5), Climb(4*deg, 3),
		Turn(-40*deg, 6), SpeedTo(0, 7), Rest(6),
		SpeedTo(7, 5), Turn(-90*deg, 6), SpeedTo(15, 6), Bank(2*deg, 2), Turn(40*deg, 7), Bank(-2*deg, 2),
		SpeedTo(6, 5), Turn(90*deg, 5), Cruise(3), SpeedTo(0, 4), Rest(4),
	}
	return s
}

// Handheld rests for 5 s, then walks.
func Handheld(seed uint64) Scenario {
	s := Parked(seed)
	s.GNSS = RTKGNSS()
	s.GNSS.AntennaBody = geo.Vec3{Z: -0.1}
	s.Path.Sway = Sway{StepHz: 1.8, RollRad: 3 * deg, PitchRad: 2 * deg, YawRad: 3 * deg, BounceM: 0.015}
	s.Path.Legs = []Leg{Rest(5)}
	s.Path.Loop = []Leg{
		SpeedTo(1.4, 2), Cruise(4), Turn(90*deg, 2), Cruise(3), Turn(-180*deg, 3.5), Cruise(5),
		SpeedTo(0.8, 1.5), Turn(270*deg, 5), SpeedTo(1.5, 2), Cruise(3), Turn(-90*deg, 2), SpeedTo(0, 2), Rest(2),
	}
	return s
}

// Demo rests for 3 s, drives off briskly, and loses GNSS from time to time.
func Demo(seed uint64) Scenario {
	s := Parked(seed)
	s.Vehicle = engine.Rover
	s.GNSS = RTKGNSS()
	s.GNSS.AntennaBody = geo.Vec3{X: 0.2, Z: -0.4}
	s.GNSS.DelayS, s.GNSS.JitterS = 0.06, 0.02
	s.Path.Legs = []Leg{Rest(3)}
	s.Path.Loop = []Leg{
		SpeedTo(2.5, 2.5), Turn(90*deg, 3.5), Turn(-120*deg, 4.5), SpeedTo(1, 2), SpeedTo(2.5, 2),
		Turn(120*deg, 5), Cruise(3), Turn(-90*deg, 4), Cruise(2), Turn(90*deg, 4), SpeedTo(0, 2.5),
	}
	outage := Outage(20, 8)
	outage.EveryS = 40
	s.Faults = []Fault{outage}
	return s
}

// Rover rests for 5 s, then makes manoeuvres that are drawn by seed, as its first
// heading is. They repeat after about half an hour.
func Rover(seed uint64) Scenario {
	s := Parked(seed)
	s.Vehicle, s.DurationS = engine.Rover, 300
	s.GNSS = RTKGNSS()
	s.GNSS.HasVelocity, s.GNSS.HasVelocityDown = false, false
	s.GNSS.AntennaBody = geo.Vec3{X: 0.2, Z: -0.4}
	r := newRandom(seed, streamPath)
	s.Path = Path{HeadingRad: r.between(-math.Pi, math.Pi), Legs: []Leg{Rest(5)}}
	for range roverTrips {
		s.Path.Loop = append(s.Path.Loop, roverTrip(r)...)
	}
	return s
}

const (
	roverTrips       = 80
	roverReverseOdds = 0.3
	roverSpinOdds    = 0.3
	roverTurnRadPerS = 45 * deg // the quickest
	roverEaseS       = 0.4      // electric drives respond quickly
)

// roverTrip draws the legs from one stop to the next.
func roverTrip(r random) (legs []Leg) {
	accel := func() float64 { return r.between(0.3, 1) }
	angle := func() float64 { return r.sign() * r.between(30*deg, 150*deg) }
	// add times a leg so that its change peaks at the given rate.
	add := func(l Leg, change, rate float64) {
		steadyS := max(math.Abs(change)/rate, minLegS)
		l.EaseS = min(roverEaseS, steadyS)
		l.Seconds = steadyS + l.EaseS
		legs = append(legs, l)
	}

	direction, stretches := 1.0, 1+r.IntN(3)
	if r.Float64() < roverReverseOdds {
		direction, stretches = -1, 1
	}
	speed := 0.0
	for range stretches {
		next, turn := r.between(0.3, 1.5), angle()
		add(SpeedTo(direction*next, 0), next-speed, accel())
		speed = next
		legs = append(legs, Cruise(r.between(1, 5)))
		add(Turn(turn, 0), turn, min(accel()/speed, roverTurnRadPerS))
		legs = append(legs, Cruise(r.between(0.5, 3)))
	}
	add(SpeedTo(0, 0), speed, accel())
	legs = append(legs, Rest(r.between(1, 4)))
	if r.Float64() < roverSpinOdds {
		turn := angle()
		add(Spin(turn, 0), turn, roverTurnRadPerS)
	}
	return legs
}
