package config

import (
	"cmp"
	"math"
	"strings"
	"time"

	"navd/internal/engine"
	"navd/internal/geo"
	"navd/internal/gnss"
	"navd/internal/imu"
)

// Limits, each far beyond real use and near enough to catch a wrong unit.
const (
	maxOffsetM   = 500 // the length of the largest ship
	maxStreams   = 64
	maxRateHz    = 10e3
	minBaud      = 1200
	maxBaud      = 4e6
	minSigma     = 1e-6 // zero would make the covariance singular
	maxPosSigmaM = 1e6

	minIMURateHz, maxIMURateHz = 10, 2000
	minFixRateHz, maxFixRateHz = 0.1, 50
	maxAccelRangeG             = 200
	maxGyroRangeDegPerS        = 10e3

	minIMUError                              = 1e-12 // zero stands for the grade's figure
	maxAccelErrorMPerS2, maxGyroErrorDegPerS = 2, 20

	minWheelM, maxWheelRadiusM, maxTrackM = 0.005, 3, 20
	maxTicksPerTurn                       = 1e9
)

// allSystems is GPS, Galileo, BeiDou and QZSS, by their RINEX letters.
const allSystems = "GECJ"

// Drivers returns the values of imu.driver.
func Drivers() []string {
	return []string{
		DriverStream, DriverNone, DriverUblox, DriverIIO, DriverAuto,
		"icm42688", "icm20948", "mpu6050", "mpu6500", "mpu9250", "bmi088", "ism330dhcx", "lsm6dso", "adis16470",
	}
}

// keys maps each dotted key to the function that checks and stores its value.
type keys map[string]func(value)

func (s *Settings) keys(initial *engine.Initial) keys {
	return keys{
		"vehicle": func(v value) { s.Vehicle = engine.Vehicle(v.choice(engine.VehicleNames()...)) },

		"imu.driver": func(v value) { s.IMU.Driver = Drivers()[v.choice(Drivers()...)] },
		"imu.grade":  func(v value) { s.IMU.Grade = imu.Grade(v.choice(imu.GradeNames()...)) },
		"imu.axes":   func(v value) { s.IMU.Axes = v.axes() },

		"imu.accel_noise": func(v value) { s.IMU.Measured.Accel.Noise = v.number(minIMUError, maxAccelErrorMPerS2, "m/s²/√Hz") },
		"imu.gyro_noise": func(v value) {
			s.IMU.Measured.Gyro.Noise = v.number(minIMUError, maxGyroErrorDegPerS, "°/s/√Hz") * geo.Degree
		},
		"imu.accel_bias_walk": func(v value) {
			s.IMU.Measured.Accel.BiasWalk = v.number(minIMUError, maxAccelErrorMPerS2, "m/s²/√s")
		},
		"imu.gyro_bias_walk": func(v value) {
			s.IMU.Measured.Gyro.BiasWalk = v.number(minIMUError, maxGyroErrorDegPerS, "°/s/√s") * geo.Degree
		},
		"imu.accel_bias_sigma": func(v value) { s.IMU.Measured.Accel.Bias = v.number(minIMUError, maxAccelErrorMPerS2, "m/s²") },
		"imu.gyro_bias_sigma": func(v value) {
			s.IMU.Measured.Gyro.Bias = v.number(minIMUError, maxGyroErrorDegPerS, "°/s") * geo.Degree
		},

		"imu.bus":          func(v value) { s.IMU.Bus = v.bus() },
		"imu.gyro_bus":     func(v value) { s.IMU.GyroBus = v.bus() },
		"imu.address":      func(v value) { s.IMU.Address = v.i2cAddress() },
		"imu.gyro_address": func(v value) { s.IMU.GyroAddress = v.i2cAddress() },
		"imu.device":       func(v value) { s.IMU.Device = v.text() },
		"imu.rate":         func(v value) { s.IMU.RateHz = v.number(minIMURateHz, maxIMURateHz, "Hz") },
		"imu.accel_range":  func(v value) { s.IMU.AccelRangeMPerS2 = v.number(1, maxAccelRangeG, "g") * geo.StandardGravity },
		"imu.gyro_range":   func(v value) { s.IMU.GyroRangeRadPerS = v.number(1, maxGyroRangeDegPerS, "°/s") * geo.Degree },
		"imu.data_ready":   func(v value) { s.IMU.DataReady = v.gpioLine() },
		"imu.accept_id":    func(v value) { s.IMU.AcceptID = uint8(v.hex(0x01, 0xFE, "an identity")) },
		"imu.calibration":  func(v value) { s.IMU.Correction = v.calibration() },

		"gnss.device":    func(v value) { s.GNSS.Device = v.text() },
		"gnss.baud":      func(v value) { s.GNSS.Baud = v.baud() },
		"gnss.rate":      func(v value) { s.GNSS.RateHz = v.number(minFixRateHz, maxFixRateHz, "Hz") },
		"gnss.pps":       func(v value) { s.GNSS.PPS = v.pulseLine() },
		"gnss.configure": func(v value) { s.GNSS.Configure = v.boolean() },
		"gnss.lever_arm": func(v value) { s.GNSS.LeverBody = v.offset() },
		"gnss.coupling":  func(v value) { s.GNSS.Tight = v.choice("loose", "tight") == 1 },
		"gnss.systems":   func(v value) { s.GNSS.Systems = v.systems() },

		"wheel.radius":         func(v value) { s.Wheel.RadiusM = v.number(minWheelM, maxWheelRadiusM, "m") },
		"wheel.ticks_per_turn": func(v value) { s.Wheel.TicksPerTurn = v.number(1, maxTicksPerTurn, "ticks") },
		"wheel.track":          func(v value) { s.Wheel.TrackM = v.number(minWheelM, maxTrackM, "m") },

		"base.ecef":          func(v value) { s.Base.ECEF = v.ecef() },
		"base.url":           func(v value) { s.Base.URL = v.baseURL() },
		"base.user":          func(v value) { s.Base.User = v.user() },
		"base.password_file": func(v value) { s.Base.PasswordFile = v.passwordFile() },
		"base.ca_file":       func(v value) { s.Base.CAFile = v.text() },
		"base.forward":       func(v value) { s.Base.Forward = v.boolean() },
		"base.gga":           func(v value) { s.Base.GGA = v.boolean() },

		"mag.use":          func(v value) { s.Mag.Unused = !v.boolean() },
		"mag.declination":  func(v value) { s.Mag.DeclinationRad = new(v.number(-180, 180, "degrees") * geo.Degree) },
		"mag.hard_iron":    func(v value) { s.Mag.Iron.OffsetMicroT = v.hardIron() },
		"mag.soft_iron":    func(v value) { s.Mag.Iron.Soft = v.softIron() },
		"filter.max_delay": func(v value) { s.Filter.MaxDelay = v.duration(engine.MaxDelayLimit) },

		"initial.position":       func(v value) { initial.Position = v.geodetic() },
		"initial.velocity":       func(v value) { initial.Velocity = v.velocity() },
		"initial.attitude":       func(v value) { initial.Attitude = v.euler() },
		"initial.position_sigma": func(v value) { initial.PositionSigmaM = v.number(minSigma, maxPosSigmaM, "m") },
		"initial.velocity_sigma": func(v value) { initial.VelocitySigmaMPerS = v.number(minSigma, gnss.MaxSpeedMPerS, "m/s") },
		"initial.attitude_sigma": func(v value) { initial.AttitudeSigmaRad = v.number(minSigma, 180, "degrees") * geo.Degree },

		"input.listen": func(v value) { s.Input.Listen = v.listenURL() },

		"output.point":     func(v value) { s.Output.AtAntenna, s.Output.PointBody = v.point() },
		"output.max_sigma": func(v value) { s.Output.MaxSigmaM = v.number(minSigma, maxPosSigmaM, "m") },
		"output.origin":    func(v value) { s.Output.Origin = new(v.geodetic()) },
		"output.streams":   func(v value) { s.Output.Streams = v.streams() },

		"log.enabled":   func(v value) { s.Log.Enabled = v.boolean() },
		"log.dir":       func(v value) { s.Log.Dir = cmp.Or(v.text(), defaultLogDir()) },
		"log.max_size":  func(v value) { s.Log.BudgetBytes = v.sizeBytes() },
		"log.part_size": func(v value) { s.Log.PartBytes = v.sizeBytes() },

		"state.dir":  func(v value) { s.State.Dir = cmp.Or(v.text(), defaultSavedDir()) },
		"web.listen": func(v value) { s.Web.Listen = v.listenAddress() },
	}
}

func (v value) axes() imu.Axes {
	axes, err := imu.ParseAxes(v.text())
	if err != nil {
		v.fail("%w", err)
	}
	if AxesText(axes) == AxesText(imu.Axes{}) {
		return imu.Axes{} // so that the default equals itself written out
	}
	return axes
}

func (v value) systems() string {
	letters := strings.ToUpper(v.text())
	if letters == "" || strings.Trim(letters, allSystems) != "" {
		v.expected("letters from G (GPS), E (Galileo), C (BeiDou) and J (QZSS)")
	}
	return letters
}

func (v value) duration(limit time.Duration) time.Duration {
	return time.Duration(math.Round(v.number(0, limit.Seconds(), "s") * 1e9))
}

func (v value) offset() geo.Vec3 {
	return v.triple(around("forward", maxOffsetM, "m"), around("right", maxOffsetM, "m"), around("down", maxOffsetM, "m"))
}

func (v value) point() (atAntenna bool, offsetBody geo.Vec3) {
	if _, isList := v.items(); isList {
		return false, v.offset()
	}
	if _, isWord := v.data.(string); !isWord {
		v.expected(`"imu", "antenna" or [forward, right, down]`)
	}
	return v.choice("imu", "antenna") == 1, geo.Vec3{}
}

func (v value) ecef() geo.Vec3 {
	const limitM = geo.SemiMajorM + gnss.MaxHeightM
	ecef := v.triple(around("x", limitM, "m"), around("y", limitM, "m"), around("z", limitM, "m"))
	g, _ := geo.Locate(ecef)
	if ecef != (geo.Vec3{}) && (g.HeightM < gnss.MinHeightM || g.HeightM > gnss.MaxHeightM) {
		v.fail("the point is %.0f km from the Earth's surface: give ECEF x, y and z in m", math.Abs(g.HeightM)/1e3)
	}
	return ecef
}

func (v value) geodetic() geo.Geodetic {
	p := v.triple(around("latitude", 90, "degrees"), around("longitude", 360, "degrees"),
		component{"height", gnss.MinHeightM, gnss.MaxHeightM, "m"})
	return geo.Geodetic{LatRad: p.X * geo.Degree, LonRad: p.Y * geo.Degree, HeightM: p.Z}
}

func (v value) velocity() geo.NED {
	const limit = gnss.MaxSpeedMPerS
	return geo.AsNED(v.triple(around("north", limit, "m/s"), around("east", limit, "m/s"), around("down", limit, "m/s")))
}

func (v value) euler() geo.Euler {
	a := v.triple(around("roll", 360, "degrees"), around("pitch", 90, "degrees"), around("yaw", 360, "degrees")).Scale(geo.Degree)
	return geo.Euler{RollRad: a.X, PitchRad: a.Y, YawRad: a.Z}
}
