// Package adis16470emu emulates the registers of an ADIS16470 on its internal clock.
package adis16470emu

import (
	"encoding/binary"
	"math"
	"time"

	"periph.io/x/conn/v3/spi"

	"navd/internal/clock"
	"navd/internal/geo"
	"navd/internal/imu/emu"
)

// Registers, by the data sheet's names. Each has two bytes, the low one first.
const (
	diagStat    = 0x02
	xGyroLow    = 0x04
	xAcclLow    = 0x10
	tempOut     = 0x1C
	dataCntr    = 0x22
	xDeltAngLow = 0x24
	xDeltVelLow = 0x30
	xgBiasLow   = 0x40
	filtCtrl    = 0x5C
	mscCtrl     = 0x60
	upScale     = 0x62
	decRate     = 0x64
	nullCnfg    = 0x66
	globCmd     = 0x68
	prodID      = 0x72
)

const (
	name         = "ADIS16470"
	stall        = 16 * time.Microsecond
	burstCommand = 0x6800
	burstBytes   = 22
	framingError = 0x08
)

var burstRegisters = [...]uint8{diagStat, 0x06, 0x0A, 0x0E, 0x12, 0x16, 0x1A, tempOut, dataCntr}

// Chip is an ADIS16470. It has no FIFO and no I2C.
type Chip struct {
	bench   *emu.Bench
	ticker  *emu.Ticker
	regs    emu.Bank
	answer  uint16 // to the last read, given out in the next word
	ready   clock.Mono
	waitFor string
}

// New puts the chip on a bench.
func New(b *emu.Bench) *Chip {
	c := &Chip{bench: b}
	c.ticker = b.NewTicker(0, c.sample)
	b.Mount(c.reset, 252*time.Millisecond)
	return c
}

// SPI returns a new port to the chip.
func (c *Chip) SPI() spi.PortCloser { return c.bench.NewPort(name, c.frame, spi.Mode3) }

func (c *Chip) reset() {
	c.answer, c.regs = 0, emu.Bank{mscCtrl: 0xC1, upScale: 0xD0, upScale + 1: 0x07, nullCnfg: 0x0A, nullCnfg + 1: 0x07}
	c.ticker.Run(c.rateHz())
}

func (c *Chip) word(reg uint8) uint16 { return binary.LittleEndian.Uint16(c.regs[reg:]) }

func (c *Chip) rateHz() float64 { return 2000 / (1 + float64(c.word(decRate))) }

// hold forbids any access for a time after the present frame.
func (c *Chip) hold(wait time.Duration, what string) {
	c.ready, c.waitFor = c.bench.Now()+clock.Mono(wait), what
}

func (c *Chip) frame(w, r []byte, hz float64) {
	if c.bench.Before(c.ready) {
		c.bench.Violate("%s: an access did not wait for %s", name, c.waitFor)
		return
	}
	c.hold(stall, "the stall time")
	burst := len(w) > 2 && binary.BigEndian.Uint16(w) == burstCommand
	switch {
	case burst && len(w) != burstBytes, !burst && len(w) != 2:
		c.regs[diagStat] |= framingError
		c.bench.Violate("%s: %d bytes without a stall are neither a word nor a burst", name, len(w))
		return
	case hz > 2e6, burst && hz > 1e6:
		c.bench.Violate("%s: %d bytes were clocked at %g MHz, which is too fast", name, len(w), hz/1e6)
		return
	}
	binary.BigEndian.PutUint16(r, c.answer)
	switch c.answer = 0; {
	case burst:
		c.burst(r[2:])
	case w[0]&0x80 != 0:
		c.write(w[0]&0x7F, w[1])
	default:
		c.answer = c.read(w[0] &^ 1)
	}
}

func (c *Chip) read(reg uint8) uint16 {
	switch reg {
	case prodID:
		return c.bench.Identity(0x4056)
	case diagStat:
		return uint16(c.regs.Take(reg))
	}
	return c.word(reg)
}

func (c *Chip) burst(r []byte) {
	var sum uint16
	for i, reg := range burstRegisters {
		v := c.read(reg)
		binary.BigEndian.PutUint16(r[2*i:], v)
		sum += v>>8 + v&0xFF
	}
	binary.BigEndian.PutUint16(r[2*len(burstRegisters):], sum)
}

func (c *Chip) write(reg, v uint8) {
	switch {
	case reg < xgBiasLow, reg > globCmd+1 && reg < 0x76, reg == filtCtrl && v > 6, reg == decRate+1 && v > 7:
		c.bench.Violate("%s: register %#02x cannot take %#02x", name, reg, v)
	case reg == globCmd:
		c.regs[reg] = v // a command runs when its high byte comes
	case reg == globCmd+1:
		c.command(c.regs.Take(globCmd))
	default:
		if c.regs[reg] = v; c.regs[mscCtrl]&0x1C != 0 {
			c.ticker.Run(0) // it waits for a clock on its SYNC pin
		} else {
			c.ticker.Run(c.rateHz())
		}
	}
}

func (c *Chip) command(v uint8) {
	switch {
	case v&0x80 != 0:
		c.reset()
		c.hold(193*time.Millisecond, "a reset")
	case v&0x04 != 0:
		c.hold(14*time.Millisecond, "the self-test")
	case v&0x0A != 0:
		c.bench.Violate("%s: command %#02x wears out the flash memory", name, v)
	}
}

// put writes three values of 32 bits.
func (c *Chip) put(reg uint8, v geo.Vec3, lsb float64, limit int32) {
	for i, count := range emu.Quantize(v, lsb, -limit, limit) {
		binary.LittleEndian.PutUint32(c.regs[int(reg)+4*i:], uint32(count))
	}
}

func (c *Chip) sample() {
	s := c.bench.Sense()
	c.put(xGyroLow, s.GyroRadPerS, 0.1*emu.Degree/65536, 20000<<16)
	c.put(xAcclLow, s.AccelMPerS2, 1.25e-3*emu.G/65536, 32000<<16)
	c.put(xDeltAngLow, s.GyroRadPerS.Scale(1/c.rateHz()), 2160*emu.Degree/(1<<31), math.MaxInt32)
	c.put(xDeltVelLow, s.AccelMPerS2.Scale(1/c.rateHz()), 400.0/(1<<31), math.MaxInt32)
	emu.LittleEndian.Put(c.regs[tempOut:], int32(math.Round(s.TempC*10)))
	emu.LittleEndian.Put(c.regs[dataCntr:], int32(c.word(dataCntr))+1)
	c.bench.Edge()
}
