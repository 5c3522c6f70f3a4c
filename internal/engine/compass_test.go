package engine_test

import (
	"math"
	"slices"
	"testing"

	"navd/internal/engine"
	"navd/internal/geo"
	"navd/internal/imu"
	"navd/internal/sim"
)

var declinationRad = math.Atan2(sim.CleanMagnetometer().FieldMicroT.E, sim.CleanMagnetometer().FieldMicroT.N)

// ahrs is a tumbling IMU with a clean magnetometer, whose owner knows the declination.
func ahrs(faults ...sim.Fault) rig {
	s := sim.Tumble(1)
	s.IMU.Mag, s.Faults = sim.CleanMagnetometer(), faults
	return rig{Scenario: s, every: 10, configure: func(cfg *engine.Config, _ *sim.Run) { cfg.Compass.DeclinationRad = &declinationRad }}
}

// headingRMSDeg measures the error about the vertical, which unlike that of yaw holds at any pitch.
func (tr trial) headingRMSDeg(tb testing.TB, s sim.Scenario) float64 {
	tb.Helper()
	run, err := sim.New(s)
	if err != nil {
		tb.Fatal(err)
	}
	return tr.rms(func(r *row) float64 {
		return r.BodyToNED.Mul(run.Truth(r.Time).Attitude.BodyToNED().Inverse()).Log().Z / geo.Degree
	})
}

func lacksYaw(r *row) bool { return !r.hasYaw() }

func TestCompassGivesHeadingFromTheFirstSecond(t *testing.T) {
	g := ahrs()
	g.IMU.Mag.RateHz, g.IMU.Mag.DelayS = 20, 0.04
	tr := g.play(t)
	atMost(t, "rows without", tr.after(1).share(func(r *row) bool { return !r.hasYaw() || r.Mode != engine.ModeAttitude }), 0)
	atMost(t, "heading, °", tr.after(30).headingRMSDeg(t, g.Scenario), 1)
	atMost(t, "error at rest, in sigmas", tr.between(1, 5).worst(func(r *row) float64 { return math.Abs(r.att.Z) / r.AttitudeSigma.YawRad }), 3)

	g.DurationS, g.configure = 5, func(cfg *engine.Config, _ *sim.Run) { cfg.Compass.Unused = true }
	atMost(t, "rows with a yaw when unused", g.play(t).share((*row).hasYaw), 0)
}

func TestCompassWithItsIronUndone(t *testing.T) {
	g := ahrs()
	g.IMU.Mag = sim.Tumble(1).IMU.Mag
	within(t, "heading before, °", g.play(t).after(30).headingRMSDeg(t, g.Scenario), 3, 180)

	m := geo.Identity().Add(g.IMU.Mag.SoftIron)
	inverse := geo.Mat3{m[1].Cross(m[2]), m[2].Cross(m[0]), m[0].Cross(m[1])}.T().Scale(1 / m[0].Dot(m[1].Cross(m[2])))
	g.configure = func(cfg *engine.Config, _ *sim.Run) {
		cfg.Compass.DeclinationRad, cfg.Iron = &declinationRad, imu.Iron{OffsetMicroT: g.IMU.Mag.HardIronMicroT, Soft: inverse}
	}
	atMost(t, "heading after, °", g.play(t).after(30).headingRMSDeg(t, g.Scenario), 1)
}

func TestCompassRidesOutDisturbances(t *testing.T) {
	tilt := ahrs().play(t).after(40).rms((*row).tiltDeg)
	for name, fault := range map[string]sim.Fault{
		"a magnet on the body":    sim.Magnet(40, 60, geo.Vec3{X: 25, Y: -10}),
		"steel nearby":            sim.MagAnomaly(40, 15, geo.NED{E: 10, D: 15}),
		"a field that only turns": sim.MagAnomaly(40, 15, geo.NED{N: -2, E: 8}),
		"saturation":              sim.MagClip(40, 15, 20),
	} {
		t.Run(name, func(t *testing.T) {
			g := ahrs(fault)
			tr := g.play(t).after(40)
			atMost(t, "heading, °", tr.headingRMSDeg(t, g.Scenario), 2)
			atMost(t, "added tilt, °", tr.rms((*row).tiltDeg)-tilt, 0.05)
			atMost(t, "rows without yaw", tr.share(lacksYaw), 0)
			within(t, "rejected, s", float64(tr.status.Aids[engine.AidMagnetic].Rejected)/5, 0.8*fault.LengthS, fault.LengthS+3)
		})
	}
}

func TestCompassLeavesTheDisturbanceThatItStartedIn(t *testing.T) {
	g := ahrs(sim.MagAnomaly(0, 6, geo.NED{E: 15, D: 15}))
	tr := g.play(t)
	atMost(t, "heading, °", tr.after(30).headingRMSDeg(t, g.Scenario), 1)
	within(t, "resets", float64(tr.last().Resets), 1, 1)
}

func TestFirstFixKeepsTheCompassHeading(t *testing.T) {
	const fixS = 20
	s := sim.Handheld(1)
	s.DurationS, s.IMU.Mag, s.Faults = 70, sim.CleanMagnetometer(), []sim.Fault{sim.Outage(0, fixS)}
	for name, g := range map[string]rig{"declination given": {Scenario: s, configure: ahrs().configure}, "from the model": {Scenario: s}} {
		t.Run(name, func(t *testing.T) {
			tr := g.play(t)
			atMost(t, "rows without yaw", tr.after(1).share(lacksYaw), 0)
			at := slices.IndexFunc(tr.rows, func(r row) bool { return r.Mode == engine.ModeAided })
			before, after, want := &tr.rows[at-1], &tr.rows[at], 0.0
			if g.configure == nil {
				want = declinationRad
			}
			atMost(t, "unexplained step of yaw, °", math.Abs(after.att.Z-before.att.Z-want)/geo.Degree, 0.5)
			atMost(t, "step of tilt, °", math.Abs(after.tiltDeg()-before.tiltDeg()), 0.2)
			atMost(t, "worst yaw after, °", tr.after(fixS+1).worst((*row).yawDeg), 8)
			atMost(t, "yaw at the end, °", tr.after(60).rms((*row).yawDeg), 1.5)
		})
	}
}

func TestMotionOverrulesAWrongCompass(t *testing.T) {
	s := sim.Car(1)
	s.DurationS, s.Faults = 130, []sim.Fault{sim.Outage(100, 30)}
	without := rig{Scenario: s, wheeled: true, every: 10}.play(t)
	for _, iron := range []geo.Vec3{{}, {X: 5, Y: 4}, {X: -12, Y: 14}, {X: -30, Y: -25}} {
		s.IMU.Mag = sim.CleanMagnetometer()
		s.IMU.Mag.HardIronMicroT = iron
		tr := rig{Scenario: s, wheeled: true, every: 10}.play(t)
		t.Logf("iron %v: %.1f° off at first", iron, tr.between(2, 4).rms((*row).yawDeg))
		atMost(t, "rows without yaw", tr.after(2).share(lacksYaw), 0)
		atMost(t, "added error of yaw, °", tr.after(50).rms((*row).yawDeg)-without.after(50).rms((*row).yawDeg), 0.2)
	}
}

func TestCompassHoldsAParkedSearch(t *testing.T) {
	s := sim.Parked(2)
	s.DurationS, s.IMU.Mag = 60, sim.CleanMagnetometer()
	tr := rig{Scenario: s, every: 10}.play(t).after(2)
	atMost(t, "rows without yaw", tr.share(lacksYaw), 0)
	atMost(t, "error in sigmas", tr.worst(func(r *row) float64 { return math.Abs(r.att.Z) / r.AttitudeSigma.YawRad }), 1)
	atMost(t, "resets", float64(tr.last().Resets), 0)
}

func TestTiltUnderHardShakingFromTheStart(t *testing.T) {
	g := ahrs()
	g.DurationS, g.Path.Legs, g.Path.Loop = 60, []sim.Leg{sim.Rest(60)}, nil
	still := g.play(t).after(25).rms((*row).tiltDeg) // the accelerometers' bias
	g.Path.Waves = []sim.Wave{                       // 2 g and 1.4 g
		{PeriodS: 1, VelocityMPerS: geo.NED{N: 3, D: 0.5}, YawRad: 10 * geo.Degree},
		{PeriodS: 1.3, VelocityMPerS: geo.NED{E: 3}},
	}
	tr := g.play(t)
	within(t, "first tilt, °", tr.between(0.3, 0.6).worst((*row).tiltDeg), 20, 180)
	atMost(t, "added tilt, °", tr.after(25).rms((*row).tiltDeg)-still, 1)
	atMost(t, "tilt in sigmas", tr.after(5).worst(func(r *row) float64 { return r.tilt / r.AttitudeSigma.PitchRad }), 3)
	atMost(t, "yaw, °", tr.after(15).rms((*row).yawDeg), 5)
}

func TestCompassAllocatesNothing(t *testing.T) {
	s := sim.Handheld(1)
	s.DurationS, s.IMU.Mag, s.Faults = 40, sim.CleanMagnetometer(), []sim.Fault{sim.Outage(0, 10), sim.MagClip(5, 2, 20)}
	allocatesNothing(t, s, s.Config())
}
