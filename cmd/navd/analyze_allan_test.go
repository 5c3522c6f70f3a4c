package main

import (
	"math"
	"os"
	"strings"
	"testing"

	"navd/internal/config"
	"navd/internal/imu"
	"navd/internal/sim"
)

func TestAllanPrintsSettingsThatReachTheEngine(t *testing.T) {
	t.Chdir(t.TempDir())
	wantCommand(t, 0, "sim rest --duration 30m --rate 20 --fault imu-hole:100:5 --out bench")
	printed := wantCommand(t, 0, "analyze allan --imu bench/imu.csv --plot allan.svg", "a hole of 5.05 s at 99.95 s")
	settings, err := config.Parse("printed", []byte(printed), []string{"imu.grade=tactical"})
	if err != nil {
		t.Fatal(err)
	}
	cfg := settings.Engine()
	got, want := cfg.IMUSpec(), imu.Consumer.Spec()
	for _, pair := range [][2]imu.Errors{{got.Accel, want.Accel}, {got.Gyro, want.Gyro}} {
		if math.Abs(pair[0].Noise/pair[1].Noise-1) > 0.05 || math.Abs(pair[0].BiasWalk/pair[1].BiasWalk-1) > 0.3 {
			t.Errorf("got %+v, want %+v, from\n%s", pair[0], pair[1], printed)
		}
	}
	if got.Gyro.Bias != imu.Tactical.Spec().Gyro.Bias {
		t.Errorf("the bias, which is not set, is not the grade's: %g", got.Gyro.Bias)
	}

	wantCommand(t, 0, "sim car --duration 20 --out town")
	wantCommand(t, 1, "analyze allan --imu town/imu.csv --plot allan.svg", "town/imu.csv: the IMU moved about 10 s")
	wantCommand(t, 1, "analyze allan --imu bench/imu.csv --from 5m --to 60", "--to later")
	wantCommand(t, 1, "analyze allan --imu bench/imu.csv --plot allan.doc", ".svg or .png")
	if figure, err := os.ReadFile("allan.svg"); err != nil || !strings.Contains(string(figure), "Allan deviation") {
		t.Errorf("the figure did not outlast a failed run: %v", err)
	}
}

func TestAllanFromALogAsFromCSV(t *testing.T) {
	t.Chdir(t.TempDir())
	s := sim.Car(3)
	s.Path.Legs, s.DurationS, s.IMU.RateHz = []sim.Leg{sim.Rest(200)}, 200, 20
	run, err := sim.New(s)
	if err == nil {
		err = run.WriteFiles(t.Context(), ".", func(float64) {})
	}
	settings, loadErr := config.Load("", []string{"log.dir=logs"})
	if err != nil || loadErr != nil {
		t.Fatal(err, loadErr)
	}
	logEvents(settings, run)
	whole := wantCommand(t, 0, "analyze allan logs --json")
	part := wantCommand(t, 0, "analyze allan logs --run 1 --from 1m --json")
	if whole != wantCommand(t, 0, "analyze allan --imu imu.csv --json") || part != wantCommand(t, 0, "analyze allan --imu imu.csv --from 1m --json") || part == whole {
		t.Errorf("the log and the file differ, or --from does nothing:\n%s\n%s", whole, part)
	}
}
