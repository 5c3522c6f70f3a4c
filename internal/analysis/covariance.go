package analysis

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"navd/internal/ekf"
	"navd/internal/engine"
	"navd/internal/geo"
	"navd/internal/imu"
	"navd/internal/mech"
)

// omittedShare is how much of an omitted error the filter believes in: too little to move a
// gain, yet its account is kept to full precision, and can be scaled back up.
const omittedShare = 1e-6

// settlingShare is the first part of a run, whose errors are mostly those given to its start.
const settlingShare = 0.1

// Mismatch is how the truth differs from the filter's belief.
type Mismatch struct {
	TrueIMU  *imu.Spec          // nil: as believed
	Factors  map[string]float64 // by source: its true deviation over that assumed otherwise
	Consider []string           // blocks that the filter allows for, but does not estimate
	Omit     []string           // blocks of the IMU's errors that the filter knows nothing of
}

// Errors are the covariances of the IMU's errors, in NED axes: m², (m/s)² and rad².
type Errors struct{ Position, Velocity, Attitude geo.Mat3 }

func (e Errors) addScaled(k float64, o Errors) Errors {
	return Errors{e.Position.AddScaled(k, o.Position), e.Velocity.AddScaled(k, o.Velocity), e.Attitude.AddScaled(k, o.Attitude)}
}

// Epoch is the accuracy at one time.
type Epoch struct {
	TimeS            float64 // since the start
	Believed, Actual Errors
}

// Part is what one source adds to the actual errors.
type Part struct {
	Source string
	Errors
}

// Prediction is a design's accuracy over time, and its budget at one time.
type Prediction struct {
	Epochs   []Epoch // about a second apart, and the budget's
	BudgetAt Epoch
	Budget   []Part // sums to BudgetAt.Actual; the largest horizontal error comes first
	Restarts int    // after each, errors "at the start" are those of the new start
}

// Predict gives the budget at the first epoch from atS on, or else the last. If atS is negative
// it takes the epoch of the worst horizontal error, once the start has settled.
func Predict(ctx context.Context, d Design, m Mismatch, atS float64) (p Prediction, err error) {
	factors, err := m.apply(&d)
	if err != nil {
		return p, err
	}
	sources, blocks := map[string]bool{}, map[string]bool{}
	var last Epoch
	newLedger := func(int) *ekf.Ledger { return &ekf.Ledger{Consider: m.Consider} }
	end, err := d.run(ctx, newLedger, func(now *engine.Audited) {
		_, toNED := geo.Locate(now.PosECEF)
		errorsOf := func(f *ekf.Filter) Errors {
			of := func(j *ekf.Jacobian) geo.Mat3 { return toNED.Transform(f.Covariance(j, j)) }
			return Errors{of(&now.Position), of(&now.Velocity), of(&now.Attitude)}
		}
		last = Epoch{TimeS: now.Time.SecondsSince(d.Scenario.Start), Believed: errorsOf(now.Filter)}
		var parts []Part
		for _, a := range now.Filter.Ledger().Accounts {
			part := Part{a.Source, Errors{}.addScaled(factors.weight(a.Source), errorsOf(a.Part))}
			parts, last.Actual, sources[part.Source] = append(parts, part), last.Actual.addScaled(1, part.Errors), true
		}
		for i := range now.Filter.Len() {
			blocks[now.Filter.Name(i)] = true
		}
		if n := len(p.Epochs); n == 0 || math.Floor(last.TimeS) > math.Floor(p.Epochs[n-1].TimeS) {
			p.Epochs = append(p.Epochs, last)
		}
		fromS := atS
		if atS < 0 {
			fromS = p.Epochs[0].TimeS + settlingShare*d.Scenario.DurationS
		}
		if p.Budget == nil || p.BudgetAt.TimeS < fromS || atS < 0 && level(last.Actual.Position) > level(p.BudgetAt.Actual.Position) {
			p.BudgetAt, p.Budget = last, parts
		}
	})
	if err != nil {
		return p, err
	}
	p.Epochs = append(p.Epochs, last, p.BudgetAt)
	slices.SortStableFunc(p.Epochs, func(a, b Epoch) int { return cmp.Compare(a.TimeS, b.TimeS) })
	p.Epochs = slices.CompactFunc(p.Epochs, func(a, b Epoch) bool { return a.TimeS == b.TimeS })
	slices.SortStableFunc(p.Budget, func(a, b Part) int { return cmp.Compare(level(b.Position), level(a.Position)) })
	p.Restarts = end.Ledger().Starts - 1
	return p, cmp.Or(known("source", slices.Sorted(maps.Keys(m.Factors)), sources), known("state", m.Consider, blocks))
}

func level(covariance geo.Mat3) float64 { return covariance[0].X + covariance[1].Y }

func known(what string, names []string, all map[string]bool) error {
	delete(all, "")
	for _, name := range names {
		if !all[name] {
			return fmt.Errorf("this run has no %s called %q: choose from %s", what, name, strings.Join(slices.Sorted(maps.Keys(all)), ", "))
		}
	}
	return nil
}

// factors are the true deviations over the believed ones, by source. The default is 1.
type factors map[string]float64

// weight returns what a source's account counts for in the actual covariance.
func (k factors) weight(source string) float64 { return k.of(source) * k.of(source) }

func (k factors) of(source string) float64 {
	if factor, ok := k[source]; ok {
		return factor
	}
	return 1
}

// apply gives the simulated IMU the errors that the filter believes in. The engine adapts to the
// noise that it meets, so an IMU with the true errors would have them counted twice.
func (m *Mismatch) apply(d *Design) (factors, error) {
	if d.Config.NoIMU && (m.TrueIMU != nil || len(m.Omit) > 0) {
		return nil, errors.New("the rig has no IMU, so --true-grade and --omit do not apply: use --true SOURCE=FACTOR")
	}
	believed := d.Config.IMUSpec()
	truth := *cmp.Or(m.TrueIMU, &believed)
	figures := map[string][]*float64{
		"accelerometer bias": {&believed.Accel.Bias, &believed.Accel.BiasWalk}, "accelerometer scale": {&believed.Accel.Scale},
		"gyro bias": {&believed.Gyro.Bias, &believed.Gyro.BiasWalk}, "gyro scale": {&believed.Gyro.Scale},
	}
	for _, name := range slices.Compact(slices.Sorted(slices.Values(m.Omit))) {
		if figures[name] == nil {
			return nil, fmt.Errorf("%q cannot be omitted: choose from %s", name, strings.Join(slices.Sorted(maps.Keys(figures)), ", "))
		}
		for _, figure := range figures[name] {
			*figure *= omittedShare
		}
	}
	d.Config.Measured, d.Scenario.IMU.Errors = believed, believed

	k := factors{mech.AccelNoise: truth.Accel.Noise / believed.Accel.Noise, mech.GyroNoise: truth.Gyro.Noise / believed.Gyro.Noise}
	triad := func(name string, truth, believed imu.Errors) {
		k[name+" bias"+ekf.AtStart], k[name+" bias"+ekf.Drift] = truth.Bias/believed.Bias, truth.BiasWalk/believed.BiasWalk
		k[name+" scale"+ekf.AtStart], k[name+" scale"+ekf.Drift] = truth.Scale/believed.Scale, truth.Scale/believed.Scale
	}
	triad("accelerometer", truth.Accel, believed.Accel)
	triad("gyro", truth.Gyro, believed.Gyro)
	for source, factor := range m.Factors {
		k[source] = k.of(source) * factor
	}
	return k, nil
}
