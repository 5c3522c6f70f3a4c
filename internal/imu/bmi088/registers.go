package bmi088

import (
	"time"

	"periph.io/x/conn/v3/physic"
	"periph.io/x/conn/v3/spi"

	"navd/internal/imu/chip"
)

var (
	accChipID      = chip.Reg{Name: "ACC_CHIP_ID", Addr: 0x00}
	accTemp        = chip.Reg{Name: "TEMP_MSB", Addr: 0x22}
	accFIFOLength  = chip.Reg{Name: "ACC_FIFO_LENGTH", Addr: 0x24}
	accFIFOData    = chip.Reg{Name: "ACC_FIFO_DATA", Addr: 0x26}
	accConf        = chip.Reg{Name: "ACC_CONF", Addr: 0x40}
	accRange       = chip.Reg{Name: "ACC_RANGE", Addr: 0x41}
	accFIFOConfig0 = chip.Reg{Name: "ACC_FIFO_CONFIG_0", Addr: 0x48}
	accFIFOConfig1 = chip.Reg{Name: "ACC_FIFO_CONFIG_1", Addr: 0x49}
	accPwrConf     = chip.Reg{Name: "ACC_PWR_CONF", Addr: 0x7C}
	accPwrCtrl     = chip.Reg{Name: "ACC_PWR_CTRL", Addr: 0x7D}
	accCommand     = chip.Reg{Name: "ACC_SOFTRESET", Addr: 0x7E}

	gyroChipID      = chip.Reg{Name: "GYRO_CHIP_ID", Addr: 0x00}
	gyroFIFOStatus  = chip.Reg{Name: "GYRO_FIFO_STATUS", Addr: 0x0E}
	gyroRange       = chip.Reg{Name: "GYRO_RANGE", Addr: 0x0F}
	gyroBandwidth   = chip.Reg{Name: "GYRO_BANDWIDTH", Addr: 0x10}
	gyroSoftReset   = chip.Reg{Name: "GYRO_SOFTRESET", Addr: 0x14}
	gyroIntCtrl     = chip.Reg{Name: "GYRO_INT_CTRL", Addr: 0x15}
	gyroPinConf     = chip.Reg{Name: "INT3_INT4_IO_CONF", Addr: 0x16}
	gyroPinMap      = chip.Reg{Name: "INT3_INT4_IO_MAP", Addr: 0x18}
	gyroFIFOConfig1 = chip.Reg{Name: "GYRO_FIFO_CONFIG_1", Addr: 0x3E}
	gyroFIFOData    = chip.Reg{Name: "GYRO_FIFO_DATA", Addr: 0x3F}
)

const (
	usualAccelAddr = 0x18
	usualGyroAddr  = 0x68

	softReset       = 0xB6
	accFlush        = 0xB0
	accActive       = 0x00 // ACC_PWR_CONF
	accOn           = 0x04 // ACC_PWR_CTRL
	accNormalFilter = 0xA0 // ACC_CONF: cuts off below half the rate
	accRangeUnused  = 0xFC
	accStream       = 0x02 // ACC_FIFO_CONFIG_0
	accToFIFO       = 0x50 // ACC_FIFO_CONFIG_1
	accLengthMask   = 0x3FFF
	tempInvalid     = 0x80

	gyroStuckBit = 0x80 // GYRO_BANDWIDTH
	gyroReadyOn  = 0x80 // GYRO_INT_CTRL
	int3PushHigh = 0x01 // INT3_INT4_IO_CONF
	int3Bits     = 0x03
	readyOnInt3  = 0x01 // INT3_INT4_IO_MAP
	gyroStream   = 0x80 // GYRO_FIFO_CONFIG_1
	gyroOverrun  = 0x80 // GYRO_FIFO_STATUS

	accFIFOBytes   = 1024
	accFrameBytes  = 7
	headerMask     = 0xFC
	headerSample   = 0x84
	headerConfig   = 0x48
	gyroFIFOFrames = 100
	gyroFrameBytes = 6

	writeWait      = 2 * time.Microsecond
	accResetWait   = 2 * time.Millisecond
	accPowerWait   = 5 * time.Millisecond
	gyroResetWait  = 30 * time.Millisecond
	filterFillWait = 50 * time.Millisecond // for the narrowest filter, and for the accelerometer to start
)

var (
	accelWire = chip.SPI{Speed: 10 * physic.MegaHertz, Mode: spi.Mode3, DummyByte: true}
	gyroWire  = chip.SPI{Speed: 10 * physic.MegaHertz, Mode: spi.Mode3}

	accelIdentity = chip.Identity{Reg: accChipID, Parts: []chip.Part{{ID: 0x1E, Name: "BMI088"}}}
	gyroIdentity  = chip.Identity{Reg: gyroChipID, Parts: []chip.Part{{ID: 0x0F, Name: "BMI088"}}}

	menu = chip.Menu{
		Part: "BMI088",
		// The gyro's code sets its filter too: 32, 64, 47 and 116 Hz.
		Rates:  []chip.Choice{{Hz: 100, Code: 7}, {Hz: 200, Code: 6}, {Hz: 400, Code: 3}, {Hz: 1000, Code: 2}},
		AccelG: []chip.Range{{Full: 3, Code: 0}, {Full: 6, Code: 1}, {Full: 12, Code: 2}, {Full: 24, Code: 3}},
		GyroDegPerS: []chip.Range{
			{Full: 125, Code: 4}, {Full: 250, Code: 3}, {Full: 500, Code: 2}, {Full: 1000, Code: 1}, {Full: 2000, Code: 0},
		},
	}

	// accelRates has the accelerometer's rate for each of the gyro's. At four times as
	// many, a sample that two intervals share blurs little.
	accelRates = map[float64]chip.Choice{
		100: {Hz: 400, Code: 0xA}, 200: {Hz: 800, Code: 0xB}, 400: {Hz: 1600, Code: 0xC}, 1000: {Hz: 1600, Code: 0xC},
	}
)
