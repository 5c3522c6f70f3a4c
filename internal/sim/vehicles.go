package sim

import (
	"math"

	"navd/internal/engine"
	"navd/internal/geo"
	"navd/internal/imu"
	"navd/internal/sensor"
)

// seaLevelM is the geoid's height near the origin of Parked.
const seaLevelM = 48

// SmallBaro returns a chip barometer on a warm day, with the weather changing by 1 hPa an hour.
func SmallBaro() Baro {
	return Baro{Timing: Timing{RateHz: 20, DelayS: 0.02}, NoisePa: 3, OffsetPa: 600, DriftPaPerS: -100.0 / 3600, WarmerK: 10}
}

// Plane is in the air from the start, at 20 m/s in a wind of 5 m/s. It circles both ways with
// 23° of bank, climbs and descends by 21 m, and flies upwind to make good its drift.
func Plane(seed uint64) Scenario {
	const airMPerS, windMPerS, circleS, climbS, easeS = 20, 5, 30, 10, 2
	s := Parked(seed)
	s.Vehicle, s.DurationS, s.SurfaceM, s.Baro = engine.Air, 300, seaLevelM, SmallBaro()
	s.GNSS.AntennaBody = geo.Vec3{X: 0.1, Z: -0.1}
	s.IMU.AccelVibration.Noise = geo.Splat(0.02)
	circles := func(n float64) Leg {
		return Leg{Seconds: math.Abs(n)*circleS + easeS, EaseS: easeS, TurnRad: 2 * math.Pi * n}
	}
	// Rolling in and out of the circles gains easeS of straight flight; a climb takes climbS + 2.
	const upwindS = ((2*circleS+easeS)*windMPerS-easeS*airMPerS)/float64(airMPerS-windMPerS) - climbS - 2
	s.Path = Path{
		SpeedMPerS: airMPerS, HeadingRad: 40 * deg, Flight: FixedWing,
		FlowMPerS: geo.AsNED(aboutZ(geo.Vec3{X: -windMPerS}, 40*deg)),
		Loop: []Leg{
			Cruise(upwindS), Climb(6*deg, 2), Cruise(climbS - 2), Climb(-6*deg, 2), circles(2),
			Cruise(upwindS), Climb(-6*deg, 2), Cruise(climbS - 2), Climb(6*deg, 2), circles(-2),
		},
	}
	return s
}

// Multirotor rests for 10 s, climbs 8 m, flies three sides of a box, and from 53 s on hovers
// in a gusty wind of 4 m/s.
func Multirotor(seed uint64) Scenario {
	s := Parked(seed)
	s.Vehicle, s.DurationS, s.SurfaceM, s.Baro = engine.Air, 180, seaLevelM, SmallBaro()
	s.GNSS.AntennaBody = geo.Vec3{Z: -0.15}
	s.IMU.Mag = CleanMagnetometer()
	s.IMU.AccelVibration = Vibration{Noise: geo.Splat(0.02), Tones: []Tone{{83, geo.Vec3{X: 2, Y: 2, Z: 4}}, {166, geo.Splat(1.5)}}}
	s.IMU.GyroVibration = Vibration{Noise: geo.Splat(3e-4), Tones: []Tone{{83, geo.Splat(0.05)}}}
	s.Path.Flight, s.Path.Sheltered, s.Path.FlowMPerS = Rotors, true, geo.NED{N: -2.4, E: 3.2}
	s.Path.Waves = []Wave{
		{PeriodS: 3.1, VelocityMPerS: geo.NED{N: 0.1, E: -0.08, D: 0.04}},
		{PeriodS: 5.3, VelocityMPerS: geo.NED{N: 0.1, E: 0.2, D: -0.06}, YawRad: deg},
		{PeriodS: 11.7, VelocityMPerS: geo.NED{N: -0.2, E: 0.1, D: 0.05}},
	}
	s.Path.Legs = []Leg{Rest(10), {Seconds: 2, PushMPerS: geo.NED{D: -2}, Exposure: 1}, Cruise(2), Push(geo.NED{D: 2}, 2)}
	for _, v := range []geo.NED{{N: 5}, {E: 5}, {N: -5}} {
		s.Path.Legs = append(s.Path.Legs, Push(v, 3), Cruise(4), Push(geo.AsNED(v.Vec().Scale(-1)), 3), Cruise(1))
	}
	s.Path.Legs = append(s.Path.Legs, Turn(90*deg, 4))
	return s
}

// Boat is under way from the start, north and south at 3 m/s across a current that sets it 20°
// to the east. Its antennas are side by side.
func Boat(seed uint64) Scenario {
	const waterMPerS = 3
	s := Parked(seed)
	s.Vehicle, s.DurationS, s.SurfaceM, s.Origin.HeightM = engine.Marine, 300, seaLevelM, seaLevelM+0.5
	s.GNSS.AntennaBody = geo.Vec3{X: -0.5, Y: -0.6, Z: -2}
	s.Heading = Heading{Timing: Timing{RateHz: 5, DelayS: 0.05}, Rig: sensor.HeadingRig{MountRad: 90 * deg}, NoiseRad: 0.3 * deg}
	s.Path = Path{
		SpeedMPerS: waterMPerS, FlowMPerS: geo.NED{E: waterMPerS * math.Tan(20*deg)},
		Loop: []Leg{Cruise(90), Turn(-180*deg, 25), Cruise(90), Turn(180*deg, 25)},
		Waves: []Wave{
			{PeriodS: 4.3, VelocityMPerS: geo.NED{E: 0.1, D: 0.15}, RollRad: 5 * deg, PitchRad: deg},
			{PeriodS: 7.1, VelocityMPerS: geo.NED{N: 0.15, D: 0.3}, RollRad: 2 * deg, PitchRad: 3 * deg, YawRad: deg},
		},
	}
	return s
}

// submerged is the base of the underwater scenarios.
func submerged(seed uint64, depthM float64) Scenario {
	s := Parked(seed)
	s.Vehicle, s.GNSS, s.SurfaceM, s.Origin.HeightM = engine.Underwater, GNSS{}, seaLevelM, seaLevelM-depthM
	return s
}

// AUV has the rates, levers and delays of the vehicle in Farrell's chapter 12. It starts 5 m
// down, at (30, 20) in a rectangle of transponders 100 by 80 m and 15 m down, and laps it at 1 m/s.
func AUV(seed uint64) Scenario {
	s := submerged(seed, 5)
	s.DurationS, s.IMU.RateHz, s.Initial = 265, 150, Initial{PositionM: 1, VelocityMPerS: 0.05, AttitudeRad: deg}
	s.SetGrade(imu.Industrial)
	s.DVL = DVL{
		Timing: Timing{RateHz: 7, DelayS: 0.02}, Rig: sensor.DVLRig{LeverBody: geo.Vec3{Z: 0.159}},
		Beams: true, ScaleError: 0.003, Misalignment: geo.Euler{YawRad: 0.3 * deg}, NoiseMPerS: 0.01, DropOdds: 0.02,
	}
	s.Depth = Depth{
		Timing: Timing{RateHz: 10, DelayS: 0.01}, Rig: sensor.DepthRig{LeverBody: geo.Vec3{X: -0.457, Z: -0.07}},
		OffsetM: 0.1, NoiseM: 0.01, SwellM: 0.03, SwellPeriodS: 5,
	}
	s.LBL = LBL{
		Timing: Timing{RateHz: 0.5, DelayS: 0.01}, Rig: sensor.LBLRig{LeverBody: geo.Vec3{X: 1, Z: -0.2}, SoundMPerS: nominalSoundMPerS},
		SoundErrorMPerS: -8, NoiseS: 1e-4,
	}
	for i, corner := range []geo.Vec3{{}, {X: 100}, {X: 100, Y: 80}, {Y: 80}} {
		place := displace(s.Origin, corner.Add(geo.Vec3{X: -30, Y: -20, Z: 10}))
		s.LBL.Rig.Transponders = append(s.LBL.Rig.Transponders, sensor.Beacon{ID: i + 1, Position: place, DelayS: 0.25 * float64(i+1)})
	}
	corner := Turn(90*deg, 16)
	s.Path = Path{Legs: []Leg{Rest(5), SpeedTo(1, 5)}, Loop: []Leg{
		Climb(-6*deg, 4), Cruise(22), Climb(6*deg, 4), corner, Cruise(20), corner,
		Climb(6*deg, 4), Cruise(22), Climb(-6*deg, 4), corner, Cruise(20), corner,
	}}
	return s
}

// The survey's pace, and the time that it takes for a kilometre.
const surveyMPerS, surveyS = 2, 500

// SurveyAUV starts from [initial], 20 m down, and runs 1 km of lines with turns. It has a
// navigation-grade IMU, and a 1 Hz DVL that reads 0.5% high.
func SurveyAUV(seed uint64) Scenario {
	s := submerged(seed, 20)
	s.DurationS, s.Initial = surveyS, Initial{PositionM: 1, VelocityMPerS: 0.05, AttitudeRad: 0.1 * deg}
	s.SetGrade(imu.Navigation)
	s.DVL = DVL{
		Timing: Timing{RateHz: 1, DelayS: 0.1}, Rig: sensor.DVLRig{LeverBody: geo.Vec3{X: 0.6, Z: 0.2}},
		ScaleError: 0.005, Misalignment: geo.Euler{YawRad: 0.1 * deg}, NoiseMPerS: 0.005,
	}
	s.Path.SpeedMPerS = surveyMPerS
	s.Path.Loop = []Leg{Cruise(170), Turn(90*deg, 15), Cruise(70), Turn(-90*deg, 15), Cruise(110), Turn(90*deg, 15)}
	return s
}

// SurveyDiveS is when SurveyAUVAfterGNSS leaves the surface.
const SurveyDiveS = 300

// SurveyAUVAfterGNSS is SurveyAUV after a run on the surface with RTK fixes, which end as it dives.
func SurveyAUVAfterGNSS(seed uint64) Scenario {
	s := SurveyAUV(seed)
	s.DurationS, s.Origin.HeightM = SurveyDiveS+surveyS, seaLevelM-0.2
	s.GNSS = RTKGNSS()
	s.GNSS.AntennaBody, s.GNSS.SurfaceOnly = geo.Vec3{X: -0.4, Z: -0.6}, true
	s.Path.Legs = []Leg{
		Cruise(80), Turn(90*deg, 15), Cruise(55), Turn(-180*deg, 30), Cruise(55), Turn(90*deg, 15), Cruise(50),
		Climb(-15*deg, 5), Cruise(33), Climb(15*deg, 5),
	}
	return s
}

// Indoor is Rover with no GNSS, and with poses from SLAM in a frame that it is not told of.
func Indoor(seed uint64) Scenario {
	s := Rover(seed)
	s.GNSS, s.DurationS = GNSS{}, 180
	s.Pose = Pose{
		Timing: Timing{RateHz: 10, DelayS: 0.08}, Rig: sensor.PoseRig{LeverBody: geo.Vec3{X: 0.2, Z: -0.3}},
		OriginM: geo.NED{N: -3, E: 2, D: 0.2}, YawRad: 70 * deg, HasPosition: true, HasAngles: true,
		NoiseM: 0.02, NoiseRad: 0.3 * deg, DriftMPerRootM: 0.005, DriftRadPerRootM: 0.02 * deg,
	}
	return s
}

// Tumble rests for 5 s, and is then turned every way on the spot. Its magnetometer has iron near it.
func Tumble(seed uint64) Scenario {
	s := Parked(seed)
	s.GNSS, s.IMU.Mag = GNSS{}, CleanMagnetometer()
	s.IMU.Mag.HardIronMicroT = geo.Vec3{X: 12, Y: -20, Z: 7}
	s.IMU.Mag.SoftIron = geo.Mat3{{X: 0.08, Y: 0.04, Z: -0.03}, {X: 0.04, Y: -0.06, Z: 0.05}, {X: -0.03, Y: 0.05, Z: -0.01}}
	const turn = 2 * math.Pi // counts with no common factor cover the sphere
	s.Path.Legs = []Leg{Rest(5)}
	s.Path.Loop = []Leg{{Seconds: 110, TurnRad: 3 * turn, PitchRad: 5 * turn, RollRad: 13 * turn}, Rest(5)}
	return s
}
