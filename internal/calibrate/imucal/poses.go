package imucal

import (
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"navd/internal/geo"
	"navd/internal/imu"
)

const (
	// Gravity at an unknown place, and how far off that, or a given value, may be; m/s².
	usualGravity, usualGravitySigma, givenGravitySigma = 9.806, 0.015, 3e-4

	// The fit's unknowns are the groups before gyroDrift, and then gravity, each in units of its prior.
	atGravity = 3 * gyroDrift

	maxIterations = 20
	slopeStep     = 1e-5 // of a prior, for derivatives
)

// poseFit is the least-squares problem of a series of rests.
type poseFit struct {
	rests                 []rest
	gravity, gravitySigma float64
	accelVar, gyroVar     []float64 // of each rest's mean, with the bias's walk
	tiltVar               []float64 // of the direction of gravity, carried to each rest from the one before
}

// FitPoses fits the accelerometers to the size of gravity in each rest, and the gyros to the
// turns between the rests. A gravity of zero stands for an unknown one.
func (r *Recording) FitPoses(ctx context.Context, spec imu.Spec, gravityMPerS2 float64) (Result, error) {
	if err := r.check(); err != nil {
		return Result{}, err
	}
	f := poseFit{gravity: gravityMPerS2, gravitySigma: givenGravitySigma}
	if gravityMPerS2 == 0 {
		f.gravity, f.gravitySigma = usualGravity, usualGravitySigma
	}
	var totalS float64
	for i := range r.stretches {
		f.rests, totalS = append(f.rests, r.stretches[i].rests()...), totalS+seconds(r.stretches[i].samples)
	}
	if len(f.rests) == 0 {
		return Result{}, errors.New("the IMU never rests: set it down for 3 s or more in each pose, or calibrate from a run with --gnss")
	}
	if force := f.rests[0].accel.Norm(); math.Abs(force/usualGravity-1) > 0.3 {
		return Result{}, fmt.Errorf("the accelerometers read %.3g at rest: the data must be in m/s²", force)
	}
	f.weigh(spec, totalS)
	x, covariance, misfit, err := f.solve(ctx)
	if err != nil {
		return Result{}, err
	}
	if !(misfit < maxMisfit) {
		return Result{}, fmt.Errorf("the poses miss the best fit by %.0f times the noise: check that the gyros are in rad/s, have the "+
			"accelerometers' axes and did not clip, and that imu.grade is not too fine", misfit)
	}
	var sigmas errorSet
	for i := range atGravity {
		sigmas[i] = math.Sqrt(covariance.At(i, i)) * priors[i/3]
	}
	for group, walk := range map[int]float64{accelBias: spec.Accel.BiasWalk, gyroBias: spec.Gyro.BiasWalk} {
		for i := 3 * group; i < 3*group+3; i++ { // the walk is common to the rests, so it does not average out
			sigmas[i] = math.Hypot(sigmas[i], walk*math.Sqrt(totalS/3))
		}
	}
	for i := 3 * gyroBias; i < 3*gyroScale; i++ { // nor need the Earth's rate
		sigmas[i] = math.Hypot(sigmas[i], geo.EarthRateRadPerS/2)
	}
	basis := fmt.Sprintf("%d rest(s) in %.0f s", len(f.rests), totalS)
	if gravityMPerS2 == 0 {
		basis += " (gravity is not given, which limits the accelerometers' scale to 0.15%: see --gravity)"
	}
	return newResult(basis, inSI(x), &sigmas, gyroDrift, misfit, spec), nil
}

func inSI(x []float64) *errorSet {
	var e errorSet
	for i := range atGravity {
		e[i] = x[i] * priors[i/3]
	}
	return &e
}

// weigh sets the variances. With no heading the Earth's rate cannot be taken out, so it counts as noise.
func (f *poseFit) weigh(spec imu.Spec, totalS float64) {
	square := func(x float64) float64 { return x * x }
	accelWalk := square(spec.Accel.BiasWalk) * totalS / 3
	gyroWalk := square(spec.Gyro.BiasWalk)*totalS/3 + square(geo.EarthRateRadPerS)
	for i, r := range f.rests {
		accel, gyro := whiteNoise(r.samples)
		accel, gyro = max(accel, square(spec.Accel.Noise)), max(gyro, square(spec.Gyro.Noise))
		restS := seconds(r.samples)
		f.accelVar, f.gyroVar = append(f.accelVar, accel/restS+accelWalk), append(f.gyroVar, gyro/restS+gyroWalk)
		var tilt float64
		if r.turn != nil {
			turnS := seconds(r.turn)
			tilt = (f.accelVar[i-1]+f.accelVar[i])/square(f.gravity) + gyro*turnS + gyroWalk*square(turnS)
		}
		f.tiltVar = append(f.tiltVar, tilt)
	}
}

// residuals returns the misfits in sigmas, followed by x itself, which is the misfit of the priors.
func (f *poseFit) residuals(x []float64) (out []float64) {
	c, gravity := inSI(x).correction(), f.gravity+x[atGravity]*f.gravitySigma
	for i, r := range f.rests {
		force, rate := c.Accel.Correct(r.accel), c.Gyro.Correct(r.gyro).Scale(1/math.Sqrt(f.gyroVar[i]))
		out = append(out, (force.Norm()-gravity)/math.Sqrt(f.accelVar[i]), rate.X, rate.Y, rate.Z)
		if r.turn == nil {
			continue
		}
		turned := geo.NoRotation()
		for k := range r.turn {
			s := &r.turn[k]
			dt, rate := s.End.SecondsSince(s.Start), c.Gyro.Correct(s.Gyro)
			turned = turned.Mul(geo.Exp(rate.Scale(dt).AddScaled(dt*dt*dt/12, rate.Cross(s.GyroSlope))))
		}
		miss := turned.Apply(force.Unit()).Sub(c.Accel.Correct(f.rests[i-1].accel).Unit()).Scale(1 / math.Sqrt(f.tiltVar[i]))
		out = append(out, miss.X, miss.Y, miss.Z)
	}
	return append(out, x...)
}

// solve runs Gauss-Newton.
func (f *poseFit) solve(ctx context.Context) (x []float64, covariance *mat.SymDense, misfit float64, err error) {
	x, covariance = make([]float64, atGravity+1), &mat.SymDense{}
	copy(x[3*gyroBias:], new(f.rests[0].gyro.Scale(1 / priors[gyroBias]).Array())[:])
	var factor mat.Cholesky
	for range maxIterations {
		if ctx.Err() != nil {
			return nil, nil, 0, context.Cause(ctx)
		}
		at := f.residuals(x)
		slopes := mat.NewDense(len(x), len(at), nil)
		for i := range x {
			x[i] += slopeStep
			for k, moved := range f.residuals(x) {
				slopes.Set(i, k, (moved-at[k])/slopeStep)
			}
			x[i] -= slopeStep
		}
		var normal mat.SymDense
		var gradient, step mat.VecDense
		normal.SymOuterK(1, slopes)
		gradient.MulVec(slopes, mat.NewVecDense(len(at), at))
		if !factor.Factorize(&normal) || factor.SolveVecTo(&step, &gradient) != nil {
			return nil, nil, math.Inf(1), nil
		}
		for i := range x {
			x[i] -= step.AtVec(i)
		}
		data := mat.NewVecDense(len(at)-len(x), at[:len(at)-len(x)])
		misfit = mat.Norm(data, 2) / math.Sqrt(float64(data.Len()))
		if mat.Dot(&step, &gradient) < 1e-4 { // a hundredth of a sigma
			break
		}
	}
	return x, covariance, misfit, factor.InverseTo(covariance)
}
