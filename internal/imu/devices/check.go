package devices

import (
	"cmp"
	"fmt"
	"math"

	"periph.io/x/conn/v3/i2c/i2ctest"
	"periph.io/x/conn/v3/spi/spitest"

	"navd/internal/config"
	"navd/internal/geo"
	"navd/internal/imu/chip"
	"navd/internal/imu/iio"
)

func wrong(setting, format string, args ...any) error {
	return &chip.SettingError{Setting: setting, Problem: fmt.Sprintf(format, args...)}
}

// Check finds what is wrong with the settings, without touching a device.
func Check(s config.IMU) error {
	if s.Driver == config.DriverIIO {
		return checkIIO(s)
	}
	switch {
	case s.Bus.Path == "":
		return wrong("imu.bus", `driver %q needs it: name an SPI port such as "/dev/spidev0.0", or an I2C bus such as "/dev/i2c-1"`, s.Driver)
	case s.Bus.IsSPI && cmp.Or(s.Address, s.GyroAddress) != 0:
		return wrong("imu.bus", "SPI has no addresses: leave out imu.address and imu.gyro_address, or name an I2C bus")
	case s.GyroBus.Path != "" && (!s.Bus.IsSPI || !s.GyroBus.IsSPI || s.GyroBus == s.Bus):
		return wrong("imu.gyro_bus", "it is the second chip select of a BMI088 on SPI, so it and imu.bus must be two SPI ports")
	case s.Driver != config.DriverAuto && modelOf(s.Driver) == nil:
		return wrong("imu.driver", "%q is no chip: docs/hardware.md lists them", s.Driver)
	case s.Driver != config.DriverAuto:
		return modelOf(s.Driver).check(s)
	case s.AcceptID != 0:
		return wrong("imu.accept_id", "it needs imu.driver to name the chip that the unknown one is to be taken for")
	}
	var first error
	for i := range models {
		err := models[i].check(s)
		if err == nil {
			return nil
		}
		first = cmp.Or(first, err)
	}
	return fmt.Errorf("no supported chip can meet these settings; for one, %w", first)
}

func checkIIO(s config.IMU) error {
	if s.DataReady.IsGPIO {
		return wrong("imu.data_ready", "the kernel has an IIO device's interrupt line: name it in the device tree, and not here")
	}
	_, err := iio.New("/", s.Device, s.Opts())
	return err
}

func (m *model) check(s config.IMU) error {
	switch {
	case s.Bus.IsSPI && m.onSPI == nil:
		return wrong("imu.bus", `the %s has no SPI: name an I2C bus such as "/dev/i2c-1"`, m.driver)
	case !s.Bus.IsSPI && m.onI2C == nil:
		return wrong("imu.bus", `the %s has no I2C: name an SPI port such as "/dev/spidev0.0"`, m.driver)
	case m.twoDies && s.Bus.IsSPI && s.GyroBus.Path == "":
		return wrong("imu.gyro_bus", `the %s's gyro has a chip select of its own: name its port, such as "/dev/spidev0.1"`, m.driver)
	case !m.twoDies && (s.GyroBus.Path != "" || s.GyroAddress != 0):
		return wrong("imu.driver", "the %s is one chip: leave out imu.gyro_bus and imu.gyro_address", m.driver)
	case m.maxGyroDegPerS > 0 && math.Round(s.GyroRangeRadPerS/geo.Degree) > m.maxGyroDegPerS:
		return wrong("imu.gyro_range", "the %s has no range beyond %g°/s: choose that or less", m.driver, m.maxGyroDegPerS)
	}
	// A constructor judges rate and ranges and makes no transfer, so buses that lead nowhere serve.
	w := wires{i2c: &i2ctest.Record{}, address: s.Address, gyroAddress: s.GyroAddress}
	if s.Bus.IsSPI {
		w = wires{spi: &spitest.Record{}, gyroSPI: &spitest.Record{}}
	}
	_, err := m.driverOn(w, s.Opts())
	return err
}
