// Package mpuemu emulates the registers of an MPU-6050, an MPU-6500, and an MPU-9250 with
// its AK8963.
package mpuemu

import (
	"math"
	"time"

	"navd/internal/clock"
	"navd/internal/imu/emu"
	"navd/internal/imu/emu/auxbus"
)

// Model is a part, by its identity.
type Model uint8

// The parts. Many boards sold as an MPU-9250 carry an MPU-6500.
const (
	MPU6050 Model = 0x68
	MPU6500 Model = 0x70
	MPU9250 Model = 0x71
)

// Registers, by the data sheet's names.
const (
	smplrtDiv       = 0x19
	config          = 0x1A
	gyroConfig      = 0x1B
	accelConfig     = 0x1C
	fifoEn          = 0x23
	i2cMstStatus    = 0x36
	intPinCfg       = 0x37
	intEnable       = 0x38
	intStatus       = 0x3A
	accelOut        = 0x3B
	tempOut         = 0x41
	gyroOut         = 0x43
	extSensData     = 0x49
	extSensEnd      = extSensData + 24
	signalPathReset = 0x68
	userCtrl        = 0x6A
	pwrMgmt1        = 0x6B
	pwrMgmt2        = 0x6C
	fifoCount       = 0x72
	fifoRW          = 0x74
	whoAmI          = 0x75
)

const (
	resetWait = 100 * time.Millisecond
	startUp   = 35 * time.Millisecond // of the gyro, which reads zero until then
)

var gyroCountsPerDegree = [4]float64{131, 65.5, 32.8, 16.4}

// Chip is one of the parts, at 0x68 on I2C.
type Chip struct {
	*emu.Device
	model  Model
	bench  *emu.Bench
	ticker *emu.Ticker
	master auxbus.Master
	regs   emu.Bank
	fifo   emu.FIFO
	valid  clock.Mono
}

// New puts a chip on a bench.
func New(b *emu.Bench, model Model) *Chip {
	c := &Chip{bench: b, model: model}
	r := &c.regs
	c.Device = b.Attach(&emu.Device{
		Name:    map[Model]string{MPU6050: "MPU-6050", MPU6500: "MPU-6500", MPU9250: "MPU-9250"}[model],
		Address: 0x68, Read: c.read, Write: c.write, MaxSPIHz: maxSPIHz,
		Listens: func(bus emu.Bus) bool {
			if bus == emu.SPI {
				return model != MPU6050
			}
			return !r.Has(userCtrl, 0x10)
		},
	})
	c.master = auxbus.Master{In: &r[0x35], Status: &r[i2cMstStatus], DelayCtrl: &r[0x67], External: r[extSensData:extSensEnd]}
	for i := range 4 {
		s := r[0x25+3*i:]
		c.master.Slaves[i] = auxbus.Slave{Addr: &s[0], Reg: &s[1], Ctrl: &s[2], Out: &r[0x63+i]}
	}
	c.master.Slaves[4] = auxbus.Slave{Addr: &r[0x31], Reg: &r[0x32], Out: &r[0x33], Ctrl: &r[0x34]}
	if model == MPU9250 {
		c.master.Compass = auxbus.NewCompass(b, auxbus.AK8963, func() bool { return r.Has(intPinCfg, 0x02) && !r.Has(userCtrl, 0x20) })
	}
	c.ticker = b.NewTicker(0, c.sample)
	b.Mount(func() {
		if c.reset(); model == MPU9250 {
			c.master.Compass.Reset()
		}
	}, resetWait)
	return c
}

// maxSPIHz allows the fast clock only for reading data, interrupt status and the FIFO.
func maxSPIHz(reg uint8, read bool) float64 {
	if read && (reg >= intStatus && reg < extSensEnd || reg >= fifoCount && reg <= fifoRW) {
		return 20e6
	}
	return 1e6
}

func (c *Chip) reset() {
	c.fifo.Clear()
	if c.regs = (emu.Bank{pwrMgmt1: 0x01}); c.model == MPU6050 {
		c.regs[pwrMgmt1] = 0x40
	}
	c.valid = c.bench.After(resetWait)
	c.ticker.Run(c.rateHz())
}

func (c *Chip) rateHz() float64 {
	r := &c.regs
	filter, divider := r[config]&7, 1+float64(r[smplrtDiv])
	switch {
	case r.Has(pwrMgmt1, 0x40) || r.Has(pwrMgmt1, 0x07):
		return 0
	case c.model != MPU6050 && r[gyroConfig]&3 != 0:
		return 32000
	case filter != 0 && filter != 7:
		return 1000 / divider
	case c.model == MPU6050:
		return 8000 / divider
	}
	return 8000
}

func (c *Chip) read(reg uint8) (value, next uint8) {
	switch reg {
	case whoAmI:
		return uint8(c.bench.Identity(uint16(c.model))), reg + 1
	case i2cMstStatus, intStatus:
		return c.regs.Take(reg), reg + 1
	case fifoCount:
		emu.BigEndian.Put(c.regs[reg:], int32(c.fifo.Len()))
	case fifoRW:
		return c.fifo.Pop(0xFF), reg
	}
	return c.regs[reg], reg + 1
}

func (c *Chip) write(reg, v uint8) {
	r := &c.regs
	switch {
	case reg == i2cMstStatus || reg >= intStatus && reg < extSensEnd || reg == whoAmI:
		c.bench.Violate("%s: register %#02x cannot be written", c.Name, reg)
	case reg == pwrMgmt1 && v&0x80 != 0:
		c.reset()
		c.Hold(resetWait, "a reset")
	case reg == signalPathReset:
		c.valid = c.bench.After(resetWait)
	case reg == userCtrl:
		if r[reg] = v &^ 0x07; v&0x04 != 0 {
			c.fifo.Clear()
		}
	default:
		if reg == pwrMgmt1 && r.Has(reg, 0x40) {
			c.valid = c.bench.After(startUp)
		}
		r[reg] = v
		c.ticker.Run(c.rateHz())
	}
}

func (c *Chip) sample() {
	r, s := &c.regs, c.bench.Sense()
	if r[pwrMgmt2]&0x38 == 0 {
		emu.Quantize16(s.AccelMPerS2, emu.G/float64(int(16384)>>(r[accelConfig]>>3&3))).Put(r[accelOut:], emu.BigEndian)
	}
	if r[pwrMgmt2]&0x07 == 0 && !c.bench.Before(c.valid) {
		emu.Quantize16(s.GyroRadPerS, emu.Degree/gyroCountsPerDegree[r[gyroConfig]>>3&3]).Put(r[gyroOut:], emu.BigEndian)
	}
	temperature := (s.TempC - 21) * 333.87
	if c.model == MPU6050 {
		temperature = (s.TempC - 36.53) * 340
	}
	emu.BigEndian.Put(r[tempOut:], int32(math.Round(temperature)))
	if r.Has(userCtrl, 0x20) {
		c.master.Cycle()
	}
	if r[intStatus] |= 0x01; r.Has(intEnable, 0x01) {
		c.bench.Edge()
	}
	if r.Has(userCtrl, 0x40) {
		c.queue()
	}
}

// queue copies the chosen registers into the FIFO, in the order of their addresses.
func (c *Chip) queue() {
	r := &c.regs
	for _, f := range [...]struct{ bit, reg, n uint8 }{
		{0x08, accelOut, 6}, {0x80, tempOut, 2}, {0x40, gyroOut, 2}, {0x20, gyroOut + 2, 2}, {0x10, gyroOut + 4, 2},
	} {
		if r.Has(fifoEn, f.bit) {
			c.push(r[f.reg : f.reg+f.n])
		}
	}
	for i := range 3 {
		if r.Has(fifoEn, 1<<i) {
			c.push(c.master.Data(i))
		}
	}
}

func (c *Chip) push(data []byte) {
	r := &c.regs
	size, stops := 512, r.Has(config, 0x40)
	if c.model == MPU6050 {
		size, stops = 1024, false
	}
	if c.fifo.PushWithin(data, size, stops) && r.Has(intEnable, 0x10) {
		r[intStatus] |= 0x10
	}
}
