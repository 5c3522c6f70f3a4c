package devices

import (
	"periph.io/x/conn/v3/i2c"
	"periph.io/x/conn/v3/spi"

	"navd/internal/imu"
	"navd/internal/imu/adis16470"
	"navd/internal/imu/bmi088"
	"navd/internal/imu/icm20948"
	"navd/internal/imu/icm42688"
	"navd/internal/imu/lsm6"
	"navd/internal/imu/mpu"
)

// wires is how a chip is reached: by spi, or else by i2c. An address of 0 is the chip's usual one.
type wires struct {
	spi, gyroSPI         spi.Port
	i2c                  i2c.Bus
	address, gyroAddress uint16
}

// model is one value of imu.driver. The functions for a bus that the chip lacks are nil.
type model struct {
	driver    string
	part      string   // how the names begin that its probes give for it; empty for all
	addresses []uint16 // on I2C
	twoDies   bool     // the gyro has a chip select or an address of its own

	// maxGyroDegPerS, if set, is a limit that the family's driver knows only once it has met the chip.
	maxGyroDegPerS float64

	onSPI, onI2C func(wires, imu.Opts) (imu.Driver, error)
	probeSPI     func(spi.Port) (string, error)
	probeI2C     func(i2c.Bus, uint16) (string, error)
}

var (
	invenSenseAddresses = []uint16{0x68, 0x69}
	stAddresses         = []uint16{0x6A, 0x6B}
	boschAccelAddresses = []uint16{0x18, 0x19}
)

// models is in the order of probing. Register 0x75 is read before register 0, where an MPU keeps
// a factory value that may look like any identity. The ADIS16470 is last, since the other chips
// take its read for a write.
var models = []model{
	{
		driver: "icm42688", addresses: invenSenseAddresses, probeSPI: icm42688.ProbeSPI, probeI2C: icm42688.ProbeI2C,
		onSPI: func(w wires, o imu.Opts) (imu.Driver, error) { return icm42688.NewSPI(w.spi, o) },
		onI2C: func(w wires, o imu.Opts) (imu.Driver, error) { return icm42688.NewI2C(w.i2c, w.address, o) },
	},
	mpuModel("mpu6050", "MPU-60", mpu.MPU6050),
	mpuModel("mpu6500", "MPU-65", mpu.MPU6500),
	mpuModel("mpu9250", "MPU-92", mpu.MPU9250),
	{
		driver: "icm20948", addresses: invenSenseAddresses, probeSPI: icm20948.ProbeSPI, probeI2C: icm20948.ProbeI2C,
		onSPI: func(w wires, o imu.Opts) (imu.Driver, error) { return icm20948.NewSPI(w.spi, o) },
		onI2C: func(w wires, o imu.Opts) (imu.Driver, error) { return icm20948.NewI2C(w.i2c, w.address, o) },
	},
	stModel("ism330dhcx", "ISM330", 4000),
	stModel("lsm6dso", "LSM6", 2000),
	{
		driver: "bmi088", addresses: boschAccelAddresses, twoDies: true, probeSPI: bmi088.ProbeSPI, probeI2C: bmi088.ProbeI2C,
		onSPI: func(w wires, o imu.Opts) (imu.Driver, error) { return bmi088.NewSPI(w.spi, w.gyroSPI, o) },
		onI2C: func(w wires, o imu.Opts) (imu.Driver, error) {
			return bmi088.NewI2C(w.i2c, w.address, w.gyroAddress, o)
		},
	},
	{
		driver: "adis16470", probeSPI: adis16470.ProbeSPI,
		onSPI: func(w wires, o imu.Opts) (imu.Driver, error) { return adis16470.NewSPI(w.spi, o) },
	},
}

func mpuModel(driver, part string, believed mpu.Model) model {
	m := model{
		driver: driver, part: part, addresses: invenSenseAddresses, probeI2C: mpu.ProbeI2C,
		onI2C: func(w wires, o imu.Opts) (imu.Driver, error) { return mpu.NewI2C(w.i2c, w.address, believed, o) },
	}
	if believed != mpu.MPU6050 {
		m.probeSPI = mpu.ProbeSPI
		m.onSPI = func(w wires, o imu.Opts) (imu.Driver, error) { return mpu.NewSPI(w.spi, believed, o) }
	}
	return m
}

func stModel(driver, part string, maxGyroDegPerS float64) model {
	return model{
		driver: driver, part: part, addresses: stAddresses, maxGyroDegPerS: maxGyroDegPerS,
		probeSPI: lsm6.ProbeSPI, probeI2C: lsm6.ProbeI2C,
		onSPI: func(w wires, o imu.Opts) (imu.Driver, error) { return lsm6.NewSPI(w.spi, o) },
		onI2C: func(w wires, o imu.Opts) (imu.Driver, error) { return lsm6.NewI2C(w.i2c, w.address, o) },
	}
}

func (m *model) driverOn(w wires, opts imu.Opts) (imu.Driver, error) {
	if w.spi != nil {
		return m.onSPI(w, opts)
	}
	return m.onI2C(w, opts)
}
