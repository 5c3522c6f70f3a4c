// Package icm42688emu emulates the registers of an ICM-42688-P in low-noise mode.
package icm42688emu

import (
	"math"
	"time"

	"navd/internal/clock"
	"navd/internal/geo"
	"navd/internal/imu"
	"navd/internal/imu/emu"
)

// Registers of bank 0, by the data sheet's names.
const (
	deviceConfig    = 0x11
	fifoConfig      = 0x16
	tempData        = 0x1D
	accelData       = 0x1F
	gyroData        = 0x25
	intStatus       = 0x2D
	fifoCount       = 0x2E
	fifoData        = 0x30
	signalPathReset = 0x4B
	intfConfig0     = 0x4C
	intfConfig1     = 0x4D
	pwrMgmt0        = 0x4E
	gyroConfig0     = 0x4F
	accelConfig0    = 0x50
	tmstConfig      = 0x54
	fifoConfig1     = 0x5F
	intConfig1      = 0x64
	intSource0      = 0x65
	fifoLostPkt     = 0x6C
	whoAmI          = 0x75
	regBankSel      = 0x76
)

const (
	fifoBytes    = 2048
	gyroStartUp  = 30 * time.Millisecond
	accelStartUp = 10 * time.Millisecond
	gyroOn       = 0x0C
	accelOn      = 0x03

	// With adaptive full scale on, the gyro's output stands still for afsrFreeze whenever
	// an axis crosses afsrRate.
	afsrRate   = 100 * emu.Degree
	afsrFreeze = 2 * time.Millisecond
)

var ratesHz = [16]float64{1: 32000, 16000, 8000, 4000, 2000, 1000, 200, 100, 50, 25, 12.5, 15: 500}

// Chip is an ICM-42688-P, at 0x68 on I2C.
type Chip struct {
	*emu.Device
	bench  *emu.Bench
	ticker *emu.Ticker
	state
}

// state is what a reset clears.
type state struct {
	banks                 [5]emu.Bank
	bank                  uint8
	fifo                  emu.FIFO
	counted               bool // the count has been read since the reset
	lost                  int32
	gyroValid, accelValid clock.Mono
	rate                  [3]float64 // as last given out
	thaw                  [3]clock.Mono
	fast                  [3]bool
	lastStamp             uint64
}

// New puts the chip on a bench.
func New(b *emu.Bench) *Chip {
	c := &Chip{bench: b}
	c.Device = b.Attach(&emu.Device{
		Name: "ICM-42688-P", Address: 0x68, MaxI2CHz: 1e6, Read: c.read, Write: c.write,
		MaxSPIHz: func(uint8, bool) float64 { return 24e6 },
		Listens:  func(bus emu.Bus) bool { return c.banks[0][intfConfig0]&3 != 2+uint8(bus) },
	})
	c.ticker = b.NewTicker(0, c.sample)
	b.Mount(c.reset, time.Millisecond)
	return c
}

func (c *Chip) reset() {
	c.ticker.Run(0)
	c.state = state{banks: [5]emu.Bank{
		{
			0x13: 0x05, tempData: 0x80, 0x1F: 0x80, 0x21: 0x80, 0x23: 0x80, 0x25: 0x80, 0x27: 0x80, 0x29: 0x80,
			intStatus: 0x10, intfConfig0: 0x30, intfConfig1: 0x91, gyroConfig0: 0x06, accelConfig0: 0x06,
			0x51: 0x16, 0x52: 0x11, 0x53: 0x0D, tmstConfig: 0x23, 0x56: 0x82, 0x62: 0x10, intConfig1: 0x10, intSource0: 0x10,
		},
		{0x03: 0x80, 0x0B: 0xA0, 0x0C: 0x0D, 0x0D: 0xAA, 0x0E: 0x80, 0x7A: 0x83, 0x7C: 0x5F},
		{0x03: 0x30, 0x04: 0x40, 0x05: 0x62},
	}}
}

func (c *Chip) read(reg uint8) (value, next uint8) {
	r := &c.banks[c.bank]
	switch {
	case reg == regBankSel:
		return c.bank, reg + 1
	case c.bank != 0:
	case reg == whoAmI:
		return uint8(c.bench.Identity(0x47)), reg + 1
	case reg == intStatus:
		return r.Take(reg), reg + 1
	case reg == fifoData:
		return c.fifo.Pop(0xFF), reg
	case reg == fifoCount:
		n := c.fifo.Len()
		if r.Has(intfConfig0, 0x40) {
			n /= c.packetBytes()
		}
		if !c.counted {
			n, c.counted = 0, true
		}
		emu.Order(r[intfConfig0]>>5&1).Put(r[fifoCount:], int32(n))
	case reg == fifoLostPkt:
		emu.LittleEndian.Put(r[reg:], c.lost)
	}
	return r[reg], reg + 1
}

func (c *Chip) write(reg, v uint8) {
	r := &c.banks[0]
	switch {
	case reg == regBankSel && int(v) < len(c.banks):
		c.bank = v
	case reg == regBankSel:
		c.bench.Violate("%s has no bank %d", c.Name, v)
	case c.bank != 0 && r[pwrMgmt0]&(gyroOn|accelOn) != 0:
		c.bench.Violate("%s: bank %d register %#02x was written while the sensors ran", c.Name, c.bank, reg)
	case c.bank != 0:
		c.banks[c.bank][reg] = v
	case reg < deviceConfig || reg >= tempData && reg < signalPathReset || reg == whoAmI:
		c.bench.Violate("%s: bank 0 register %#02x cannot be written", c.Name, reg)
	case reg == deviceConfig && v&1 != 0:
		c.reset()
		c.Hold(time.Millisecond, "a reset")
	case reg == signalPathReset && v&0x02 != 0:
		c.fifo.Clear()
		c.lost = 0
	case reg == signalPathReset:
	default:
		if reg == pwrMgmt0 {
			c.power(r[reg], v)
		}
		if r[reg] = v; r[fifoConfig]>>6 == 0 {
			c.fifo.Clear()
		}
		c.run()
	}
}

func (c *Chip) power(old, v uint8) {
	if old&gyroOn != gyroOn && v&gyroOn == gyroOn {
		c.gyroValid = c.bench.After(gyroStartUp)
	}
	if old&accelOn != accelOn && v&accelOn == accelOn {
		c.accelValid = c.bench.After(accelStartUp)
	}
	if v&^old&(gyroOn|accelOn) != 0 {
		c.HoldWrites(200*time.Microsecond, "a sensor was turned on")
	}
}

func (c *Chip) run() {
	r, hz := &c.banks[0], 0.0
	if r.Has(pwrMgmt0, gyroOn) {
		hz = ratesHz[r[gyroConfig0]&15]
	} else if r.Has(pwrMgmt0, accelOn) {
		hz = ratesHz[r[accelConfig0]&15]
	}
	c.ticker.Run(hz)
}

// stall returns the rate as the adaptive full scale lets it through.
func (c *Chip) stall(rate geo.Vec3) geo.Vec3 {
	adaptive := c.banks[0][intfConfig1]>>6 != 1
	for i, v := range rate.Array() {
		if fast := math.Abs(v) > afsrRate; fast != c.fast[i] {
			c.fast[i], c.thaw[i] = fast, c.bench.After(afsrFreeze)
		}
		if !adaptive || !c.bench.Before(c.thaw[i]) {
			c.rate[i] = v
		}
	}
	return geo.FromArray(c.rate)
}

// convert gives counts of 16 bits, or of 20. The lowest count marks an invalid sample.
func (c *Chip) convert(s *imu.Sample, bits int) (accel, gyro emu.Counts) {
	r, half := &c.banks[0], int32(1)<<(bits-1)
	accelRange, gyroRange := 16*emu.G, 2000*emu.Degree
	if bits == 16 {
		accelRange, gyroRange = math.Ldexp(accelRange, -int(r[accelConfig0]>>5)), math.Ldexp(gyroRange, -int(r[gyroConfig0]>>5))
	}
	accel = emu.Counts{-half, -half, -half}
	gyro = accel
	if r.Has(pwrMgmt0, accelOn) && !c.bench.Before(c.accelValid) {
		accel = emu.Quantize(s.AccelMPerS2, accelRange/float64(half), 2-half, half-1)
	}
	if r.Has(pwrMgmt0, gyroOn) && !c.bench.Before(c.gyroValid) {
		gyro = emu.Quantize(s.GyroRadPerS, gyroRange/float64(half), 2-half, half-1)
	}
	return accel, gyro
}

func (c *Chip) order() emu.Order { return emu.Order(c.banks[0][intfConfig0] >> 4 & 1) }

func temperature(s *imu.Sample, countsPerC float64) int32 {
	return int32(math.Round((s.TempC - 25) * countsPerC))
}

func (c *Chip) sample() {
	r, s := &c.banks[0], c.bench.Sense()
	if r.Has(pwrMgmt0, gyroOn|accelOn) && r[gyroConfig0]&15 != r[accelConfig0]&15 {
		c.bench.Violate("%s: the two sensors run at different rates, which is not emulated", c.Name)
	}
	s.GyroRadPerS = c.stall(s.GyroRadPerS)
	accel, gyro := c.convert(&s, 16)
	c.order().Put(r[tempData:], temperature(&s, 132.48))
	accel.Put(r[accelData:], c.order())
	gyro.Put(r[gyroData:], c.order())
	if r[intStatus] |= 0x08; r.Has(intSource0, 0x08) && !r.Has(intConfig1, 0x10) {
		c.bench.Edge()
	}
	if r[fifoConfig]>>6 != 0 && r[fifoConfig1]&3 != 0 {
		c.queue(&s)
	}
}
