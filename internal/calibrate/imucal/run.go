package imucal

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"time"

	"navd/internal/clock"
	"navd/internal/engine"
	"navd/internal/geo"
	"navd/internal/gnss"
	"navd/internal/imu"
	"navd/internal/mech"
	"navd/internal/progress"
)

const (
	minRunS, minFixes = 20.0, 20

	// The first heading is the best of this many, each tried until trialTime after the antenna
	// has moved by movedM.
	headings  = 6
	trialTime = 40 * time.Second
	movedM    = 10.0

	// Passes end once no unknown changes by more than settledSigmas.
	maxPasses, settledSigmas = 12, 0.3

	levelSamples = 10 // few, as the IMU may be turning
)

var errDisagree = errors.New("no calibration makes the IMU agree with the fixes: check the units, the time stamps, " +
	"gnss.lever_arm and imu.grade, or try --drift-rate")

// RunOptions are the choices of FitRun.
type RunOptions struct {
	Rig       engine.Config // for the axes and the antenna
	Spec      imu.Spec
	DriftRate bool      // also estimate a steady growth of the gyros' biases (Seywald & Gunter, eq. 119)
	Progress  io.Writer // gets a bar if it is a terminal; may be nil
}

// run is an unbroken stretch with its fixes. Its body axes are the sensor's.
type run struct {
	samples []mech.Interval
	fixes   []gnss.Fix
	epoch   clock.Time // from which the drift rate counts
	lever   geo.Vec3
	spec    imu.Spec
	noise   mech.Noise
	groups  int // those below it are estimated
}

// FitRun estimates the errors with the engine's INS, from the unbroken stretch that has most fixes.
// Each pass starts from the result of the one before, so the last is linear however large they are.
func (r *Recording) FitRun(ctx context.Context, o RunOptions) (Result, error) {
	if err := r.check(); err != nil {
		return Result{}, err
	}
	u, err := r.newRun(o)
	if err != nil {
		return Result{}, err
	}
	bar := progress.New(o.Progress, "fit", maxPasses+1)
	defer bar.Clear()
	from := u.firstGuess(ctx)
	var p *pass
	var settled bool
	var sigmas errorSet
	for i := range maxPasses {
		bar.Set(int64(i + 1))
		if p = u.filter(ctx, &from, u.fixes); ctx.Err() != nil {
			return Result{}, context.Cause(ctx)
		}
		before := from.errors
		var ok bool
		if from, sigmas, ok = p.improved(); !ok {
			return Result{}, errDisagree
		}
		settled = i > 0
		for k := range 3 * u.groups {
			settled = settled && math.Abs(from.errors[k]-before[k]) < settledSigmas*sigmas[k]
		}
		if settled {
			break
		}
	}
	misfit := math.Sqrt(p.nis / float64(p.rows))
	if !settled || !(misfit < maxMisfit) {
		return Result{}, errDisagree
	}
	basis := fmt.Sprintf("%.0f s with %d fixes", seconds(u.samples), len(u.fixes))
	if len(r.stretches) > 1 {
		basis += fmt.Sprintf(" (the best of %d stretches between holes in the IMU's data)", len(r.stretches))
	}
	return newResult(basis, &from.errors, &sigmas, u.groups, misfit, o.Spec), nil
}

func (r *Recording) newRun(o RunOptions) (*run, error) {
	u := &run{spec: o.Spec, groups: gyroDrift}
	if o.DriftRate {
		u.groups = groups
	}
	for _, s := range r.stretches {
		fixes := r.fixes[s.timeline]
		after := func(iv *mech.Interval) int {
			i, _ := slices.BinarySearchFunc(fixes, iv, func(f gnss.Fix, iv *mech.Interval) int { return int(min(max(f.Time-iv.End, -1), 1)) })
			return i
		}
		if fixes = fixes[after(&s.samples[0]):after(&s.samples[len(s.samples)-1])]; len(fixes) > len(u.fixes) {
			first := slices.IndexFunc(s.samples, func(iv mech.Interval) bool { return iv.End > fixes[0].Time })
			u.samples, u.fixes, u.epoch = s.samples[first:], fixes, s.samples[0].End
		}
	}
	if len(u.fixes) < minFixes || seconds(u.samples) < minRunS {
		return nil, fmt.Errorf("only %d fixes fall within unbroken IMU data: it takes %d, over %.0f s or more, on the same time scale", len(u.fixes), minFixes, minRunS)
	}
	var lever [3]float64
	for k, axis := range geo.Identity() {
		lever[k] = o.Rig.Axes.ToBody(axis).Dot(o.Rig.AntennaBody)
	}
	u.lever = geo.FromArray(lever)
	accel, gyro := whiteNoise(u.samples)
	u.noise = mech.Noise{
		Accel: geo.Splat(max(accel, o.Spec.Accel.Noise*o.Spec.Accel.Noise)),
		Gyro:  geo.Splat(max(gyro, o.Spec.Gyro.Noise*o.Spec.Gyro.Noise)),
	}
	return u, nil
}

// firstGuess levels the IMU, and takes the heading under which the first fixes are likeliest.
func (u *run) firstGuess(ctx context.Context) (best guess) {
	origin, trial := u.fixes[0].Position, u.fixes
	start := origin.ECEF()
	if moved := slices.IndexFunc(trial, func(f gnss.Fix) bool { return f.Position.ECEF().Sub(start).Norm() > movedM }); moved >= 0 {
		if end := slices.IndexFunc(trial, func(f gnss.Fix) bool { return f.Time > trial[moved].Time.Add(trialTime) }); end >= 0 {
			trial = trial[:end]
		}
	}
	f, _ := means(u.samples[:min(levelSamples, len(u.samples))])
	level := geo.Euler{RollRad: math.Atan2(-f.Y, -f.Z), PitchRad: math.Atan2(f.X, math.Hypot(f.Y, f.Z))}
	var least float64
	for i := range headings {
		level.YawRad = 2 * math.Pi * float64(i) / headings
		g := guess{toECEF: origin.ECEFToNED().T().Quat().Mul(level.BodyToNED()), share: 1}
		if cost := u.filter(ctx, &g, trial).cost; i == 0 || cost < least {
			best, least = g, cost
		}
	}
	return best
}
