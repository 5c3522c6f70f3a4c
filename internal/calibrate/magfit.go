package calibrate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"navd/internal/geo"
	"navd/internal/imu"
	"navd/internal/stats"
)

// The places of the unknowns. The iron's are along magFit.axes.
const (
	atBias       = 0  // of the gyros, rad/s
	atScale      = 3  // of the gyros
	atAccel      = 6  // the accelerometers' bias, m/s²
	atDelay      = 9  // of the magnetometer behind the gyros, s
	atStrength   = 10 // of the field, µT
	atUpward     = 11 // its part along up, µT
	atOffset     = 12 // hard iron, µT
	atSoft       = 15 // softModes: those that level turns show,
	atRockedSoft = 19 // that rocking shows,
	atOtherSoft  = 21 // and the rest
	unknowns     = 23
)

type estimate [unknowns]float64

// priorSigma is the size that each unknown might have. It holds those that a recording does not show.
var priorSigma = estimate{
	atBias: 0.05, 0.05, 0.05, atScale: 0.01, 0.01, 0.01, atAccel: 0.2, 0.2, 0.2, atDelay: 0.05,
	atStrength: 1e3, atUpward: 1e3, atOffset: 1e3, 1e3, 1e3, atSoft: 0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 0.2,
}

// softModes are the ways to strain and turn a sphere, less its size, which no turning shows.
var softModes = [...]geo.Mat3{
	{{X: 1}, {Y: -1}, {}}, {{Y: 1}, {X: 1}, {}}, {{}, {}, {X: 1}}, {{}, {}, {Y: 1}},
	{{Z: 1}, {}, {}}, {{}, {Z: 1}, {}},
	{{Y: 1}, {X: -1}, {}}, {{X: -0.5}, {Y: -0.5}, {Z: 1}},
}

const (
	iterations      = 6    // of each stage; the problem is nearly linear
	nudge           = 1e-6 // for derivatives
	minNoiseMicroT  = 0.02 // below any real part, so that exact data has a scale
	outlierSigmas   = 5    // where Tukey's weight reaches zero
	medianPerSigma  = 0.6745
	independentSets = 100 // errors of the field last for seconds, so marks count as no more than these
)

// A mark's misfits, in µT. The corrected field has one strength, which makes the readings an
// ellipsoid. It keeps one angle to gravity, and stands still in the gyros' fixed axes: these two
// settle the rotation that an ellipsoid leaves free.
const (
	misfitStrength = iota
	misfitUpward
	misfitTurn // three of them
	misfits    = misfitTurn + 3
)

// magFit is a robust Gauss-Newton fit of the iron.
type magFit struct {
	marks    []mark
	followed gyroErrors // as the marks were made with
	axes     geo.Mat3   // rows: two level directions and up, as the sensor mostly lay

	// level leaves gravity out. Cornering tilts it steadily, and each degree would cost two of
	// heading. The gyros' axis is the vertical instead.
	level bool

	x           estimate
	noiseMicroT [misfits]float64
	weights     []float64 // of each mark
	free        []int
	normal      mat.Cholesky // of the free unknowns
}

// model is an estimate in the form that is quick to apply.
type model struct {
	iron                     imu.Iron
	gyro                     gyroErrors // beyond those followed
	accelBias                geo.Vec3
	delayS, strength, upward float64
}

func (x *estimate) vec(at int) geo.Vec3 { return geo.FromArray([3]float64(x[at:])) }

func (f *magFit) model(x estimate) model {
	soft := geo.Identity()
	for i, mode := range softModes {
		soft = soft.AddScaled(x[atSoft+i], mode)
	}
	soft = soft.Scale(1 / math.Cbrt(soft[0].Cross(soft[1]).Dot(soft[2])))
	return model{
		imu.Iron{OffsetMicroT: f.axes.ApplyT(x.vec(atOffset)), Soft: f.axes.T().Mul(soft).Mul(f.axes)},
		gyroErrors{x.vec(atBias).Sub(f.followed.biasRadPerS), x.vec(atScale).Sub(f.followed.scale)},
		x.vec(atAccel), x[atDelay], x[atStrength], x[atUpward],
	}
}

// nudged returns a model for each free unknown, with that one moved a little.
func (f *magFit) nudged() (models []model) {
	for _, at := range f.free {
		x := f.x
		x[at] += nudge
		models = append(models, f.model(x))
	}
	return models
}

func (m *model) field(s *sight) geo.Vec3 {
	return geo.Exp(s.rateRadPerS.Scale(-s.ageS - m.delayS)).Apply(m.iron.Correct(s.readingMicroT))
}

func (m *model) misfit(k *mark) [misfits]float64 {
	field, later := m.field(&k.sight), k.later.toFixed.Apply(m.field(&k.later))
	drift := k.byBias.Apply(m.gyro.biasRadPerS).Add(k.byScale.Apply(m.gyro.scale))
	moved := k.toFixed.ApplyT(later.Sub(drift.Cross(later))).Sub(field)
	up := k.up.Add(k.upByBias.Apply(m.accelBias)).Unit()
	return [misfits]float64{field.Norm() - m.strength, field.Dot(up) - m.upward, moved.X, moved.Y, moved.Z}
}

func median(n int, value func(i int) float64) float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = value(i)
	}
	return stats.Quantile(values, 0.5)
}

// weigh finds the noise of each misfit from the first on, and each mark's weight: Tukey's if
// the estimate is near enough to judge by, and Cauchy's, which drops nothing, if not.
func (f *magFit) weigh(first int, near bool) [][misfits]float64 {
	m, all := f.model(f.x), make([][misfits]float64, len(f.marks))
	for i := range all {
		all[i] = m.misfit(&f.marks[i])
	}
	for k := first; k < misfits; k++ {
		f.noiseMicroT[k] = max(median(len(all), func(i int) float64 { return math.Abs(all[i][k]) })/medianPerSigma, minNoiseMicroT)
	}
	if f.level {
		f.noiseMicroT[misfitUpward] = math.Inf(1)
	}
	f.weights = make([]float64, len(all))
	for i := range all {
		var worst float64
		for k := first; k < misfits; k++ {
			worst = max(worst, math.Abs(all[i][k])/f.noiseMicroT[k])
		}
		if f.weights[i] = 1 / (1 + worst*worst); near {
			f.weights[i] = math.Pow(max(1-worst*worst/(outlierSigmas*outlierSigmas), 0), 2)
		}
	}
	return all
}

// descend improves the free unknowns by the misfits from the first on, and reports whether it could.
func (f *magFit) descend(first int, near bool) bool {
	n := len(f.free)
	for range iterations {
		normal, downhill, row := mat.NewSymDense(n, nil), mat.NewVecDense(n, nil), mat.NewVecDense(n, nil)
		for j, at := range f.free {
			weight := 1 / (priorSigma[at] * priorSigma[at])
			normal.SetSym(j, j, weight)
			downhill.SetVec(j, -weight*f.x[at])
		}
		models, moved := f.nudged(), make([][misfits]float64, n)
		for i, misfit := range f.weigh(first, near) {
			for j := range models {
				moved[j] = models[j].misfit(&f.marks[i])
			}
			for k := first; k < misfits; k++ {
				for j := range moved {
					row.SetVec(j, (moved[j][k]-misfit[k])/nudge)
				}
				weight := f.weights[i] / (f.noiseMicroT[k] * f.noiseMicroT[k])
				normal.SymRankOne(normal, weight, row)
				downhill.AddScaledVec(downhill, -weight*misfit[k], row)
			}
		}
		if !f.normal.Factorize(normal) || f.normal.SolveVecTo(row, downhill) != nil {
			return false
		}
		for j, at := range f.free {
			f.x[at] += row.AtVec(j)
		}
	}
	return true
}

// release frees the unknowns from first up to end.
func (f *magFit) release(first, end int) {
	for at := first; at < end; at++ {
		f.free = append(f.free, at)
	}
}

// solve fits the first offsets parts of the hard iron, and the soft iron's unknowns up to softEnd.
// It starts from the gyros alone, by which the hard iron is linear however large it is.
func (f *magFit) solve(w *Swing, offsets, softEnd int) bool {
	f.release(atBias, atScale)
	f.release(atOffset, atOffset+offsets)
	if !f.descend(misfitTurn, false) {
		return false
	}
	m := f.model(f.x)
	f.x[atStrength] = median(len(f.marks), func(i int) float64 { return m.field(&f.marks[i].sight).Norm() })
	f.findUpward()
	f.release(atScale, atOffset)
	f.release(atSoft, softEnd)
	for _, near := range []bool{false, false, true} {
		f.followed = gyroErrors{f.x.vec(atBias), f.x.vec(atScale)}
		if f.marks = w.marks(f.followed); len(f.marks) < minMarks || !f.descend(misfitStrength, near) {
			return false
		}
	}
	if f.level {
		f.findUpward()
	}
	return true
}

// findUpward sets the field's part along up, and in a level fit first takes up from the turns.
func (f *magFit) findUpward() {
	if f.level {
		var axis geo.Vec3
		for _, k := range f.marks {
			axis = axis.AddScaled(k.rateRadPerS.Dot(f.axes[2]), k.rateRadPerS)
		}
		for i := range f.marks {
			f.marks[i].up = axis.Unit()
		}
	}
	m := f.model(f.x)
	f.x[atUpward] = median(len(f.marks), func(i int) float64 { return m.field(&f.marks[i].sight).Dot(f.marks[i].up) })
}

// horizontalMicroT is the part of the field that gives heading.
func (f *magFit) horizontalMicroT() float64 {
	return math.Sqrt(max(f.x[atStrength]*f.x[atStrength]-f.x[atUpward]*f.x[atUpward], 0))
}

// headingSigmaRad returns what the fit's doubt does to heading, as an RMS round the compass
// with each of ups pointing up.
func (f *magFit) headingSigmaRad(ups []geo.Vec3) float64 {
	const headings = 8
	m, models, horizontal := f.model(f.x), f.nudged(), f.horizontalMicroT()
	slope := mat.NewVecDense(len(models), nil)
	var variance float64
	for _, up := range ups {
		for i := range headings {
			north := geo.Exp(up.Scale(2 * math.Pi * float64(i) / headings)).Apply(axesAbout(up)[0])
			reading := m.iron.OffsetMicroT.AddScaled(horizontal, north).AddScaled(m.upward, up) // soft iron matters little here
			for j := range models {
				slope.SetVec(j, models[j].iron.Correct(reading).Sub(m.iron.Correct(reading)).Dot(north.Cross(up))/(nudge*horizontal))
			}
			variance += f.variance(slope)
		}
	}
	return math.Sqrt(variance / float64(headings*len(ups)))
}

// verticalSigmaMicroT returns the doubt of the hard iron along up, which must be free.
func (f *magFit) verticalSigmaMicroT() float64 {
	slope := mat.NewVecDense(len(f.free), nil)
	slope.SetVec(slices.Index(f.free, atOffset+2), 1)
	return math.Sqrt(f.variance(slope))
}

// variance returns that of a quantity with this slope by the free unknowns.
func (f *magFit) variance(slope *mat.VecDense) float64 {
	var solved mat.VecDense
	_ = f.normal.SolveVecTo(&solved, slope) // descend has solved with these factors
	return mat.Dot(slope, &solved) * max(float64(len(f.marks))/independentSets, 1)
}

// axesAbout returns right-handed axes, as rows, whose third is the unit vector z.
func axesAbout(z geo.Vec3) geo.Mat3 {
	other := geo.Vec3{X: 1}
	if math.Abs(z.X) > math.Abs(z.Y) {
		other = geo.Vec3{Y: 1}
	}
	x := other.Cross(z).Unit()
	return geo.Mat3{x, z.Cross(x), z}
}
