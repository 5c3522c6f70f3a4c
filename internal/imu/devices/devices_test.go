package devices_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"navd/internal/config"
	"navd/internal/geo"
	"navd/internal/imu"
	"navd/internal/imu/adis16470/adis16470emu"
	"navd/internal/imu/bmi088/bmi088emu"
	"navd/internal/imu/chip"
	"navd/internal/imu/devices"
	"navd/internal/imu/devices/devicestest"
	"navd/internal/imu/emu"
	"navd/internal/imu/icm20948/icm20948emu"
	"navd/internal/imu/icm42688/icm42688emu"
	"navd/internal/imu/lsm6/lsm6emu"
	"navd/internal/imu/mpu/mpuemu"
	"navd/internal/imu/sampler"
)

const (
	onSPI = "imu.bus=" + devicestest.SPI
	onI2C = "imu.bus=" + devicestest.I2C
)

var flat = geo.Vec3{Z: geo.StandardGravity}

// fitted puts the chip that a value of imu.driver names on a bench.
var fitted = map[string]func(*emu.Bench) devices.Host{
	"icm42688":   func(b *emu.Bench) devices.Host { return devicestest.Host(b, icm42688emu.New(b).SPI) },
	"icm20948":   func(b *emu.Bench) devices.Host { return devicestest.Host(b, icm20948emu.New(b).SPI) },
	"mpu6050":    func(b *emu.Bench) devices.Host { return devicestest.Host(b, mpuemu.New(b, mpuemu.MPU6050).SPI) },
	"mpu6500":    func(b *emu.Bench) devices.Host { return devicestest.Host(b, mpuemu.New(b, mpuemu.MPU6500).SPI) },
	"mpu9250":    func(b *emu.Bench) devices.Host { return devicestest.Host(b, mpuemu.New(b, mpuemu.MPU9250).SPI) },
	"ism330dhcx": func(b *emu.Bench) devices.Host { return devicestest.Host(b, lsm6emu.New(b, lsm6emu.ISM330DHCX).SPI) },
	"lsm6dso":    func(b *emu.Bench) devices.Host { return devicestest.Host(b, lsm6emu.New(b, lsm6emu.LSM6DSO).SPI) },
	"adis16470":  func(b *emu.Bench) devices.Host { return devicestest.Host(b, adis16470emu.New(b).SPI) },
	"bmi088": func(b *emu.Bench) devices.Host {
		c := bmi088emu.New(b)
		return devicestest.Host(b, c.Accel.SPI, c.Gyro.SPI)
	},
}

func settings(t *testing.T, sets ...string) config.IMU {
	t.Helper()
	s, err := config.Load("", sets)
	if err != nil {
		t.Fatal(err)
	}
	return s.IMU
}

// sample starts a device and reads it for two seconds.
func sample(s config.IMU, host devices.Host) (info imu.Info, last imu.Reading, stats sampler.Stats, err error) {
	d, err := devices.New(s, host)
	if err != nil {
		return info, last, stats, err
	}
	device, err := d.Open()
	if err != nil {
		return info, last, stats, err
	}
	defer device.Close()
	run := sampler.New(host.Clock)
	session, err := run.Start(device)
	if err != nil {
		return info, last, stats, err
	}
	for end := host.Clock.Now().Add(2 * time.Second); err == nil && host.Clock.Now() < end; {
		var readings []imu.Reading
		if readings, _, err = session.Next(); len(readings) > 0 {
			last = readings[0]
		}
	}
	return session.Info, last, run.Stats(), err
}

func TestEveryChipRunsByNameAndIsDetected(t *testing.T) {
	notChips := []string{config.DriverStream, config.DriverNone, config.DriverUblox, config.DriverIIO, config.DriverAuto}
	chips := slices.DeleteFunc(config.Drivers(), func(name string) bool { return slices.Contains(notChips, name) })
	if len(chips) != len(fitted) {
		t.Fatalf("the settings know %v", chips)
	}
	for _, name := range chips {
		for _, bus := range []string{onSPI, onI2C} {
			if name == "mpu6050" && bus == onSPI || name == "adis16470" && bus == onI2C {
				continue
			}
			for _, extra := range []string{"imu.driver=" + name, "imu.driver=auto", "imu.data_ready=gpiochip0:25"} {
				sets := []string{"imu.driver=" + name, bus, extra}
				if name == "bmi088" && bus == onSPI {
					sets = append(sets, "imu.gyro_bus="+devicestest.GyroSPI)
				}
				bench := emu.NewBench(devicestest.Resting(flat))
				bench.SetRateError(0.01)
				info, last, stats, err := sample(settings(t, sets...), fitted[name](bench))
				part := strings.ToLower(strings.ReplaceAll(info.Part, "-", ""))
				if err != nil || !strings.HasPrefix(part, name) || last.AccelMPerS2.Sub(flat).Norm() > 0.1 ||
					stats != (sampler.Stats{Samples: stats.Samples}) || float64(stats.Samples) < 1.95*info.RateHz {
					t.Errorf("%v: %s, %v, %+v, %v", sets, info.Part, last.AccelMPerS2, stats, err)
				}
				if v := bench.Violations(); len(v) > 0 && extra != "imu.driver=auto" {
					t.Errorf("%v: %v", sets, v)
				}
			}
		}
	}
}

func TestWrongSettingsNeedNoDevice(t *testing.T) {
	for sets, want := range map[string]string{
		"imu.driver=icm42688":                                     "imu.bus: driver",
		"imu.driver=icm42688 imu.rate=2000 " + onSPI:              "cannot be run at 2000 Hz",
		"imu.driver=auto imu.rate=2000 " + onSPI:                  "no supported chip",
		"imu.driver=auto imu.accept_id=0x78 " + onI2C:             "imu.accept_id",
		"imu.driver=mpu9250 imu.accel_range=30 " + onI2C:          "imu.accel_range",
		"imu.driver=lsm6dso imu.gyro_range=4000 " + onI2C:         "beyond 2000°/s",
		"imu.driver=mpu6050 " + onSPI:                             "has no SPI",
		"imu.driver=adis16470 " + onI2C:                           "has no I2C",
		"imu.driver=bmi088 " + onSPI:                              "chip select of its own",
		"imu.driver=bmi088 imu.gyro_bus=/dev/spidev0.0 " + onSPI:  "two SPI ports",
		"imu.driver=mpu6500 imu.gyro_bus=/dev/spidev0.1 " + onSPI: "one chip",
		"imu.driver=icm42688 imu.address=0x68 " + onSPI:           "SPI has no addresses",
		"imu.driver=iio imu.data_ready=gpiochip0:1":               "device tree",
	} {
		_, err := devices.New(settings(t, strings.Fields(sets)...), devices.Host{})
		if _, ok := errors.AsType[*chip.SettingError](err); !ok || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", sets, err, want)
		}
	}
}

func TestDetectedChipJudgesTheSettings(t *testing.T) {
	s, bench := settings(t, "imu.driver=auto", "imu.accel_range=20", onSPI), emu.NewBench(devicestest.Resting(flat))
	host := fitted["icm42688"](bench)
	if _, err := devices.New(s, host); err == nil || !strings.Contains(err.Error(), "ICM-42688-P has no range") {
		t.Errorf("fitted: %v", err)
	}
	bench.Vanish()
	if _, err := devices.New(s, host); err != nil {
		t.Errorf("absent, so it may yet be a chip that has the range: %v", err)
	}
}

func TestAbsentAndUnknownChipsHaveRemedies(t *testing.T) {
	clone := func(b *emu.Bench) { b.SetIdentity(0x78) }
	for _, c := range []struct {
		fault      func(*emu.Bench)
		sets, want string
	}{
		{(*emu.Bench).Vanish, "imu.driver=mpu9250 " + onSPI, "no chip answers: check the supply"},
		{(*emu.Bench).Vanish, "imu.driver=auto " + onI2C, "nothing answers on /dev/i2c-1"},
		{func(*emu.Bench) {}, "imu.driver=mpu9250 imu.address=0x69 " + onI2C, "nothing answers at 0x69"},
		{clone, "imu.driver=mpu9250 " + onI2C, "imu.accept_id = 0x78"},
		{clone, "imu.driver=auto " + onI2C, "register 0x75 reads 0x78 at address 0x68"},
		{clone, "imu.driver=mpu6500 imu.accept_id=0x78 " + onI2C, "<nil>"},
	} {
		bench := emu.NewBench(devicestest.Resting(flat))
		host := fitted["mpu6500"](bench)
		c.fault(bench)
		if _, _, _, err := sample(settings(t, strings.Fields(c.sets)...), host); !strings.Contains(fmt.Sprint(err), c.want) {
			t.Errorf("%s: got %v, want %q", c.sets, err, c.want)
		}
	}
}
