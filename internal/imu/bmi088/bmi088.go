package bmi088

import (
	"fmt"
	"math"
	"time"

	"periph.io/x/conn/v3/i2c"
	"periph.io/x/conn/v3/spi"

	"navd/internal/imu"
	"navd/internal/imu/chip"
)

// Dev is one BMI088. It implements imu.Driver.
type Dev struct {
	accel, gyro die
	opts        imu.Opts
	plan        chip.Plan
	nominalStep float64 // accelerometer samples for each of the gyro's
	progress
}

// die is one of the part's two chips.
type die struct {
	*chip.Bus
	part  chip.Part
	setup chip.Setup
}

// NewSPI returns a driver for the part on two chip selects.
func NewSPI(accel, gyro spi.Port, opts imu.Opts) (*Dev, error) {
	a, err := chip.OnSPI(accel, accelWire)
	if err != nil {
		return nil, err
	}
	g, err := chip.OnSPI(gyro, gyroWire)
	if err != nil {
		return nil, err
	}
	return newDev(a, g, opts)
}

// NewI2C returns a driver for the part with its accelerometer at 0x18 or 0x19 and its gyro
// at 0x68 or 0x69. Zero stands for the first of each.
func NewI2C(b i2c.Bus, accelAddr, gyroAddr uint16, opts imu.Opts) (*Dev, error) {
	return newDev(chip.OnI2C(b, accelAddr, usualAccelAddr), chip.OnI2C(b, gyroAddr, usualGyroAddr), opts)
}

// ProbeSPI names the part whose accelerometer is on a port, and writes nothing.
func ProbeSPI(accel spi.Port) (string, error) {
	bus, err := chip.OnSPI(accel, accelWire)
	if err == nil {
		err = enterSPI(bus)
	}
	if err != nil {
		return "", err
	}
	return accelIdentity.Probe(bus)
}

// ProbeI2C names the part whose accelerometer is at an address, and writes nothing.
func ProbeI2C(b i2c.Bus, accelAddr uint16) (string, error) {
	return accelIdentity.Probe(chip.OnI2C(b, accelAddr, usualAccelAddr))
}

// enterSPI spends the transfer that takes the accelerometer out of I2C mode.
func enterSPI(accel *chip.Bus) (err error) {
	if accel.IsSPI() {
		_, err = accel.Byte(accChipID)
	}
	return err
}

func newDev(accel, gyro *chip.Bus, opts imu.Opts) (*Dev, error) {
	plan, err := menu.Choose(opts)
	if err != nil {
		return nil, err
	}
	accelRate := accelRates[plan.Rate.Hz]
	d := &Dev{accel: die{Bus: accel}, gyro: die{Bus: gyro}, opts: opts, plan: plan, nominalStep: accelRate.Hz / plan.Rate.Hz}
	if err := accel.Carry(&d.plan, gyroFrameBytes+int(math.Ceil(d.nominalStep*accFrameBytes))); err != nil {
		return nil, err
	}
	d.accel.setup = chip.Setup{
		{Reg: accPwrConf, Value: accActive, Wait: accPowerWait},
		{Reg: accPwrCtrl, Value: accOn, Wait: accPowerWait},
		{Reg: accConf, Value: accNormalFilter | uint8(accelRate.Code), Wait: writeWait},
		{Reg: accRange, Value: plan.Accel.Code, Ignore: accRangeUnused, Wait: writeWait},
		{Reg: accFIFOConfig0, Value: accStream, Wait: writeWait},
		{Reg: accFIFOConfig1, Value: accToFIFO, Wait: writeWait},
	}
	d.gyro.setup = chip.Setup{
		{Reg: gyroRange, Value: plan.Gyro.Code, Wait: writeWait},
		{Reg: gyroBandwidth, Value: uint8(plan.Rate.Code), Ignore: gyroStuckBit, Wait: writeWait},
		{Reg: gyroFIFOConfig1, Value: gyroStream, Wait: writeWait},
	}
	if opts.DataReady {
		d.gyro.setup = append(d.gyro.setup,
			chip.Step{Reg: gyroPinConf, Value: int3PushHigh, Keep: ^uint8(int3Bits), Wait: writeWait},
			chip.Step{Reg: gyroPinMap, Value: readyOnInt3, Wait: writeWait},
			chip.Step{Reg: gyroIntCtrl, Value: gyroReadyOn, Wait: writeWait},
		)
	}
	return d, nil
}

// Start identifies, resets and sets up both chips.
func (d *Dev) Start() (imu.Info, error) {
	sleep := chip.Sleeper(d.opts)
	if err := d.identify(); err != nil {
		return imu.Info{}, err
	}
	if err := d.reset(sleep); err != nil {
		return imu.Info{}, err
	}
	for _, c := range []die{d.accel, d.gyro} {
		if err := c.setup.Apply(c.Bus, sleep); err != nil {
			return imu.Info{}, err
		}
	}
	sleep(filterFillWait)
	if _, err := d.flush(); err != nil {
		return imu.Info{}, err
	}
	holds := min(gyroFIFOFrames, int(float64(accFIFOBytes/accFrameBytes)/d.nominalStep)) - 2 // the clocks may differ
	notes := append(accelIdentity.Notes(d.accel.part), gyroIdentity.Notes(d.gyro.part)...)
	return d.plan.Info(d.accel.part.Name, holds, notes...), nil
}

func (d *Dev) identify() (err error) {
	if err := enterSPI(d.accel.Bus); err != nil {
		return err
	}
	if d.accel.part, err = accelIdentity.Identify(d.accel.Bus, d.opts.AcceptID); err != nil {
		return err
	}
	if d.gyro.part, err = gyroIdentity.Identify(d.gyro.Bus, d.opts.AcceptID); err != nil {
		return fmt.Errorf("the accelerometer answers, but not the gyro (imu.gyro_bus, imu.gyro_address): %w", err)
	}
	return nil
}

func (d *Dev) reset(sleep func(time.Duration)) error {
	if err := d.accel.Write(accCommand, softReset); err != nil {
		return err
	}
	sleep(accResetWait)
	// On I2C this write may succeed unacknowledged. A true failure shows in the next.
	if err := d.gyro.Write(gyroSoftReset, softReset); err != nil && d.gyro.IsSPI() {
		return err
	}
	sleep(gyroResetWait)
	return enterSPI(d.accel.Bus)
}

// Check reports a chip that is gone or has lost its set-up.
func (d *Dev) Check() error {
	if err := d.accel.check(accelIdentity); err != nil {
		return err
	}
	return d.gyro.check(gyroIdentity)
}

func (c die) check(id chip.Identity) error {
	if err := id.Confirm(c.Bus, c.part); err != nil {
		return err
	}
	return c.setup.Check(c.Bus)
}
