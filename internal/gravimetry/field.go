package gravimetry

import (
	"math"

	"navd/internal/ekf"
	"navd/internal/geo"
)

// Field is what is expected of the disturbance before it is measured.
type Field struct {
	SigmaMGal float64 // of the vertical part, about the region's mean
	LengthKm  float64 // over which its correlation falls to a half
}

// DefaultField suits hilly land.
var DefaultField = Field{SigmaMGal: 30, LengthKm: 16}

const (
	fieldStates = 10

	// halfAt solves (1 + u + u²/3)·e⁻ᵘ = ½, the correlation of a third-order Gauss-Markov process.
	halfAt = 2.3303

	// regionSigmaMGal covers the mean disturbance of any region on Earth.
	regionSigmaMGal = 100.0
)

// steady is the covariance of three equal lags in a row, driven by white noise, when the last
// has a variance of one. The last comes first.
var steady = geo.Mat3{{X: 1, Y: 1, Z: 2.0 / 3}, {X: 1, Y: 4.0 / 3, Z: 4.0 / 3}, {X: 2.0 / 3, Y: 4.0 / 3, Z: 8.0 / 3}}

// disturbance is the field's states, in mGal. North, east and down are each a third-order
// Gauss-Markov process in the distance flown, so that they stand still at rest.
type disturbance struct {
	filter   *ekf.Filter
	axes     [3]ekf.Block // the first state of each is the disturbance
	variance [3]float64
	region   ekf.Block // adds to down
	perM     float64
}

func newDisturbance(f *ekf.Filter, field Field) disturbance {
	// In a field with no favoured direction, the two level parts share the vertical one's power.
	v := field.SigmaMGal * field.SigmaMGal
	d := disturbance{filter: f, variance: [3]float64{v / 2, v / 2, v}, perM: halfAt / (field.LengthKm * 1e3)}
	for i := range d.axes {
		d.axes[i] = f.MustAdd(ekf.Prior{Name: "gravity disturbance", Size: 3})
		f.AddNoise(d.axes[i], d.axes[i], steady.Scale(d.variance[i]))
	}
	d.region = f.MustAdd(ekf.Prior{Name: "regional disturbance", Size: 1, Sigma: regionSigmaMGal})
	return d
}

// travel carries the states over a distance.
func (d *disturbance) travel(metres float64) {
	u := metres * d.perM
	phi := geo.Mat3{{X: 1, Y: u, Z: u * u / 2}, {Y: 1, Z: u}, {Z: 1}}.Scale(math.Exp(-u))
	fresh := steady.AddScaled(-1, phi.Transform(steady))
	for i, axis := range d.axes {
		d.filter.Map(axis, phi)
		d.filter.AddNoise(axis, axis, fresh.Scale(d.variance[i]))
	}
}

// pull lets the disturbance act on the error of an ECEF velocity for dt seconds.
func (d *disturbance) pull(velocity ekf.Block, ecefToNED geo.Mat3, dt float64) {
	for i, axis := range d.axes {
		for k, share := range ecefToNED[i].Scale(dt * mGal).Array() {
			d.filter.Integrate(velocity.State(k), axis.State(0), share)
			if i == 2 {
				d.filter.Integrate(velocity.State(k), d.region, share)
			}
		}
	}
}

// read returns the disturbance and its deviation.
func (d *disturbance) read() (value, sigma geo.NED) {
	f, north, east, down := d.filter, d.axes[0].State(0), d.axes[1].State(0), d.axes[2].State(0)
	root := func(variance float64) float64 { return math.Sqrt(max(variance, 0)) }
	return geo.NED{N: f.Value(north), E: f.Value(east), D: f.Value(down) + f.Value(d.region)},
		geo.NED{N: root(f.Variance(north)), E: root(f.Variance(east)), D: root(f.Variance(down) + 2*f.Between(down, d.region)[0].X + f.Variance(d.region))}
}

// tie tells the filter the vertical disturbance where it stands. It returns by how much the filter
// had missed that, and the deviation of the miss.
func (d *disturbance) tie(m *ekf.Measurement, valueMGal, sigmaMGal float64) (missMGal, missSigmaMGal float64) {
	now, _ := d.read()
	m.Clear()
	row := m.Add(valueMGal-now.D, sigmaMGal*sigmaMGal)
	row.Add(d.axes[2].State(0), 1)
	row.Add(d.region, 1)
	if _, ok := d.filter.Test(m); ok {
		d.filter.Update(m, 1)
	}
	return now.D - valueMGal, math.Sqrt(m.Variance(0))
}
