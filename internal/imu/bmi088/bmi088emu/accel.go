package bmi088emu

import (
	"math"
	"time"

	"navd/internal/imu/emu"
)

// Registers of the accelerometer, by the data sheet's names.
const (
	accStatus    = 0x03
	accX         = 0x12
	sensorTime   = 0x18
	tempMSB      = 0x22
	fifoLength   = 0x24
	accFIFOData  = 0x26
	accConf      = 0x40
	accRange     = 0x41
	fifoDowns    = 0x45
	fifoConfig0  = 0x48
	fifoConfig1  = 0x49
	accPwrConf   = 0x7C
	accPwrCtrl   = 0x7D
	accSoftReset = 0x7E
)

// Headers of the accelerometer's FIFO frames.
const (
	dataHeader   = 0x84
	skipHeader   = 0x40
	timeHeader   = 0x44
	configHeader = 0x48
	emptyHeader  = 0x80
)

const (
	accelFIFOBytes = 1024
	flushCommand   = 0xB0
	accelSkew      = 0.004 // of its oscillator against the gyro's
	sensorTimeHz   = 25600 * (1 + accelSkew)
)

type accel struct {
	*emu.Device
	bench  *emu.Bench
	ticker *emu.Ticker
	regs   emu.Bank
	fifo   emu.FIFO
	onSPI  bool
	lost   int

	// The frame that a burst is reading. It leaves the FIFO only when it is read in full.
	frame    [7]byte
	at, size int
	timed    bool // this burst has had its time frame
}

func newAccel(b *emu.Bench) *accel {
	a := &accel{bench: b}
	a.Device = b.Attach(&emu.Device{
		Name: "BMI088 accelerometer", Address: 0x18, Dummy: 1, Read: a.read, Write: a.write, MaxSPIHz: maxSPIHz,
		Listens: a.listens, EndRead: func() { a.at, a.timed = 0, false },
	})
	a.ticker = b.NewTicker(accelSkew, a.sample)
	return a
}

// listens takes the die from I2C to SPI at the end of the first chip select.
func (a *accel) listens(bus emu.Bus) bool {
	heard := a.onSPI == (bus == emu.SPI)
	a.onSPI = a.onSPI || bus == emu.SPI
	return heard
}

func (a *accel) reset() {
	a.ticker.Run(0)
	a.fifo.Clear()
	a.onSPI, a.lost = false, 0
	a.regs = emu.Bank{accStatus: 0x10, accConf: 0xA8, accRange: 0x01, fifoDowns: 0x80, 0x47: 0x02, fifoConfig0: 0x02, fifoConfig1: 0x10, accPwrConf: 0x03}
}

func (a *accel) putTime(to []byte) {
	t := a.bench.Ticks(sensorTimeHz)
	to[0], to[1], to[2] = byte(t), byte(t>>8), byte(t>>16)
}

func (a *accel) read(reg uint8) (value, next uint8) {
	r := &a.regs
	switch reg {
	case chipID:
		return uint8(a.bench.Identity(0x1E)), reg + 1
	case accX:
		r[accStatus] &^= 0x80
	case sensorTime:
		a.putTime(r[reg:])
	case fifoLength:
		if emu.LittleEndian.Put(r[reg:], int32(a.fifo.Len())); a.fifo.Len() == 0 {
			r[reg+1] = 0x80
		}
	case accFIFOData:
		return a.pop(), reg
	}
	return r[reg], reg + 1
}

// oldestSize returns the length of the FIFO's first frame.
func (a *accel) oldestSize() int {
	if a.fifo.At(0) == dataHeader {
		return 7
	}
	return 2
}

func (a *accel) pop() byte {
	if a.at == 0 {
		a.load()
	}
	v := a.frame[a.at]
	if a.at = (a.at + 1) % a.size; a.at == 0 {
		switch a.frame[0] {
		case skipHeader:
			a.lost = 0
		case dataHeader, configHeader:
			a.fifo.Drop(a.size)
		}
	}
	return v
}

func (a *accel) load() {
	switch {
	case a.lost > 0:
		a.frame, a.size = [7]byte{skipHeader, byte(min(a.lost, 0xFF))}, 2
	case a.fifo.Len() > 0:
		a.size = a.oldestSize()
		for i := range a.size {
			a.frame[i] = a.fifo.At(i)
		}
	case !a.timed:
		a.frame[0], a.size, a.timed = timeHeader, 4, true
		a.putTime(a.frame[1:])
	default:
		a.frame, a.size = [7]byte{emptyHeader}, 2
	}
}

func (a *accel) write(reg, v uint8) {
	r := &a.regs
	rest(a.Device, r[accPwrConf] != 0)
	switch {
	case reg == accSoftReset && v == resetCommand:
		a.reset()
		a.Hold(time.Millisecond, "a reset")
		return
	case reg == accSoftReset && v == flushCommand:
		a.fifo.Clear()
		a.lost = 0
		return
	case reg < accConf, reg == accSoftReset, reg == accRange && v > 3,
		reg == accConf && (v>>4 < 8 || v>>4 > 0xA || v&15 < 5 || v&15 > 0xC),
		reg == fifoConfig0 && v&0x02 == 0, reg == fifoConfig1 && v&0x10 == 0, reg == fifoDowns && v != 0x80:
		a.bench.Violate("%s: register %#02x cannot take %#02x", a.Name, reg, v)
		return
	case (reg == accPwrConf || reg == accPwrCtrl) && v != r[reg]:
		a.Hold(5*time.Millisecond, "a change of power mode")
	case (reg == accConf || reg == accRange) && v != r[reg]:
		a.push([]byte{configHeader, 1 << (reg - accConf)})
	}
	if r[reg] = v; r[accPwrConf] == 0 && r[accPwrCtrl] == 0x04 {
		a.ticker.Run(math.Ldexp(100, int(r[accConf]&15)-8))
	} else {
		a.ticker.Run(0)
	}
}

func (a *accel) sample() {
	r, s := &a.regs, a.bench.Sense()
	emu.Quantize16(s.AccelMPerS2, math.Ldexp(3*emu.G/32768, int(r[accRange]))).Put(r[accX:], emu.LittleEndian)
	emu.BigEndian.Put(r[tempMSB:], int32(math.Round((s.TempC-23)*8))<<5)
	r[accStatus] |= 0x80
	frame := [7]byte{dataHeader}
	copy(frame[1:], r[accX:])
	a.push(frame[:])
}

func (a *accel) push(frame []byte) {
	if !a.regs.Has(fifoConfig1, 0x40) {
		return
	}
	for a.fifo.Len()+len(frame) > accelFIFOBytes {
		if a.lost++; a.regs.Has(fifoConfig0, 0x01) {
			return
		}
		a.fifo.Drop(a.oldestSize())
	}
	a.fifo.Push(frame)
}
