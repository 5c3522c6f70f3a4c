// Package auxbus emulates the auxiliary I2C bus of InvenSense's nine-axis parts: the
// master, and the AKM magnetometer behind it.
package auxbus

import (
	"math"
	"time"

	"navd/internal/clock"
	"navd/internal/geo"
	"navd/internal/imu/emu"
)

const (
	microTPerCount = 0.15
	overflowMicroT = 4912 // the sum over the axes at which a reading is flagged
	modeWait       = 100 * time.Microsecond
	fuseROM        = 0x10
	fuseMode       = 0x0F
	singleMode     = 0x01
)

// Model is a kind of magnetometer.
type Model struct {
	name              string
	info              uint8 // register 1
	st1, st2, control uint8 // the data follows st1, and the reset register follows control
	ratesHz           [16]float64
	fuses             []uint8                 // sensitivity adjustments
	toOwnAxes         func(geo.Vec3) geo.Vec3 // from the accelerometer's
}

// The magnetometers of the ICM-20948 and of the MPU-9250.
var (
	AK09916 = &Model{
		name: "AK09916", info: 0x09, st1: 0x10, st2: 0x18, control: 0x31,
		ratesHz:   [16]float64{singleMode: 130, 2: 10, 4: 20, 6: 50, 8: 100},
		toOwnAxes: func(v geo.Vec3) geo.Vec3 { return geo.Vec3{X: v.X, Y: -v.Y, Z: -v.Z} },
	}
	AK8963 = &Model{
		name: "AK8963", info: 0x9A, st1: 0x02, st2: 0x09, control: 0x0A,
		ratesHz: [16]float64{singleMode: 130, 2: 8, 6: 100}, fuses: []uint8{176, 181, 166},
		toOwnAxes: func(v geo.Vec3) geo.Vec3 { return geo.Vec3{X: v.Y, Y: v.X, Z: -v.Z} },
	}
)

// Compass is a magnetometer. It is a die of its own, which the IMU's reset does not reach.
type Compass struct {
	*emu.Device
	model   *Model
	bench   *emu.Bench
	ticker  *emu.Ticker
	regs    emu.Bank
	locked  bool // from the first read of data until the read of ST2
	settled clock.Mono
}

// NewCompass puts a magnetometer on a bench. The host reaches it while bypassed is true.
func NewCompass(b *emu.Bench, m *Model, bypassed func() bool) *Compass {
	c := &Compass{model: m, bench: b}
	c.Device = b.Attach(&emu.Device{
		Name: m.name, Address: 0x0C, Read: c.read, Write: c.write,
		Listens: func(emu.Bus) bool { return bypassed() },
	})
	c.ticker = b.NewTicker(-0.013, c.sample)
	return c
}

// Reset gives the magnetometer its state at power-on.
func (c *Compass) Reset() {
	c.ticker.Run(0)
	c.regs, c.locked = emu.Bank{0x48, c.model.info}, false
}

func (c *Compass) mode() uint8 { return c.regs[c.model.control] & 0x0F }

func (c *Compass) read(reg uint8) (value, next uint8) {
	m := c.model
	if i := int(reg) - fuseROM; i >= 0 && i < len(m.fuses) && c.mode() == fuseMode {
		return m.fuses[i], reg + 1
	}
	if reg > m.st1 && reg <= m.st2 {
		c.regs[m.st1], c.locked = 0, reg != m.st2
	}
	return c.regs[reg], reg + 1
}

func (c *Compass) write(reg, v uint8) {
	switch mode := v & 0x0F; {
	case reg == c.model.control+1:
		if v&1 != 0 {
			c.Reset()
			c.settled = c.bench.After(modeWait)
		}
	case reg != c.model.control:
		c.bench.Violate("%s: register %#02x cannot be written", c.Name, reg)
	case mode != 0 && mode != c.mode() && (c.mode() != 0 || c.bench.Before(c.settled)):
		c.bench.Violate("%s: mode %#x was set without %v of power-down before it", c.Name, mode, modeWait)
	default:
		if mode == 0 && c.mode() != 0 {
			c.settled = c.bench.After(modeWait)
		}
		c.regs[reg] = v
		c.ticker.Run(c.model.ratesHz[mode])
	}
}

func (c *Compass) sample() {
	m, r := c.model, &c.regs
	if c.mode() == singleMode {
		r[m.control] &^= 0x0F
		c.ticker.Run(0)
	}
	if c.locked || r.Has(m.st1, 0x01) {
		r[m.st1] |= 0x02 // a sample was skipped
	}
	if c.locked {
		return
	}
	field, lsb, sum := m.toOwnAxes(c.bench.Sense().MagMicroT).Array(), microTPerCount, 0.0
	for i, v := range field {
		if sum += math.Abs(v); m.fuses != nil {
			field[i] = v * 256 / (float64(m.fuses[i]) + 128)
		}
	}
	if r[m.st2] = r[m.control] & 0x10; m.fuses != nil && r[m.st2] == 0 {
		lsb *= 4 // 14 bits
	}
	if sum >= overflowMicroT {
		r[m.st2] |= 0x08
	}
	emu.Quantize16(geo.FromArray(field), lsb).Put(r[m.st1+1:], emu.LittleEndian)
	r[m.st1] |= 0x01
}
