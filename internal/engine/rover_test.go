package engine_test

import (
	"math"
	"testing"

	"navd/internal/engine"
	"navd/internal/geo"
	"navd/internal/gnss"
	"navd/internal/sim"
)

func TestSkiddingRoverIsNoWorseForItsConstraints(t *testing.T) {
	t.Parallel()
	const chanceDeg = 0.03 // by which two good filters differ over one run
	var sum, freeSum float64
	for seed := range uint64(4) {
		g := rig{Scenario: sim.SkiddingRover(seed), every: 10}
		g.DurationS = 240
		free := g.play(t).after(40).rms((*row).yawDeg)
		g.wheeled = true
		tr := g.play(t).after(40)
		sum, freeSum = sum+tr.rms((*row).yawDeg), freeSum+free
		within(t, "share with a heading", tr.share((*row).hasYaw), 1, 1)
		atMost(t, "heading, degrees RMS", tr.rms((*row).yawDeg), min(2, free+chanceDeg))
		within(t, "its error in sigmas", tr.rms(func(r *row) float64 { return r.att.Z / r.AttitudeSigma.YawRad }), 0.4, 1.6)
		within(t, "moves of the IMU", float64(tr.status.Remounts), 0, 0)
	}
	atMost(t, "heading over all runs, against that as handheld", sum/freeSum, 1)
}

func TestRoverCoastsOnItsWheels(t *testing.T) {
	unsigned := sim.RobotWheels(sim.WheelSides)
	unsigned.Unsigned, unsigned.Declared = true, false
	ticks := sim.RobotWheels(sim.WheelTicks)
	ticks.Declared = false
	for name, c := range map[string]struct {
		wheels sim.Wheels
		limitM float64
	}{"none": {sim.Wheels{}, 3}, "unsigned sides": {unsigned, 0.6}, "ticks": {ticks, 0.6}} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			g := rig{Scenario: sim.SkiddingRover(5), wheeled: true, every: 10}
			g.Wheels, g.DurationS, g.Faults = c.wheels, 210, []sim.Fault{sim.Outage(150, 70)}
			tr := g.play(t).after(150)
			atMost(t, "drift in a minute, m", tr.worst((*row).horizontal), c.limitM)
			atMost(t, "in sigmas", tr.worst(func(r *row) float64 { return r.horizontal() / math.Hypot(r.PositionSigma.N, r.PositionSigma.E) }), 3)
		})
	}
}

// warmUp gives a rover its heading.
var warmUp = []sim.Leg{sim.Rest(5), sim.SpeedTo(1.2, 2), sim.Cruise(3), sim.Turn(1.5, 4), sim.Rest(2), sim.SpeedTo(1.2, 2), sim.Turn(-1.5, 4), sim.Cruise(3)}

func TestSlowMotionOfARoverIsNoStandstill(t *testing.T) {
	for name, legs := range map[string][]sim.Leg{
		"a turn on the spot at 0.5°/s": {sim.Rest(2), sim.Rest(5), sim.Spin(30*geo.Degree, 60)},
		"a crawl without fixes":        {sim.SpeedTo(0.2, 2), sim.Cruise(70)},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			g := rig{Scenario: sim.Rover(2), wheeled: true, every: 10}
			g.Path = sim.Path{Legs: append(warmUp[:len(warmUp):len(warmUp)], legs...)}
			g.DurationS, g.Faults = 85, []sim.Fault{sim.Outage(60, 30)}
			tr := g.play(t)
			atMost(t, "last standstill, s", tr.status.Aids[engine.AidStandstill].LastUsed.SecondsSince(g.Start), 34)
			atMost(t, "heading, degrees", tr.after(30).worst((*row).yawDeg), 2)
		})
	}
}

func TestFloatFixesDoNotWeaveTheHeading(t *testing.T) {
	t.Parallel()
	g := rig{Scenario: sim.Rover(3), wheeled: true, every: 10}
	g.Path = sim.Path{Legs: append(warmUp[:len(warmUp):len(warmUp)], sim.SpeedTo(0.3, 2))}
	g.GNSS.AntennaBody, g.DurationS = geo.Vec3{X: 0.4}, 110
	start := g.Start
	g.Faults = []sim.Fault{{StartS: 40, LengthS: 60, Effect: func(ev *engine.Event) bool {
		s := ev.Fix.Time.SecondsSince(start) - 40
		ev.Fix.Quality, ev.Fix.PositionSigma = gnss.Float, geo.NED{N: 0.2, E: 0.2, D: 0.4}
		return sim.Offset(0, 0, geo.NED{N: 0.3 * math.Sin(s/4), E: 0.3 * math.Sin(s/2.7)}).Effect(ev)
	}}}
	tr := g.play(t).after(40)
	first := tr.rows[0].att.Z
	atMost(t, "swing of the heading, degrees", tr.worst(func(r *row) float64 { return math.Abs(r.att.Z-first) / geo.Degree }), 2)
}
