package icm42688

import (
	"time"

	"periph.io/x/conn/v3/physic"
	"periph.io/x/conn/v3/spi"

	"navd/internal/imu/chip"
)

const usualAddress = 0x68

// The chip allows 24 MHz. A third of that is ample, and forgives jumper wires.
var onSPI = chip.SPI{Speed: 8 * physic.MegaHertz, Mode: spi.Mode3}

var (
	deviceConfig     = chip.Reg{Name: "DEVICE_CONFIG", Addr: 0x11}
	intConfig        = chip.Reg{Name: "INT_CONFIG", Addr: 0x14}
	fifoConfig       = chip.Reg{Name: "FIFO_CONFIG", Addr: 0x16}
	intStatus        = chip.Reg{Name: "INT_STATUS", Addr: 0x2D} // FIFO_COUNT follows
	fifoData         = chip.Reg{Name: "FIFO_DATA", Addr: 0x30}
	signalPathReset  = chip.Reg{Name: "SIGNAL_PATH_RESET", Addr: 0x4B}
	intfConfig0      = chip.Reg{Name: "INTF_CONFIG0", Addr: 0x4C}
	intfConfig1      = chip.Reg{Name: "INTF_CONFIG1", Addr: 0x4D}
	pwrMgmt0         = chip.Reg{Name: "PWR_MGMT0", Addr: 0x4E}
	gyroConfig0      = chip.Reg{Name: "GYRO_CONFIG0", Addr: 0x4F}
	accelConfig0     = chip.Reg{Name: "ACCEL_CONFIG0", Addr: 0x50}
	gyroAccelConfig0 = chip.Reg{Name: "GYRO_ACCEL_CONFIG0", Addr: 0x52}
	tmstConfig       = chip.Reg{Name: "TMST_CONFIG", Addr: 0x54}
	fifoConfig1      = chip.Reg{Name: "FIFO_CONFIG1", Addr: 0x5F}
	intConfig1       = chip.Reg{Name: "INT_CONFIG1", Addr: 0x64}
	intSource0       = chip.Reg{Name: "INT_SOURCE0", Addr: 0x65}
	regBankSel       = chip.Reg{Name: "REG_BANK_SEL", Addr: 0x76}

	gyroStatic3  = chip.Reg{Name: "GYRO_CONFIG_STATIC3", Bank: 1, Addr: 0x0C}
	gyroStatic4  = chip.Reg{Name: "GYRO_CONFIG_STATIC4", Bank: 1, Addr: 0x0D}
	gyroStatic5  = chip.Reg{Name: "GYRO_CONFIG_STATIC5", Bank: 1, Addr: 0x0E}
	accelStatic2 = chip.Reg{Name: "ACCEL_CONFIG_STATIC2", Bank: 2, Addr: 0x03}
	accelStatic3 = chip.Reg{Name: "ACCEL_CONFIG_STATIC3", Bank: 2, Addr: 0x04}
	accelStatic4 = chip.Reg{Name: "ACCEL_CONFIG_STATIC4", Bank: 2, Addr: 0x05}
)

const (
	softReset      = 0x01 // DEVICE_CONFIG
	pushPullHigh   = 0x03 // INT_CONFIG, pin 1, pulsed
	streamMode     = 0x40 // FIFO_CONFIG
	fifoFull       = 0x02 // INT_STATUS
	fifoFlush      = 0x02 // SIGNAL_PATH_RESET
	countPackets   = 0x40 // INTF_CONFIG0
	bigEndian      = 0x30
	i2cOff         = 0x03
	afsrOff        = 0x40 // INTF_CONFIG1, bits 7:6
	bothLowNoise   = 0x0F // PWR_MGMT0
	halfRateFilter = 0x00 // GYRO_ACCEL_CONFIG0
	timestampsOn   = 0x01 // TMST_CONFIG, with FSYNC off in bit 1
	wholePackets   = 0x0F // FIFO_CONFIG1: accelerometer, gyro, temperature, time
	partialReads   = 0x40
	asyncReset     = 0x10 // INT_CONFIG1
	dataReadyPin1  = 0x08 // INT_SOURCE0

	resetTime   = 2 * time.Millisecond  // twice the stated time
	startUpTime = 60 * time.Millisecond // the gyro's; the accelerometer is quicker
)

var identity = chip.Identity{
	Reg:   chip.Reg{Name: "WHO_AM_I", Addr: 0x75},
	Parts: []chip.Part{{ID: 0x47, Name: menu.Part}},
}

var menu = chip.Menu{
	Part:   "ICM-42688-P",
	Rates:  []chip.Choice{{Hz: 50, Code: 9}, {Hz: 100, Code: 8}, {Hz: 200, Code: 7}, {Hz: 500, Code: 15}, {Hz: 1000, Code: 6}},
	AccelG: []chip.Range{{Full: 2, Code: 3}, {Full: 4, Code: 2}, {Full: 8, Code: 1}, {Full: 16, Code: 0}},
	GyroDegPerS: []chip.Range{
		{Full: 125, Code: 4}, {Full: 250, Code: 3}, {Full: 500, Code: 2}, {Full: 1000, Code: 1}, {Full: 2000, Code: 0},
	},
}

// The anti-alias filter's cut-offs, with DELT as their code, and the BITSHIFT for each DELT.
// It is of the second order only, so at 1 kHz it too stays well below half the rate.
var (
	antiAlias = []chip.Choice{{Hz: 42, Code: 1}, {Hz: 84, Code: 2}, {Hz: 213, Code: 5}, {Hz: 258, Code: 6}}
	bitShift  = [...]uint8{1: 15, 2: 13, 5: 10, 6: 10}
)

var reset = chip.Setup{{Reg: deviceConfig, Value: softReset, Ignore: chip.Command, Wait: resetTime}}

func setupFor(p *chip.Plan, isSPI, dataReady bool) chip.Setup {
	var format, source uint8 = countPackets | bigEndian, 0
	if isSPI {
		format |= i2cOff // or traffic for another chip on the bus may pass for I2C
	}
	if dataReady {
		source = dataReadyPin1
	}
	rate, delt := uint8(p.Rate.Code), uint8(chip.Filter(antiAlias, p.Rate.Hz).Code)
	return chip.Setup{
		{Reg: intfConfig0, Value: format, Keep: 0x0C},
		{Reg: intfConfig1, Value: afsrOff, Keep: 0x3F},
		{Reg: gyroStatic3, Value: delt, Keep: 0xC0},
		{Reg: gyroStatic4, Value: delt * delt},
		{Reg: gyroStatic5, Value: bitShift[delt] << 4},
		{Reg: accelStatic2, Value: delt << 1, Keep: 0x80},
		{Reg: accelStatic3, Value: delt * delt},
		{Reg: accelStatic4, Value: bitShift[delt] << 4},
		{Reg: gyroConfig0, Value: p.Gyro.Code<<5 | rate},
		{Reg: accelConfig0, Value: p.Accel.Code<<5 | rate},
		{Reg: gyroAccelConfig0, Value: halfRateFilter},
		{Reg: tmstConfig, Value: timestampsOn, Keep: 0xFC},
		{Reg: fifoConfig1, Value: wholePackets | partialReads},
		{Reg: fifoConfig, Value: streamMode},
		{Reg: intConfig, Value: pushPullHigh},
		{Reg: intConfig1, Keep: 0xFF &^ asyncReset},
		{Reg: intSource0, Value: source},
		{Reg: pwrMgmt0, Value: bothLowNoise, Wait: startUpTime},
	}
}
