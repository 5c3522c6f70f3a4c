package icm20948

import (
	"periph.io/x/conn/v3/i2c"
	"periph.io/x/conn/v3/spi"

	"navd/internal/imu"
	"navd/internal/imu/chip"
	"navd/internal/imu/invensense"
)

// Dev is an imu.Driver.
type Dev struct{ *invensense.Core }

// NewSPI returns the driver of the chip on a port.
func NewSPI(p spi.Port, opts imu.Opts) (*Dev, error) {
	bus, err := chip.OnSPI(p, onSPI)
	if err != nil {
		return nil, err
	}
	return newDev(bus, opts)
}

// NewI2C returns the driver of the chip at addr, or at 0x68 if that is 0.
func NewI2C(b i2c.Bus, addr uint16, opts imu.Opts) (*Dev, error) {
	return newDev(chip.OnI2C(b, addr, usualAddress), opts)
}

// ProbeSPI reads only the identity, and returns the part's name.
func ProbeSPI(p spi.Port) (string, error) { return identity.ProbeSPI(p, onSPI) }

// ProbeI2C reads only the identity, and returns the part's name.
func ProbeI2C(b i2c.Bus, addr uint16) (string, error) {
	return identity.Probe(chip.OnI2C(b, addr, usualAddress))
}

func newDev(bus *chip.Bus, opts imu.Opts) (*Dev, error) {
	bus.UseBanks(regBankSel, bankShift)
	core, err := invensense.New(bus, menu, identity, opts, func(_ chip.Part, p *chip.Plan) invensense.Recipe {
		return invensense.Recipe{
			Setup: setupFor(p, bus.IsSPI(), opts.DataReady), Layout: layout, Mag: &invensense.AK09916, Master: master,
		}
	})
	if err != nil {
		return nil, err
	}
	return &Dev{core}, nil
}
