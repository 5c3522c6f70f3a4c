package engine_test

import (
	"fmt"
	"math"
	"testing"

	"navd/internal/aid"
	"navd/internal/engine"
	"navd/internal/geo"
	"navd/internal/sensor"
	"navd/internal/sim"
)

// voyage plays a scenario as the vehicle that it declares.
func voyage(t *testing.T, s sim.Scenario, durationS float64, faults ...sim.Fault) trial {
	t.Helper()
	s.DurationS, s.Faults = durationS, faults
	return rig{Scenario: s, wheeled: true, every: 10}.play(t)
}

func (tr trial) counts(kind sensor.Kind) aid.Status { return tr.status.Aids[engine.AidOf(kind)] }

func heightErrorM(r *row) float64 { return math.Abs(r.pos.Z) }

// worstSigmas is the position's error in its own deviations, on the worst axis.
func worstSigmas(r *row) float64 {
	s := r.PositionSigma
	return max(math.Abs(r.pos.X)/s.N, math.Abs(r.pos.Y)/s.E, math.Abs(r.pos.Z)/s.D)
}

func TestAircraftWithoutGNSS(t *testing.T) {
	for name, scenario := range map[string]func(uint64) sim.Scenario{"plane": sim.Plane, "multirotor": sim.Multirotor} {
		for seed := range uint64(3) {
			t.Run(fmt.Sprint(name, seed), func(t *testing.T) {
				out := voyage(t, scenario(seed), 180, sim.Outage(120, 60)).between(120, 180)
				within(t, "share with a position", out.share(func(r *row) bool { return r.Known.Has(engine.KnownHorizontal | engine.KnownYaw) }), 1, 1)
				atMost(t, "tilt, °", out.worst((*row).tiltDeg), 1)
				atMost(t, "height, m", out.worst(heightErrorM), 3)
				atMost(t, "position, in sigmas", out.worst(worstSigmas), 3.5)
				t.Logf("horizontal, m: %.3g", out.worst((*row).horizontal))
			})
		}
	}
}

func TestBankingShowsHeading(t *testing.T) {
	for _, easeS := range []float64{2, 8} {
		s := sim.Plane(1)
		s.Path.Loop = []sim.Leg{sim.Cruise(3), {Seconds: 60 + easeS, EaseS: easeS, TurnRad: 4 * math.Pi}}
		tr := voyage(t, s, 50).after(25)
		within(t, "share with a heading", tr.share((*row).hasYaw), 1, 1)
		atMost(t, "heading, in sigmas", tr.worst(func(r *row) float64 { return math.Abs(r.att.Z) / r.AttitudeSigma.YawRad }), 4)
	}
}

func TestTurnWithNoFixEverIsNotLevelled(t *testing.T) {
	s := sim.Plane(1)
	s.GNSS = sim.GNSS{}
	s.Path.Loop = []sim.Leg{sim.Cruise(40), {Seconds: 62, EaseS: 2, TurnRad: 4 * math.Pi}}
	atMost(t, "tilt, °", voyage(t, s, 130).after(30).worst((*row).tiltDeg), 5)
}

func TestBarometerStepMovesItsOffset(t *testing.T) {
	step := sim.Fault{StartS: 80, LengthS: sim.Forever, Effect: func(e *engine.Event) bool {
		if e.Kind == engine.KindReading && e.Reading.Kind == sensor.Baro {
			e.Reading.Values[sensor.PressurePa] += 200
		}
		return true
	}}
	tr := voyage(t, sim.Multirotor(1), 100, sim.Outage(70, 30), step).after(70)
	within(t, "steps counted", float64(tr.counts(sensor.Baro).Resets), 1, 1)
	atMost(t, "height's change, m", tr.worst(func(r *row) float64 { return math.Abs(r.pos.Z - tr.rows[0].pos.Z) }), 1.5)
	atMost(t, "resets", float64(tr.last().Resets-tr.rows[0].Resets), 0)
}

func TestBoatFollowsItsHull(t *testing.T) {
	for seed := range uint64(3) {
		tr := voyage(t, sim.Boat(seed), 150).after(10)
		within(t, "share with a heading", tr.share((*row).hasYaw), 1, 1)
		atMost(t, "heading, °", tr.worst((*row).yawDeg), 0.5)
	}
}

func TestSwingAtAnchorIsNoBias(t *testing.T) {
	s := sim.Boat(1)
	s.Path = sim.Path{Loop: []sim.Leg{{Seconds: 200, EaseS: 0.5, TurnRad: 80 * geo.Degree}}}
	atMost(t, "heading, °", voyage(t, s, 60, sim.Silence(40, 20, sensor.Heading)).after(10).worst((*row).yawDeg), 1)
}

func TestSlowDriftIsFollowed(t *testing.T) {
	s := sim.Boat(1)
	s.GNSS, s.Path = sim.RTKGNSS(), sim.Path{FlowMPerS: geo.NED{E: 0.12}}
	tr := voyage(t, s, 40).after(20)
	atMost(t, "position, m", tr.worst((*row).horizontal), 0.05)
	atMost(t, "its sigma, m", tr.last().PositionSigma.E, 0.05)
	atMost(t, "standstills", float64(tr.status.Aids[engine.AidStandstill].Accepted), 0)
}

func TestFlippedHeading(t *testing.T) {
	t.Run("for a while", func(t *testing.T) {
		tr := voyage(t, sim.Boat(1), 70, sim.FlippedHeading(40, 15)).after(10)
		atMost(t, "heading, °", tr.worst((*row).yawDeg), 1)
		within(t, "rejected", float64(tr.counts(sensor.Heading).Rejected), 75, 77)
	})
	t.Run("not by a jump of the fixes", func(t *testing.T) {
		tr := voyage(t, sim.Boat(1), 30, sim.Offset(15, 4, geo.NED{N: 30})).after(10)
		atMost(t, "heading, °", tr.worst((*row).yawDeg), 1)
		atMost(t, "resets", float64(tr.counts(sensor.Heading).Resets), 0)
	})
	t.Run("at first", func(t *testing.T) {
		tr := voyage(t, sim.Boat(1), 50, sim.FlippedHeading(0, 5)).after(12)
		within(t, "share with a heading", tr.share((*row).hasYaw), 1, 1)
		atMost(t, "heading, °", tr.worst((*row).yawDeg), 1)
		within(t, "resets", float64(tr.counts(sensor.Heading).Resets), 1, 1)
	})
}

func TestWrongMountingGivesWayToMotion(t *testing.T) {
	for _, deg := range []float64{4, 25, 90, 180} {
		t.Run(fmt.Sprint(deg), func(t *testing.T) {
			s := sim.Car(1)
			s.Vehicle, s.Heading = engine.Handheld, sim.Boat(1).Heading
			s.Heading.MountErrorRad = deg * geo.Degree
			tr := voyage(t, s, 90).after(60)
			within(t, "share with a heading", tr.share((*row).hasYaw), 1, 1)
			atMost(t, "heading, °", tr.worst((*row).yawDeg), 1)
			mount := tr.status.Calibration.Instruments.HeadingMountRad.Value
			atMost(t, "mounting, °", math.Abs(geo.WrapAngle(mount-(90+deg)*geo.Degree))/geo.Degree, 1)
		})
	}
}
