package iio

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"path/filepath"

	"navd/internal/geo"
	"navd/internal/imu"
)

// Dev is an IIO device, or a pair of them. It implements imu.Driver.
type Dev struct {
	root, wanted string
	opts         imu.Opts
	store        func(path, text string) error

	open        []*device
	accel, gyro *device // the same, unless they are a pair
	progress
}

var errStopped = errors.New("iio: the device is not started")

// New returns a driver for the device that nameOrPath means: its name, with or without an
// ending such as "-gyro"; its path in /dev or /sys; two of these with a comma between; or,
// if empty, the only IMU. One half of a pair stands for both. The folder root, normally
// "/", holds sys and dev. Nothing is looked for before Start.
func New(root, nameOrPath string, opts imu.Opts) (*Dev, error) {
	for _, x := range []float64{opts.RateHz, opts.AccelRangeMPerS2, opts.GyroRangeRadPerS} {
		if x < 0 || !geo.Finite(x) {
			return nil, fmt.Errorf("iio: %g is no rate or range: check imu.rate, imu.accel_range and imu.gyro_range", x)
		}
	}
	opts.RateHz = cmp.Or(opts.RateHz, 200)
	opts.AccelRangeMPerS2 = cmp.Or(opts.AccelRangeMPerS2, 8*geo.StandardGravity)
	opts.GyroRangeRadPerS = cmp.Or(opts.GyroRangeRadPerS, 1000*geo.Degree)
	return &Dev{root: cmp.Or(root, "/"), wanted: nameOrPath, opts: opts, store: storeAttribute}, nil
}

// Start finds the device anew, since its number may have changed, and sets it up.
func (d *Dev) Start() (imu.Info, error) {
	_ = d.Close() // a device that has vanished cannot be stopped, and need not be
	if err := d.start(); err != nil {
		_ = d.Close() // the first error says more
		return imu.Info{}, fmt.Errorf("iio: %w", err)
	}
	return d.info(), nil
}

func (d *Dev) start() error {
	accel, gyro, err := d.find()
	if err != nil {
		return err
	}
	single := accel.dir == gyro.dir
	if d.gyro, err = d.take(gyro, single, true); err != nil || single {
		d.accel = d.gyro
		return err
	}
	if d.accel, err = d.take(accel, true, false); err != nil {
		return err
	}
	if d.accel.stamp == nil || d.gyro.stamp == nil {
		return fmt.Errorf("%v and %v cannot be paired without monotonic timestamps: use a newer kernel, or navd's own driver for the chip", accel, gyro)
	}
	return nil
}

// take opens the device before changing it, so that one in use is left alone.
func (d *Dev) take(n node, withAccel, withGyro bool) (*device, error) {
	s, err := openStream(filepath.Join(d.root, "dev", n.id()))
	if err != nil {
		return nil, err
	}
	v := &device{node: n, stream: s}
	d.open = append(d.open, v)
	if err := d.setUp(v, withAccel, withGyro); err != nil {
		return nil, fmt.Errorf("%v: %w", n, err)
	}
	return v, nil
}

func (d *Dev) info() imu.Info {
	info := imu.Info{
		Part: d.gyro.stem(), RateHz: d.gyro.rateHz, Holds: bufferRecords, HasMag: d.gyro.mag != nil,
		AccelRangeMPerS2: d.accel.accel.fullScale(), GyroRangeRadPerS: d.gyro.gyro.fullScale(),
	}
	note := func(is bool, format string, args ...any) {
		if is {
			info.Notes = append(info.Notes, fmt.Sprintf(format, args...))
		}
	}
	note(math.Abs(info.RateHz-d.opts.RateHz) > 0.5, "the kernel's driver gives %g Hz for %g", info.RateHz, d.opts.RateHz)
	note(info.AccelRangeMPerS2 < rangeSlack*d.opts.AccelRangeMPerS2, "the kernel's driver gives a range of only %.3g g", info.AccelRangeMPerS2/geo.StandardGravity)
	note(info.GyroRangeRadPerS < rangeSlack*d.opts.GyroRangeRadPerS, "the kernel's driver gives a range of only %.0f°/s", info.GyroRangeRadPerS/geo.Degree)
	note(d.gyro.stamp == nil, "the device has no monotonic timestamps, so lost samples go unseen")
	return info
}

// Check reports a device that is gone or whose buffer was stopped.
func (d *Dev) Check() error {
	if len(d.open) == 0 {
		return errStopped
	}
	for _, v := range d.open {
		if enabled, err := v.get(v.bufferAttr("enable")); err != nil {
			return fmt.Errorf("iio: %v is gone: %w", v.node, err)
		} else if enabled != "1" {
			return fmt.Errorf("iio: the buffer of %v was stopped", v.node)
		}
	}
	return nil
}

// Close stops the buffers and releases the device. Start takes it again.
func (d *Dev) Close() (err error) {
	for _, v := range d.open {
		err = errors.Join(err, v.put(v.bufferAttr("enable"), "0"), v.close())
	}
	d.open, d.accel, d.gyro, d.progress = nil, nil, nil, progress{}
	return err
}
