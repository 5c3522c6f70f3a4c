package bmi088

import "math"

const (
	// windowSamples of the gyro make one correction. The FIFOs' counts place the two beats
	// only to within a period, but the best of many reads does much better.
	windowSamples = 32

	// The gains of a correction fall as those of a line fitted to all windows so far, until
	// there are memoryWindows: the clocks wander with temperature.
	memoryWindows = 30

	// strayPeriods of the gyro is more than two working clocks can part in a window.
	strayPeriods = 6
)

// alignment places the gyro's samples among the accelerometer's. Its unit of time is the
// accelerometer's period, and sample k of those ends at k.
type alignment struct {
	at   float64 // the end of the last gyro sample that was placed
	step float64 // the gyro's period
	slew float64 // added to each step, so that at is corrected without a jump

	placed, windows int
	least           float64 // lag in this window
}

// observe is told that the accelerometer had ended sample newest when so many of the gyro's
// waited to be placed. It reports whether that can be.
func (a *alignment) observe(newest float64, waiting int) bool {
	// The lag is the age of the gyro's newest sample, and so at best zero.
	lag := newest + 0.5 - a.at - float64(waiting)*a.step
	if a.windows == 0 {
		a.at, a.windows, a.least = a.at+lag-a.step/2, 1, math.Inf(1)
		return true
	}
	a.least = min(a.least, lag)
	if a.placed >= windowSamples {
		a.windows = min(a.windows+1, memoryWindows)
		n, perSample := float64(a.windows+1), a.least/float64(a.placed)
		a.slew = perSample * 2 * (2*n - 1) / (n * (n + 1))
		a.step += perSample * 6 / (n * (n + 1))
		a.placed, a.least = 0, math.Inf(1)
	}
	return math.Abs(lag) < strayPeriods*a.step
}

// next returns the end of the gyro's next sample.
func (a *alignment) next() float64 {
	a.at += a.step + a.slew
	a.placed++
	return a.at
}
