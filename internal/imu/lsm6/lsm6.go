package lsm6

import (
	"time"

	"periph.io/x/conn/v3/i2c"
	"periph.io/x/conn/v3/spi"

	"navd/internal/imu"
	"navd/internal/imu/chip"
)

// Dev is one chip. It implements imu.Driver.
type Dev struct {
	bus   *chip.Bus
	opts  imu.Opts
	plan  chip.Plan
	setup chip.Setup
	part  chip.Part
	progress
}

// NewSPI returns a driver for the chip on a port.
func NewSPI(p spi.Port, opts imu.Opts) (*Dev, error) {
	bus, err := chip.OnSPI(p, wire)
	if err != nil {
		return nil, err
	}
	return newDev(bus, opts)
}

// NewI2C returns a driver for the chip at addr: 0x6A, for which 0 stands, or 0x6B.
func NewI2C(b i2c.Bus, addr uint16, opts imu.Opts) (*Dev, error) {
	return newDev(chip.OnI2C(b, addr, usualAddr), opts)
}

// ProbeSPI names the part on a port, and writes nothing.
func ProbeSPI(p spi.Port) (string, error) { return identity.ProbeSPI(p, wire) }

// ProbeI2C names the part at addr, and writes nothing.
func ProbeI2C(b i2c.Bus, addr uint16) (string, error) {
	return identity.Probe(chip.OnI2C(b, addr, usualAddr))
}

func newDev(bus *chip.Bus, opts imu.Opts) (*Dev, error) {
	plan, err := menu.Choose(opts)
	if err == nil {
		err = bus.Carry(&plan, 2*wordBytes)
	}
	if err != nil {
		return nil, err
	}
	bus.UseBanks(funcCfgAccess, 6)
	return &Dev{bus: bus, opts: opts, plan: plan, setup: setup(plan, bus.IsSPI(), opts.DataReady)}, nil
}

// setup leaves the gyro's filter alone: the fixed one cuts off near a third of the rate.
func setup(p chip.Plan, onSPI, dataReady bool) chip.Setup {
	rate := uint8(p.Rate.Code)
	s := chip.Setup{
		{Reg: ctrl3C, Value: softReset | autoIncrement, Ignore: chip.Command, Wait: resetWait},
		{Reg: ctrl3C, Value: blockUpdate | autoIncrement},
		{Reg: ctrl9XL, Value: i3cOff, Keep: ^uint8(i3cOff)},
	}
	if onSPI { // or traffic for another chip on the bus might be taken for I2C
		s = append(s, chip.Step{Reg: ctrl4C, Value: i2cOff})
	}
	if dataReady {
		s = append(s, chip.Step{Reg: counterBDR1, Value: readyPulsed}, chip.Step{Reg: int1Ctrl, Value: gyroReady})
	}
	settle := gyroStartWait + time.Duration(settleSamples/p.Rate.Hz*float64(time.Second))
	return append(s,
		chip.Step{Reg: ctrl1XL, Value: rate<<4 | p.Accel.Code<<2 | accelLowPass},
		chip.Step{Reg: ctrl2G, Value: rate<<4 | p.Gyro.Code, Wait: settle},
		chip.Step{Reg: fifoCtrl3, Value: rate<<4 | rate},
		chip.Step{Reg: fifoCtrl4, Value: fifoStream},
	)
}

// Start identifies, resets and sets up the chip.
func (d *Dev) Start() (info imu.Info, err error) {
	if d.part, err = identity.Identify(d.bus, d.opts.AcceptID); err != nil {
		return info, err
	}
	if d.part.ID == idDSO && d.plan.Gyro.Code == only4000Dps {
		return info, &chip.SettingError{Setting: "imu.gyro_range", Problem: "the LSM6DSO has no range beyond 2000 °/s: choose that or less"}
	}
	if err := d.setup.Apply(d.bus, chip.Sleeper(d.opts)); err != nil {
		return info, err
	}
	trim, err := d.bus.Byte(freqFine)
	if err != nil {
		return info, err
	}
	d.progress = progress{}
	info = d.plan.Info(d.part.Name, fifoWords/2-1, identity.Notes(d.part)...)
	info.RateHz = clockHz * (1 + trimPerLSB*float64(int8(trim))) / float64(int(1)<<(clockCode-d.plan.Rate.Code))
	return info, nil
}

// Check reports a chip that is gone or has lost its set-up.
func (d *Dev) Check() error {
	if err := identity.Confirm(d.bus, d.part); err != nil {
		return err
	}
	return d.setup.Check(d.bus)
}
