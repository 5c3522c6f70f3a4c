package icm20948

import (
	"time"

	"periph.io/x/conn/v3/physic"
	"periph.io/x/conn/v3/spi"

	"navd/internal/imu/chip"
	"navd/internal/imu/invensense"
)

const (
	usualAddress = 0x68
	bankShift    = 4
)

// The chip allows 7 MHz, but the level shifters on its boards may not.
var onSPI = chip.SPI{Speed: 4 * physic.MegaHertz, Mode: spi.Mode3}

var (
	userCtrl   = chip.Reg{Name: "USER_CTRL", Addr: 0x03}
	pwrMgmt1   = chip.Reg{Name: "PWR_MGMT_1", Addr: 0x06}
	intEnable1 = chip.Reg{Name: "INT_ENABLE_1", Addr: 0x11}
	fifoEn2    = chip.Reg{Name: "FIFO_EN_2", Addr: 0x67}
	fifoRst    = chip.Reg{Name: "FIFO_RST", Addr: 0x68}
	regBankSel = chip.Reg{Name: "REG_BANK_SEL", Addr: 0x7F}

	gyroDivider      = chip.Reg{Name: "GYRO_SMPLRT_DIV", Bank: 2, Addr: 0x00}
	gyroConfig1      = chip.Reg{Name: "GYRO_CONFIG_1", Bank: 2, Addr: 0x01}
	odrAlignEn       = chip.Reg{Name: "ODR_ALIGN_EN", Bank: 2, Addr: 0x09}
	accelDividerHigh = chip.Reg{Name: "ACCEL_SMPLRT_DIV_1", Bank: 2, Addr: 0x10}
	accelDividerLow  = chip.Reg{Name: "ACCEL_SMPLRT_DIV_2", Bank: 2, Addr: 0x11}
	accelConfig      = chip.Reg{Name: "ACCEL_CONFIG", Bank: 2, Addr: 0x14}

	i2cMstCtrl = chip.Reg{Name: "I2C_MST_CTRL", Bank: 3, Addr: 0x01}
)

const (
	deviceReset  = 0x80 // PWR_MGMT_1
	bestClock    = 0x01
	dataReadyPin = 0x01 // INT_ENABLE_1; out of reset the pin pulses high
	accelAndGyro = 0x1E // FIFO_EN_2
	allFIFOs     = 0x1F // FIFO_RST
	filterOn     = 0x01 // GYRO_CONFIG_1, ACCEL_CONFIG
	alignStarts  = 0x01 // ODR_ALIGN_EN: both sensors sample at the same instants
	master345kHz = 0x17 // I2C_MST_CTRL, with a stop between reads

	resetTime   = 100 * time.Millisecond
	startUpTime = 100 * time.Millisecond
)

var (
	menu     = invensense.Menu("ICM-20948", 1125)
	identity = chip.Identity{Reg: chip.Reg{Name: "WHO_AM_I", Addr: 0x00}, Parts: []chip.Part{{ID: 0xEA, Name: menu.Part}}}
)

// filters has the gyro's cut-offs. The accelerometer's are close for the same codes, so that both
// have about the same delay; but it has 246 Hz for code 0.
var filters = []chip.Choice{
	{Hz: 5.7, Code: 6}, {Hz: 11.6, Code: 5}, {Hz: 23.9, Code: 4}, {Hz: 51.2, Code: 3}, {Hz: 119.5, Code: 2}, {Hz: 196.6, Code: 0},
}

var layout = invensense.Layout{
	Count:     chip.Reg{Name: "FIFO_COUNT", Addr: 0x70},
	Data:      chip.Reg{Name: "FIFO_R_W", Addr: 0x72},
	FIFOBytes: 512,
	Flush:     chip.Setup{{Reg: fifoRst, Value: allFIFOs}, {Reg: fifoRst}},
	Temp:      chip.Reg{Name: "TEMP_OUT", Addr: 0x39}, TempLSBPerC: 333.87, TempZeroC: 21,
}

var master = invensense.Master{
	UserCtrl: userCtrl,
	Addr:     chip.Reg{Name: "I2C_SLV0_ADDR", Bank: 3, Addr: 0x03},
	Reg:      chip.Reg{Name: "I2C_SLV0_REG", Bank: 3, Addr: 0x04},
	Ctrl:     chip.Reg{Name: "I2C_SLV0_CTRL", Bank: 3, Addr: 0x05},
	Out:      chip.Reg{Name: "I2C_SLV0_DO", Bank: 3, Addr: 0x06},
	In:       chip.Reg{Name: "EXT_SLV_SENS_DATA", Addr: 0x3B},
}

// setupFor begins with the reset.
func setupFor(p *chip.Plan, isSPI, dataReady bool) chip.Setup {
	var user, interrupt uint8
	if isSPI {
		user = invensense.I2COff
	}
	if dataReady {
		interrupt = dataReadyPin
	}
	divider, filter := uint8(p.Rate.Code), uint8(chip.Filter(filters, p.Rate.Hz).Code)<<3|filterOn
	return chip.Setup{
		{Reg: pwrMgmt1, Value: deviceReset, Wait: resetTime},
		{Reg: pwrMgmt1, Value: bestClock, Wait: startUpTime},
		{Reg: userCtrl, Value: user},
		{Reg: odrAlignEn, Value: alignStarts},
		{Reg: gyroConfig1, Value: filter | p.Gyro.Code<<1},
		{Reg: accelConfig, Value: filter | p.Accel.Code<<1},
		{Reg: gyroDivider, Value: divider},
		{Reg: accelDividerHigh},
		{Reg: accelDividerLow, Value: divider},
		{Reg: i2cMstCtrl, Value: master345kHz},
		{Reg: intEnable1, Value: interrupt},
		{Reg: fifoEn2, Value: accelAndGyro},
		{Reg: userCtrl, Value: user | invensense.FIFOOn | invensense.MasterOn, Ignore: invensense.I2COff},
	}
}
