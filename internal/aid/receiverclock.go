package aid

import (
	"math"
	"slices"

	"navd/internal/ekf"
	"navd/internal/geo"
	"navd/internal/gnss"
)

const (
	// A receiver's crystal wanders by driftWalk in m/s/√s (Farrell 8.4.1). biasWalk, in m/√s, is
	// well above the crystal's, since some receivers steer their code and not their Doppler.
	driftWalk, biasWalk = 0.2, 1.0

	// The doubt of a clock that has just been set to the middle of the residuals.
	setBiasM, setDriftMPerS = 300.0, 100.0

	// The clock has stepped if the middle residual is beyond stepSigmas of what it should be,
	// and, with too few satellites to outvote a reflection, beyond loneStepM.
	stepSigmas, loneStepM = 6.0, 1000.0

	// Each system's time and delay in the receiver differ from GPS's by systemBiasM. QZSS is
	// built to be the same.
	systemBiasM, qzssBiasM, systemWalk = 30.0, 1.0, 0.01
)

// receiverClock is the error of the receiver's clock and its drift, in m and m/s, and a bias
// for each system but GPS.
type receiverClock struct {
	bias, drift ekf.Block
	systems     [gnss.Systems]ekf.Block
}

func newReceiverClock(f *ekf.Filter) receiverClock {
	return receiverClock{
		bias:  f.MustAdd(ekf.Prior{Name: "receiver clock", Size: 1}),
		drift: f.MustAdd(ekf.Prior{Name: "receiver clock drift", Size: 1}),
	}
}

// meet adds a system's bias when its first satellite is seen.
func (c *receiverClock) meet(f *ekf.Filter, s gnss.System) {
	if s == gnss.GPS || c.systems[s].Size() > 0 {
		return
	}
	prior := ekf.Prior{Name: "system bias", Size: 1, Sigma: systemBiasM, Walk: systemWalk}
	if s == gnss.QZSS {
		prior.Sigma = qzssBiasM
	}
	c.systems[s] = f.MustAdd(prior)
}

func (c *receiverClock) advance(f *ekf.Filter, dt float64) {
	const q = driftWalk * driftWalk
	f.Integrate(c.bias, c.drift, dt)
	f.Blame("receiver clock noise")
	f.Rescale(c.bias, 1, biasWalk*biasWalk*dt+q*dt*dt*dt/3)
	f.Rescale(c.drift, 1, q*dt)
	f.AddNoise(c.bias, c.drift, geo.Diag(geo.Splat(q*dt*dt/2)))
	f.Blame("")
}

// add writes the derivative of a range by the clock, and returns the clock's part in it.
func (c *receiverClock) add(f *ekf.Filter, row ekf.Row, s gnss.System) float64 {
	row.Add(c.bias, 1)
	if c.systems[s].Size() == 0 {
		return f.Value(c.bias)
	}
	row.Add(c.systems[s], 1)
	return f.Value(c.bias) + f.Value(c.systems[s])
}

// follow sets a state of the clock afresh if all the rows of a tested group have jumped
// together, and reports whether it did. The vehicle's states are then left out of it.
func follow(f *ekf.Filter, m *ekf.Measurement, state ekf.Block, setSigma, loneStep float64) bool {
	var residuals, variances [gnss.MaxSights]float64
	n := m.Len()
	for i := range n {
		residuals[i], variances[i] = m.Residual(i), m.Variance(i)
	}
	slices.Sort(residuals[:n])
	slices.Sort(variances[:n])
	middle, limit := residuals[n/2], stepSigmas*math.Sqrt(variances[n/2])
	if n < 3 {
		limit = max(limit, loneStep)
	}
	if math.Abs(middle) < limit && f.Variance(state) > 0 {
		return false
	}
	expect(f, state, Estimate{f.Value(state) + middle, setSigma})
	return true
}
