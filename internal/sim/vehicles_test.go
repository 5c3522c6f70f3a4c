package sim

import (
	"math"
	"testing"

	"navd/internal/clock"
	"navd/internal/geo"
)

func TestThePlaneBanksSoThatItFeelsNoSideForce(t *testing.T) {
	s := perfect(Plane(1))
	s.DurationS = 80
	samples, _ := collect(t, s)
	for _, m := range samples {
		if math.Abs(m.AccelMPerS2.Y) > 0.01 {
			t.Fatalf("at %v it feels %v", m.Time.Sub(s.Start), m.AccelMPerS2)
		}
	}
	now := start(t, s).Truth(s.Start.Add(clock.Seconds(50)))
	near(t, "airspeed", now.Attitude.BodyToNED().Inverse().Apply(now.Velocity.Vec().Sub(s.Path.FlowMPerS.Vec())), geo.Vec3{X: 20}, 0.01)
	if bank := now.Attitude.RollRad / deg; math.Abs(bank-23.13) > 0.01 {
		t.Errorf("a circle of 30 s has %.2f° of bank", bank)
	}
}

func TestAMultirotorFeelsOnlyThrustAndDrag(t *testing.T) {
	s := perfect(Multirotor(1))
	s.Path.Waves[1].YawRad = 0
	run := start(t, s)
	for at := 12.0; at < 90; at += 0.5 {
		now := run.motion.at(at)
		air := run.Truth(s.Start.Add(clock.Seconds(at))).Velocity.Vec().Sub(s.Path.FlowMPerS.Vec())
		thrust := now.sensed().accel.AddScaled(rotorDragPerS, now.bodyToNED().ApplyT(air))
		near(t, "thrust", thrust, geo.Vec3{Z: thrust.Z}, 0.005)
	}
	near(t, "on the ground", run.Truth(s.Start.Add(clock.Seconds(9))).PosECEF, s.Origin.ECEF(), 1e-6)
}

func TestTheBoatCrabs(t *testing.T) {
	s := Boat(1)
	s.Path.Waves = nil
	now := start(t, s).Truth(s.Start.Add(clock.Seconds(30)))
	if crab := (math.Atan2(now.Velocity.E, now.Velocity.N) - now.Attitude.YawRad) / deg; math.Abs(crab-20) > 0.01 {
		t.Errorf("it crabs by %.2f°", crab)
	}
}

func TestFixesEndAtTheDive(t *testing.T) {
	s := SurveyAUVAfterGNSS(1)
	s.IMU.RateHz = 1
	_, fixes := collect(t, s)
	if last := fixes[len(fixes)-1].Time.SecondsSince(s.Start); last < SurveyDiveS || last > SurveyDiveS+5 || len(fixes) < 5*SurveyDiveS {
		t.Errorf("%d fixes, the last at %.1f s", len(fixes), last)
	}
}

func TestInitialIsWrongByItsSigmas(t *testing.T) {
	var positions, velocities, attitudes []geo.Vec3
	for seed := range uint64(400) {
		s := SurveyAUV(seed)
		given, truth := s.Config().Initial, start(t, s).Truth(s.Start)
		positions = append(positions, given.Position.ECEF().Sub(truth.PosECEF))
		velocities = append(velocities, given.Velocity.Vec().Sub(truth.Velocity.Vec()))
		attitudes = append(attitudes, given.Attitude.BodyToNED().Mul(truth.Attitude.BodyToNED().Inverse()).Log())
	}
	spread(t, "position", positions, geo.Splat(1))
	spread(t, "velocity", velocities, geo.Splat(0.05))
	spread(t, "attitude", attitudes, geo.Splat(0.1*deg))
}

func TestATumbleShowsTheFieldFromEverySide(t *testing.T) {
	s := Tumble(1)
	s.IMU.RateHz, s.IMU.Mag = 20, CleanMagnetometer()
	samples, _ := collect(t, s)
	r := newRandom(1, streamPath)
	for range 200 {
		side, nearest := r.vec(geo.Splat(1)).Unit(), -1.0
		for i := range samples {
			nearest = max(nearest, side.Dot(samples[i].MagMicroT.Unit()))
		}
		if nearest < math.Cos(25*deg) {
			t.Errorf("the field stays %.0f° from %v", math.Acos(nearest)/deg, side)
		}
	}
}
