package record

import (
	"navd/internal/engine"
	"navd/internal/imu"
)

const (
	imuAX = iota
	imuAY
	imuAZ
	imuGX
	imuGY
	imuGZ
	imuMX
	imuMY
	imuMZ
	imuTemp
)

// IMU is the row of an inertial sample.
var IMU = &Kind{
	name:  "imu",
	event: engine.KindIMU,
	columns: []column{
		imuAX:   {name: "ax", need: needsValue},
		imuAY:   {name: "ay", need: needsValue},
		imuAZ:   {name: "az", need: needsValue},
		imuGX:   {name: "gx", need: needsValue},
		imuGY:   {name: "gy", need: needsValue},
		imuGZ:   {name: "gz", need: needsValue},
		imuMX:   {name: "mx", with: []int{imuMY, imuMZ}},
		imuMY:   {name: "my", with: []int{imuMX, imuMZ}},
		imuMZ:   {name: "mz", with: []int{imuMX, imuMY}},
		imuTemp: {name: "temp"},
	},
	decode: decodeIMU,
	encode: encodeIMU,
}

func decodeIMU(r *row, ev *engine.Event) error {
	ev.IMU = imu.Sample{
		AccelMPerS2: r.vec(imuAX),
		GyroRadPerS: r.vec(imuGX),
		TempC:       r.values[imuTemp],
		HasTemp:     r.has(imuTemp, 1),
	}
	if r.has(imuMX, 3) {
		ev.IMU.MagMicroT, ev.IMU.HasMag = r.vec(imuMX), true
	}
	return ev.IMU.Check()
}

func encodeIMU(ev *engine.Event, r *row) {
	s := &ev.IMU
	r.setVec(imuAX, s.AccelMPerS2)
	r.setVec(imuGX, s.GyroRadPerS)
	if s.HasMag {
		r.setVec(imuMX, s.MagMicroT)
	}
	if s.HasTemp {
		r.set(imuTemp, s.TempC)
	}
}
