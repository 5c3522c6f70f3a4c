package engine

import (
	"navd/internal/aid"
	"navd/internal/geo"
)

// Calibration is what the filter has learned of the rig. A value whose sigma is zero is
// unknown. Vectors are in body axes.
type Calibration struct {
	AccelBias, GyroBias   [3]aid.Estimate // m/s², rad/s
	AccelScale, GyroScale [3]aid.Estimate // the excess of the reading, as a ratio

	IMULateS     aid.Estimate // of the IMU's stamps against the fixes' time
	VelocityLagS aid.Estimate // of the fixes' velocity behind their time

	// AntennaError is what to add to Config.AntennaBody, in metres.
	AntennaError [3]aid.Estimate

	Chassis aid.Mounting
	Wheels  aid.WheelErrors

	Instruments aid.InstrumentErrors
}

// Pose is where a vehicle stands, and how it is turned.
type Pose struct {
	Position geo.Geodetic // of the IMU
	Attitude geo.Euler

	PositionSigmaM, YawSigmaRad float64
}

// Restoration is the fate of a pose from an earlier run.
type Restoration uint8

// The fates.
const (
	NotRestored  Restoration = iota // there was none
	Unconfirmed                     // in use, though no motion has borne its heading out
	Confirmed                       // motion has
	Contradicted                    // by gravity, the fixes or motion, and dropped
)
