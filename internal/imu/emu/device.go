package emu

import (
	"errors"
	"time"

	"periph.io/x/conn/v3/physic"
	"periph.io/x/conn/v3/spi"

	"navd/internal/clock"
)

// What a transfer can end in.
var (
	ErrBus   = errors.New("input/output error")
	ErrNoAck = errors.New("remote I/O error")
)

const (
	fastModeHz  = 400e3
	i2cByteBits = 9 // with the acknowledgement
	readBit     = 0x80
)

// Bus is a kind of bus.
type Bus uint8

// The buses.
const (
	SPI Bus = iota
	I2C
)

// Device is one die with eight-bit registers, as its buses see it.
type Device struct {
	Name     string
	Address  uint16  // on I2C
	MaxI2CHz float64 // zero: fast mode
	Dummy    int     // bytes between the address and the data of an SPI read

	// MaxSPIHz gives the fastest clock for an access.
	MaxSPIHz func(reg uint8, read bool) float64
	// Read returns a register, and the one that a burst goes on to.
	Read  func(reg uint8) (value, next uint8)
	Write func(reg, value uint8)
	// Listens, if set, is asked at each transfer whether the interface is on.
	Listens func(Bus) bool
	// EndRead, if set, is called when a burst of reads ends.
	EndRead func()

	bench       *Bench
	pointer     uint8
	all, writes hold
}

type hold struct {
	until clock.Mono
	after string
}

// Attach wires a device to the bench's I2C bus, and lets it have an SPI port.
func (b *Bench) Attach(d *Device) *Device {
	d.bench, b.devices = b, append(b.devices, d)
	return d
}

// Hold forbids any access for a time after an event.
func (d *Device) Hold(wait time.Duration, after string) { d.all = hold{d.bench.After(wait), after} }

// HoldWrites forbids writes for a time after an event.
func (d *Device) HoldWrites(wait time.Duration, after string) {
	d.writes = hold{d.bench.After(wait), after}
}

func (d *Device) held(h *hold) bool {
	early := time.Duration(h.until - d.bench.at)
	if early > 0 {
		d.bench.Violate("%s: an access came %v too soon after %s", d.Name, early, h.after)
	}
	return early > 0
}

func (d *Device) answers(bus Bus) bool {
	return !d.held(&d.all) && (d.Listens == nil || d.Listens(bus))
}

// ReadAt is a burst of reads.
func (d *Device) ReadAt(reg uint8, into []byte) {
	for i := range into {
		into[i], reg = d.Read(reg)
	}
	if d.pointer = reg; d.EndRead != nil {
		d.EndRead()
	}
}

// writeAt is a burst of writes. They take effect when the transfer ends.
func (d *Device) writeAt(reg uint8, data []byte) {
	d.bench.catchUp(d.bench.Now())
	if d.held(&d.writes) {
		return
	}
	for i, v := range data {
		d.Write(reg+uint8(i), v)
	}
}

// SPI returns a new port to the device, for modes 0 and 3.
func (d *Device) SPI() spi.PortCloser { return d.bench.NewPort(d.Name, d.frame, spi.Mode0, spi.Mode3) }

func (d *Device) frame(w, r []byte, hz float64) {
	reg, read := w[0]&^readBit, w[0]&readBit != 0
	switch limit := d.MaxSPIHz(reg, read); {
	case hz > limit:
		d.bench.Violate("%s: register %#02x was clocked at %g MHz, over its %g MHz", d.Name, reg, hz/1e6, limit/1e6)
	case !d.answers(SPI):
	case read:
		d.ReadAt(reg, r[min(1+d.Dummy, len(r)):])
	default:
		d.writeAt(reg, w[1:])
	}
}

// carry spends the time of a transfer. The chip's present stays at its start.
func (b *Bench) carry(bits int, hz float64) (present bool, err error) {
	b.Sleep(time.Duration(float64(bits) / hz * 1e9))
	if b.good > 0 {
		b.good--
	} else if b.failures > 0 {
		b.failures--
		return false, ErrBus
	}
	return !b.gone && !b.Before(b.silentUntil), nil
}

// I2CBus is the bench's I2C bus. It runs at 400 kHz until SetSpeed is called.
type I2CBus struct{ bench *Bench }

// I2C returns the bus on which the chip has its default address.
func (b *Bench) I2C() I2CBus { return I2CBus{b} }

func (I2CBus) String() string { return "emulated I2C" }

// Close implements i2c.BusCloser.
func (I2CBus) Close() error { return nil }

// SetSpeed implements i2c.Bus.
func (i I2CBus) SetSpeed(f physic.Frequency) error {
	if f <= 0 {
		return errors.New("emu: an I2C clock must be positive")
	}
	defer i.bench.enter()()
	i.bench.i2cHz = hertz(f)
	return nil
}

// Tx implements i2c.Bus.
func (i I2CBus) Tx(addr uint16, w, r []byte) error {
	b := i.bench
	defer b.enter()()
	addresses := min(len(w), 1) + min(len(r), 1)
	present, err := b.carry((addresses+len(w)+len(r))*i2cByteBits, b.i2cHz)
	if err != nil {
		return err
	}
	for _, d := range b.devices {
		if present && d.Address == addr && d.answers(I2C) {
			d.transfer(w, r)
			return nil
		}
	}
	return ErrNoAck
}

func (d *Device) transfer(w, r []byte) {
	if hz := d.bench.i2cHz; hz > max(d.MaxI2CHz, fastModeHz) {
		d.bench.Violate("%s: I2C at %g kHz is too fast", d.Name, hz/1e3)
	}
	if len(w) > 0 {
		d.pointer = w[0]
	}
	if len(w) > 1 {
		d.writeAt(w[0], w[1:])
	}
	if len(r) > 0 {
		d.ReadAt(d.pointer, r)
	}
}

func hertz(f physic.Frequency) float64 { return float64(f) / float64(physic.Hertz) }
