package engine

import (
	"navd/internal/aid"
	"navd/internal/geo"
	"navd/internal/mech"
	"navd/internal/sensor"
)

// AidID is the index of an aid in Status.Aids.
type AidID int

// The aids.
const (
	AidPosition AidID = iota
	AidVelocity
	AidRest
	AidLoiter
	AidStandstill
	AidChassis
	AidWheel
	AidWheelDifference
	AidCode
	AidDoppler
	AidCarrier
	AidMagnetic
	firstInstrument // see AidOf
	aidCount        = firstInstrument + AidID(sensor.Kinds)
)

// AidOf returns the aid of a kind of sensor.
func AidOf(kind sensor.Kind) AidID { return firstInstrument + AidID(kind) }

func newAidStatus() [aidCount]aid.Status {
	aids := [aidCount]aid.Status{
		AidPosition:        {Name: "fix position"},
		AidVelocity:        {Name: "fix velocity"},
		AidRest:            {Name: "rest"},
		AidLoiter:          {Name: "bounded speed"},
		AidStandstill:      {Name: "standstill"},
		AidChassis:         {Name: "no sideslip"},
		AidWheel:           {Name: "wheel speed"},
		AidWheelDifference: {Name: "wheel difference"},
		AidCode:            {Name: "pseudorange"},
		AidDoppler:         {Name: "Doppler"},
		AidCarrier:         {Name: "carrier phase"},
		AidMagnetic:        {Name: "magnetometer"},
	}
	for kind := range sensor.Kinds {
		aids[AidOf(kind)].Name = kind.String()
	}
	return aids
}

// Status is what the filter has seen and learned. It is a plain value.
type Status struct {
	Aids [aidCount]aid.Status

	BadSamples, BadFixes uint64 // out of range, or samples out of order
	Holes                uint64 // silences of the IMU that were too long to bridge

	Accel, Gyro             mech.Triad // estimated errors, in body axes
	AccelNoise, GyroNoise   geo.Vec3   // densities in use, m/s²/√Hz and rad/s/√Hz
	AccelShare, GyroShare   float64    // of the vibration, in variance, that acts as noise
	IMULateS, IMULateSigmaS float64    // how late the IMU's stamps are against the fixes' time
	VelocityLagS            float64    // of the fixes' velocity behind their time

	// Satellites tells what the filter made of each one in the last view.
	Satellites aid.Verdicts

	Calibration Calibration
	Remounts    uint32 // times that the IMU was found to have been moved on the vehicle

	// Parked says that the vehicle stands with its heading known, at Pose.
	Parked bool
	Pose   Pose

	// Restored is what has become of Config.Parked.
	Restored Restoration

	// North is what has come of gyro-compassing.
	North North

	// Clipped counts the samples at the end of a sensor's range.
	Clipped uint64

	// The water of this run: its surface above the ellipsoid, and its speed of sound.
	SurfaceM, SoundMPerS aid.Estimate
}
