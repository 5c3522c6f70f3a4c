package iio

import (
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"navd/internal/geo"
)

const triggerAdvice = "describe the chip's interrupt line in the device tree, or make an hrtimer trigger and write its name to trigger/current_trigger"

var axisNames = [3]string{"_x", "_y", "_z"}

// device is one IIO device at work. A channel that it does not deliver is nil.
type device struct {
	node
	stream
	accel, gyro, mag *triad
	temp, stamp      *channel
	channels         []*channel
	rateHz           float64
	magMount         [3]geo.Vec3
	accelMount       [3]geo.Vec3
}

// setUp stops the buffer, chooses channels, rate and ranges, and starts it again.
func (d *Dev) setUp(v *device, withAccel, withGyro bool) error {
	if err := v.set(v.bufferAttr("enable"), "0"); err != nil {
		return err
	}
	trigger, err := v.chooseTrigger(d.list("trigger"))
	if err != nil {
		return err
	}
	if err := v.disableChannels(); err != nil {
		return err
	}
	if withAccel {
		if v.accel, v.rateHz, err = v.setUpSensor(accelKind, d.opts.RateHz, d.opts.AccelRangeMPerS2, trigger); err != nil {
			return err
		}
	}
	if withGyro {
		if v.gyro, v.rateHz, err = v.setUpSensor(gyroKind, d.opts.RateHz, d.opts.GyroRangeRadPerS, trigger); err != nil {
			return err
		}
		if err := v.enableExtras(); err != nil {
			return err
		}
	}
	if err := v.enableStamp(); err != nil {
		return err
	}
	return v.startBuffer(trigger)
}

// chooseTrigger keeps the trigger that is set, or else sets the device's own data-ready
// trigger. It may find none, and a device with a FIFO needs none.
func (v *device) chooseTrigger(triggers []node) (node, error) {
	const attr = "trigger/current_trigger"
	if v.first(attr) == "" {
		return node{}, nil
	}
	current, err := v.get(attr)
	if err != nil {
		return node{}, err
	}
	ownEnding := "-dev" + strings.TrimPrefix(v.id(), "iio:device")
	for _, t := range triggers {
		switch {
		case current != "" && t.name == current:
			return t, nil
		case current == "" && strings.HasSuffix(t.name, ownEnding) && !strings.Contains(t.name, "motion"):
			return t, v.set(attr, t.name)
		}
	}
	return node{}, nil
}

// disableChannels clears what an earlier user enabled, which would shift the record.
func (v *device) disableChannels() error {
	entries, err := os.ReadDir(filepath.Join(v.dir, v.scanDir()))
	for _, e := range entries {
		if err == nil && strings.HasSuffix(e.Name(), "_en") {
			err = v.set(v.scanDir()+"/"+e.Name(), "0")
		}
	}
	return err
}

func (v *device) offers(name string) bool { return v.first(v.scanDir()+"/in_"+name+"_en") != "" }

func (v *device) enable(name string) (*channel, error) {
	attr := v.scanDir() + "/in_" + name
	if err := v.set(attr+"_en", "1"); err != nil {
		return nil, err
	}
	text, err := v.get(attr + "_type")
	if err != nil {
		return nil, err
	}
	c, err := parseType(text)
	if err != nil {
		return nil, fmt.Errorf("%s_type: %w", attr, err)
	}
	index, err := v.number(attr + "_index")
	c.index, v.channels = int(index), append(v.channels, c)
	return c, err
}

// enableTriad enables three axes, and sets their range unless wantRange is zero.
func (v *device) enableTriad(kind string, wantRange float64) (t *triad, err error) {
	t = new(triad)
	for i, axis := range axisNames {
		if t[i], err = v.enable(kind + axis); err != nil {
			return nil, err
		}
	}
	if wantRange > 0 {
		err = v.tuneRange(kind, t, wantRange)
	}
	for i, axis := range axisNames {
		if err == nil {
			err = v.readScale(t[i], kind, axis)
		}
	}
	return t, err
}

func (v *device) setUpSensor(kind string, wantHz, wantRange float64, trigger node) (t *triad, hz float64, err error) {
	if t, err = v.enableTriad(kind, wantRange); err == nil {
		hz, err = v.tuneRate(kind, wantHz, trigger)
	}
	return t, hz, err
}

// enableExtras enables the magnetometer and the thermometer, if there are any.
func (v *device) enableExtras() (err error) {
	if v.buffers(magKind) {
		if v.mag, err = v.enableTriad(magKind, 0); err != nil {
			return err
		}
		if v.magMount, err = v.mounting(magKind); err != nil {
			return err
		}
		if v.accelMount, err = v.mounting(accelKind); err != nil {
			return err
		}
	}
	for _, number := range []string{"", "0"} {
		if v.offers("temp" + number) {
			if v.temp, err = v.enable("temp" + number); err != nil {
				return err
			}
			return v.readScale(v.temp, "temp", number)
		}
	}
	return nil
}

// enableStamp enables the timestamp if it can be had from the monotonic clock.
func (v *device) enableStamp() error {
	const attr = "current_timestamp_clock"
	if !v.offers("timestamp") || v.first(attr) == "" {
		return nil
	}
	err := v.set(attr, "monotonic")
	if err == nil {
		v.stamp, err = v.enable("timestamp")
	}
	return err
}

func (v *device) startBuffer(trigger node) error {
	if err := v.put(v.bufferAttr("length"), strconv.Itoa(bufferRecords)); err != nil {
		return err
	}
	// With a higher watermark a chip's own FIFO would hold samples back.
	if attr := v.first(v.bufferAttr("watermark")); attr != "" {
		if err := v.put(attr, "1"); err != nil {
			return err
		}
	}
	v.begin(layOut(v.channels))
	err := v.set(v.bufferAttr("enable"), "1")
	if err != nil && trigger.dir == "" && v.first("trigger") != "" {
		return fmt.Errorf("%w; it has no trigger: %s", err, triggerAdvice)
	}
	return err
}
