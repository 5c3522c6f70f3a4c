package engine_test

import (
	"math"
	"testing"

	"navd/internal/engine"
	"navd/internal/gnss"
	"navd/internal/sim"
)

// tight is a scenario with raw measurements in place of its fixes.
func tight(s sim.Scenario, durationS float64, base bool) rig {
	s.Raw, s.DurationS = sim.OpenSky(), durationS
	if s.Raw.RateHz = 2; base {
		s.Raw.Base = sim.NearBase()
	}
	return rig{Scenario: s, wheeled: true, every: 10}
}

func (r *row) sigmas() float64 {
	return math.Hypot(r.pos.X/r.PositionSigma.N, r.pos.Y/r.PositionSigma.E) / math.Sqrt2
}

func (r *row) fixed() bool { return r.Fix == gnss.Fixed }

func TestTightCouplingStatesItsError(t *testing.T) {
	t.Parallel()
	var squares float64
	const seeds = 6
	for seed := range uint64(seeds) {
		tr := tight(sim.Car(seed), 90, false).play(t).after(30)
		within(t, "share aided, with a heading", tr.share(func(r *row) bool { return r.Mode == engine.ModeAided && r.hasYaw() }), 1, 1)
		atMost(t, "position, m", tr.worst((*row).horizontal), 2.5)
		squares += math.Pow(tr.rms((*row).sigmas), 2) / seeds
	}
	within(t, "error in sigmas", math.Sqrt(squares), 0.4, 1.3)
}

func TestThreeSatellitesStillAid(t *testing.T) {
	t.Parallel()
	g := tight(sim.Car(1), 150, false)
	g.wheeled, g.Faults = false, []sim.Fault{sim.Outage(90, 70)}
	none := g.play(t).last().horizontal()
	g.Faults = []sim.Fault{sim.FewSatellites(90, 70, 3)}
	tr := g.play(t).after(90)
	within(t, "share aided", tr.share(func(r *row) bool { return r.Mode == engine.ModeAided }), 1, 1)
	atMost(t, "drift against that with none", tr.last().horizontal()/none, 0.3)
	atMost(t, "in sigmas", tr.worst((*row).sigmas), 3)
}

func TestReflectedSignalsMoveNothing(t *testing.T) {
	t.Parallel()
	g := tight(sim.Car(2), 100, false)
	clean := g.play(t).last().pos
	g.Faults = []sim.Fault{sim.Reflection(40, 70, 3, 30), sim.Reflection(50, 60, 5, 12)}
	tr := g.play(t)
	atMost(t, "shift, m", tr.last().pos.Sub(clean).Norm(), 0.5)
	within(t, "satellites refused", float64(tr.status.Satellites.N-tr.status.Satellites.Used()), 2, 4)
}

func TestRTKInsideTheFilter(t *testing.T) {
	for name, s := range map[string]sim.Scenario{"car": sim.Car(3), "handheld": sim.Handheld(3), "encoders": sim.Encoders(3)} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			g := tight(s, 130, true)
			g.Faults = []sim.Fault{sim.Slip(45, 1), sim.HiddenSlip(50, 2, 1, 0), sim.HiddenSlip(55, 1, 9, 7), sim.Outage(70, 5), sim.BaseOutage(85, 10)}
			tr := g.play(t).after(40)
			within(t, "share fixed", tr.share((*row).fixed), 0.85, 1)
			within(t, "updates by the carrier", float64(tr.status.Aids[engine.AidCarrier].Accepted), 150, 260)
			fresh := tr.where(func(r *row) bool { return r.fixed() && r.AgeS < 0.6 })
			atMost(t, "fixed rows, m RMS", fresh.rms((*row).horizontal), 0.02)
			atMost(t, "the worst, m", fresh.worst((*row).horizontal), 0.1)
			atMost(t, "in sigmas", fresh.rms((*row).sigmas), 1.5)
			atMost(t, "heading, degrees RMS", tr.rms((*row).yawDeg), 1)
		})
	}
}

func TestLosingTheBaseIsSaid(t *testing.T) {
	t.Parallel()
	g := tight(sim.Car(4), 130, true)
	g.Faults = []sim.Fault{sim.BaseOutage(50, 60)}
	tr := g.play(t)
	within(t, "share single without it", tr.between(85, 110).share(func(r *row) bool { return r.Fix == gnss.Single }), 1, 1)
	atMost(t, "error in sigmas", tr.after(30).worst((*row).sigmas), 3.5)
	within(t, "share fixed once it is back", tr.after(120).share((*row).fixed), 1, 1)
}

func TestTightCouplingNeedsNoDoppler(t *testing.T) {
	t.Parallel()
	g := tight(sim.Car(5), 90, false)
	g.Raw.DriftPPM = 1
	g.alter = func(ev *engine.Event) {
		for i := 0; ev.View != nil && i < len(ev.View.Sights); i++ {
			ev.View.Sights[i].HasRate, ev.Fix.HasVelocity = false, false
		}
	}
	tr := g.play(t).after(5)
	atMost(t, "position, m", tr.worst((*row).horizontal), 6)
	atMost(t, "in sigmas", tr.worst((*row).sigmas), 3)
}
