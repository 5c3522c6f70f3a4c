package engine_test

import (
	"math"
	"testing"

	"navd/internal/engine"
	"navd/internal/geo"
	"navd/internal/sim"
)

func TestOdometryNeverSteps(t *testing.T) {
	t.Parallel()
	s := sim.Car(2)
	s.GNSS, s.DurationS = sim.RTKGNSS(), 150
	s.Faults = []sim.Fault{sim.Outage(40, 30), sim.Offset(90, sim.Forever, geo.NED{N: 50}), sim.IMUHole(120, 3)}
	all := play(t, s)
	tr := all.where(func(r *row) bool { return r.Known.Has(engine.KnownInertial) })
	var worstM, worstRad float64
	for i := 1; i < len(tr.rows); i++ {
		a, b := &tr.rows[i-1], &tr.rows[i]
		moved := b.Odometry.Position.Vec().Sub(a.Odometry.Position.Vec()).Norm()
		turned := a.Odometry.BodyToNED.Inverse().Mul(b.Odometry.BodyToNED).Log().Norm()
		worstM, worstRad = max(worstM, moved-0.01*b.Velocity.Vec().Norm()), max(worstRad, turned-0.01*b.RateBody.Norm())
	}
	atMost(t, "greatest move beyond the speed, m", worstM, 1e-6)
	atMost(t, "greatest turn beyond the rate, degrees", worstRad/geo.Degree, 0.2)
	within(t, "resets", float64(all.last().Resets), 2, 2)

	// Across the step of the fixes it covers the true distance, and stays level.
	run, _ := sim.New(s)
	span := tr.between(80, 115)
	from, to := &span.rows[0], span.last()
	truth := run.Truth(from.Time).PosECEF.Sub(run.Truth(to.Time).PosECEF).Norm()
	within(t, "distance over the true one", to.Odometry.Position.Vec().Sub(from.Odometry.Position.Vec()).Norm()/truth, 0.995, 1.005)
	atMost(t, "pitch against the solution's, degrees", span.worst(func(r *row) float64 {
		return math.Abs(geo.EulerOf(r.Odometry.BodyToNED.Mat()).PitchRad-r.Attitude.PitchRad) / geo.Degree
	}), 0.2)
}

func TestSizeOfTheLastReset(t *testing.T) {
	t.Parallel()
	s := sim.Car(1)
	s.GNSS, s.DurationS = sim.RTKGNSS(), 80
	s.Faults = []sim.Fault{sim.Offset(60, sim.Forever, geo.NED{N: 30, E: -40, D: 5})}
	tr := play(t, s)
	atMost(t, "before it, m", tr.between(0, 64).worst(func(r *row) float64 { return r.LastReset.StepNED.Vec().Norm() }), 0)
	atMost(t, "its error, m", tr.last().LastReset.StepNED.Vec().Sub(geo.Vec3{X: 30, Y: -40, Z: 5}).Norm(), 0.5)
	atMost(t, "its yaw, degrees", math.Abs(tr.last().LastReset.YawRad)/geo.Degree, 0.1)
}

func TestRatesAreCorrected(t *testing.T) {
	t.Parallel()
	s := sim.Parked(1)
	s.GNSS, s.DurationS = sim.RTKGNSS(), 30
	biased(&s)
	tr := play(t, s).after(10)
	within(t, "mean yaw rate, °/s", tr.mean(func(r *row) float64 { return r.RateBody.Z / geo.Degree }), -0.03, 0.03)
	within(t, "mean vertical force, m/s²", tr.mean(func(r *row) float64 { return r.BodyToNED.Apply(r.AccelBody).Z }), -9.83, -9.79)
}

// Coasting on a north-east line, doubt of heading and roll spreads across the track.
func TestPositionCovarianceIsWhole(t *testing.T) {
	t.Parallel()
	var nees, correlation, runs float64
	for seed := range uint64(40) {
		s := sim.Car(seed)
		s.GNSS, s.DurationS, s.Faults = sim.RTKGNSS(), 24, []sim.Fault{sim.Outage(12, 20)}
		s.Path = sim.Path{HeadingRad: math.Pi / 4, Legs: []sim.Leg{sim.Rest(5), sim.SpeedTo(2, 2), sim.Cruise(5), sim.SpeedTo(25, 10)}}
		r := play(t, s).last()
		nn, ne, ee := r.PositionCov[0].X, r.PositionCov[0].Y, r.PositionCov[1].Y
		correlation += ne / math.Sqrt(nn*ee)
		nees += (ee*r.pos.X*r.pos.X - 2*ne*r.pos.X*r.pos.Y + nn*r.pos.Y*r.pos.Y) / (nn*ee - ne*ne) / 2
		runs++
	}
	within(t, "correlation of north and east", correlation/runs, -0.9, -0.05)
	within(t, "NEES", nees/runs, 0.6, 1.5)
}
