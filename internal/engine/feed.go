package engine

import (
	"time"

	"navd/internal/clock"
	"navd/internal/geo"
	"navd/internal/imu"
	"navd/internal/mech"
)

const (
	// MaxIMUGap is the longest silence of the IMU that is bridged.
	MaxIMUGap = 500 * time.Millisecond

	// maxIMURateHz sizes the histories. Above it they hold less than Config.MaxDelay.
	maxIMURateHz = 2000

	// missedPeriods is the step, in usual periods, from which samples count as missed.
	missedPeriods = 2.5
)

// sample is an interval, and how far it rests on guesses.
type sample struct {
	mech.Interval
	rawAccel, rawGyro       geo.Vec3 // as read, in body axes
	missedS                 float64  // time that the IMU did not see
	mendedAccel, mendedGyro geo.Vec3 // what was taken off a repeated reading
	magMicroT               geo.Vec3 // as read, in the sensor's axes
	hasMag                  bool
}

// continuity is how a sample relates to those before it.
type continuity uint8

const (
	unusable continuity = iota // out of range, or not later than the last
	begins                     // the first, or the first after a hole: it has no interval
	follows
)

// feed turns IMU samples into intervals in body axes. Each half of the engine has one,
// so that both integrate the same numbers.
type feed struct {
	grade   imu.Grade
	axes    imu.Axes
	repeats imu.Repeats
	jitter  imu.Jitter
	last    sample
	begun   bool
	periodS float64

	correction *imu.Correction // nil: none
}

// afresh returns a feed of the same IMU that has seen no sample.
func (f *feed) afresh() feed { return feed{grade: f.grade, axes: f.axes, correction: f.correction} }

func (f *feed) newest() clock.Time { return f.last.End }

// add leaves the sample's interval in f.last.
func (f *feed) add(s *imu.Sample) continuity {
	if s.Check() != nil || f.begun && s.Time <= f.newest() {
		return unusable
	}
	next := sample{Interval: mech.Interval{
		Start: f.newest(), End: s.Time,
		Accel: f.axes.ToBody(s.AccelMPerS2), Gyro: f.axes.ToBody(s.GyroRadPerS),
	}}
	next.rawAccel, next.rawGyro = next.Accel, next.Gyro
	if c := f.correction; c != nil {
		next.Accel, next.Gyro = f.axes.ToBody(c.Accel.Correct(s.AccelMPerS2)), f.axes.ToBody(c.Gyro.Correct(s.GyroRadPerS))
	}
	next.magMicroT, next.hasMag = s.MagMicroT, s.HasMag
	if !f.begun || s.Time.Sub(f.newest()) > MaxIMUGap {
		next.Start = s.Time
		*f = f.afresh()
		f.last, f.begun = next, true
		return begins
	}

	dt, first := next.End.SecondsSince(next.Start), f.periodS == 0
	if first {
		f.periodS = dt
	}
	accel, gyro := next.Accel, next.Gyro
	if !f.grade.Integrates() { // whose counts repeat by chance, and every one of them counts
		accel, gyro = f.repeats.Mend(accel, gyro, dt)
	}
	next.mendedAccel, next.mendedGyro = next.Accel.Sub(accel), next.Gyro.Sub(gyro)
	next.Accel, next.Gyro = f.jitter.Mend(accel, gyro, dt, f.periodS)
	if !first {
		next.Follow(&f.last.Interval)
	}
	if dt > missedPeriods*f.periodS {
		// The reading covers only its own period. Bridge the rest with a straight line.
		next.missedS = dt - f.periodS
		back := next.missedS / dt / 2
		next.Accel = next.Accel.AddScaled(back, f.last.Accel.Sub(next.Accel))
		next.Gyro = next.Gyro.AddScaled(back, f.last.Gyro.Sub(next.Gyro))
	}
	f.periodS += (min(dt, 2*missedPeriods*f.periodS) - f.periodS) / 32
	f.last = next
	return follows
}

// historySamples returns how many samples to keep for the given span.
func historySamples(span time.Duration) int { return int(span.Seconds()*maxIMURateHz) + 1 }
