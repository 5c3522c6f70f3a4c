package engine_test

import (
	"fmt"
	"math"
	"testing"

	"navd/internal/aid"
	"navd/internal/engine"
	"navd/internal/geo"
	"navd/internal/sim"
)

// town is a drive with RTK, whose last 40 s have no fixes.
func town(seed uint64) rig {
	s := sim.Car(seed)
	s.GNSS, s.DurationS, s.Faults = sim.RTKGNSS(), 200, []sim.Fault{sim.Outage(160, 50)}
	return rig{Scenario: s, wheeled: true, every: 5}
}

// speedometer is 2% high, unsigned, and in steps of 0.2 m/s.
func speedometer(trueMPerS, _ float64) float64 { return math.Round(1.02*trueMPerS/0.2) * 0.2 }

func TestCarFindsItsMounting(t *testing.T) {
	for _, mount := range []geo.Euler{{}, {RollRad: 0.1, PitchRad: -0.25, YawRad: 0.3}, {YawRad: 1.4}} {
		t.Run(fmt.Sprint(mount), func(t *testing.T) {
			t.Parallel()
			g := town(1)
			g.IMU.Mount = mount
			tr := g.play(t)
			nose := mount.BodyToNED().Inverse().Apply(geo.Vec3{X: 1})
			within(t, "error of the yaw, degrees", (tr.status.Calibration.Chassis.YawRad.Value-math.Atan2(nose.Y, nose.X))/geo.Degree, -0.3, 0.3)
			within(t, "error of the pitch, degrees", (tr.status.Calibration.Chassis.PitchRad.Value+math.Asin(nose.Z))/geo.Degree, -0.3, 0.3)
			within(t, "axle, m", tr.status.Calibration.Chassis.AxleM.Value, -0.1, 0.1)
			atMost(t, "the attitude is still the IMU's: heading, degrees", tr.after(60).worst((*row).yawDeg), 1)

			g.wheeled = false
			atMost(t, "drift against that with no constraint", tr.last().horizontal()/g.play(t).last().horizontal(), 0.5)
		})
	}
}

func TestWheelsCalibrateThemselves(t *testing.T) {
	t.Parallel()
	g := town(2)
	g.wheel = speedometer
	tr := g.play(t)
	within(t, "scale", tr.status.Calibration.Wheels.Scale.Value, 0.017, 0.023)
	within(t, "lag, s", tr.status.Calibration.Wheels.LagS.Value, -0.015, 0.015)
	atMost(t, "drift in 40 s, m", tr.after(160).worst((*row).horizontal), 1.5)
}

func TestBadWheelsDoNotDrag(t *testing.T) {
	during := func(fromS, toS float64, bad func(float64) float64) func(float64, float64) float64 {
		return func(mPerS, s float64) float64 {
			if s >= fromS && s < toS {
				return bad(mPerS)
			}
			return speedometer(mPerS, s)
		}
	}
	for name, wheel := range map[string]func(float64, float64) float64{
		"spins":   during(170, 173, func(v float64) float64 { return v + 4 }),
		"locks":   during(170, 173, func(float64) float64 { return 0 }),
		"freezes": during(100, 200, func(float64) float64 { return 17.3 }),
		"freezes at its last value": func() func(float64, float64) float64 {
			var last float64
			return func(mPerS, s float64) float64 {
				if s < 178 {
					last = speedometer(mPerS, s)
				}
				return last
			}
		}(),
		"in km/h":  during(0, 200, func(v float64) float64 { return 3.6 * v }),
		"nonsense": during(170, 180, func(float64) float64 { return math.NaN() }),
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			g := town(3)
			g.wheel = func(mPerS, s float64) float64 { // the same wheels, silent where they are wrong
				if good := speedometer(mPerS, s); wheel(mPerS, s) == good {
					return good
				}
				return math.NaN()
			}
			without := g.play(t).after(160).worst((*row).horizontal)
			g.wheel = wheel
			tr := g.play(t)
			atMost(t, "drift, m", tr.after(160).worst((*row).horizontal), 1.2*without+0.5)
			within(t, "resets", float64(tr.last().Resets), 0, 0)
		})
	}
}

func TestUnsignedWheelsInReverse(t *testing.T) {
	t.Parallel()
	g := town(4)
	g.Path = sim.Path{Legs: []sim.Leg{
		sim.Rest(5), sim.SpeedTo(10, 6), sim.Cruise(5), sim.Turn(1.5, 7), sim.Cruise(5), sim.Turn(-1.5, 7), sim.Rest(6), sim.Rest(4),
		sim.SpeedTo(-2, 3), sim.Turn(1, 10), sim.Rest(3),
	}}
	g.DurationS, g.Faults, g.wheel = 70, []sim.Fault{sim.Outage(43, 30)}, speedometer
	atMost(t, "worst position, m", g.play(t).after(43).worst((*row).horizontal), 0.7)
}

func TestParkedCarKeepsItsHeading(t *testing.T) {
	t.Parallel()
	g := town(5)
	g.Path = sim.Path{Legs: []sim.Leg{sim.Rest(3), sim.SpeedTo(8, 5), sim.Turn(1.5, 6), sim.Rest(5)}}
	g.DurationS, g.Faults, g.every = 630, []sim.Fault{sim.Outage(25, 700)}, 100
	g.IMU.GyroBiasRadPerS.Z = 0.6 * geo.Degree
	g.IMU.GyroVibration.Tones = []sim.Tone{{Hz: 31, Amplitude: geo.Vec3{X: 0.02, Y: 0.06, Z: 0.002}}} // the engine idles
	tr := g.play(t).after(30)
	within(t, "drift of yaw in ten minutes, degrees", (tr.last().att.Z-tr.rows[0].att.Z)/geo.Degree, -1, 1)
	atMost(t, "position, m", tr.worst((*row).horizontal), 1)
}

func TestSmoothMotionIsNoStandstill(t *testing.T) {
	for name, leg := range map[string][]sim.Leg{
		"a cruise":    {sim.SpeedTo(12, 4), sim.Cruise(60)},
		"a slow turn": {sim.SpeedTo(0.7, 4), sim.Turn(1, 60)},
		"braking":     {sim.SpeedTo(6, 4), sim.Cruise(30), sim.SpeedTo(0.3, 30)},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			g := town(6)
			g.Path = sim.Path{Legs: append([]sim.Leg{sim.Rest(3), sim.SpeedTo(8, 5), sim.Cruise(4), sim.Turn(1.5, 6), sim.Turn(-1.5, 6)}, leg...)}
			g.DurationS, g.Faults = 85, []sim.Fault{sim.Outage(60, 30)}
			atMost(t, "the last standstill, s", g.play(t).status.Aids[engine.AidStandstill].LastUsed.SecondsSince(g.Start), 3.5)
		})
	}
}

func TestCarOutlivesAKnockAndAStep(t *testing.T) {
	forEachReceiver(t, func(t *testing.T, s sim.Scenario) {
		s.DurationS = 200
		s.Faults = []sim.Fault{sim.Offset(40, 20, geo.NED{N: 50}), {StartS: 80, LengthS: 0.2, Effect: func(ev *engine.Event) bool {
			ev.IMU.GyroRadPerS.Z += 40 * geo.Degree / 0.2
			return true
		}}}
		settled(t, s, rig{Scenario: s, wheeled: true, wheel: speedometer, every: 5}.play(t).after(170))
	})
}

func TestCarLearnsItsWheelsWithNoSettings(t *testing.T) {
	for form, name := range sim.WheelFormNames() {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			g := town(7)
			g.AxleVehicle, g.Wheels = geo.Vec3{X: -1.2, Z: 0.5}, sim.CarWheels(sim.WheelForm(form))
			g.Wheels.TrackM, g.Wheels.CounterBits = 1.3, 10 // the counters wrap every 20 m
			tr := g.play(t)
			c := tr.status.Calibration
			atMost(t, "drift in 40 s, m", tr.after(160).worst((*row).horizontal), 1.5)
			covers(t, "axle, m", c.Chassis.AxleM, -1.2, 0.1)
			if g.Wheels.Form != sim.WheelSpeed {
				covers(t, "track, m", c.Wheels.TrackM, 1.3, 0.08)
			}
			if g.Wheels.Form == sim.WheelTicks {
				covers(t, "a tick, m", c.Wheels.MetresPerTick, 2*math.Pi*0.315/96, 5e-5)
			}
		})
	}
}

// covers checks that an estimate is within three of its sigmas of the truth, and that the sigma is small.
func covers(t *testing.T, what string, e aid.Estimate, truth, sigma float64) {
	t.Helper()
	atMost(t, "sigma of "+what, e.Sigma, sigma)
	within(t, "error in sigmas of "+what, (e.Value-truth)/e.Sigma, -3, 3)
}

func TestCarAtSpeedHasAHeadingAtOnce(t *testing.T) {
	for _, mountRad := range []float64{0, 0.2, math.Pi / 2, math.Pi} {
		t.Run(fmt.Sprint(mountRad), func(t *testing.T) {
			t.Parallel()
			g := town(8)
			g.Path = sim.Path{SpeedMPerS: 15, HeadingRad: 2, Legs: []sim.Leg{sim.Cruise(20)}, Loop: g.Path.Loop}
			g.DurationS, g.IMU.Mount.YawRad = 60, mountRad
			tr := g.play(t)
			if mountRad < 1 {
				atMost(t, "heading known at, s", tr.first((*row).hasYaw), 4)
				atMost(t, "its error in sigmas", tr.where((*row).hasYaw).worst(func(r *row) float64 { return math.Abs(r.att.Z) / r.AttitudeSigma.YawRad }), 3.5)
			}
			atMost(t, "heading after the first turn, whatever the axes, degrees", tr.after(45).worst((*row).yawDeg), 1.5)
			last := tr.last()
			course := math.Atan2(last.Velocity.E, last.Velocity.N)
			if mountRad < 1 {
				within(t, "the vehicle's own heading off its course, degrees", geo.WrapAngle(last.VehicleAttitude.YawRad-course)/geo.Degree, -1, 1)
			}
		})
	}
}

func TestCarThatStartsInReverseIsNeverTurnedRound(t *testing.T) {
	forEachReceiver(t, func(t *testing.T, s sim.Scenario) {
		s.Path = sim.Path{SpeedMPerS: -3.5, Legs: []sim.Leg{sim.Cruise(15), sim.Rest(3)}, Loop: s.Path.Loop}
		s.DurationS = 60
		atMost(t, "heading, degrees", rig{Scenario: s, wheeled: true, every: 5}.play(t).where((*row).hasYaw).worst((*row).yawDeg), 15)
	})
}

func TestLeverArmThatWasLeftOutIsLearned(t *testing.T) {
	t.Parallel()
	g := town(9)
	g.Faults, g.GNSS.AntennaBody = nil, geo.Vec3{X: -0.6, Y: 0.3, Z: -0.5}
	g.configure = func(cfg *engine.Config, _ *sim.Run) { cfg.AntennaBody = geo.Vec3{} }
	tr := g.play(t)
	covers(t, "forward, m", tr.status.Calibration.AntennaError[0], -0.6, 0.03)
	covers(t, "right, m", tr.status.Calibration.AntennaError[1], 0.3, 0.03)
	covers(t, "down, m", tr.status.Calibration.AntennaError[2], -0.5, 0.5)
	atMost(t, "the IMU's position, m", tr.after(150).worst((*row).horizontal), 0.08)
}

func TestNothingWandersOnAStraightRoad(t *testing.T) {
	t.Parallel()
	g := town(10)
	g.Wheels, g.Faults, g.every = sim.CarWheels(sim.WheelSides), nil, 100
	g.Path = sim.Path{Legs: []sim.Leg{sim.Rest(3), sim.SpeedTo(15, 8)}}
	g.DurationS = 400
	c := g.play(t).status.Calibration
	for name, e := range map[string]aid.Estimate{
		"axle": c.Chassis.AxleM, "lever arm, forward": c.AntennaError[0], "lever arm, right": c.AntennaError[1], "gyro scale": c.GyroScale[2],
		"track": {Value: c.Wheels.TrackM.Value - 1.55, Sigma: c.Wheels.TrackM.Sigma},
	} {
		within(t, name+", in its sigmas", e.Value/e.Sigma, -1, 1)
	}
}

func TestClippingIsCountedAndLeavesTheBiases(t *testing.T) {
	t.Parallel()
	g := town(11)
	g.IMU.AccelVibration.Tones = []sim.Tone{{Hz: 23, Amplitude: geo.Vec3{Z: 9}}}
	g.DurationS, g.Faults = 105, nil
	clean := g.play(t)
	g.Faults = []sim.Fault{sim.IMUClip(100, 5, 14)}
	tr := g.play(t)
	within(t, "clipped samples with no clipping", float64(clean.status.Clipped), 0, 0)
	within(t, "clipped samples", float64(tr.status.Clipped), 100, 200)
	within(t, "move of the bias, m/s²", tr.status.Accel.Bias.Z-clean.status.Accel.Bias.Z, -0.02, 0.02)
	within(t, "fixes refused", float64(tr.status.Aids[engine.AidPosition].Rejected), 0, 0)
	atMost(t, "position, m", tr.after(100).worst(func(r *row) float64 { return r.pos.Norm() }), 0.2)
}

func TestLeverArmCountsInTheSigmaUntilHeadingIsKnown(t *testing.T) {
	t.Parallel()
	for seed := range uint64(4) {
		g := town(seed)
		g.DurationS, g.GNSS.AntennaBody = 9.5, geo.Vec3{X: 0.3, Y: -0.2, Z: -1}
		atMost(t, "error in sigmas, at rest", g.play(t).after(1).worst((*row).sigmas), 2)
	}
}
