package mpu

import (
	"time"

	"periph.io/x/conn/v3/physic"
	"periph.io/x/conn/v3/spi"

	"navd/internal/imu/chip"
	"navd/internal/imu/invensense"
)

const (
	usualAddress = 0x68
	baseRateHz   = 1000
)

var onSPI = chip.SPI{Speed: physic.MegaHertz, Mode: spi.Mode3}

var (
	smplrtDiv       = chip.Reg{Name: "SMPLRT_DIV", Addr: 0x19}
	config          = chip.Reg{Name: "CONFIG", Addr: 0x1A}
	gyroConfig      = chip.Reg{Name: "GYRO_CONFIG", Addr: 0x1B}
	accelConfig     = chip.Reg{Name: "ACCEL_CONFIG", Addr: 0x1C}
	accelConfig2    = chip.Reg{Name: "ACCEL_CONFIG_2", Addr: 0x1D}
	fifoEn          = chip.Reg{Name: "FIFO_EN", Addr: 0x23}
	i2cMstCtrl      = chip.Reg{Name: "I2C_MST_CTRL", Addr: 0x24}
	intEnable       = chip.Reg{Name: "INT_ENABLE", Addr: 0x38}
	tempOut         = chip.Reg{Name: "TEMP_OUT", Addr: 0x41}
	signalPathReset = chip.Reg{Name: "SIGNAL_PATH_RESET", Addr: 0x68}
	userCtrl        = chip.Reg{Name: "USER_CTRL", Addr: 0x6A}
	pwrMgmt1        = chip.Reg{Name: "PWR_MGMT_1", Addr: 0x6B}
	fifoCount       = chip.Reg{Name: "FIFO_COUNT", Addr: 0x72}
	fifoRW          = chip.Reg{Name: "FIFO_R_W", Addr: 0x74}
	whoAmI          = chip.Reg{Name: "WHO_AM_I", Addr: 0x75}
)

const (
	accelAndGyro = 0x78 // FIFO_EN
	master400kHz = 0x1D // I2C_MST_CTRL, with a stop between reads
	dataReadyPin = 0x01 // INT_ENABLE; out of reset the pin pulses high
	allPaths     = 0x07 // SIGNAL_PATH_RESET
	fifoReset    = 0x04 // USER_CTRL
	deviceReset  = 0x80 // PWR_MGMT_1
	gyroClock    = 0x01

	resetTime   = 100 * time.Millisecond
	startUpTime = 100 * time.Millisecond // the gyro needs 70
)

// filters has the MPU-6050 gyro's cut-offs. The other sensors' are close for the same codes.
var filters = []chip.Choice{{Hz: 5, Code: 6}, {Hz: 10, Code: 5}, {Hz: 20, Code: 4}, {Hz: 42, Code: 3}, {Hz: 98, Code: 2}, {Hz: 188, Code: 1}}

var master = invensense.Master{
	UserCtrl: userCtrl,
	Addr:     chip.Reg{Name: "I2C_SLV0_ADDR", Addr: 0x25},
	Reg:      chip.Reg{Name: "I2C_SLV0_REG", Addr: 0x26},
	Ctrl:     chip.Reg{Name: "I2C_SLV0_CTRL", Addr: 0x27},
	Out:      chip.Reg{Name: "I2C_SLV0_DO", Addr: 0x63},
	In:       chip.Reg{Name: "EXT_SENS_DATA", Addr: 0x49},
}

func (m Model) recipe(p *chip.Plan, isSPI, dataReady bool) invensense.Recipe {
	r := invensense.Recipe{
		Setup:  chip.Setup{{Reg: pwrMgmt1, Value: deviceReset, Wait: resetTime}},
		Layout: invensense.Layout{Count: fifoCount, Data: fifoRW, Temp: tempOut, FIFOBytes: 512, TempLSBPerC: 333.87, TempZeroC: 21},
	}
	add := func(steps ...chip.Step) { r.Setup = append(r.Setup, steps...) }
	var user, interrupt uint8
	if isSPI {
		user = invensense.I2COff
		add(chip.Step{Reg: signalPathReset, Value: allPaths, Ignore: chip.Command, Wait: resetTime})
	}
	if dataReady {
		interrupt = dataReadyPin
	}
	filter := uint8(chip.Filter(filters, p.Rate.Hz).Code)
	add(chip.Setup{
		{Reg: pwrMgmt1, Value: gyroClock, Wait: startUpTime},
		{Reg: userCtrl, Value: user},
		{Reg: config, Value: filter},
		{Reg: smplrtDiv, Value: uint8(p.Rate.Code)},
		{Reg: gyroConfig, Value: p.Gyro.Code << 3},
		{Reg: accelConfig, Value: p.Accel.Code << 3},
		{Reg: intEnable, Value: interrupt},
		{Reg: fifoEn, Value: accelAndGyro},
	}...)
	if m == MPU6050 {
		r.Layout.FIFOBytes, r.Layout.TempLSBPerC, r.Layout.TempZeroC = 1024, 340, 36.53
	} else {
		add(chip.Step{Reg: accelConfig2, Value: filter, Ignore: 0xF0})
	}
	if m == MPU9250 {
		user |= invensense.MasterOn
		r.Mag, r.Master = &invensense.AK8963, master
		add(chip.Step{Reg: i2cMstCtrl, Value: master400kHz})
	}
	running := chip.Step{Reg: userCtrl, Value: user | invensense.FIFOOn, Ignore: invensense.I2COff}
	add(running)
	r.Layout.Flush = chip.Setup{{Reg: userCtrl, Value: user}, {Reg: userCtrl, Value: user | fifoReset}, running}
	return r
}
