package engine_test

import (
	"math"
	"testing"

	"navd/internal/engine"
	"navd/internal/geo"
	"navd/internal/sim"
)

// nextMorning returns a car that stands for 20 s where a drive has left it, and then drives on.
func nextMorning(t *testing.T) rig {
	g := town(12)
	g.IMU.Mount = geo.Euler{PitchRad: 0.05, YawRad: -0.1}
	g.DurationS, g.Faults = 76, nil // in its first stop
	evening := g.play(t).status
	if !evening.Parked {
		t.Fatal("the car is not parked")
	}
	run, _ := sim.New(g.Scenario)
	at := run.Truth(g.Start.Add(76e9))
	g.Origin, g.Path.HeadingRad, g.Path.Legs = at.Position, at.Attitude.YawRad+0.1, []sim.Leg{sim.Rest(20)}
	g.DurationS = 80
	g.configure = func(cfg *engine.Config, _ *sim.Run) {
		cfg.Calibration, cfg.Parked = &evening.Calibration, &evening.Pose
	}
	return g
}

func TestParkedPose(t *testing.T) {
	morning := nextMorning(t)
	for name, c := range map[string]struct {
		change   func(*rig)
		fate     engine.Restoration
		standing bool // there is a heading while it stands
		remounts float64
	}{
		"as it was left":    {func(*rig) {}, engine.Confirmed, true, 0},
		"in a garage":       {func(g *rig) { g.Faults = []sim.Fault{sim.Outage(0, 35)} }, engine.Confirmed, true, 0},
		"towed away":        {func(g *rig) { g.Origin.LatRad += 30 / geo.SemiMajorM }, engine.Contradicted, false, 0},
		"turned round":      {func(g *rig) { g.Path.HeadingRad, g.GNSS.AntennaBody = g.Path.HeadingRad+2, geo.Vec3{Z: -1} }, engine.Contradicted, true, 0},
		"the IMU is tilted": {func(g *rig) { g.IMU.Mount.PitchRad += 0.2 }, engine.Contradicted, false, 1},
		"the IMU is turned": {func(g *rig) { g.IMU.Mount.YawRad += 0.12 }, engine.Confirmed, true, 1},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			g := morning
			c.change(&g)
			tr := g.play(t)
			if tr.status.Restored != c.fate {
				t.Errorf("its fate is %d, want %d", tr.status.Restored, c.fate)
			}
			standing := tr.between(1, 20)
			if share := standing.share(func(r *row) bool { return r.hasYaw() && r.Waiting == engine.WaitingConfirmation }); (share == 1) != c.standing || share > 0 && share < 1 {
				t.Errorf("share with an unconfirmed heading: %g", share)
			}
			if c.fate == engine.Confirmed {
				atMost(t, "heading in sigmas", standing.worst(func(r *row) float64 { return math.Abs(r.att.Z) / r.AttitudeSigma.YawRad }), 3)
				atMost(t, "position, m", tr.after(1).worst((*row).horizontal), 5)
			}
			within(t, "moves of the IMU", float64(tr.status.Remounts), c.remounts, c.remounts)
			atMost(t, "heading in the end, degrees", tr.after(50).worst((*row).yawDeg), 1)
		})
	}
}

func TestPoseIsGivenUpOnTheMove(t *testing.T) {
	t.Parallel()
	g := town(13)
	g.DurationS = 82
	if g.play(t).status.Parked {
		t.Error("a car that drives is parked")
	}
}
