// Package chip holds what the drivers of IMU chips share: register access over SPI and
// I2C, set-up that is read back, the choice of rate, range and filter, and scaling.
package chip

import (
	"fmt"

	"periph.io/x/conn/v3"
	"periph.io/x/conn/v3/i2c"
	"periph.io/x/conn/v3/physic"
	"periph.io/x/conn/v3/spi"
)

const (
	// MaxRead is the most bytes that one Read returns: spidev's default limit on a
	// transfer, less an address and a dummy byte.
	MaxRead = maxTransfer - 2

	maxTransfer = 4096
	spiReadBit  = 0x80
	unknownBank = -1
)

// Reg is an 8-bit register, named as in its data sheet.
type Reg struct {
	Name string
	Addr uint8
	Bank uint8
}

func (r Reg) String() string {
	if r.Bank != 0 {
		return fmt.Sprintf("%s (bank %d, 0x%02X)", r.Name, r.Bank, r.Addr)
	}
	return fmt.Sprintf("%s (0x%02X)", r.Name, r.Addr)
}

// SPI is how a chip is spoken to on SPI.
type SPI struct {
	Speed     physic.Frequency
	Mode      spi.Mode
	DummyByte bool // one comes between the address and the data of a read
}

// Bus reaches one chip's registers. It allocates only for an error.
type Bus struct {
	conn conn.Conn
	spi  SPI // zero on I2C

	bankReg   Reg // zero for a chip without banks
	bankShift uint8
	bank      int

	out, in [maxTransfer]byte
}

// OnSPI connects to the chip on a port, which periph allows only once.
func OnSPI(p spi.Port, s SPI) (*Bus, error) {
	c, err := p.Connect(s.Speed, s.Mode, 8)
	if err != nil {
		return nil, fmt.Errorf("connecting to %s at %s: %w", p, s.Speed, err)
	}
	return &Bus{conn: c, spi: s}, nil
}

// OnI2C returns the way to the chip at addr, or at usual if addr is 0.
func OnI2C(b i2c.Bus, addr, usual uint16) *Bus {
	if addr == 0 {
		addr = usual
	}
	return &Bus{conn: &i2c.Dev{Bus: b, Addr: addr}}
}

// IsSPI tells SPI from I2C.
func (b *Bus) IsSPI() bool { return b.spi.Speed != 0 }

// UseBanks makes each access select its register's bank first, by writing the bank's
// number, shifted left, to reg. The chip is taken to be in bank 0.
func (b *Bus) UseBanks(reg Reg, shift uint8) { b.bankReg, b.bankShift = reg, shift }

// Read returns n bytes, at most MaxRead, from r on. They are valid until the next access.
// On I2C the address and the data are one transaction, so that no other user of the bus
// comes between them.
func (b *Bus) Read(r Reg, n int) ([]byte, error) {
	if err := b.selectBank(r.Bank); err != nil {
		return nil, err
	}
	b.out[0] = r.Addr
	out, skip := b.out[:1], 0
	if b.IsSPI() {
		if skip = 1; b.spi.DummyByte {
			skip = 2
		}
		b.out[0], b.out[1] = r.Addr|spiReadBit, 0
		out = b.out[:skip+n]
	}
	if err := b.conn.Tx(out, b.in[:skip+n]); err != nil {
		return nil, fmt.Errorf("reading %s: %w", r, err)
	}
	return b.in[skip : skip+n], nil
}

// Byte returns the value of one register.
func (b *Bus) Byte(r Reg) (uint8, error) {
	data, err := b.Read(r, 1)
	if err != nil {
		return 0, err
	}
	return data[0], nil
}

// Write sets one register.
func (b *Bus) Write(r Reg, value uint8) error {
	if err := b.selectBank(r.Bank); err != nil {
		return err
	}
	return b.write(r, value)
}

func (b *Bus) write(r Reg, value uint8) error {
	b.out[0], b.out[1] = r.Addr, value
	var in []byte
	if b.IsSPI() {
		in = b.in[:2]
	}
	if err := b.conn.Tx(b.out[:2], in); err != nil {
		return fmt.Errorf("writing %s: %w", r, err)
	}
	return nil
}

func (b *Bus) selectBank(bank uint8) error {
	if b.bank == int(bank) {
		return nil
	}
	b.bank = unknownBank // a write that fails may still have arrived
	if err := b.write(b.bankReg, bank<<b.bankShift); err != nil {
		return err
	}
	b.bank = int(bank)
	return nil
}
