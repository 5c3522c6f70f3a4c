// Package allan measures an IMU's noise from a recording at rest: the overlapping Allan deviation
// of each axis, and the white noise, bias instability and random walk that fit it (IEEE Std 952,
// annex C). Its memory does not grow with the recording.
package allan

import (
	"fmt"
	"math"

	"navd/internal/clock"
	"navd/internal/imu"
)

const (
	// leastRestS is the shortest recording that shows white noise, and leastSamples the fewest samples.
	leastRestS, leastSamples = 10, 100

	// A hole is a gap of more than holeIntervals and leastHoleS, which uneven stamps do not make.
	holeIntervals, leastHoleS = 4, 0.05

	// The biases hardly wander in a hole shorter than breakS, so that is closed up. No cluster spans a longer one.
	breakS = 2.0

	// namedHoles is how many holes are listed. The others are counted.
	namedHoles = 10
)

var axisNames = [...]string{"accel x", "accel y", "accel z", "gyro x", "gyro y", "gyro z"}

// Recording takes in samples, and uses those from FromS to ToS after the first.
type Recording struct {
	FromS, ToS float64 // a ToS of zero is the end

	cascade cascade
	watch   watch

	begun              bool
	first, last        clock.Time
	atS                float64 // of the latest sample, with steps back left out
	samples            int64
	intervals, summedS float64 // between the samples used, but for holes
	holes              []Hole
	holeCount          int
	fault              error
}

// Hole is a gap in the samples. A length below zero is a step back of their clock.
type Hole struct {
	AtS     float64 `json:"at_s"`
	LengthS float64 `json:"length_s"`
}

// Add takes the next sample.
func (r *Recording) Add(s *imu.Sample) {
	if !r.begun {
		r.begun, r.first, r.last = true, s.Time, s.Time
	}
	gap := Hole{r.atS, s.Time.SecondsSince(r.last)}
	r.last, r.atS = s.Time, r.atS+max(gap.LengthS, 0)
	if r.atS < r.FromS || r.ToS > 0 && r.atS > r.ToS || r.fault != nil {
		return
	}
	if err := s.Check(); err != nil {
		r.fault = fmt.Errorf("at %.1f s the %w: leave it out with --from or --to", r.atS, err)
		return
	}
	if r.samples++; r.samples > 1 {
		r.noteGap(gap)
	}
	a, g := s.AccelMPerS2, s.GyroRadPerS
	now := reading{a.X, a.Y, a.Z, g.X, g.Y, g.Z}
	r.watch.add(r.atS, &now)
	r.cascade.add(&now)
}

func (r *Recording) noteGap(gap Hole) {
	long := gap.LengthS > leastHoleS && gap.LengthS*r.intervals > holeIntervals*r.summedS
	switch {
	case math.Abs(gap.LengthS) > breakS:
		r.cascade.restart()
	case !long && gap.LengthS >= 0:
		r.intervals++
		r.summedS += gap.LengthS
		return
	}
	if r.holeCount++; len(r.holes) < namedHoles {
		r.holes = append(r.holes, gap)
	}
}

// Finish returns the noise of the samples, or says why they do not show it.
func (r *Recording) Finish() (*Result, error) {
	r.watch.closeBlock()
	switch {
	case r.fault != nil:
		return nil, r.fault
	case !r.begun:
		return nil, fmt.Errorf("it holds no IMU samples: record at least %d s at rest", leastRestS)
	case r.watch.moved:
		return nil, r.motionError()
	case r.summedS < leastRestS || r.samples < leastSamples:
		return nil, fmt.Errorf("only %d samples, over %.1f s of its %.1f s, can be used: it takes %d samples and %d s at rest, and hours to show a random walk",
			r.samples, r.summedS, r.atS, leastSamples, leastRestS)
	}
	result := &Result{Version: 1, Samples: r.samples, Seconds: r.summedS, RateHz: r.intervals / r.summedS, HoleCount: r.holeCount, Holes: r.holes}
	return result, result.fit(r.cascade.curve(1/result.RateHz, leastFreedom))
}

func (r *Recording) motionError() error {
	w := &r.watch
	advice := "record it at rest, on a firm base"
	if w.bestMerit > 0 {
		advice += fmt.Sprintf(", or use its steadiest stretch if it stood still then: --from %.0f --to %.0f", w.best.fromS, w.best.toS)
	} else {
		advice += ", or choose a rest with --from and --to"
	}
	return fmt.Errorf("the IMU moved about %.0f s after the first sample, at time %s, as %s shows: %s",
		w.movedS, r.first.Add(clock.Seconds(w.movedS)), axisNames[w.movedAxis], advice)
}
