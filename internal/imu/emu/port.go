package emu

import (
	"errors"
	"slices"
	"time"

	"periph.io/x/conn/v3"
	"periph.io/x/conn/v3/physic"
	"periph.io/x/conn/v3/spi"
)

// What Linux's spidev does by default.
const (
	maxTransfer = 4096
	deselectGap = 10 * time.Microsecond // between the packets of one message
)

// Frame handles the bytes of one chip select. w and r have one length, which is not zero,
// and r starts as all ones. The chip's present is the frame's start, and Now is its end.
type Frame func(w, r []byte, hz float64)

// port is an SPI port and its one connection, with the rules of periph's on Linux.
type port struct {
	bench           *Bench
	name            string
	frame           Frame
	modes           []spi.Mode
	mode            spi.Mode
	connHz, limitHz float64
	w, r            [maxTransfer]byte
}

// NewPort returns an SPI port to a chip that works in the given modes.
func (b *Bench) NewPort(name string, frame Frame, modes ...spi.Mode) spi.PortCloser {
	return &port{bench: b, name: name, frame: frame, modes: modes, limitHz: 1e9}
}

func (p *port) String() string      { return "emulated SPI to " + p.name }
func (p *port) Close() error        { return nil }
func (p *port) Duplex() conn.Duplex { return conn.Full }
func (p *port) MaxTxSize() int      { return maxTransfer }

func (p *port) LimitSpeed(f physic.Frequency) error {
	if f <= 0 {
		return errors.New("emu: an SPI clock must be positive")
	}
	defer p.bench.enter()()
	p.limitHz = hertz(f)
	return nil
}

func (p *port) Connect(f physic.Frequency, mode spi.Mode, bits int) (spi.Conn, error) {
	defer p.bench.enter()()
	switch {
	case p.connHz != 0:
		return nil, errors.New("emu: Connect can be called only once for a port")
	case f <= 0 || bits != 8:
		return nil, errors.New("emu: like a Raspberry Pi's, the port needs a clock and words of 8 bits")
	}
	p.connHz, p.mode = hertz(f), mode
	return p, nil
}

func (p *port) Tx(w, r []byte) error { return p.TxPackets([]spi.Packet{{W: w, R: r}}) }

func (p *port) TxPackets(packets []spi.Packet) error {
	total := 0
	for _, k := range packets {
		if len(k.W) != len(k.R) && len(k.W) != 0 && len(k.R) != 0 {
			return errors.New("emu: the two buffers of a full-duplex transfer differ in length")
		}
		total += size(k)
	}
	if total == 0 || total > maxTransfer {
		return errors.New("emu: an SPI message holds 1 to 4096 bytes")
	}
	defer p.bench.enter()()
	for {
		n := 1
		for n < len(packets) && packets[n-1].KeepCS {
			n++
		}
		if err := p.selected(packets[:n]); err != nil || n == len(packets) {
			return err
		}
		packets = packets[n:]
		p.bench.Sleep(deselectGap)
		p.bench.catchUp(p.bench.Now())
	}
}

// selected carries the packets of one chip select.
func (p *port) selected(packets []spi.Packet) error {
	n, hz := 0, min(p.connHz, p.limitHz)
	for _, k := range packets {
		clear(p.w[n : n+size(k)])
		copy(p.w[n:], k.W)
		n += size(k)
	}
	for i := range n {
		p.r[i] = 0xFF
	}
	switch present, err := p.bench.carry(8*n, hz); {
	case err != nil:
		return err
	case !slices.Contains(p.modes, p.mode):
		p.bench.Violate("%s does not work in SPI %v", p.name, p.mode)
	case present && n > 0:
		p.frame(p.w[:n], p.r[:n], hz)
	}
	n = 0
	for _, k := range packets {
		copy(k.R, p.r[n:])
		n += size(k)
	}
	return nil
}

func size(k spi.Packet) int { return max(len(k.W), len(k.R)) }
