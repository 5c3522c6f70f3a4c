package lsm6

import (
	"time"

	"periph.io/x/conn/v3/physic"
	"periph.io/x/conn/v3/spi"

	"navd/internal/imu/chip"
)

var (
	funcCfgAccess = chip.Reg{Name: "FUNC_CFG_ACCESS", Addr: 0x01}
	fifoCtrl3     = chip.Reg{Name: "FIFO_CTRL3", Addr: 0x09}
	fifoCtrl4     = chip.Reg{Name: "FIFO_CTRL4", Addr: 0x0A}
	counterBDR1   = chip.Reg{Name: "COUNTER_BDR_REG1", Addr: 0x0B}
	int1Ctrl      = chip.Reg{Name: "INT1_CTRL", Addr: 0x0D}
	whoAmI        = chip.Reg{Name: "WHO_AM_I", Addr: 0x0F}
	ctrl1XL       = chip.Reg{Name: "CTRL1_XL", Addr: 0x10}
	ctrl2G        = chip.Reg{Name: "CTRL2_G", Addr: 0x11}
	ctrl3C        = chip.Reg{Name: "CTRL3_C", Addr: 0x12}
	ctrl4C        = chip.Reg{Name: "CTRL4_C", Addr: 0x13}
	ctrl9XL       = chip.Reg{Name: "CTRL9_XL", Addr: 0x18}
	outTemp       = chip.Reg{Name: "OUT_TEMP_L", Addr: 0x20}
	fifoStatus    = chip.Reg{Name: "FIFO_STATUS1", Addr: 0x3A}
	freqFine      = chip.Reg{Name: "INTERNAL_FREQ_FINE", Addr: 0x63}
	fifoData      = chip.Reg{Name: "FIFO_DATA_OUT_TAG", Addr: 0x78}
)

const (
	usualAddr = 0x6A
	idISM     = 0x6B
	idDSO     = 0x6C

	softReset     = 0x01 // CTRL3_C
	autoIncrement = 0x04
	blockUpdate   = 0x40
	accelLowPass  = 0x02 // CTRL1_XL: at a quarter of the rate, while CTRL8_XL is as reset
	i2cOff        = 0x04 // CTRL4_C
	i3cOff        = 0x02 // CTRL9_XL; DEVICE_CONF on the ISM330DHCX, which wants it set too
	readyPulsed   = 0x80 // COUNTER_BDR_REG1
	gyroReady     = 0x02 // INT1_CTRL
	fifoOff       = 0x00 // FIFO_CTRL4
	fifoStream    = 0x06
	overrun       = 0x4000 // FIFO_STATUS1 and 2
	countMask     = 0x03FF

	fifoWords = 512
	wordBytes = 7
	tagGyro   = 1
	tagAccel  = 2
	slotMask  = 0x06 // of a tag's byte

	clockHz     = 6667 // the rate of clockCode; each code below halves it
	clockCode   = 10
	trimPerLSB  = 0.0015
	only4000Dps = 0x1 // the range code that the LSM6DSO lacks

	resetWait     = 50 * time.Millisecond
	gyroStartWait = 100 * time.Millisecond
	settleSamples = 20 // for the filters, with a margin
)

var (
	wire = chip.SPI{Speed: 10 * physic.MegaHertz, Mode: spi.Mode3}

	identity = chip.Identity{Reg: whoAmI, Parts: []chip.Part{{ID: idISM, Name: "ISM330DHCX"}, {ID: idDSO, Name: "LSM6DSO"}}}

	menu = chip.Menu{
		Part: "ISM330DHCX or LSM6DSO",
		Rates: []chip.Choice{
			{Hz: 26, Code: 2}, {Hz: 52, Code: 3}, {Hz: 104, Code: 4}, {Hz: 208, Code: 5}, {Hz: 416, Code: 6}, {Hz: 833, Code: 7},
		},
		AccelG: []chip.Range{
			{Full: 2, PerLSB: 0.061e-3, Code: 0}, {Full: 4, PerLSB: 0.122e-3, Code: 2},
			{Full: 8, PerLSB: 0.244e-3, Code: 3}, {Full: 16, PerLSB: 0.488e-3, Code: 1},
		},
		GyroDegPerS: []chip.Range{
			{Full: 125, PerLSB: 4.375e-3, Code: 0x2}, {Full: 250, PerLSB: 8.75e-3, Code: 0x0},
			{Full: 500, PerLSB: 17.5e-3, Code: 0x4}, {Full: 1000, PerLSB: 35e-3, Code: 0x8},
			{Full: 2000, PerLSB: 70e-3, Code: 0xC}, {Full: 4000, PerLSB: 140e-3, Code: only4000Dps},
		},
	}
)
