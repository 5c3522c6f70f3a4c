package aid

import (
	"navd/internal/clock"
	"navd/internal/ekf"
	"navd/internal/geo"
	"navd/internal/mech"
)

// Rest says that the body did not turn against the Earth, so that the gyros' mean
// reading is their bias plus the Earth's rate.
type Rest struct {
	Gate
	gyro, variance geo.Vec3
	rate           geo.Vec3 // what the state makes of the reading
}

// Fuse uses the gyros' mean reading over a time of rest that ended at t, and its variance.
func (a *Rest) Fuse(p mech.Process, m *ekf.Measurement, t clock.Time, gyro, variance geo.Vec3) Result {
	a.gyro, a.variance = gyro, variance
	return a.Gate.Fuse(p, a, m, t)
}

// Likely reports whether a reading fits rest well, and changes no state.
func (a *Rest) Likely(p mech.Process, m *ekf.Measurement, gyro, variance geo.Vec3) bool {
	a.gyro, a.variance = gyro, variance
	in, ok := test(p, a, m)
	return ok && in.NIS < settleExcess*chiSquare99(m.Len())
}

// Linearize implements Model.
func (a *Rest) Linearize(p mech.Process, m *ekf.Measurement) {
	a.rate = p.RateOf(a.gyro, &m.Scratch)
	axes := geo.Identity()
	addAxes(m, axes[:], a.rate.Scale(-1), a.variance)
}

// Recover implements Model. A slow steady turn looks like rest, so of two steady
// readings the one nearer to zero is taken for the true rest.
func (a *Rest) Recover(_ mech.Process, d Dispute) Outcome {
	if bias := a.gyro.Sub(a.rate); d.Steady && a.gyro.Norm() < bias.Norm() {
		return Lost
	}
	return Rejected
}
