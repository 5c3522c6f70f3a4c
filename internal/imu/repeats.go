package imu

import "navd/internal/geo"

const (
	// longestSpacingS is the most time between repeats that still counts as a habit.
	longestSpacingS = 3.0

	// The mean that stands in for a repeat reaches back over this share of the time between
	// repeats, which delays the signal by the same share of one sample, and at most over
	// longestMeanS.
	meanShare    = 0.15
	longestMeanS = 0.1
)

// Repeats mends the stream of a logger that polls a little faster than its sensor
// measures, and so now and then gives one reading twice.
//
// Vibration cancels in the integral only if each reading counts once: at 20°/s of it,
// every repeat at 100 Hz leaves 0.2° of tilt. So a repeat is replaced by the recent mean,
// which has the motion but not the vibration. A signal that is simply constant repeats in
// long runs, not singly, and is left alone.
type Repeats struct {
	last, mean [2]geo.Vec3 // accelerometers, gyros
	run        int         // repeats in a row
	sinceS     float64     // since the last single repeat
	spacingS   float64     // between single repeats; zero if they are no habit
	seen       bool
}

// Mend returns the values to integrate for the next reading, which covers dt seconds.
func (r *Repeats) Mend(accel, gyro geo.Vec3, dt float64) (mendedAccel, mendedGyro geo.Vec3) {
	reading := [2]geo.Vec3{accel, gyro}
	if r.sinceS += dt; r.sinceS > longestSpacingS {
		r.spacingS, r.seen = 0, false
	}
	if reading == r.last {
		if r.run++; r.run == 1 && r.spacingS > 0 {
			return r.mean[0], r.mean[1]
		}
		r.mean = reading
		return accel, gyro
	}

	if r.run == 1 {
		r.noteSingle()
	}
	r.last, r.run = reading, 0
	gain := dt / (dt + min(meanShare*r.spacingS, longestMeanS))
	for i := range reading {
		r.mean[i] = r.mean[i].AddScaled(gain, reading[i].Sub(r.mean[i]))
	}
	return accel, gyro
}

func (r *Repeats) noteSingle() {
	switch {
	case r.spacingS > 0:
		r.spacingS += (r.sinceS - r.spacingS) / 4
	case r.seen:
		r.spacingS = r.sinceS
	}
	r.sinceS, r.seen = 0, true
}
