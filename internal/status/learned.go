package status

import (
	"navd/internal/aid"
	"navd/internal/engine"
	"navd/internal/geo"
)

// What the daemon and replay say of the counts in engine.Status.
const (
	Remounted     = "the IMU has been moved on the vehicle; learning its mounting again"
	RemountAdvice = "if nobody moved it, tighten its mount; otherwise check imu.axes and gnss.lever_arm"
	Clipped       = "IMU samples at the end of a sensor's range"
	ClipAdvice    = "raise imu.accel_range or imu.gyro_range (for a stream, the sender's ranges), or damp the mount"
)

// Fate says what has become of a saved pose. It is empty if there was none.
func Fate(r engine.Restoration) string {
	return [...]string{
		engine.Unconfirmed:  "the saved pose is in use, and unconfirmed",
		engine.Confirmed:    "motion has confirmed the saved pose",
		engine.Contradicted: "the saved pose was contradicted, and is dropped: the vehicle or its IMU was moved while navd was off",
	}[r]
}

// LearnedOf lists what the filter has learned, in the units that data sheets use. The IMU's
// values are there if it has one, and the others once they are known.
func LearnedOf(s *engine.Status, vehicle engine.Vehicle) []Value {
	const percent, milli = 0.01, 0.001
	c := &s.Calibration
	values := []Value{}
	if s.GyroNoise != (geo.Vec3{}) { // every IMU has noise
		values = append(values,
			valueOf("accelerometer bias", "m/s²", 1, c.AccelBias[:]...),
			valueOf("gyro bias", "°/s", geo.Degree, c.GyroBias[:]...),
			valueOf("accelerometer scale", "%", percent, c.AccelScale[:]...),
			valueOf("gyro scale", "%", percent, c.GyroScale[:]...),
			noiseOf("accelerometer noise", "m/s²/√Hz", 1, s.AccelNoise),
			noiseOf("gyro noise", "°/s/√Hz", geo.Degree, s.GyroNoise),
			valueOf("IMU time offset", "ms", milli, c.IMULateS),
		)
	}
	ifKnown := func(name, unit string, per float64, estimates ...aid.Estimate) {
		for _, e := range estimates {
			if e.Sigma > 0 {
				values = append(values, valueOf(name, unit, per, estimates...))
				return
			}
		}
	}
	ifKnown("fix velocity lag", "ms", milli, c.VelocityLagS)
	nose, axle := "vehicle's nose", "turning axis"
	if vehicle == engine.Car {
		nose, axle = "car's nose", "rear axle"
	}
	ifKnown("lever arm correction", "m", 1, c.AntennaError[:]...)
	ifKnown(nose+", to the right", "°", geo.Degree, c.Chassis.YawRad)
	ifKnown(nose+", up", "°", geo.Degree, c.Chassis.PitchRad)
	ifKnown(axle+", ahead", "m", 1, c.Chassis.AxleM)
	ifKnown("sideslip in turns", "°/(m/s²)", geo.Degree, c.Chassis.SlipRad)
	ifKnown("squat", "°/(m/s²)", geo.Degree, c.Chassis.SquatRad)
	ifKnown("wheel scale", "%", percent, c.Wheels.Scale)
	ifKnown("wheel tick", "mm", milli, c.Wheels.MetresPerTick)
	ifKnown("wheel imbalance", "%", percent, c.Wheels.Imbalance)
	ifKnown("wheel track", "m", 1, c.Wheels.TrackM)
	ifKnown("heading baseline, to the right", "°", geo.Degree, c.Instruments.HeadingMountRad)
	ifKnown("wheel lag", "ms", milli, c.Wheels.LagS)
	ifKnown("DVL scale", "%", percent, c.Instruments.DVL.Scale)
	ifKnown("DVL alignment", "°", geo.Degree, c.Instruments.DVL.AlignRad[:]...)
	ifKnown("DVL lag", "ms", milli, c.Instruments.DVL.LagS)
	ifKnown("water surface height", "m", 1, s.SurfaceM)
	ifKnown("speed of sound", "m/s", 1, s.SoundMPerS)
	return values
}

// valueOf gives one estimate, or one for each axis, in a unit whose size in SI is per.
func valueOf(name, unit string, per float64, estimates ...aid.Estimate) Value {
	v := Value{Name: name, Unit: unit, Sigma: Unknown()}
	for _, e := range estimates {
		v.Values = append(v.Values, If(e.Sigma > 0, e.Value/per))
		v.Sigmas = append(v.Sigmas, If(e.Sigma > 0, e.Sigma/per))
	}
	if len(estimates) == 1 {
		v.Sigma, v.Sigmas = v.Sigmas[0], nil
	}
	return v
}

// noiseOf gives densities, which are measured as they happen and have no sigma.
func noiseOf(name, unit string, per float64, v geo.Vec3) Value {
	return Value{Name: name, Unit: unit, Values: []Number{Number(v.X / per), Number(v.Y / per), Number(v.Z / per)}, Sigma: Unknown()}
}

// SigmaOf returns the sigma of Values[i].
func (v *Value) SigmaOf(i int) Number {
	if i < len(v.Sigmas) {
		return v.Sigmas[i]
	}
	return v.Sigma
}
