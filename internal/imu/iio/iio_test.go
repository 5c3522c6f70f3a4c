package iio

import (
	"encoding/binary"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/sys/unix"

	"navd/internal/clock"
	"navd/internal/geo"
	"navd/internal/imu"
)

const (
	stamp = "timestamp 11 le:s64/64>>0"
	ms    = int64(1e6)
	epoch = 86400e3 * ms
)

func TestOneDeviceIsSetUpAndRead(t *testing.T) {
	for old, dirs := range map[bool][2]string{false: {"buffer0/", "buffer0/"}, true: {"scan_elements/", "buffer/"}} {
		k, scan, buffer := newKernel(t), dirs[0], dirs[1]
		f := k.whole(old, append(axes(magKind, 7), "temp 3 le:s16/16>>0", "pressure 10 le:u32/32>>0", stamp)...)
		f.write(attrs{
			scan + "in_pressure_en": "1", "trigger/current_trigger": "", "sampling_frequency_available": "26 104 208 416",
			"in_accel_scale": "0.000598", "in_accel_scale_available": "0.000598 0.004785 0.001196 0.002392",
			"in_anglvel_scale": "0.0001", "in_anglvel_scale_available": "0.000133090 0.000266181", "in_anglvel_y_offset": "-5",
			"in_temp_scale": "2.5", "in_temp_offset": "10000",
			"in_magn_x_scale": "0.001", "in_magn_y_scale": "0.002", "in_magn_z_scale": "0.003",
			"in_accel_mount_matrix": "0, -1, 0; 1, 0, 0; 0, 0, 1", "in_magn_mount_matrix": "-1, 0, 0; 0, 1, 0; 0, 0, -1",
		})
		k.node("spi0.0", "trigger0", attrs{"name": "imu-any-motion-dev0"})
		k.node("spi0.0", "trigger1", attrs{"name": "imu-dev0"})
		d, info := k.start("imu")
		f.expect(attrs{
			"sampling_frequency": "208", "in_accel_scale": "0.002392", "in_anglvel_scale": "0.000266181",
			"current_timestamp_clock": "monotonic", "trigger/current_trigger": "imu-dev0",
			scan + "in_pressure_en": "0", buffer + "watermark": "1", buffer + "length": "1024", buffer + "enable": "1",
		})
		if info.RateHz != 208 || !info.HasMag || len(info.Notes) != 2 || !strings.Contains(info.Notes[1], "500°/s") {
			t.Errorf("%+v", info)
		}

		b := record(epoch, 1000, 0, -2000, 400, 0, 1005, 32767, 100, 100, 100)
		k.read(d, 4, imu.Burst{})
		f.send(b[:9])
		k.read(d, 4, imu.Burst{})
		f.send(b[9:])
		r := k.read(d, 4, imu.Burst{N: 1})[0]
		off := r.AccelMPerS2.Sub(geo.Vec3{X: 2.392, Z: -4.784}).Norm() + math.Abs(r.TempC-26) +
			r.GyroRadPerS.Sub(geo.Vec3{Y: 0.266181, Z: 32767 * 0.000266181}).Norm() +
			r.MagMicroT.Sub(geo.Vec3{X: 20, Y: 10, Z: -30}).Norm()
		if off > 1e-9 || r.Made != clock.Mono(epoch) || !r.Clipped || !r.HasMag || !r.HasTemp {
			t.Errorf("%+v", r)
		}
		k.must(d.Check())
		k.must(d.Close())
		f.expect(attrs{buffer + "enable": "0"})
		if _, err := d.Read(nil); err == nil {
			t.Error("a closed device was read")
		}
	}
}

func TestABurstEndsAtAGap(t *testing.T) {
	k := newKernel(t)
	f := k.whole(false, stamp)
	d, _ := k.start("")
	for _, at := range []int64{0, 5, 12, 15, 35, 40, 40} {
		f.send(record(epoch+at*ms, 0, 0, 0, 0, 0, 0))
	}
	k.read(d, 1, imu.Burst{N: 1, Waiting: 6})
	k.read(d, 9, imu.Burst{N: 3, Waiting: 3})
	k.read(d, 9, imu.Burst{N: 2, Waiting: 1, Broken: true, Lost: 3})
	k.read(d, 9, imu.Burst{N: 1, Broken: true})
}

func TestADeviceWithoutTimestampsRunsAtItsTriggersRate(t *testing.T) {
	k := newKernel(t)
	f := k.whole(true)
	k.must(os.Remove(filepath.Join(f.dir, "sampling_frequency")))
	f.write(attrs{"trigger/current_trigger": "timer"})
	timer := k.node("timer", "trigger0", attrs{"name": "timer", "sampling_frequency": "1", "sampling_frequency_available": "[10 20 990]"})
	d, _ := New(k.root, "imu", imu.Opts{RateHz: 125})
	info, err := d.Start()
	k.must(err)
	timer.expect(attrs{"sampling_frequency": "130"})
	f.send(make([]byte, 24))
	if r := k.read(d, 4, imu.Burst{N: 2}); r[1].Made != 0 || info.RateHz != 130 || len(info.Notes) != 2 {
		t.Errorf("%+v, %+v", info, r)
	}
	k.must(d.Close())
}

func TestAPairIsJoinedByTimestamp(t *testing.T) {
	k := newKernel(t)
	accel, gyro := k.half("a", 0, "chip_accel", accelKind), k.half("a", 1, "chip_gyro", gyroKind)
	accel.write(attrs{"sampling_frequency_available": "250"})
	d, _ := k.start("chip")
	send := func(f fake, atMs ...int64) {
		for _, at := range atMs {
			f.send(record(epoch+at*ms, int16(at), 0, 0))
		}
	}
	expect := func(r imu.Reading, atMs, force float64) {
		t.Helper()
		if r.GyroRadPerS.X != atMs || math.Abs(r.AccelMPerS2.X-force) > 1e-9 {
			t.Errorf("%+v; want %v at %v ms", r, force, atMs)
		}
	}
	send(gyro, 0, 5, 10, 15, 20)
	k.read(d, 9, imu.Burst{Waiting: 5})
	send(accel, 9, 13, 17) // it began later, and has not come as far
	r := k.read(d, 9, imu.Burst{N: 2, Waiting: 1})
	expect(r[0], 10, (4*9+13)/5.0)
	expect(r[1], 15, (3*13+2*17)/5.0)

	send(gyro, 25, 30, 35, 40)
	send(accel, 21, 37, 41) // it lost three
	expect(k.read(d, 9, imu.Burst{N: 1, Waiting: 3})[0], 20, (2*17+3*21)/5.0)
	expect(k.read(d, 9, imu.Burst{N: 2, Broken: true, Lost: 2})[1], 40, (2*37+3*41)/5.0)

	into, b, at := make([]imu.Reading, 4), record(0, 0, 0, 0), int64(40)
	if n := testing.AllocsPerRun(20, func() {
		at += 5
		binary.LittleEndian.PutUint64(b[8:], uint64(epoch+at*ms))
		accel.send(b)
		gyro.send(b)
		if got, _ := d.Read(into); got.N != 1 {
			t.Fatal("no sample")
		}
	}); n != 0 {
		t.Errorf("%v allocations for a read", n)
	}
}

func TestDevicesAreFoundByNameOrPath(t *testing.T) {
	k := newKernel(t)
	k.half("a", 0, "twin-gyro", gyroKind)
	k.half("a", 1, "twin-accel", accelKind)
	k.half("b", 2, "twin-gyro", gyroKind)
	k.half("b", 3, "twin-accel", accelKind)
	k.half("c", 4, "lone", gyroKind)
	k.must(os.Symlink("iio:device1", filepath.Join(k.root, "dev/imu")))
	for wanted, want := range map[string]string{
		"/dev/iio:device2": "pair iio:device3 iio:device2", "/dev/imu": "pair iio:device1 iio:device0",
		"/sys/bus/iio/devices/iio:device3/": "pair iio:device3 iio:device2", "lone, iio:device1": "pair iio:device1 iio:device4",
		"twin": "the path of one", "": "the path of one", "lone": "name both halves", "absent": "iio:device4 (lone)",
	} {
		accel, gyro, err := k.driver(wanted).find()
		got := "pair " + accel.id() + " " + gyro.id()
		if err != nil {
			got = err.Error()
		}
		if !strings.Contains(got, want) {
			t.Errorf("%q gives %q; want %q", wanted, got, want)
		}
	}
}

func TestRefusalsNameTheirRemedy(t *testing.T) {
	for _, c := range []struct {
		attr, text string
		err        error
		want       string
	}{
		{"enable", "0", unix.EACCES, "udev rule"},
		{"enable", "1", unix.EINVAL, "hrtimer"},
		{"sampling_frequency", "200", unix.EINVAL, "imu.rate"},
		{"current_timestamp_clock", "monotonic", nil, `reads "realtime"`},
	} {
		k := newKernel(t)
		k.whole(false, stamp).write(attrs{"trigger/current_trigger": ""})
		d := k.driver("imu")
		d.store = func(path, text string) error {
			if filepath.Base(path) == c.attr && text == c.text {
				return c.err
			}
			return storeAttribute(path, text)
		}
		if _, err := d.Start(); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: %v; want %q", c.attr, err, c.want)
		}
	}
	if _, err := New("/", "imu", imu.Opts{RateHz: math.NaN()}); err == nil {
		t.Error("NaN was taken for a rate")
	}
}

func TestAStoppedOrVanishedDeviceIsNoticed(t *testing.T) {
	k := newKernel(t)
	f := k.whole(false, stamp)
	d, _ := k.start("imu")
	f.write(attrs{"buffer0/enable": "0"})
	if d.Check() == nil {
		t.Error("a stopped buffer went unseen")
	}
	_, err := d.Start()
	k.must(err)
	k.must(d.Check())
	k.must(os.RemoveAll(f.dir))
	if d.Check() == nil {
		t.Error("a vanished device went unseen")
	}
}
