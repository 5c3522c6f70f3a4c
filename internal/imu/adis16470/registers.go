package adis16470

import (
	"encoding/binary"
	"fmt"
	"slices"
	"time"

	"periph.io/x/conn/v3/physic"
	"periph.io/x/conn/v3/spi"

	"navd/internal/clock"
	"navd/internal/imu/chip"
)

// The registers have 16 bits, and an address for each byte.
var (
	filtCtrl = chip.Reg{Name: "FILT_CTRL", Addr: 0x5C}
	mscCtrl  = chip.Reg{Name: "MSC_CTRL", Addr: 0x60}
	decRate  = chip.Reg{Name: "DEC_RATE", Addr: 0x64}
	globCmd  = chip.Reg{Name: "GLOB_CMD", Addr: 0x68}
	prodID   = chip.Reg{Name: "PROD_ID", Addr: 0x72}
)

const (
	partName  = "ADIS16470"
	productID = 16470
	writeBit  = 0x80
	softReset = 0x80 // GLOB_CMD

	// asShipped is MSC_CTRL with the internal clock, data ready active high, and the
	// corrections for the point of percussion and for linear acceleration.
	asShipped = 0x00C1

	stallTime = 16 * time.Microsecond
	writeWait = 3 * time.Millisecond // for a setting to take effect
	resetWait = 205 * time.Millisecond
	fillWait  = 110 * time.Millisecond // for the longest filter and the longest mean together
)

var (
	menu = chip.Menu{
		Part: partName,
		// Not the full 2000 Hz: with DEC_RATE at 0 a reset would go unseen.
		Rates:       slices.DeleteFunc(chip.Divided(2000, 25), func(c chip.Choice) bool { return c.Code == 0 }),
		AccelG:      []chip.Range{{Full: 40, PerLSB: 1.25e-3}},
		GyroDegPerS: []chip.Range{{Full: 2000, PerLSB: 0.1}},
	}

	cutOffs = []chip.Choice{
		{Hz: 10, Code: 6}, {Hz: 20, Code: 5}, {Hz: 40, Code: 4}, {Hz: 80, Code: 3}, {Hz: 164, Code: 2}, {Hz: 360, Code: 1},
	}
)

// port exchanges words with the chip. It leaves a stall before and after each.
type port struct {
	conn    spi.Conn
	stall   func(time.Duration)
	out, in [2]byte
}

func connect(p spi.Port, sleep func(time.Duration)) (*port, error) {
	c, err := p.Connect(physic.MegaHertz, spi.Mode3, 8)
	if err != nil {
		return nil, fmt.Errorf("connecting to %s at 1MHz: %w", p, err)
	}
	if sleep == nil {
		sleep = spin
	}
	return &port{conn: c, stall: sleep}, nil
}

// spin waits for some microseconds. A sleep may take a millisecond, and so cost a sample.
func spin(d time.Duration) {
	for start := clock.Now(); ; {
		if time.Duration(clock.Now()-start) >= d {
			return
		}
	}
}

// exchange sends words, and returns what came back during the last.
func (p *port) exchange(words ...[2]byte) (uint16, error) {
	defer p.stall(stallTime)
	for _, p.out = range words {
		p.stall(stallTime)
		if err := p.conn.Tx(p.out[:], p.in[:]); err != nil {
			return 0, err
		}
	}
	return binary.BigEndian.Uint16(p.in[:]), nil
}

func (p *port) read(r chip.Reg) (uint16, error) {
	value, err := p.exchange([2]byte{r.Addr}, [2]byte{prodID.Addr})
	if err != nil {
		return 0, fmt.Errorf("reading %s: %w", r, err)
	}
	return value, nil
}

func (p *port) write(r chip.Reg, value uint16) error {
	low, high := [2]byte{writeBit | r.Addr, byte(value)}, [2]byte{writeBit | (r.Addr + 1), byte(value >> 8)}
	if _, err := p.exchange(low, high); err != nil {
		return fmt.Errorf("writing %s: %w", r, err)
	}
	return nil
}
