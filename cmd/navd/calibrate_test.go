package main

import (
	"encoding/json"
	"math"
	"os"
	"strings"
	"testing"

	"navd/internal/config"
	"navd/internal/engine"
	"navd/internal/fieldlog"
	"navd/internal/fieldlog/store"
	"navd/internal/geo"
	"navd/internal/sim"
	"navd/internal/testenv"
)

// wantTrueHeading checks printed settings against the simulator's iron, all round the compass at many tilts.
func wantTrueHeading(t *testing.T, printed string, mag sim.Magnetometer) {
	t.Helper()
	settings, err := config.Parse("the output", []byte(printed), nil)
	if err != nil {
		t.Fatal(err)
	}
	var beforeDeg, afterDeg float64
	for i := range 500 {
		toNED := geo.Euler{RollRad: 0.7 * float64(i), PitchRad: math.Sin(float64(i)), YawRad: 0.13 * float64(i)}.BodyToNED()
		errorDeg := func(field geo.Vec3) float64 {
			ned := toNED.Apply(field)
			return math.Abs(geo.WrapAngle(math.Atan2(ned.Y, ned.X)-math.Atan2(mag.FieldMicroT.E, mag.FieldMicroT.N))) / geo.Degree
		}
		field := toNED.Inverse().Apply(mag.FieldMicroT.Vec())
		reading := field.Add(mag.SoftIron.Apply(field)).Add(mag.HardIronMicroT)
		beforeDeg, afterDeg = max(beforeDeg, errorDeg(reading)), max(afterDeg, errorDeg(settings.Mag.Iron.Correct(reading)))
	}
	t.Logf("worst heading error: %.0f° before, %.2f° after", beforeDeg, afterDeg)
	if mended := beforeDeg > 20 && afterDeg < 1; !mended {
		t.Errorf("want under 1° from\n%s", printed)
	}
}

func TestCalibrateMagFromAFile(t *testing.T) {
	t.Chdir(t.TempDir())
	wantCommand(t, 0, "sim tumble --out .")
	wantTrueHeading(t, wantCommand(t, 0, "calibrate mag --imu imu.csv", "full", "no orientation", "expect an error"), sim.Tumble(1).IMU.Mag)
}

// logEvents writes a run's inputs as a field log, in the settings' log.dir.
func logEvents(settings config.Settings, run *sim.Run) {
	log := fieldlog.Open(store.OS{}, settings, nil, func() engine.Status { return engine.Status{} })
	for _, event := range run.Events() {
		log.Record(&fieldlog.Input{Event: event})
	}
	log.Close()
}

func TestCalibrateMagFromALog(t *testing.T) {
	t.Chdir(t.TempDir())
	s := sim.Tumble(2)
	s.DurationS = 40
	settings, err := config.Load("", []string{"log.dir=logs", "mag.hard_iron=[50,0,0]"}) // a log holds readings as they came
	run, simErr := sim.New(s)
	if err != nil || simErr != nil {
		t.Fatal(err, simErr)
	}
	logEvents(settings, run)
	wantTrueHeading(t, wantCommand(t, 0, "calibrate mag logs"), s.IMU.Mag)
}

func TestCalibrateMagFindsLittleIronInACleanRecording(t *testing.T) {
	t.Chdir(testenv.Shared(t, "data", "ahrs-slow"))
	var found struct {
		Hard [3]float64    `json:"hard_iron"`
		Soft [3][3]float64 `json:"soft_iron"`
	}
	if err := json.Unmarshal([]byte(wantCommand(t, 0, "calibrate mag --json --imu imu.csv")), &found); err != nil {
		t.Fatal(err)
	}
	for i, axis := range geo.Identity() {
		if math.Abs(found.Hard[i]) > 0.5 || geo.FromArray(found.Soft[i]).Sub(axis).Norm() > 0.03 {
			t.Errorf("axis %d of %+v", i, found)
		}
	}
}

func TestCalibrateMagRefusesAndPrintsNoSettings(t *testing.T) {
	t.Chdir(t.TempDir())
	const head = "t,ax,ay,az,gx,gy,gz\n0,0,0,-9.8,0,0,0\n"
	for name, text := range map[string]string{"six.csv": head, "bad.csv": head + "1,x,0,0,0,0,0\n2,0,0,0,0,0,0\n"} {
		if err := os.WriteFile(name, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	for args, want := range map[string]string{
		"":                      "name one recording",
		"logs --imu six.csv":    "name one recording",
		"--imu six.csv --run 2": "--run",
		"--imu none.csv":        "none.csv: cannot read",
		"--imu .":               "folder",
		"--imu bad.csv":         "bad.csv:3",
		"--imu six.csv":         "six.csv: there are no magnetometer readings",
	} {
		if out := wantCommand(t, exitFailure, "calibrate mag "+args, want); strings.TrimSpace(out) != "" {
			t.Errorf("%s printed %q", args, out)
		}
	}
}
