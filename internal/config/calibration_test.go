package config

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// The sample is what navd calibrate imu made of the scenario poses. Never regenerate it.
const calibrationSample = "testdata/imu-version1.toml"

func TestCalibrationOfVersion1Loads(t *testing.T) {
	s := mustLoad(t, "", "imu.calibration="+calibrationSample)
	if got := s.IMU.Correction.Gyro.Matrix[1].Z; got < -0.009 || got > -0.007 { // the simulator's is 0.008
		t.Errorf("the y gyro is cleared of %g of z", got)
	}
	roundTrip(t, s)
}

func TestABadCalibrationIsRefused(t *testing.T) {
	good, path := read(t, calibrationSample), filepath.Join(t.TempDir(), "imu.toml")
	for text, want := range map[string]string{
		"":                                     "no IMU calibration",
		"\x00\x01":                             "damaged",
		good[:len(good)-9]:                     "damaged",
		strings.Split(good, "[correction]")[0]: "cut short",
		strings.Split(good, "gyro_matrix")[0]:  "needs all of",
		strings.Replace(good, "version = 1", "version = 2", 1):            "has version 2",
		strings.Replace(good, "navd imu calibration", "navd pose", 1):     "no IMU calibration",
		strings.Replace(good, "gyro_matrix = [[", "gyro_matrix = [[-", 1): "gyro_matrix[0][0]: must be",
	} {
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		if _, err := Load("", []string{"imu.calibration=" + path}); err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), path) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}
