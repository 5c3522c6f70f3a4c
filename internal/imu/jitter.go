package imu

import "navd/internal/geo"

// gridFollowing is how quickly, per sample, the even grid follows the stamps.
const gridFollowing = 0.05

// Jitter mends the effect of stamps that jitter about a sensor's even beat.
//
// Weighted by uneven intervals, vibration no longer cancels: a millisecond of jitter on
// 10°/s of it is a random walk of 0.1°/√s. So each reading is taken to cover one true
// period, on an even grid that follows the stamps, and the mean over the stamped interval
// is worked out from that. Even stamps change nothing.
type Jitter struct {
	last  [2]geo.Vec3 // accelerometers, gyros
	lateS float64     // how far the last stamp lay behind the grid
}

// Mend returns the means over the next interval, of dt seconds, given the usual period.
func (j *Jitter) Mend(accel, gyro geo.Vec3, dt, periodS float64) (mendedAccel, mendedGyro geo.Vec3) {
	// The last interval ran on into this reading's period, at the last reading's value.
	overrun := clamp(j.lateS/dt, 0.5)
	mendedAccel, mendedGyro = accel.AddScaled(overrun, accel.Sub(j.last[0])), gyro.AddScaled(overrun, gyro.Sub(j.last[1]))
	j.last = [2]geo.Vec3{accel, gyro}
	if j.lateS = clamp((1-gridFollowing)*(j.lateS+dt-periodS), periodS/2); j.lateS*j.lateS < silence {
		j.lateS = 0
	}
	return mendedAccel, mendedGyro
}

func clamp(x, limit float64) float64 { return max(-limit, min(limit, x)) }
