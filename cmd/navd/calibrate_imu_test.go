package main

import (
	"encoding/json"
	"os"
	"reflect"
	"strings"
	"testing"

	"navd/internal/calibrate/imucal"
	"navd/internal/config"
	"navd/internal/saved"
	"navd/internal/sim"
)

func TestCalibrateIMUWritesAFileThatALogCanDoWithout(t *testing.T) {
	t.Chdir(t.TempDir())
	wantCommand(t, 0, "sim poses --out .")
	var found imucal.Result
	out := wantCommand(t, 0, "calibrate imu --imu imu.csv --gravity 9.807 --out imu.toml --json", "wrote imu.toml")
	if err := json.Unmarshal([]byte(out), &found); err != nil || len(found.Values) != 21 || len(found.Unobservable) > 0 {
		t.Fatal(err, out)
	}
	for args, want := range map[string]string{
		"--imu imu.csv --out imu.csv":                  "it is the input",
		"--imu imu.csv --drift-rate":                   "needs a run",
		"--imu imu.csv --logged-gnss":                  "field log",
		"--imu imu.csv --gravity 1":                    "--gravity must be",
		"--imu imu.csv --gnss none.csv --out imu.toml": "none.csv: cannot read",
	} {
		wantCommand(t, exitFailure, "calibrate imu "+args, want)
	}

	settings, err := config.Load("", []string{"imu.calibration=imu.toml", "log.dir=logs"})
	if err != nil || settings.IMU.Correction.Gyro.Bias.X != found.Values[9].Value {
		t.Fatal(err, settings.IMU.Correction)
	}
	if reflect.DeepEqual(saved.RigOf(settings), saved.RigOf(config.Default())) {
		t.Error("biases that were saved without the calibration would be used with it")
	}
	s := sim.Seywald(1)
	s.DurationS = 30
	run, err := sim.New(s)
	if err != nil {
		t.Fatal(err)
	}
	logEvents(settings, run)
	with := wantCommand(t, 0, "replay logs --set imu.calibration=imu.toml")
	if err := os.Remove("imu.toml"); err != nil {
		t.Fatal(err)
	}
	if wantCommand(t, 0, "replay logs") != with || wantCommand(t, 0, "replay logs --set imu.calibration=") == with {
		t.Error("want the log to replay with its calibration, and differently without")
	}
	if out := wantCommand(t, 0, "calibrate imu logs --logged-gnss --drift-rate"); !strings.Contains(out, "300 fixes") {
		t.Error(out)
	}
}
