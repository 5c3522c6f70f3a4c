// Package lsm6emu emulates the registers of an ISM330DHCX or an LSM6DSO.
package lsm6emu

import (
	"math"
	"math/bits"
	"time"

	"navd/internal/clock"
	"navd/internal/imu/emu"
)

// Model is a part, by its identity.
type Model uint8

// The parts.
const (
	ISM330DHCX Model = 0x6B
	LSM6DSO    Model = 0x6C
)

// Registers, by the data sheet's names.
const (
	funcCfgAccess    = 0x01
	pinCtrl          = 0x02
	fifoCtrl3        = 0x09
	fifoCtrl4        = 0x0A
	counterBDRReg1   = 0x0B
	int1Ctrl         = 0x0D
	int2Ctrl         = 0x0E
	whoAmI           = 0x0F
	ctrl1XL          = 0x10
	ctrl2G           = 0x11
	ctrl3C           = 0x12
	ctrl4C           = 0x13
	ctrl9XL          = 0x18
	ctrl10C          = 0x19
	statusReg        = 0x1E
	outTemp          = 0x20
	outG             = 0x22
	outA             = 0x28
	fifoStatus1      = 0x3A
	fifoStatus2      = 0x3B
	timestamp0       = 0x40
	internalFreqFine = 0x63
	fifoDataOutTag   = 0x78
	fifoDataOutEnd   = 0x7E
)

// Tags of FIFO words.
const (
	tagGyro = 1 + iota
	tagAccel
	tagTemp
	tagTime
)

const (
	wordBytes = 7
	fifoWords = 512
	topCode   = 10
	topRateHz = 20000.0 / 3
	bootWait  = 10 * time.Millisecond

	// A sensor's output saturates at limit. The counts above it mark samples that have not
	// settled, if the host asks for that; otherwise those read zero.
	limit       = 0x7FFC
	gyroSettle  = 70 * time.Millisecond
	accelSettle = 10 * time.Millisecond
)

var accelMilliGPerCount = [4]float64{0.061, 0.488, 0.122, 0.244}

// Chip is one of the parts, at 0x6A on I2C.
type Chip struct {
	*emu.Device
	model                 Model
	bench                 *emu.Bench
	ticker                *emu.Ticker
	regs                  emu.Bank
	fifo                  emu.FIFO
	overrun               uint8 // bits of FIFO_STATUS2
	slot                  int
	gyroValid, accelValid clock.Mono
}

// New puts a chip on a bench.
func New(b *emu.Bench, model Model) *Chip {
	c := &Chip{bench: b, model: model}
	c.Device = b.Attach(&emu.Device{
		Name:    map[Model]string{ISM330DHCX: "ISM330DHCX", LSM6DSO: "LSM6DSO"}[model],
		Address: 0x6A, MaxI2CHz: 1e6, Read: c.read, Write: c.write,
		MaxSPIHz: func(uint8, bool) float64 { return 10e6 },
		Listens:  func(bus emu.Bus) bool { return bus == emu.SPI || !c.regs.Has(ctrl4C, 0x04) },
	})
	c.ticker = b.NewTicker(0, c.sample)
	b.Mount(c.reset, bootWait)
	return c
}

func (c *Chip) reset() {
	c.ticker.Run(0)
	c.fifo.Clear()
	c.regs, c.overrun = emu.Bank{pinCtrl: 0x3F, ctrl3C: 0x04, ctrl9XL: 0xE0}, 0
}

func (c *Chip) putTime(to []byte) {
	if t := int32(c.bench.Ticks(40e3)); c.regs.Has(ctrl10C, 0x20) {
		emu.LittleEndian.Put(to, t)
		emu.LittleEndian.Put(to[2:], t>>16)
	}
}

func (c *Chip) read(reg uint8) (value, next uint8) {
	r, words := &c.regs, c.fifo.Len()/wordBytes
	switch next = reg + r[ctrl3C]>>2&1; reg {
	case whoAmI:
		return uint8(c.bench.Identity(uint16(c.model))), next
	case outA + 1:
		r[statusReg] &^= 0x01
	case outG + 1:
		r[statusReg] &^= 0x02
	case fifoStatus1:
		r[reg] = uint8(words)
	case fifoStatus2:
		r[reg] = uint8(words>>8) | c.overrun
		c.overrun &^= 0x08
	case timestamp0:
		c.putTime(r[reg:])
	case internalFreqFine:
		r[reg] = uint8(int(math.Round(c.bench.RateError() / 0.0015)))
	case fifoDataOutTag:
		for i := range uint8(wordBytes) {
			r[reg+i] = c.fifo.Pop(0)
		}
		c.overrun &^= 0x60
	case fifoDataOutEnd:
		next = fifoDataOutTag
	}
	return r[reg], next
}

func (c *Chip) write(reg, v uint8) {
	r := &c.regs
	switch {
	case reg == whoAmI, reg > ctrl10C && reg < timestamp0, reg == internalFreqFine, reg >= fifoDataOutTag,
		reg == funcCfgAccess && v != 0, (reg == ctrl1XL || reg == ctrl2G) && v>>4 > topCode,
		reg == ctrl2G && v&1 != 0 && c.model != ISM330DHCX, reg == ctrl3C && v&0x81 == 0x81:
		c.bench.Violate("%s: register %#02x cannot take %#02x", c.Name, reg, v)
		return
	case reg == ctrl3C && v&0x01 != 0:
		c.reset()
		c.Hold(50*time.Microsecond, "a reset")
		return
	case reg == ctrl3C && v&0x80 != 0:
		v &^= 0x80
		c.Hold(bootWait, "a reboot")
	case reg == ctrl1XL && r[reg]>>4 == 0:
		c.accelValid = c.bench.After(accelSettle)
	case reg == ctrl2G && r[reg]>>4 == 0:
		c.gyroValid = c.bench.After(gyroSettle)
	case reg == fifoCtrl4 && v&7 == 0:
		c.fifo.Clear()
		c.overrun = 0
	}
	if r[reg] = v; c.rateCode() == 0 {
		c.ticker.Run(0)
	} else {
		c.ticker.Run(math.Ldexp(topRateHz, int(c.rateCode())-topCode))
	}
}

// rateCode is that of the faster sensor.
func (c *Chip) rateCode() uint8 { return max(c.regs[ctrl1XL], c.regs[ctrl2G]) >> 4 }

// due reports whether something that runs at a rate code falls in this slot.
func (c *Chip) due(code uint8) bool {
	return code != 0 && c.slot%(1<<(c.rateCode()-min(code, c.rateCode()))) == 0
}

func (c *Chip) gyroLSB() float64 {
	switch v := c.regs[ctrl2G]; {
	case v&1 != 0:
		return 0.14 * emu.Degree
	case v&2 != 0:
		return 0.004375 * emu.Degree
	default:
		return math.Ldexp(0.00875*emu.Degree, int(v>>2&3))
	}
}

func (c *Chip) sample() {
	r, s := &c.regs, c.bench.Sense()
	c.slot++
	if every := [4]int{0, 1, 8, 32}[r[fifoCtrl4]>>6]; every != 0 && c.slot%every == 0 && r.Has(ctrl10C, 0x20) {
		var word [6]byte
		c.putTime(word[:])
		c.queue(tagTime, word[:])
	}
	if c.due(r[ctrl2G] >> 4) {
		c.output(tagGyro, outG, 0x02, r[fifoCtrl3]>>4, c.gyroValid, emu.Quantize(s.GyroRadPerS, c.gyroLSB(), -limit, limit))
	}
	if c.due(r[ctrl1XL] >> 4) {
		lsb := accelMilliGPerCount[r[ctrl1XL]>>2&3] * emu.G / 1000
		c.output(tagAccel, outA, 0x01, r[fifoCtrl3]&15, c.accelValid, emu.Quantize(s.AccelMPerS2, lsb, -limit, limit))
	}
	emu.LittleEndian.Put(r[outTemp:], int32(math.Round((s.TempC-25)*256)))
	if c.due([4]uint8{0, 1, 1, 3}[r[fifoCtrl4]>>4&3]) {
		c.queue(tagTemp, []byte{r[outTemp], r[outTemp+1], 0, 0, 0, 0})
	}
}

// output gives out one sensor's sample. Unless it is pulsed, the data-ready pin stays high
// until the output registers are read.
func (c *Chip) output(tag, reg, ready, batchCode uint8, valid clock.Mono, counts emu.Counts) {
	r, masked := &c.regs, false
	if c.bench.Before(valid) {
		if counts, masked = (emu.Counts{}), r.Has(ctrl4C, 0x08); masked {
			counts = emu.Counts{0x7FFF, 0x7FFF, 0x7FFF}
		}
	}
	if counts.Put(r[reg:], emu.LittleEndian); c.due(batchCode) {
		c.queue(tag, r[reg:reg+6])
	}
	if masked {
		return
	}
	if (r[int1Ctrl]|r[int2Ctrl])&ready != 0 && (r.Has(counterBDRReg1, 0x80) || !r.Has(statusReg, ready)) {
		c.bench.Edge()
	}
	r[statusReg] |= ready
}

func (c *Chip) queue(tag uint8, data []byte) {
	mode := c.regs[fifoCtrl4] & 7
	if mode == 0 {
		return
	}
	word := [wordBytes]byte{tag<<3 | uint8(c.slot&3)<<1}
	word[0] |= uint8(bits.OnesCount8(word[0]) & 1)
	copy(word[1:], data)
	if c.fifo.PushWithin(word[:], fifoWords*wordBytes, mode == 1) {
		c.overrun = 0x68
	}
}
