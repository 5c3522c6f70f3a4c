package gravimetry

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"math"
	"slices"
	"sort"

	"navd/internal/clock"
	"navd/internal/engine"
	"navd/internal/geo"
	"navd/internal/gnss"
	"navd/internal/imu"
	"navd/internal/mech"
	"navd/internal/progress"
	"navd/internal/stats"
)

const (
	// minRestS is enough to find north, and to measure the noise to a sixth.
	minRestS = 120.0

	// A vehicle has left its place when leavingFixes in a row are beyond restM and restSigmas.
	// It may have begun to move restMarginS before.
	restM, restSigmas, leavingFixes, restMarginS = 0.5, 6.0, 3, 10.0

	// noiseSpanS is the span of the means whose scatter gives the noise. Vibration cancels within
	// it, and a bias has not yet moved.
	noiseSpanS = 10.0

	// quietest is the least noise that is believed, as a share of the grade's.
	quietest = 0.1

	// noisiest is the most that a gyro's noise or bias may exceed its grade's, for the grade to be believed.
	noisiest = 10.0

	// looser widens a grade's biases and scale factors. The survey finds them anyway, and a prior
	// that is too tight would push them into the field.
	looser = 5.0

	// The disturbance is under maxDisturbanceMGal anywhere, and gravity within it of normal.
	maxDisturbanceMGal = 2000.0
)

// survey is a recording made ready for the filter.
type survey struct {
	Options
	samples []sample
	fixes   []gnss.Fix // within the samples' time

	periodS       float64    // the IMU's usual one
	leaves, stops clock.Time // the end of the first rest, and the start of the last
	before, after *float64   // the ties, as disturbances
	spec          imu.Spec
	start         mech.State
	headingRad    float64 // its deviation

	warnings []string
	bar      *progress.Bar
	done     int64 // samples, over all passes
}

func newSurvey(rec *Recording, opts Options) (*survey, error) {
	s := &survey{Options: opts, samples: rec.samples, fixes: rec.fixes, warnings: append([]string{}, rec.Warnings...)}
	if err := s.trim(); err != nil {
		return nil, err
	}
	first, last := s.samples[0].time, s.samples[len(s.samples)-1].time
	s.leaves = restEdge(slices.All(s.fixes)).Add(-clock.Seconds(restMarginS))
	s.stops = restEdge(slices.Backward(s.fixes)).Add(clock.Seconds(restMarginS))
	if restS := s.leaves.SecondsSince(first); restS < minRestS {
		return nil, fmt.Errorf("the recording starts with %.0f s at rest: a survey needs %g s, and is better for 30 minutes", max(restS, 0), minRestS)
	}
	if restS := last.SecondsSince(s.stops); opts.After != nil && restS < minRestS {
		return nil, fmt.Errorf("the recording ends with %.0f s at rest, and a tie needs %g s: give only the first tie", max(restS, 0), minRestS)
	}
	s.measureNoise()
	err := s.align()
	if err != nil {
		return nil, err
	}
	if s.before, err = asDisturbance(opts.Before, s.start.PosECEF); err != nil {
		return nil, err
	}
	if opts.Before == nil && opts.After == nil {
		s.before = new(float64)
	}
	// At rest the antenna is as far above the IMU as it was at the start.
	end := s.fixes[len(s.fixes)-1].Position
	place, _ := geo.Locate(s.start.PosECEF)
	end.HeightM += place.HeightM - s.fixes[0].Position.HeightM
	s.after, err = asDisturbance(opts.After, end.ECEF())
	return s, err
}

// trim keeps the time that the samples and the fixes share.
func (s *survey) trim() error {
	if len(s.samples) == 0 || len(s.fixes) == 0 {
		return fmt.Errorf("there are %d IMU samples and %d fixes with a height: a survey needs both", len(s.samples), len(s.fixes))
	}
	s.samples = s.samples[s.sampleAt(s.fixes[0].Time):s.sampleAt(s.fixes[len(s.fixes)-1].Time)]
	if len(s.samples) > 1 {
		s.fixes = s.fixes[sort.Search(len(s.fixes), func(i int) bool { return s.fixes[i].Time > s.samples[0].time }):]
	}
	if len(s.samples) <= 1 {
		return errors.New("the IMU samples and the fixes do not overlap in time: check that they are of one run, and both in GPS time")
	}
	steps := make([]float64, len(s.samples)-1)
	for i := range steps {
		from, to := s.samples[i].time, s.samples[i+1].time
		if steps[i] = to.SecondsSince(from); to.Sub(from) > engine.MaxIMUGap {
			return fmt.Errorf("the IMU is silent for %.1f s after t = %s, and its attitude is lost: use only what comes before", steps[i], from.Append(nil))
		}
	}
	s.periodS = stats.Quantile(steps, 0.5)
	return nil
}

// sampleAt returns the index of the first sample at or after t.
func (s *survey) sampleAt(t clock.Time) int {
	return sort.Search(len(s.samples), func(i int) bool { return s.samples[i].time >= t })
}

// interval returns what the IMU measured up to sample i, in body axes.
func (s *survey) interval(i int) mech.Interval {
	m := s.samples[i]
	if c := s.Rig.Correction; c != nil {
		m.accel, m.gyro = c.Accel.Correct(m.accel), c.Gyro.Correct(m.gyro)
	}
	return mech.Interval{Start: s.samples[i-1].time, End: m.time, Accel: s.Rig.Axes.ToBody(m.accel), Gyro: s.Rig.Axes.ToBody(m.gyro)}
}

// restEdge returns the time of the last fix that is still where the first was.
func restEdge(fixes iter.Seq2[int, gnss.Fix]) (edge clock.Time) {
	var home geo.Vec3
	var homeSigma float64
	away := 0
	for _, fix := range fixes {
		at, sigma := fix.Position.ECEF(), fix.PositionSigma.Vec().Norm()
		if home == (geo.Vec3{}) {
			home, homeSigma = at, sigma
		}
		if at.Sub(home).Norm() < max(restM, restSigmas*max(sigma, homeSigma)) {
			edge, away = fix.Time, 0
		} else if away++; away == leavingFixes {
			break
		}
	}
	return edge
}

// measureNoise sets the IMU's errors: the noise from the Allan variance of the rests, unless the
// settings give it, and the rest from the settings.
func (s *survey) measureNoise() {
	var accel2, gyro2, count float64
	n := int(math.Ceil(noiseSpanS / s.periodS))
	for _, rest := range [][]sample{s.samples[:s.sampleAt(s.leaves)], s.samples[s.sampleAt(max(s.stops, s.leaves)):]} {
		for ; len(rest) >= 2*n; rest = rest[n:] {
			var accel, gyro geo.Vec3
			for i, m := range rest[:n] {
				accel, gyro = accel.Add(rest[n+i].accel.Sub(m.accel)), gyro.Add(rest[n+i].gyro.Sub(m.gyro))
			}
			accel2, gyro2, count = accel2+accel.Dot(accel), gyro2+gyro.Dot(gyro), count+3
		}
	}
	density := func(sum2 float64) float64 { return math.Sqrt(sum2 / max(count, 1) / 2 * s.periodS / float64(n)) }
	accel, gyro := density(accel2), density(gyro2)

	declared, given := s.Rig.Grade, s.Rig.Measured
	for bias := s.leastGyroBias(); s.Rig.Grade > imu.Consumer; s.Rig.Grade-- {
		if spec := s.Rig.IMUSpec().Gyro; gyro <= noisiest*spec.Noise && bias <= noisiest*(spec.Bias+gyro/math.Sqrt(minRestS)) {
			break
		}
	}
	if s.Rig.Grade != declared {
		s.warnings = append(s.warnings, fmt.Sprintf("at rest the gyros are too poor for the grade %s, so they are taken as %s: "+
			"if the vehicle was only rocking, set imu.gyro_noise and imu.gyro_bias_sigma", declared, s.Rig.Grade))
	}
	s.spec = s.Rig.IMUSpec()
	s.spec.Accel.Noise = cmp.Or(given.Accel.Noise, max(accel, quietest*s.spec.Accel.Noise))
	s.spec.Gyro.Noise = cmp.Or(given.Gyro.Noise, max(gyro, quietest*s.spec.Gyro.Noise))
	if s.Rig.Grade == imu.Navigation {
		s.spec.Accel.Bias, s.spec.Accel.Scale = looser*s.spec.Accel.Bias, looser*s.spec.Accel.Scale
	}
}

// leastGyroBias returns by how much the mean rate in the first rest differs from the Earth's.
func (s *survey) leastGyroBias() float64 {
	var sum geo.Vec3
	n := s.sampleAt(s.leaves)
	for i := 1; i <= n; i++ {
		sum = sum.Add(s.interval(i).Gyro)
	}
	return math.Abs(sum.Norm()/float64(n) - geo.EarthRateRadPerS)
}

// asDisturbance takes normal gravity off a tie that is gravity itself.
func asDisturbance(tieMGal *float64, atECEF geo.Vec3) (*float64, error) {
	if tieMGal == nil {
		return nil, nil
	}
	normal := geo.Gravity(atECEF).Norm() / mGal
	for _, value := range []float64{*tieMGal, *tieMGal - normal} {
		if math.Abs(value) < maxDisturbanceMGal {
			return &value, nil
		}
	}
	return nil, fmt.Errorf("a tie of %g is neither a disturbance nor gravity, which is about %.0f there: give it in mGal", *tieMGal, normal)
}
