package saved

import (
	"cmp"
	"fmt"
	"hash/crc32"

	"navd/internal/config"
	"navd/internal/geo"
	"navd/internal/imu"
)

// Rig is the settings that give saved numbers their meaning.
type Rig []setting

// setting has an empty value unless it is set, so a file from before it existed still suits.
type setting struct{ key, value string }

// RigOf returns the rig that the settings describe.
func RigOf(s config.Settings) Rig {
	lever, wheels := s.GNSS.LeverBody.Add(geo.Vec3{}), s.Engine().Wheels // the sum turns −0 into 0
	ifSet := func(x float64) string {
		if x == 0 {
			return ""
		}
		return fmt.Sprint(x)
	}
	var correction string // biases that were learned under one are wrong under another
	if c := s.IMU.Correction; c != nil {
		correction = fmt.Sprintf("%08x", crc32.ChecksumIEEE([]byte(config.CorrectionText(c))))
	}
	return Rig{
		{"vehicle", s.Vehicle.String()},
		{"imu.driver", s.IMU.Driver},
		{"imu.grade", imu.GradeNames()[s.IMU.Grade]},
		{"imu.axes", config.AxesText(s.IMU.Axes)},
		{"imu.calibration", correction},
		{"gnss.lever_arm", fmt.Sprintf("[%v, %v, %v]", lever.X, lever.Y, lever.Z)},
		{"wheel.radius", ifSet(wheels.RadiusM)},
		{"wheel.ticks_per_turn", ifSet(wheels.TicksPerTurn)},
		{"wheel.track", ifSet(wheels.TrackM)},
	}
}

// check names the first setting in which a file's rig differs.
func (r Rig) check(file map[string]string) error {
	for _, s := range r {
		if was := file[s.key]; was != s.value {
			return fmt.Errorf("it belongs to another rig: %s was %.40q, and is now %q", s.key, cmp.Or(was, "not set"), cmp.Or(s.value, "not set"))
		}
	}
	return nil
}
