package bmi088

import "math"

// All are in periods of the gyro.
const (
	skewSigma   = 0.02 // by which the two clocks may differ in each period
	wanderSigma = 1e-6 // by which that changes in each period, as with temperature
	ageLeak     = 3e-4 // in each period; slow beside the time between two lucky reads
	mostSlew    = 0.1  // by which an interval may differ from a period, to catch up
	strayLimit  = 6    // more than two working clocks can part between two reads
)

// alignment places the gyro's samples among the accelerometer's. Its unit of time is the
// accelerometer's period, and sample k of those ends at k.
//
// The FIFOs' counts give the time of a read only to within a period. A Kalman filter fits a
// line to those times, against the gyro's count. The line is late by the mean age of the
// gyro's newest sample: half a period if the host polls, and little if it waits for data
// ready. The earliest reads show which.
type alignment struct {
	read, step              float64 // the line at the gyro's newest sample, and its slope
	varRead, cross, varStep float64
	age                     float64

	at      float64 // the end of the last gyro sample that was placed
	waiting int     // gyro samples after that one
	started bool
}

// observe is told that the accelerometer had ended sample newest when so many of the gyro's
// waited to be placed. It reports whether that can be.
func (a *alignment) observe(newest float64, waiting int) bool {
	read, square := newest+0.5, a.step*a.step
	noise := (square + 1) / 12 // both counts are rounded down
	fresh := float64(waiting - a.waiting)
	a.waiting = waiting
	if !a.started {
		a.read, a.age, a.started = read, a.step/2, true
		a.varRead, a.varStep = noise, skewSigma*skewSigma*square
		a.at = a.placedEnd()
		return true
	}
	a.read += fresh * a.step
	a.varRead += fresh * (2*a.cross + fresh*a.varStep)
	a.cross += fresh * a.varStep
	a.varStep += fresh * wanderSigma * wanderSigma * square

	late := read - a.read
	gainRead, gainStep := a.varRead/(a.varRead+noise), a.cross/(a.varRead+noise)
	a.read, a.step = a.read+gainRead*late, a.step+gainStep*late
	a.varStep -= gainStep * a.cross
	a.varRead, a.cross = (1-gainRead)*a.varRead, (1-gainRead)*a.cross

	// No sample ends after the read that finds it, which came before newest+1.
	a.age = min(a.step/2, max(0, a.age-fresh*ageLeak*a.step, a.read-(newest+1)))
	return math.Abs(late) < strayLimit*a.step
}

// placedEnd is where the last sample that was placed is now thought to end.
func (a *alignment) placedEnd() float64 { return a.read - a.age - float64(a.waiting)*a.step }

// next places the gyro's next sample, and returns its end.
func (a *alignment) next() float64 {
	limit := mostSlew * a.step
	a.at += a.step + min(max(a.placedEnd()-a.at, -limit), limit)
	a.waiting--
	return a.at
}
