package iio

import (
	"math"

	"navd/internal/clock"
	"navd/internal/geo"
	"navd/internal/imu"
	"navd/internal/imu/chip"
)

const (
	// gapPeriods is the least step between timestamps that means a loss. It is near 2,
	// because a timestamp taken in an interrupt handler may be late.
	gapPeriods = 1.75

	microTeslaPerGauss = 100
	celsiusPerMilli    = 1e-3
)

// progress is how far the reading has come.
type progress struct {
	last      clock.Mono     // of the newest reading given; zero before the first
	force     chip.Resampler // a pair's accelerometer, by nanoseconds
	forceFrom float64        // where its unbroken run of samples begins
}

// Read takes the samples that the kernel has, and never waits. A burst ends before a gap.
func (d *Dev) Read(into []imu.Reading) (imu.Burst, error) {
	var b imu.Burst
	if len(d.open) == 0 {
		return b, errStopped
	}
	for _, v := range d.open {
		if err := v.fill(); err != nil {
			return b, err
		}
	}
	for g := d.gyro; b.N < len(into) && g.waiting() > 0; g.drop() {
		r := &into[b.N]
		g.decode(r)
		periods := float64(r.Made-d.last) / g.periodNs()
		gap := d.last != 0 && !unbroken(periods)
		if gap && b.N > 0 {
			break
		}
		if d.accel != g {
			end := float64(r.Made)
			if !d.feedForce(end, gap || d.last == 0) {
				break
			}
			if end <= d.forceFrom { // no acceleration was measured then
				continue
			}
			force, clipped := d.force.Mean(end)
			r.AccelMPerS2, r.Clipped = force, r.Clipped || clipped
		}
		if gap {
			b.Broken, b.Lost = true, int(min(max(math.Round(periods)-1, 0), math.MaxInt32))
		}
		d.last = r.Made
		b.N++
	}
	b.Waiting = d.gyro.waiting()
	return b, nil
}

func unbroken(periods float64) bool { return periods > 0 && periods < gapPeriods }

// feedForce readies the resampler for the gyro's interval up to end, and reports whether
// the accelerometer has come that far. With afresh, that interval follows no other.
func (d *Dev) feedForce(end float64, afresh bool) bool {
	for a := d.accel; ; a.drop() {
		if afresh || d.force.Room() == 0 {
			d.force.Seek(end - d.gyro.periodNs())
		}
		reach, started := d.force.Reach()
		if started && reach >= end {
			return true
		}
		if a.waiting() == 0 {
			return false
		}
		made := float64(a.stamp.raw(a.oldest()))
		if !started || !unbroken((made-reach)/a.periodNs()) {
			d.force.Reset()
			d.forceFrom, afresh = made-a.periodNs(), true
		}
		force, clipped := a.accel.value(a.oldest())
		d.force.Add(made, force, clipped)
	}
}

func (v *device) periodNs() float64 { return 1e9 / v.rateHz }

// decode writes the oldest record of the device that has the gyro.
func (v *device) decode(r *imu.Reading) {
	record := v.oldest()
	*r = imu.Reading{}
	r.GyroRadPerS, r.Clipped = v.gyro.value(record)
	if v.accel != nil {
		force, clipped := v.accel.value(record)
		r.AccelMPerS2, r.Clipped = force, r.Clipped || clipped
	}
	if v.mag != nil {
		gauss, _ := v.mag.value(record)
		var field geo.Vec3 // into the board's axes, and from there back into the accelerometer's
		for i, row := range v.magMount {
			field = field.AddScaled(row.Dot(gauss), v.accelMount[i])
		}
		r.MagMicroT, r.HasMag = field.Scale(microTeslaPerGauss), true
	}
	if v.temp != nil {
		milli, _ := v.temp.value(record)
		r.TempC, r.HasTemp = milli*celsiusPerMilli, true
	}
	if v.stamp != nil {
		r.Made = clock.Mono(v.stamp.raw(record))
	}
}
