// Package bmi088emu emulates the registers of a BMI088: two dies, each with its own bus
// address, chip select and oscillator.
package bmi088emu

import (
	"math"
	"time"

	"navd/internal/imu/emu"
)

// Chip is a BMI088, at 0x18 and 0x68 on I2C. The bench's data-ready line is the gyro's.
type Chip struct{ Accel, Gyro *emu.Device }

// New puts the chip on a bench.
func New(b *emu.Bench) *Chip {
	a, g := newAccel(b), newGyro(b)
	b.Mount(func() { a.reset(); g.reset() }, gyroWake)
	return &Chip{a.Device, g.Device}
}

func maxSPIHz(uint8, bool) float64 { return 10e6 }

// rest forbids the next write for as long as a die needs to take this one in.
func rest(d *emu.Device, suspended bool) {
	if suspended {
		d.HoldWrites(450*time.Microsecond, "a write while suspended")
	} else {
		d.HoldWrites(2*time.Microsecond, "a write")
	}
}

// Registers of the gyro, by the data sheet's names.
const (
	chipID         = 0x00
	rateX          = 0x02
	fifoStatus     = 0x0E
	gyroRange      = 0x0F
	gyroBandwidth  = 0x10
	gyroLPM1       = 0x11
	gyroSoftReset  = 0x14
	gyroIntCtrl    = 0x15
	int3Int4IOConf = 0x16
	int3Int4IOMap  = 0x18
	gyroFIFOConfig = 0x3E
	gyroFIFOData   = 0x3F
)

const (
	resetCommand = 0xB6
	gyroWake     = 30 * time.Millisecond
	gyroFrames   = 100 // one fewer in stream mode
	gyroFrame    = 6
)

var gyroRatesHz = [8]float64{2000, 2000, 1000, 400, 200, 100, 200, 100}

type gyro struct {
	*emu.Device
	bench   *emu.Bench
	ticker  *emu.Ticker
	regs    emu.Bank
	fifo    emu.FIFO
	overrun uint8
}

func newGyro(b *emu.Bench) *gyro {
	g := &gyro{bench: b}
	g.Device = b.Attach(&emu.Device{
		Name: "BMI088 gyro", Address: 0x68, Read: g.read, Write: g.write, MaxSPIHz: maxSPIHz,
		EndRead: func() { g.fifo.Drop(g.fifo.Len() % gyroFrame) }, // a frame read in part is lost
	})
	g.ticker = b.NewTicker(0, g.sample)
	return g
}

func (g *gyro) reset() {
	g.fifo.Clear()
	g.regs, g.overrun = emu.Bank{chipID: 0x0F, gyroBandwidth: 0x80, int3Int4IOConf: 0x0F}, 0
	g.ticker.Run(gyroRatesHz[0])
}

func (g *gyro) read(reg uint8) (value, next uint8) {
	switch reg {
	case fifoStatus:
		return g.overrun | uint8(g.fifo.Len()/gyroFrame), reg + 1
	case gyroFIFOData:
		return g.fifo.Pop(0x80), reg
	}
	return g.regs[reg], reg + 1
}

func (g *gyro) write(reg, v uint8) {
	r := &g.regs
	rest(g.Device, r[gyroLPM1] != 0)
	switch {
	case reg < gyroRange || reg == gyroRange && v > 4 || reg == gyroBandwidth && v&0x7F > 7:
		g.bench.Violate("%s: register %#02x cannot take %#02x", g.Name, reg, v)
		return
	case reg == gyroSoftReset:
		if v == resetCommand {
			g.reset()
			g.Hold(gyroWake, "a reset")
		}
		return
	case reg == gyroLPM1 && v != r[reg]:
		g.Hold(gyroWake, "a change of power mode")
	case reg == gyroBandwidth:
		v |= 0x80
	case reg == gyroFIFOConfig:
		g.fifo.Clear()
		g.overrun = 0
	}
	if r[reg] = v; r[gyroLPM1] != 0 {
		g.ticker.Run(0)
	} else {
		g.ticker.Run(gyroRatesHz[r[gyroBandwidth]&7])
	}
}

func (g *gyro) sample() {
	r := &g.regs
	lsb := math.Ldexp(2000*emu.Degree/32768, -int(r[gyroRange]))
	emu.Quantize16(g.bench.Sense().GyroRadPerS, lsb).Put(r[rateX:], emu.LittleEndian)
	if r.Has(gyroIntCtrl, 0x80) && r[int3Int4IOMap]&0x81 != 0 {
		g.bench.Edge()
	}
	if mode := int(r[gyroFIFOConfig] >> 6); mode != 0 {
		if g.fifo.PushWithin(r[rateX:rateX+gyroFrame], (gyroFrames-mode/2)*gyroFrame, mode == 1) {
			g.overrun = 0x80
		}
	}
}
