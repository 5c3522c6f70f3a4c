package saved

import (
	"fmt"
	"math"
	"strings"

	"navd/internal/aid"
	"navd/internal/engine"
)

const calibrationFormat = "navd calibration"

// entry is one value of the calibration. Its name is never changed or used again. Its limit
// is far beyond any real rig, and bounds the sigma too.
type entry struct {
	pattern, axis string // of its name
	limit         float64
	*aid.Estimate
}

func (e entry) name() string { return strings.Replace(e.pattern, "%s", e.axis, 1) }

// entriesOf spells no name, since the daemon merges ten times a second and would make garbage of them.
func entriesOf(c *engine.Calibration) []entry {
	const room = 64
	list := make([]entry, 0, room)
	one := func(name string, limit float64, e *aid.Estimate) { list = append(list, entry{name, "", limit, e}) }
	axes := func(name string, limit float64, e *[3]aid.Estimate) {
		for i, axis := range []string{"forward", "right", "down"} {
			list = append(list, entry{name, axis, limit, &e[i]})
		}
	}
	axes("accel_bias_%s_m_per_s2", 5, &c.AccelBias)
	axes("gyro_bias_%s_rad_per_s", 0.5, &c.GyroBias)
	axes("accel_scale_%s_ratio", 0.5, &c.AccelScale)
	axes("gyro_scale_%s_ratio", 0.5, &c.GyroScale)
	one("imu_late_s", 2, &c.IMULateS)
	one("velocity_lag_s", 2, &c.VelocityLagS)
	axes("antenna_error_%s_m", 50, &c.AntennaError)
	one("mount_yaw_rad", 2*math.Pi, &c.Chassis.YawRad)
	one("mount_pitch_rad", math.Pi/2, &c.Chassis.PitchRad)
	one("axle_ahead_m", 50, &c.Chassis.AxleM)
	one("slip_rad_per_m_per_s2", 1, &c.Chassis.SlipRad)
	one("squat_rad_per_m_per_s2", 1, &c.Chassis.SquatRad)
	one("wheel_scale_ratio", 10, &c.Wheels.Scale)
	one("wheel_m_per_tick", 10, &c.Wheels.MetresPerTick)
	one("wheel_imbalance_ratio", 0.5, &c.Wheels.Imbalance)
	one("wheel_track_m", 50, &c.Wheels.TrackM)
	one("wheel_lag_s", 2, &c.Wheels.LagS)
	one("heading_mount_rad", 2*math.Pi, &c.Instruments.HeadingMountRad)
	one("dvl_scale_ratio", 0.5, &c.Instruments.DVL.Scale)
	axes("dvl_alignment_%s_rad", 1, &c.Instruments.DVL.AlignRad)
	one("dvl_lag_s", 2, &c.Instruments.DVL.LagS)
	return list
}

// sound reports whether the value is known, and within its limit, which NaN is not.
func (e entry) sound() bool { return math.Abs(e.Value) <= e.limit && e.Sigma > 0 && e.Sigma <= e.limit }

// Merge returns old, which may be nil, with each value that learned knows in its place. An
// absurd value counts as unknown. The result is nil if nothing is known.
func Merge(old, learned *engine.Calibration) *engine.Calibration {
	var merged engine.Calibration
	if old != nil {
		merged = *old
	}
	into := entriesOf(&merged)
	for i, e := range entriesOf(learned) {
		if e.sound() {
			*into[i].Estimate = *e.Estimate
		}
	}
	if merged == (engine.Calibration{}) {
		return nil
	}
	return &merged
}

func encodeCalibration(c *engine.Calibration, rig Rig) []byte {
	text := begin(calibrationFormat, "What navd has learned of this rig. A value that is missing is unknown.", rig)
	for _, e := range entriesOf(c) {
		if e.sound() {
			text = fmt.Appendf(text, "%s = { value = %s, sigma = %s }\n", e.name(), exact(e.Value), exact(e.Sigma))
		}
	}
	return text
}

func decodeCalibration(text []byte, rig Rig) (*engine.Calibration, error) {
	values, err := parse[struct{ Value, Sigma *float64 }](text, calibrationFormat, rig)
	if err != nil {
		return nil, err
	}
	c := new(engine.Calibration)
	for _, e := range entriesOf(c) {
		v, has := values[e.name()]
		if !has {
			continue
		}
		if v.Value == nil || v.Sigma == nil {
			return nil, fmt.Errorf("it is damaged: %s lacks its value or its sigma", e.name())
		}
		if e.Value, e.Sigma = *v.Value, *v.Sigma; !e.sound() {
			return nil, fmt.Errorf("%s is absurd: %g with sigma %g, where both must be within %.3g and the sigma above 0", e.name(), e.Value, e.Sigma, e.limit)
		}
	}
	if *c == (engine.Calibration{}) {
		return nil, fmt.Errorf("it is damaged: none of its %d values has a name that this navd knows", len(values))
	}
	return c, nil
}
