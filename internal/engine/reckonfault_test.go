package engine_test

import (
	"math"
	"testing"

	"navd/internal/engine"
	"navd/internal/geo"
	"navd/internal/sim"
	"navd/internal/wheel"
)

func TestEncodersAtFaultDoNotDrag(t *testing.T) {
	for name, c := range map[string]struct {
		fault                  sim.Fault
		form                   sim.WheelForm
		limitM, yawDeg, sigmas float64
	}{
		"spins":             {sim.WheelSlip(60, 1, 2, 1), sim.WheelTicks, 0.1, 20, 3.5},
		"spins, speeds":     {sim.WheelSlip(60, 1, 2, 1), sim.WheelSides, 0.1, 20, 3.5},
		"outruns the meter": {sim.WheelSlip(60, 0.3, 8, 8), sim.WheelTicks, 0.15, 20, 3.5},
		"locks":             {sim.WheelSlip(60, 4, 1, 0), sim.WheelTicks, 0.15, 20, 3.5},
		"frozen":            {sim.WheelFreeze(60, 8), sim.WheelTicks, 0.15, 35, 3.5},
		// These make no jolt, so only the fixes tell, and the sigma of yaw is too small until they do.
		"creeps":        {sim.WheelSlip(60, 4, 1.2, 1), sim.WheelTicks, 0.2, 20, 16},
		"frozen speeds": {sim.WheelFreeze(60, 8), sim.WheelSides, 0.3, 35, 22},
	} {
		t.Run(name, func(t *testing.T) {
			var worstM, worstDeg, sigmas float64
			for seed := range uint64(3) {
				k := newRobot(seed+1, withFaults(c.fault), func(s *sim.Scenario) { s.Wheels.Form, s.DurationS = c.form, 90 }).play(t)
				for _, r := range k.rows {
					if r.s > 60 && r.hasYaw() {
						worstM, worstDeg, sigmas = max(worstM, r.horizontal()), max(worstDeg, r.yawDeg()), max(sigmas, math.Abs(r.att.Z)/r.AttitudeSigma.YawRad)
					}
				}
				if !k.last().hasYaw() || k.last().yawDeg() > 3 {
					t.Errorf("seed %d does not recover", seed+1)
				}
			}
			if t.Logf("at worst %.2f m, %.1f°, %.1f sigmas of yaw", worstM, worstDeg, sigmas); worstM > c.limitM || worstDeg > c.yawDeg || sigmas > c.sigmas {
				t.Error("beyond the limits")
			}
		})
	}
}

func TestEncodersBridgeACounterReset(t *testing.T) {
	r := newRobot(1, withFaults(sim.Outage(58, 10)), func(s *sim.Scenario) { s.Wheels.CounterBits, s.DurationS = 0, 75 })
	var zero wheel.Sample
	r.rewire = func(s *wheel.Sample) {
		if !zero.Counts && s.Time.SecondsSince(r.Start) > 60 {
			zero = *s
		}
		s.LeftTicks, s.RightTicks = s.LeftTicks-zero.LeftTicks, s.RightTicks-zero.RightTicks
	}
	if k := r.play(t); k.last().Resets != 1 || k.at(67).Mode != engine.ModeCoasting || k.worstCoastM > 0.1 {
		t.Error("the reset is not bridged")
	}
}

func TestEncodersAreNotBlamedForBadFixes(t *testing.T) {
	k := newRobot(1, withFaults(sim.Offset(50, 0.2, geo.NED{N: 2}), sim.Offset(60, 1, geo.NED{E: 0.6})), func(s *sim.Scenario) { s.DurationS = 70 }).play(t)
	if k.last().Resets != 1 {
		t.Error("the pose was given up")
	}
}

func TestEncodersGiveTheVehicleView(t *testing.T) {
	k := newRobot(1, func(s *sim.Scenario) { s.DurationS = 30 }).play(t)
	if r := k.last(); !r.Known.Has(engine.KnownVehicle|engine.KnownYaw) || r.VehicleAttitude != r.Attitude || r.Attitude.YawRad == 0 {
		t.Errorf("the last row is %+v", r.Solution)
	}
}
