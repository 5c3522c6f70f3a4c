package mpu

import (
	"fmt"
	"slices"

	"periph.io/x/conn/v3/i2c"
	"periph.io/x/conn/v3/spi"

	"navd/internal/imu"
	"navd/internal/imu/chip"
	"navd/internal/imu/invensense"
)

// Model is a member of the family.
type Model int

// The models. An MPU-9255 runs as an MPU9250.
const (
	MPU6050 Model = iota
	MPU6500
	MPU9250
	mpu9255
)

var parts = []chip.Part{
	MPU6050: {ID: 0x68, Name: "MPU-6050"},
	MPU6500: {ID: 0x70, Name: "MPU-6500"},
	MPU9250: {ID: 0x71, Name: "MPU-9250"},
	mpu9255: {ID: 0x73, Name: "MPU-9255"},
}

// Dev is an imu.Driver.
type Dev struct{ *invensense.Core }

// NewSPI returns the driver of the chip on a port, which the user believes to be the given model.
func NewSPI(p spi.Port, believed Model, opts imu.Opts) (*Dev, error) {
	if believed == MPU6050 {
		return nil, &chip.SettingError{Setting: "imu.bus", Problem: "the MPU-6050 has no SPI: wire it to an I2C bus, such as /dev/i2c-1"}
	}
	bus, err := chip.OnSPI(p, onSPI)
	if err != nil {
		return nil, err
	}
	return newDev(bus, believed, opts)
}

// NewI2C returns the driver of the chip at addr, or at 0x68 if that is 0.
func NewI2C(b i2c.Bus, addr uint16, believed Model, opts imu.Opts) (*Dev, error) {
	return newDev(chip.OnI2C(b, addr, usualAddress), believed, opts)
}

// ProbeSPI reads only the identity, and returns the part's name.
func ProbeSPI(p spi.Port) (string, error) { return MPU6500.identity().ProbeSPI(p, onSPI) }

// ProbeI2C reads only the identity, and returns the part's name.
func ProbeI2C(b i2c.Bus, addr uint16) (string, error) {
	return MPU6050.identity().Probe(chip.OnI2C(b, addr, usualAddress))
}

// identity knows every part, and takes an accepted stranger for m.
func (m Model) identity() chip.Identity {
	return chip.Identity{Reg: whoAmI, Parts: slices.Concat(parts[m:], parts[:m])}
}

func newDev(bus *chip.Bus, believed Model, opts imu.Opts) (*Dev, error) {
	menu := invensense.Menu(parts[believed].Name, baseRateHz)
	core, err := invensense.New(bus, menu, believed.identity(), opts, func(part chip.Part, p *chip.Plan) invensense.Recipe {
		found := min(MPU9250, Model(slices.IndexFunc(parts, func(known chip.Part) bool { return known.Name == part.Name })))
		r := found.recipe(p, bus.IsSPI(), opts.DataReady)
		if found != believed {
			note := fmt.Sprintf("the chip answers 0x%02X: it is an %s, not an %s", part.ID, part.Name, menu.Part)
			if believed == MPU9250 {
				note += ", has no magnetometer, and runs as six-axis"
			}
			r.Notes = []string{note}
		}
		return r
	})
	if err != nil {
		return nil, err
	}
	return &Dev{core}, nil
}
