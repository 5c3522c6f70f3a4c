package engine_test

import (
	"math"
	"testing"
	"time"

	"navd/internal/engine"
	"navd/internal/geo"
	"navd/internal/imu"
	"navd/internal/sensor"
	"navd/internal/sim"
)

func dive(t *testing.T, s sim.Scenario) trial {
	t.Helper()
	return rig{Scenario: s, wheeled: true, every: 15}.play(t)
}

func heightM(r *row) float64 { return math.Abs(r.pos.Z) }

// levelSigmas is the horizontal error in its stated deviations.
func levelSigmas(r *row) float64 {
	return math.Hypot(r.pos.X/r.PositionSigma.N, r.pos.Y/r.PositionSigma.E)
}

func rejected(tr trial, kind sensor.Kind) float64 {
	return float64(tr.status.Aids[engine.AidOf(kind)].Rejected)
}

func TestTheBooksAUV(t *testing.T) {
	t.Parallel()
	var n nees
	for seed := range uint64(5) {
		tr := dive(t, sim.AUV(seed))
		settled := tr.after(10)
		atMost(t, "worst horizontal error, m", settled.worst((*row).horizontal), 0.5)
		atMost(t, "share that is not aided", settled.share(func(r *row) bool { return r.Mode != engine.ModeAided }), 0)
		atMost(t, "resets", float64(tr.last().Resets), 0)
		within(t, "speed of sound, m/s", tr.status.SoundMPerS.Value, 1490, 1494)
		n.add(settled)
	}
	n.check(t, 0.4, 1.6)
}

func TestAnAUVStartsFromItsRanges(t *testing.T) {
	t.Parallel()
	for seed, grade := range []imu.Grade{imu.Consumer, imu.Industrial, imu.Navigation} {
		s := sim.AUV(uint64(seed))
		s.SetGrade(grade)
		s.Initial, s.DurationS, s.Path.HeadingRad = sim.Initial{}, 120, float64(seed)*0.7
		if seed != 1 { // under way from the start, on a straight line
			s.Path.SpeedMPerS, s.Path.Legs = 1, []sim.Leg{sim.Cruise(30)}
		}
		tr := dive(t, s)
		atMost(t, "first position, s", tr.first(func(r *row) bool { return r.Mode == engine.ModeAided }), 6)
		atMost(t, "first heading, s", tr.first((*row).hasYaw), 35)
		atMost(t, "worst heading, degrees", tr.where((*row).hasYaw).worst((*row).yawDeg), 10)
		atMost(t, "worst horizontal error, m", tr.after(60).worst((*row).horizontal), 0.5)
		atMost(t, "last height, m", heightM(tr.last()), 1)
		atMost(t, "resets", float64(tr.last().Resets), 0)
	}
}

func TestAnAUVOutlivesItsSensorsFaults(t *testing.T) {
	t.Parallel()
	s := sim.AUV(7)
	s.Faults = []sim.Fault{sim.Echo(40, 60, 2, 12), sim.LostBottom(110, 20), sim.LostBeam(140, 60, 1), sim.Silence(200, 30, sensor.LBL)}
	tr := rig{Scenario: s, wheeled: true, every: 15, alter: func(ev *engine.Event) {
		r := &ev.Reading
		switch at := r.Time.SecondsSince(s.Start); {
		case ev.Kind != engine.KindReading:
		case r.Kind == sensor.Depth && int(at*10)%100 == 0:
			r.Values[sensor.DepthM] += 5
		case r.Kind == sensor.DVL && at > 60 && at < 90:
			r.Values[sensor.DVLBeam+2] += 0.5
		case r.Kind == sensor.LBL && at > 20 && at < 30 && r.Values[sensor.Transponder] == 1:
			r.Values[sensor.Transponder] = 9
		}
	}}.play(t)
	atMost(t, "worst horizontal error, m", tr.after(10).worst((*row).horizontal), 0.5)
	atMost(t, "worst height, m", tr.after(100).worst(heightM), 1)
	within(t, "ranges rejected", rejected(tr, sensor.LBL), 35, 40)
	within(t, "beams and readings rejected", rejected(tr, sensor.DVL), 335, 380)
	within(t, "depths rejected", rejected(tr, sensor.Depth), 26, 90)
	within(t, "share coasting without ranges", tr.between(208, 230).share(func(r *row) bool { return r.Mode == engine.ModeCoasting }), 1, 1)
	atMost(t, "resets", float64(tr.last().Resets), 0)
}

func TestRangesMendAWrongStart(t *testing.T) {
	t.Parallel()
	s := sim.AUV(3)
	s.DurationS = 120
	tr := rig{Scenario: s, wheeled: true, every: 15, configure: func(cfg *engine.Config, _ *sim.Run) {
		cfg.Initial.Position.LatRad += 40 / geo.SemiMajorM
	}}.play(t)
	atMost(t, "worst horizontal error, m", tr.after(60).worst((*row).horizontal), 0.7)
	within(t, "resets", float64(tr.last().Resets), 1, 2)
}

func TestSurveyOnADVL(t *testing.T) {
	const kilometre = 1000
	twoBeams := []sim.Fault{sim.LostBeam(0, sim.Forever, 1), sim.LostBeam(0, sim.Forever, 2)}
	shake := func(s *sim.Scenario) {
		s.IMU.AccelVibration = sim.Vibration{Noise: geo.Splat(0.001), Tones: []sim.Tone{{Hz: 23, Amplitude: geo.Splat(0.5)}}}
		s.IMU.GyroVibration.Tones = []sim.Tone{{Hz: 23, Amplitude: geo.Splat(0.01)}}
	}
	for _, c := range []struct {
		name    string
		make    func(uint64) sim.Scenario
		change  func(*sim.Scenario)
		percent float64
	}{
		{"from the initial state", sim.SurveyAUV, func(*sim.Scenario) {}, 0.7},
		{"after GNSS", sim.SurveyAUVAfterGNSS, func(*sim.Scenario) {}, 0.2},
		{"shaken", sim.SurveyAUV, shake, 0.7},
		{"shaken, after GNSS", sim.SurveyAUVAfterGNSS, shake, 0.2},
		{"two beams and depth", sim.SurveyAUV, func(s *sim.Scenario) { s.DVL.Beams, s.Depth, s.Faults = true, sim.AUV(0).Depth, twoBeams }, 0.7},
		{"a noisy log", sim.SurveyAUV, func(s *sim.Scenario) { s.DVL.NoiseMPerS = 0.05 }, 0.7},
		{"a consumer IMU and a compass", sim.SurveyAUV, func(s *sim.Scenario) {
			s.SetGrade(imu.Consumer)
			s.Attitude.RateHz = 5
		}, 3},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			s := c.make(1)
			c.change(&s)
			tr := dive(t, s).after(s.DurationS - 500)
			atMost(t, "worst error, % of the distance", 100*tr.worst((*row).horizontal)/kilometre, c.percent)
			atMost(t, "last error, deviations", levelSigmas(tr.last()), 3.5)
			atMost(t, "resets", float64(tr.last().Resets), 0)
		})
	}
}

func TestTheLagOfADVLIsLearned(t *testing.T) {
	t.Parallel()
	s := sim.SurveyAUV(2)
	s.DurationS, s.DVL.DelayS = 120, 0.4
	s.Path.Loop = []sim.Leg{sim.SpeedTo(1, 6), sim.Turn(90*geo.Degree, 10), sim.SpeedTo(2, 6), sim.Cruise(10)}
	tr := rig{Scenario: s, wheeled: true, every: 15, alter: func(ev *engine.Event) {
		ev.Reading.Time = ev.Reading.Time.Add(300 * time.Millisecond)
	}}.play(t)
	within(t, "lag, s", tr.status.Calibration.Instruments.DVL.LagS.Value, 0.2, 0.4)
	atMost(t, "worst error, m", tr.worst((*row).horizontal), 4)
}

// A consumer IMU loses its heading on the way, and a log that tracks the water misleads any.
func TestALongDiveEndsAtTheFirstFix(t *testing.T) {
	for _, grade := range []imu.Grade{imu.Consumer, imu.Navigation} {
		t.Run(grade.String(), func(t *testing.T) {
			t.Parallel()
			const upS = 400
			s := sim.SurveyAUVAfterGNSS(4)
			s.SetGrade(grade)
			s.DurationS, s.Path.Legs, s.Faults = upS+60, nil, []sim.Fault{sim.Outage(0, upS)}
			tr := rig{Scenario: s, wheeled: true, every: 5, configure: func(cfg *engine.Config, _ *sim.Run) {
				cfg.Initial.Position.LatRad += 60 / geo.SemiMajorM
			}}.play(t)
			below := tr.between(0, upS)
			within(t, "share of the dive with a position", below.share(func(r *row) bool { return r.Mode == engine.ModeCoasting }), 1, 1)
			atMost(t, "resets in the dive", float64(below.last().Resets), 0)
			atMost(t, "worst heading given out, deviations", below.where((*row).hasYaw).worst(func(r *row) float64 {
				return math.Abs(r.att.Z) / r.AttitudeSigma.YawRad
			}), 3.5)
			if grade == imu.Consumer {
				atMost(t, "last error below, deviations", levelSigmas(below.last()), 3)
			}
			atMost(t, "worst error on the surface, m", tr.after(upS+1).worst((*row).horizontal), 1)
			atMost(t, "last heading, degrees", tr.last().yawDeg(), 2)
		})
	}
}

func TestAnAUVWithAnAttitudeSensorAndRarePings(t *testing.T) {
	t.Parallel()
	s := sim.AUV(5)
	s.SetGrade(imu.Consumer)
	s.Initial, s.DurationS, s.Path.HeadingRad, s.LBL.RateHz = sim.Initial{}, 100, 0.8, 0.1
	s.Attitude = sim.Attitude{Timing: sim.Timing{RateHz: 10}, TiltNoiseRad: 0.2 * geo.Degree, YawNoiseRad: geo.Degree}
	s.Attitude.Rig.Mount = geo.Euler{RollRad: 0.3, YawRad: 1}
	tr := rig{Scenario: s, wheeled: true, every: 15, alter: func(ev *engine.Event) {
		if r := &ev.Reading; r.Kind == sensor.Attitude && math.Abs(r.Time.SecondsSince(s.Start)-60) < 7.5 {
			r.Values[sensor.AttitudeAngles+2] += math.Pi
		}
	}}.play(t)
	atMost(t, "first heading, s", tr.first((*row).hasYaw), 2)
	atMost(t, "worst heading, degrees", tr.after(10).worst((*row).yawDeg), 2)
	atMost(t, "worst tilt, degrees", tr.after(10).worst((*row).tiltDeg), 0.5)
	within(t, "flipped headings rejected", rejected(tr, sensor.Attitude), 150, 160)
	atMost(t, "share that is not aided", tr.after(25).share(func(r *row) bool { return r.Mode != engine.ModeAided }), 0)
}

func TestAnAUVAllocatesNothing(t *testing.T) {
	s := sim.AUV(1)
	s.Initial, s.DurationS, s.Attitude.RateHz = sim.Initial{}, 20, 5
	allocatesNothing(t, s, s.Config())
}
