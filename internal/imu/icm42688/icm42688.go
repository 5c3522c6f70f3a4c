package icm42688

import (
	"periph.io/x/conn/v3/i2c"
	"periph.io/x/conn/v3/spi"

	"navd/internal/imu"
	"navd/internal/imu/chip"
)

// Dev is an imu.Driver.
type Dev struct {
	bus   *chip.Bus
	opts  imu.Opts
	plan  chip.Plan
	setup chip.Setup
	part  chip.Part
	fifo  fifo
}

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
	plan, err := menu.Choose(opts)
	if err != nil {
		return nil, err
	}
	if err := bus.Carry(&plan, packetBytes); err != nil {
		return nil, err
	}
	bus.UseBanks(regBankSel, 0)
	return &Dev{bus: bus, opts: opts, plan: plan, setup: setupFor(&plan, bus.IsSPI(), opts.DataReady)}, nil
}

// Start implements imu.Driver.
func (d *Dev) Start() (info imu.Info, err error) {
	if d.part, err = identity.Identify(d.bus, d.opts.AcceptID); err != nil {
		return imu.Info{}, err
	}
	sleep := chip.Sleeper(d.opts)
	if err := reset.Apply(d.bus, sleep); err != nil {
		return imu.Info{}, err
	}
	if err := d.setup.Apply(d.bus, sleep); err != nil {
		return imu.Info{}, err
	}
	// The first count after a reset is wrong, and the flags are those of the start-up.
	if _, _, err := d.status(); err != nil {
		return imu.Info{}, err
	}
	if err := d.flush(); err != nil {
		return imu.Info{}, err
	}
	d.fifo = fifo{}
	return d.plan.Info(d.part.Name, fifoPackets, identity.Notes(d.part)...), nil
}

// Check implements imu.Driver.
func (d *Dev) Check() error {
	if err := identity.Confirm(d.bus, d.part); err != nil {
		return err
	}
	return d.setup.Check(d.bus)
}
