package invensense

import (
	"time"

	"navd/internal/imu/chip"
)

// Bits of USER_CTRL, the same on all these chips.
const (
	FIFOOn      = 0x40
	MasterOn    = 0x20
	I2COff      = 0x10
	masterReset = 0x02
)

const (
	akmAddress  = 0x0C
	slaveRead   = 0x80 // in the slave's address
	slaveEnable = 0x80 // beside the length
)

// Master is the registers of a chip's I2C master and of its slave 0. With it the magnetometer
// is reached the same way from SPI and from I2C, and takes no address on the host's bus.
type Master struct {
	UserCtrl             chip.Reg
	Addr, Reg, Ctrl, Out chip.Reg
	In                   chip.Reg // EXT_SENS_DATA
}

// relay makes transfers through a Master, which repeats slave 0's once a sample. After an
// error it does nothing, so that a sequence needs one check.
type relay struct {
	Master
	bus   *chip.Bus
	sleep func(time.Duration)
	turn  time.Duration // in which the master surely makes a transfer
	err   error
}

func newRelay(bus *chip.Bus, m Master, rateHz float64, sleep func(time.Duration)) *relay {
	period := time.Duration(float64(time.Second) / rateHz)
	return &relay{Master: m, bus: bus, sleep: sleep, turn: 2*period + modeChange}
}

func (r *relay) apply(s chip.Setup) {
	if r.err == nil {
		r.err = s.Apply(r.bus, r.sleep)
	}
}

// repeat has the master read n bytes from reg on, from now on, and returns that set-up.
func (r *relay) repeat(reg uint8, n int) chip.Setup {
	s := chip.Setup{
		{Reg: r.Ctrl},
		{Reg: r.Addr, Value: akmAddress | slaveRead},
		{Reg: r.Reg, Value: reg},
		{Reg: r.Ctrl, Value: slaveEnable | uint8(n), Wait: r.turn},
	}
	r.apply(s)
	return s
}

// read returns n bytes from reg on; zeros after an error.
func (r *relay) read(reg uint8, n int) []byte {
	got := make([]byte, n)
	if r.repeat(reg, n); r.err == nil {
		var data []byte
		data, r.err = r.bus.Read(r.In, n)
		copy(got, data)
	}
	return got
}

func (r *relay) write(reg, value uint8) {
	r.apply(chip.Setup{
		{Reg: r.Ctrl},
		{Reg: r.Addr, Value: akmAddress},
		{Reg: r.Reg, Value: reg},
		{Reg: r.Out, Value: value},
		{Reg: r.Ctrl, Value: slaveEnable | 1, Wait: r.turn},
		{Reg: r.Ctrl, Wait: modeChange},
	})
}

// restart stops slave 0 and resets the master.
func (r *relay) restart() {
	r.apply(chip.Setup{
		{Reg: r.Ctrl},
		{Reg: r.UserCtrl, Value: masterReset, Keep: 0xFF &^ masterReset, Ignore: chip.Command, Wait: r.turn},
	})
}
