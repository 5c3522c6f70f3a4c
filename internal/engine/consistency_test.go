package engine_test

import (
	"fmt"
	"testing"

	"navd/internal/engine"
	"navd/internal/geo"
	"navd/internal/imu"
	"navd/internal/sim"
)

// nees sums the squared errors over the stated variances, for each of the nine outputs.
type nees struct {
	sum  [3]geo.Vec3
	rows float64
}

func (n *nees) add(tr trial) {
	for _, r := range tr.where((*row).hasYaw).rows {
		a := r.AttitudeSigma
		sigmas := [3]geo.Vec3{r.PositionSigma.Vec(), r.VelocitySigma.Vec(), {X: a.RollRad, Y: a.PitchRad, Z: a.YawRad}}
		for i, e := range [3]geo.Vec3{r.pos, r.vel, r.att} {
			z := geo.Vec3{X: e.X / sigmas[i].X, Y: e.Y / sigmas[i].Y, Z: e.Z / sigmas[i].Z}
			n.sum[i] = n.sum[i].Add(z.Times(z))
		}
		n.rows++
	}
}

func (n *nees) check(t *testing.T, low, high float64) {
	t.Helper()
	for i, name := range []string{"position", "velocity", "attitude"} {
		axes := n.sum[i].Scale(1 / n.rows)
		within(t, fmt.Sprintf("%s NEES (axes %.2f)", name, axes.Array()), axes.Dot(geo.Splat(1.0/3)), low, high)
	}
}

// The sigmas are those of the published rows, so this checks the loop's forecast too.
func TestStatedUncertaintyIsTrue(t *testing.T) {
	for _, c := range []struct {
		name string
		runs uint64
		make func(seed uint64) sim.Scenario
	}{
		{"car, standalone fixes, late, with outages", 100, func(seed uint64) sim.Scenario {
			s := sim.Car(seed)
			s.GNSS.DelayS, s.GNSS.JitterS = 0.08, 0.05
			s.Faults = []sim.Fault{sim.Outage(70, 10)}
			return s
		}},
		{"rover, RTK positions", 100, sim.Rover},
		{"handheld", 25, sim.Handheld},
		{"car, white fixes with no velocity", 25, func(seed uint64) sim.Scenario {
			s := sim.Car(seed)
			s.GNSS.NoiseM, s.GNSS.WanderM = geo.NED{N: 0.5, E: 0.5, D: 1}, geo.NED{}
			s.GNSS.HasVelocity, s.GNSS.HasVelocityDown = false, false
			return s
		}},
		{"car, tactical IMU", 25, func(seed uint64) sim.Scenario {
			s := sim.Car(seed)
			s.SetGrade(imu.Tactical)
			return s
		}},
		{"car, an IMU ten times as noisy as its grade", 25, func(seed uint64) sim.Scenario {
			s := sim.Car(seed)
			s.GNSS = sim.RTKGNSS()
			s.IMU.AccelVibration.Noise = geo.Vec3{X: 0.01, Y: 0.01, Z: 0.03}
			s.IMU.GyroVibration.Noise = geo.Vec3{X: 0.001, Y: 0.003, Z: 0.0003}
			s.Faults = []sim.Fault{sim.Outage(70, 10)}
			return s
		}},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			var n nees
			for seed := range c.runs {
				tr := rig{Scenario: c.make(seed), every: 7}.play(t)
				if last := tr.last(); !last.hasYaw() || last.Resets > 0 {
					t.Errorf("seed %d: heading known %v, %d resets", seed, last.hasYaw(), last.Resets)
				}
				n.add(tr)
			}
			n.check(t, 0.7, 1.3)
		})
	}
}

func TestSlowRobot(t *testing.T) {
	t.Parallel()
	for _, stated := range []bool{true, false} {
		var all trial
		var worstYaw, worstTilt float64
		for seed := range uint64(20) {
			s := sim.Rover(seed)
			s.DurationS, s.GNSS.HasSigmas, s.Vehicle = 240, stated, engine.Handheld
			tr := rig{Scenario: s, every: 7}.play(t).after(60)
			worstYaw, worstTilt = max(worstYaw, tr.rms((*row).yawDeg)), max(worstTilt, tr.rms((*row).tiltDeg))
			all.rows = append(all.rows, tr.rows...)
		}
		t.Logf("fixes state their accuracy: %v", stated)
		within(t, "share with heading", all.share((*row).hasYaw), 0.95, 1)
		atMost(t, "heading RMS of the worst run, degrees", worstYaw, 2)
		atMost(t, "worst heading, degrees", all.worst((*row).yawDeg), 15)
		atMost(t, "tilt RMS of the worst run, degrees", worstTilt, 0.4)
	}
}
