// Package icm20948emu emulates the registers of an ICM-20948 and its AK09916.
package icm20948emu

import (
	"math"
	"time"

	"navd/internal/clock"
	"navd/internal/imu/emu"
	"navd/internal/imu/emu/auxbus"
)

// Registers, by the data sheet's names.
const (
	whoAmI       = 0x00 // bank 0
	userCtrl     = 0x03
	lpConfig     = 0x05
	pwrMgmt1     = 0x06
	pwrMgmt2     = 0x07
	intPinCfg    = 0x0F
	intEnable1   = 0x11
	intEnable2   = 0x12
	i2cMstStatus = 0x17
	intStatus1   = 0x1A
	intStatus2   = 0x1B
	accelOut     = 0x2D
	gyroOut      = 0x33
	tempOut      = 0x39
	extSensData  = 0x3B
	fifoEn1      = 0x66
	fifoEn2      = 0x67
	fifoRst      = 0x68
	fifoMode     = 0x69
	fifoCount    = 0x70
	fifoRW       = 0x72
	regBankSel   = 0x7F

	gyroSmplrtDiv  = 0x00 // bank 2
	gyroConfig1    = 0x01
	accelSmplrtDiv = 0x10
	accelConfig    = 0x14
)

const (
	fifoBytes = 512
	resetWait = 100 * time.Millisecond
	startUp   = 35 * time.Millisecond // of the gyro, which reads zero until then
)

var gyroCountsPerDegree = [4]float64{131, 65.5, 32.8, 16.4}

// Chip is an ICM-20948, at 0x68 on I2C.
type Chip struct {
	*emu.Device
	bench  *emu.Bench
	ticker *emu.Ticker
	master auxbus.Master
	banks  [4]emu.Bank
	bank   uint8
	fifo   emu.FIFO
	valid  clock.Mono
}

// New puts the chip on a bench.
func New(b *emu.Bench) *Chip {
	c := &Chip{bench: b}
	r, m := &c.banks[0], &c.banks[3]
	c.Device = b.Attach(&emu.Device{
		Name: "ICM-20948", Address: 0x68, Read: c.read, Write: c.write,
		MaxSPIHz: func(uint8, bool) float64 { return 7e6 },
		Listens:  func(bus emu.Bus) bool { return bus == emu.SPI || !r.Has(userCtrl, 0x10) },
	})
	c.master = auxbus.Master{
		Compass: auxbus.NewCompass(b, auxbus.AK09916, func() bool { return r.Has(intPinCfg, 0x02) && !r.Has(userCtrl, 0x20) }),
		In:      &m[0x17], Status: &r[i2cMstStatus], DelayCtrl: &m[0x02], External: r[extSensData : extSensData+24],
	}
	for i := range c.master.Slaves {
		s := m[0x03+4*i:]
		c.master.Slaves[i] = auxbus.Slave{Addr: &s[0], Reg: &s[1], Ctrl: &s[2], Out: &s[3]}
	}
	c.ticker = b.NewTicker(0, c.sample)
	b.Mount(func() { c.reset(); c.master.Compass.Reset() }, resetWait)
	return c
}

func (c *Chip) reset() {
	c.ticker.Run(0)
	c.fifo.Clear()
	c.bank, c.banks = 0, [4]emu.Bank{{lpConfig: 0x40, pwrMgmt1: 0x41}, 2: {gyroConfig1: 0x01, accelConfig: 0x01}}
}

func (c *Chip) read(reg uint8) (value, next uint8) {
	r := &c.banks[c.bank]
	switch {
	case reg == regBankSel:
		return c.bank << 4, reg + 1
	case c.bank != 0:
	case reg == whoAmI:
		return uint8(c.bench.Identity(0xEA)), reg + 1
	case reg >= i2cMstStatus && reg <= intStatus2:
		return r.Take(reg), reg + 1
	case reg == fifoCount:
		emu.BigEndian.Put(r[reg:], int32(c.fifo.Len()))
	case reg == fifoRW:
		return c.fifo.Pop(0xFF), reg
	}
	return r[reg], reg + 1
}

func (c *Chip) write(reg, v uint8) {
	r := &c.banks[0]
	switch {
	case reg == regBankSel && v&^0x30 == 0:
		c.bank = v >> 4
	case reg == regBankSel:
		c.bench.Violate("%s: the bank belongs in bits 5:4, not in %#02x", c.Name, v)
	case c.bank != 0:
		c.banks[c.bank][reg] = v
	case reg < userCtrl || reg > 0x13 && reg < fifoEn1:
		c.bench.Violate("%s: bank 0 register %#02x cannot be written", c.Name, reg)
	case reg == pwrMgmt1 && v&0x80 != 0:
		c.reset()
		c.Hold(resetWait, "a reset")
	case reg == userCtrl:
		r[reg] = v &^ 0x0E // the resets clear themselves
	default:
		if reg == pwrMgmt1 && r.Has(reg, 0x40) {
			c.valid = c.bench.After(startUp)
		}
		if r[reg] = v; r.Has(fifoRst, 0x01) {
			c.fifo.Clear()
		}
	}
	if hz, _ := c.ratesHz(); r.Has(pwrMgmt1, 0x40) || r.Has(pwrMgmt1, 0x07) {
		c.ticker.Run(0)
	} else {
		c.ticker.Run(hz)
	}
}

func (c *Chip) ratesHz() (gyro, accel float64) {
	r := &c.banks[2]
	gyro, accel = 9000, 4500
	if r.Has(gyroConfig1, 0x01) {
		gyro = 1125 / (1 + float64(r[gyroSmplrtDiv]))
	}
	if r.Has(accelConfig, 0x01) {
		accel = 1125 / (1 + 256*float64(r[accelSmplrtDiv]&0x0F) + float64(r[accelSmplrtDiv+1]))
	}
	return gyro, accel
}

func (c *Chip) sample() {
	r, config, s := &c.banks[0], &c.banks[2], c.bench.Sense()
	if r[pwrMgmt2]&0x38 == 0 {
		emu.Quantize16(s.AccelMPerS2, emu.G/float64(int(16384)>>(config[accelConfig]>>1&3))).Put(r[accelOut:], emu.BigEndian)
	}
	if r[pwrMgmt2]&0x07 == 0 && !c.bench.Before(c.valid) {
		emu.Quantize16(s.GyroRadPerS, emu.Degree/gyroCountsPerDegree[config[gyroConfig1]>>1&3]).Put(r[gyroOut:], emu.BigEndian)
	}
	emu.BigEndian.Put(r[tempOut:], int32(math.Round((s.TempC-21)*333.87)))
	if r.Has(userCtrl, 0x20) {
		c.master.Cycle()
	}
	if r[intStatus1] = 0x01; r.Has(intEnable1, 0x01) {
		c.bench.Edge()
	}
	if r.Has(userCtrl, 0x40) && !r.Has(fifoRst, 0x01) {
		c.queue()
	}
}

// queue copies the chosen registers into the FIFO, in the order of their addresses.
func (c *Chip) queue() {
	r := &c.banks[0]
	if gyro, accel := c.ratesHz(); gyro != accel && r.Has(fifoEn2, 0x1E) {
		c.bench.Violate("%s: the FIFO mixes a gyro at %g Hz with an accelerometer at %g Hz", c.Name, gyro, accel)
	}
	for _, f := range [...]struct{ bit, reg, n uint8 }{
		{0x10, accelOut, 6}, {0x02, gyroOut, 2}, {0x04, gyroOut + 2, 2}, {0x08, gyroOut + 4, 2}, {0x01, tempOut, 2},
	} {
		if r.Has(fifoEn2, f.bit) {
			c.push(r[f.reg : f.reg+f.n])
		}
	}
	for i := range 4 {
		if r.Has(fifoEn1, 1<<i) {
			c.push(c.master.Data(i))
		}
	}
}

func (c *Chip) push(data []byte) {
	if r := &c.banks[0]; c.fifo.PushWithin(data, fifoBytes, r.Has(fifoMode, 0x01)) && r.Has(intEnable2, 0x01) {
		r[intStatus2] = 0x01
	}
}
