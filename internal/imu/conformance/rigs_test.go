package conformance_test

import (
	"testing"
	"time"

	"navd/internal/imu"
	"navd/internal/imu/adis16470"
	"navd/internal/imu/adis16470/adis16470emu"
	"navd/internal/imu/bmi088"
	"navd/internal/imu/bmi088/bmi088emu"
	"navd/internal/imu/emu"
	"navd/internal/imu/icm20948"
	"navd/internal/imu/icm20948/icm20948emu"
	"navd/internal/imu/icm42688"
	"navd/internal/imu/icm42688/icm42688emu"
	"navd/internal/imu/lsm6"
	"navd/internal/imu/lsm6/lsm6emu"
	"navd/internal/imu/mpu"
	"navd/internal/imu/mpu/mpuemu"
)

// connect puts a chip on the bench, and makes its driver.
type connect func(*emu.Bench, imu.Opts) (imu.Driver, error)

// rig is a chip on one of its buses.
type rig struct {
	name, part string
	connect    connect
	hasMag     bool
	gyroCount  float64 // rad/s, if the range does not span all 16 bits
}

var rigs = []rig{
	{name: "icm42688/spi", part: "ICM-42688", connect: func(b *emu.Bench, o imu.Opts) (imu.Driver, error) {
		return icm42688.NewSPI(icm42688emu.New(b).SPI(), o)
	}},
	{name: "icm42688/i2c", part: "ICM-42688", connect: func(b *emu.Bench, o imu.Opts) (imu.Driver, error) {
		return icm42688.NewI2C(b.I2C(), icm42688emu.New(b).Address, o)
	}},
	{name: "icm20948/spi", part: "ICM-20948", hasMag: true, connect: func(b *emu.Bench, o imu.Opts) (imu.Driver, error) {
		return icm20948.NewSPI(icm20948emu.New(b).SPI(), o)
	}},
	{name: "icm20948/i2c", part: "ICM-20948", hasMag: true, connect: func(b *emu.Bench, o imu.Opts) (imu.Driver, error) {
		return icm20948.NewI2C(b.I2C(), icm20948emu.New(b).Address, o)
	}},
	{name: "mpu6050/i2c", part: "MPU-6050", connect: mpuOnI2C(mpuemu.MPU6050, mpu.MPU6050)},
	{name: "mpu6500/spi", part: "MPU-6500", connect: mpuOnSPI(mpuemu.MPU6500, mpu.MPU6500)},
	{name: "mpu6500/i2c", part: "MPU-6500", connect: mpuOnI2C(mpuemu.MPU6500, mpu.MPU6500)},
	{name: "mpu9250/spi", part: "MPU-9250", hasMag: true, connect: mpuOnSPI(mpuemu.MPU9250, mpu.MPU9250)},
	{name: "mpu9250/i2c", part: "MPU-9250", hasMag: true, connect: mpuOnI2C(mpuemu.MPU9250, mpu.MPU9250)},
	{name: "bmi088/spi", part: "BMI088", connect: func(b *emu.Bench, o imu.Opts) (imu.Driver, error) {
		c := bmi088emu.New(b)
		return bmi088.NewSPI(c.Accel.SPI(), c.Gyro.SPI(), o)
	}},
	{name: "bmi088/i2c", part: "BMI088", connect: func(b *emu.Bench, o imu.Opts) (imu.Driver, error) {
		c := bmi088emu.New(b)
		return bmi088.NewI2C(b.I2C(), c.Accel.Address, c.Gyro.Address, o)
	}},
	{name: "ism330dhcx/spi", part: "ISM330DHCX", connect: lsm6OnSPI(lsm6emu.ISM330DHCX)},
	{name: "ism330dhcx/i2c", part: "ISM330DHCX", connect: lsm6OnI2C(lsm6emu.ISM330DHCX)},
	{name: "lsm6dso/spi", part: "LSM6DSO", connect: lsm6OnSPI(lsm6emu.LSM6DSO)},
	{name: "lsm6dso/i2c", part: "LSM6DSO", connect: lsm6OnI2C(lsm6emu.LSM6DSO)},
	{name: "adis16470/spi", part: "ADIS16470", gyroCount: 0.1 * emu.Degree, connect: func(b *emu.Bench, o imu.Opts) (imu.Driver, error) {
		return adis16470.NewSPI(adis16470emu.New(b).SPI(), o)
	}},
}

func mpuOnSPI(is mpuemu.Model, believed mpu.Model) connect {
	return func(b *emu.Bench, o imu.Opts) (imu.Driver, error) {
		return mpu.NewSPI(mpuemu.New(b, is).SPI(), believed, o)
	}
}

func mpuOnI2C(is mpuemu.Model, believed mpu.Model) connect {
	return func(b *emu.Bench, o imu.Opts) (imu.Driver, error) {
		return mpu.NewI2C(b.I2C(), mpuemu.New(b, is).Address, believed, o)
	}
}

func lsm6OnSPI(is lsm6emu.Model) connect {
	return func(b *emu.Bench, o imu.Opts) (imu.Driver, error) { return lsm6.NewSPI(lsm6emu.New(b, is).SPI(), o) }
}

func lsm6OnI2C(is lsm6emu.Model) connect {
	return func(b *emu.Bench, o imu.Opts) (imu.Driver, error) {
		return lsm6.NewI2C(b.I2C(), lsm6emu.New(b, is).Address, o)
	}
}

func eachRig(t *testing.T, test func(*testing.T, rig)) {
	for _, r := range rigs {
		t.Run(r.name, func(t *testing.T) { test(t, r) })
	}
}

// run is a driver at work. Its test fails if the chip saw a violation.
type run struct {
	*testing.T
	*emu.Bench
	imu.Driver
	rig  rig
	info imu.Info
	room int // for readings, in one Read
}

func (r rig) open(t *testing.T, signal emu.Signal, opts imu.Opts) *run {
	t.Helper()
	b := emu.NewBench(signal)
	opts.Sleep = b.Sleep
	driver, err := r.connect(b, opts)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		for _, v := range b.Violations() {
			t.Error("violation", v)
		}
	})
	return &run{T: t, Bench: b, Driver: driver, rig: r, room: 256}
}

// nominalHz returns the rate with a true oscillator. With another, a driver may state the
// rate that the factory measured.
func (r rig) nominalHz(t *testing.T, opts imu.Opts) float64 {
	return r.open(t, steady(pose), opts).start().info.RateHz
}

func (r *run) start() *run {
	r.Helper()
	var err error
	if r.info, err = r.Start(); err != nil {
		r.Fatal("Start:", err)
	}
	return r
}

func (r *run) period() time.Duration { return time.Duration(1e9 / r.info.RateHz) }

// pause is how long a host waits between two reads.
func (r *run) pause() time.Duration {
	return min(r.period()*time.Duration(min(r.info.Holds, r.room))/4, 10*time.Millisecond)
}

// take reads as a host would, with a Check now and then. The burst sums up the losses.
func (r *run) take(d time.Duration) (all []imu.Reading, losses imu.Burst) {
	r.Helper()
	into, began := make([]imu.Reading, r.room), r.Now()
	for i := 1; time.Duration(r.Now()-began) < d; i++ {
		r.Sleep(r.pause())
		burst, err := r.Read(into)
		if err == nil && i%25 == 0 {
			err = r.Check()
		}
		if err != nil {
			r.Fatalf("after %d readings: %v", len(all), err)
		}
		all, losses.Broken, losses.Lost = append(all, into[:burst.N]...), losses.Broken || burst.Broken, losses.Lost+burst.Lost
	}
	if len(all) == 0 {
		r.Fatalf("no reading in %v", d)
	}
	return all, losses
}

// takeWhole is take, where nothing may be lost.
func (r *run) takeWhole(d time.Duration) []imu.Reading {
	r.Helper()
	all, losses := r.take(d)
	if losses.Broken || losses.Lost != 0 {
		r.Errorf("a loss was reported: %+v", losses)
	}
	return all
}
