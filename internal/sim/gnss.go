package sim

import (
	"math"
	"time"

	"navd/internal/engine"
	"navd/internal/geo"
	"navd/internal/gnss"
)

// GNSS is a simulated receiver. Errors are standard deviations.
type GNSS struct {
	RateHz      float64  // zero: there is no receiver
	PhaseS      float64  // from the first IMU sample to the first fix
	AntennaBody geo.Vec3 // IMU to antenna, m
	Quality     gnss.Quality

	NoiseM, WanderM    geo.NED // of position: white, and first-order Gauss-Markov
	WanderS            float64 // the wander's time constant
	VelocityNoiseMPerS geo.NED
	VelocityLagS       float64 // a fix has the velocity of this long before its time

	// What a fix holds besides position. A stated sigma is the true total.
	HasVelocity, HasVelocityDown, HasSigmas bool

	// A fix arrives DelayS late, plus an even draw of up to JitterS, but never
	// before the one that precedes it.
	DelayS, JitterS float64

	SurfaceOnly bool // there is no fix while the antenna is below Scenario.SurfaceM
}

// fixSource makes a scenario's fixes.
type fixSource struct {
	scenario                        *Scenario
	motion                          *motion
	noise, wander, velocity, jitter random
	wanderM                         geo.Vec3
	arrived                         time.Duration
	count                           int64
}

func newFixSource(s *Scenario) *fixSource {
	src := &fixSource{
		scenario: s,
		motion:   newMotion(s),
		noise:    newRandom(s.Seed, streamFixNoise),
		wander:   newRandom(s.Seed, streamFixWander),
		velocity: newRandom(s.Seed, streamFixVelocity),
		jitter:   newRandom(s.Seed, streamFixJitter),
	}
	src.wanderM = src.wander.vec(s.GNSS.WanderM.Vec())
	return src
}

func (src *fixSource) next(a *arrival) bool {
	s, g := src.scenario, &src.scenario.GNSS
	if g.RateHz == 0 {
		return false
	}
	at := stamp(g.PhaseS + float64(src.count)/g.RateHz)
	for at <= stamp(s.DurationS) && src.submerged(at) {
		src.count++
		at = stamp(g.PhaseS + float64(src.count)/g.RateHz)
	}
	if at > stamp(s.DurationS) {
		return false
	}
	src.count++
	src.arrived = max(src.arrived, at+stamp(g.DelayS+g.JitterS*src.jitter.Float64()))
	*a = arrival{measured: at, arrived: src.arrived, event: engine.Event{Kind: engine.KindFix, Fix: src.measure(at)}}
	return true
}

func (src *fixSource) submerged(at time.Duration) bool {
	s := src.scenario
	if !s.GNSS.SurfaceOnly {
		return false
	}
	now := src.motion.at(at.Seconds())
	return now.heightM(s.GNSS.AntennaBody) < s.SurfaceM
}

func (src *fixSource) measure(at time.Duration) gnss.Fix {
	g := &src.scenario.GNSS
	now := src.motion.at(at.Seconds())
	posECEF, _ := now.point(g.AntennaBody)
	kept := math.Exp(-1 / (g.RateHz * g.WanderS))
	src.wanderM = src.wander.vec(g.WanderM.Vec()).Scale(math.Sqrt(1-kept*kept)).AddScaled(kept, src.wanderM)

	fix := gnss.Fix{Time: src.scenario.Start.Add(at), Quality: g.Quality, HasHeight: true}
	fix.Position, _ = geo.Locate(posECEF)
	fix.Position = displace(fix.Position, src.wanderM.Add(src.noise.vec(g.NoiseM.Vec())))
	if g.HasSigmas {
		fix.PositionSigma = geo.NED{
			N: math.Hypot(g.NoiseM.N, g.WanderM.N),
			E: math.Hypot(g.NoiseM.E, g.WanderM.E),
			D: math.Hypot(g.NoiseM.D, g.WanderM.D),
		}
	}
	if g.HasVelocity {
		src.addVelocity(&fix, at.Seconds()-g.VelocityLagS)
	}
	return fix
}

// addVelocity gives a fix the antenna's velocity at t. It is in the axes of the
// reported position, as a receiver's is; near a pole those are not the true ones.
func (src *fixSource) addVelocity(fix *gnss.Fix, t float64) {
	g := &src.scenario.GNSS
	then := src.motion.at(t)
	_, velECEF := then.point(g.AntennaBody)
	fix.Velocity = geo.AsNED(fix.Position.ECEFToNED().Apply(velECEF).Add(src.velocity.vec(g.VelocityNoiseMPerS.Vec())))
	fix.HasVelocity, fix.HasVelocityDown = true, g.HasVelocityDown
	if g.HasSigmas {
		fix.VelocitySigma = g.VelocityNoiseMPerS
	}
	if !g.HasVelocityDown {
		fix.Velocity.D, fix.VelocitySigma.D = 0, 0
	}
}

func displace(p geo.Geodetic, byNED geo.Vec3) geo.Geodetic {
	moved, _ := geo.Locate(p.ECEF().Add(p.ECEFToNED().ApplyT(byNED)))
	return moved
}
