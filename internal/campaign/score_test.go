package campaign

import (
	"fmt"
	"math"

	"navd/internal/engine"
	"navd/internal/geo"
	"navd/internal/sim"
)

// quantity is a part of the solution that is judged on its own.
type quantity struct {
	name, unit string
	known      engine.Known
	floor      float64 // an error below this always counts as recovered
}

var quantities = [...]quantity{
	{"position", "m", engine.KnownHorizontal, 0.1},
	{"height", "m", engine.KnownHeight, 0.1},
	{"velocity", "m/s", engine.KnownVelocity, 0.1},
	{"tilt", "°", engine.KnownTilt, 0.5},
	{"heading", "°", engine.KnownYaw, 2},
}

// measure is the length of an error, and of its stated deviation. Both are infinite if the value is not given out.
type measure struct{ err, sigma float64 }

func (m measure) String() string { return fmt.Sprintf("%.3g±%.2g", m.err, m.sigma) }

// score has a measure for each of the quantities.
type score [len(quantities)]measure

func scoreRow(row *engine.Solution, truth *sim.Truth) score {
	off := truth.Position.ECEFToNED().Apply(row.Position.ECEF().Sub(truth.PosECEF))
	down := func(e geo.Euler) geo.Vec3 { return e.BodyToNED().Inverse().Apply(geo.Vec3{Z: 1}) }
	p, v, a := row.PositionSigma, row.VelocitySigma, row.AttitudeSigma
	s := score{
		{math.Hypot(off.X, off.Y), math.Hypot(p.N, p.E)},
		{math.Abs(off.Z), p.D},
		{math.Hypot(row.Velocity.N-truth.Velocity.N, row.Velocity.E-truth.Velocity.E), math.Hypot(v.N, v.E)},
		{down(row.Attitude).Sub(down(truth.Attitude)).Norm() / geo.Degree, math.Hypot(a.RollRad, a.PitchRad) / geo.Degree},
		{math.Abs(geo.WrapAngle(row.Attitude.YawRad-truth.Attitude.YawRad)) / geo.Degree, a.YawRad / geo.Degree},
	}
	for i, q := range quantities {
		if !row.Known.Has(q.known) {
			s[i] = measure{math.Inf(1), math.Inf(1)}
		}
	}
	return s
}

// rms returns the root mean square of scores. With none, nothing was given out.
func rms(scores []score) (total score) {
	for i := range total {
		m, n := &total[i], float64(len(scores))
		for _, s := range scores {
			m.err, m.sigma = m.err+s[i].err*s[i].err, m.sigma+s[i].sigma*s[i].sigma
		}
		if *m = (measure{math.Sqrt(m.err / n), math.Sqrt(m.sigma / n)}); n == 0 {
			*m = measure{math.Inf(1), math.Inf(1)}
		}
	}
	return total
}

// finite reports whether every number of a row is, whether it is said to hold or not.
func finite(row *engine.Solution) bool {
	angles := func(e geo.Euler) float64 { return e.RollRad + e.PitchRad + e.YawRad }
	sum := row.Position.LatRad + row.Position.LonRad + row.Position.HeightM + row.AgeS +
		angles(row.Attitude) + angles(row.AttitudeSigma) + angles(row.VehicleAttitude)
	for _, v := range [...]geo.Vec3{
		row.Velocity.Vec(), row.PositionSigma.Vec(), row.VelocitySigma.Vec(), row.RateBody, row.AccelBody,
		row.PositionCov[0], row.PositionCov[1], row.PositionCov[2], row.Odometry.Position.Vec(),
		row.BodyToNED.Apply(geo.Splat(1)), row.Odometry.BodyToNED.Apply(geo.Splat(1)),
	} {
		sum += v.X + v.Y + v.Z
	}
	return geo.Finite(sum)
}

// verdict is what became of a run, or of one quantity in it. A later one is worse.
type verdict int

const (
	recovered     verdict = iota
	unobservable          // a fresh start does not get there either, and the engine owns to its error
	slow                  // a fresh start gets there
	overconfident         // the error is far beyond its stated deviation
	broken                // a panic, a number that is not finite, or time that runs backward
	verdicts
)

func (v verdict) String() string {
	return [...]string{"recovered", "motion does not allow", "slow", "overconfident", "broken"}[v]
}

func (v verdict) failed() bool { return v >= slow }

const (
	recoveredWithin = 3 // times the error or deviation of the run with no fault
	honestWithin    = 5 // stated deviations
)

func (q quantity) judge(faulty, clean, fresh measure) verdict {
	switch limit := max(q.floor, recoveredWithin*max(clean.err, clean.sigma)); {
	case faulty.err <= limit && !math.IsInf(limit, 1):
		return recovered
	case faulty.err > max(q.floor, honestWithin*faulty.sigma):
		return overconfident
	case math.IsInf(limit, 1): // not given out even with no fault
		return recovered
	case fresh.err <= limit:
		return slow
	}
	return unobservable
}
