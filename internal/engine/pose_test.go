package engine_test

import (
	"math"
	"testing"

	"navd/internal/engine"
	"navd/internal/geo"
	"navd/internal/sensor"
	"navd/internal/sim"
)

// poseForms are the ways in which a pose may come.
var poseForms = map[string]func(*sim.Pose){
	"whole":    func(*sim.Pose) {},
	"ROS":      func(p *sim.Pose) { p.Rig.ZUp, p.Rig.Mount = true, geo.Euler{PitchRad: 0.3, YawRad: 2} },
	"position": func(p *sim.Pose) { p.HasAngles = false },
	"velocity": func(p *sim.Pose) { p.HasPosition, p.HasAngles, p.HasVelocity, p.NoiseMPerS = false, false, true, 0.02 },
}

// indoors returns a robot that no wheel constrains, whose frame points backwards.
func indoors(form string) sim.Scenario {
	s := sim.Indoor(1)
	s.Vehicle, s.Pose.YawRad = engine.Handheld, 170*geo.Degree
	poseForms[form](&s.Pose)
	return s
}

func TestGivenFramePlacesTheSolution(t *testing.T) {
	for _, form := range []string{"whole", "ROS", "position"} {
		t.Run(form, func(t *testing.T) {
			s := indoors(form)
			s.Pose.Surveyed = true
			tr := voyage(t, s, 70).after(40)
			within(t, "share aided, with a heading", tr.share(func(r *row) bool { return r.Mode == engine.ModeAided && r.hasYaw() }), 1, 1)
			atMost(t, "position, m", tr.worst((*row).horizontal), 0.2)
			atMost(t, "in sigmas", tr.worst(worstSigmas), 3.5)
			atMost(t, "heading, °", tr.rms((*row).yawDeg), 2)
		})
	}
}

func TestLearnedFrameBridgesAnOutage(t *testing.T) {
	for form := range poseForms {
		t.Run(form, func(t *testing.T) {
			s := indoors(form)
			s.GNSS = sim.Rover(1).GNSS
			out := voyage(t, s, 120, sim.Outage(60, 60)).after(63)
			within(t, "share coasting", out.share(func(r *row) bool { return r.Mode == engine.ModeCoasting }), 1, 1)
			atMost(t, "position, m", out.worst((*row).horizontal), 1)
			atMost(t, "in sigmas", out.worst(worstSigmas), 3.5)
		})
	}
}

func TestPoseSteadiesOdometryWithNoPlace(t *testing.T) {
	for form := range poseForms {
		t.Run(form, func(t *testing.T) {
			s := indoors(form)
			tr := voyage(t, s, 80).after(50)
			run, err := sim.New(s)
			if err != nil {
				t.Fatal(err)
			}
			first, last := &tr.rows[0], tr.last()
			way := run.Truth(last.Time).PosECEF.Sub(run.Truth(first.Time).PosECEF).Norm()
			within(t, "way, m", way, 5, 100)
			atMost(t, "share with a latitude", tr.share(func(r *row) bool { return r.Known.Has(engine.KnownHorizontal) }), 0)
			atMost(t, "tilt, °", tr.worst((*row).tiltDeg), 0.6)
			atMost(t, "odometry's error, m", math.Abs(last.Odometry.Position.Vec().Sub(first.Odometry.Position.Vec()).Norm()-way), 0.3)
		})
	}
}

func TestHeadingBarometerAndPoseDoNotAllocate(t *testing.T) {
	s := indoors("whole")
	s.Vehicle, s.DurationS, s.GNSS, s.Baro, s.Heading = engine.Air, 20, sim.RTKGNSS(), sim.SmallBaro(), sim.Boat(1).Heading
	allocatesNothing(t, s, s.Config())
}

func TestJumpInSLAMMovesTheFrame(t *testing.T) {
	for form, yawDeg := range map[string]float64{"whole": 40, "position": 0} {
		t.Run(form, func(t *testing.T) {
			s := indoors(form)
			s.Pose.Surveyed = true
			tr := voyage(t, s, 70, sim.PoseJump(45, sim.Forever, geo.Vec3{X: 3, Y: -1}, yawDeg*geo.Degree)).after(40)
			within(t, "jumps counted", float64(tr.counts(sensor.Pose).Resets), 1, 1)
			atMost(t, "resets of the solution", float64(tr.last().Resets-tr.rows[0].Resets), 0)
			atMost(t, "position, m", tr.worst((*row).horizontal), 0.4)
		})
	}
}
