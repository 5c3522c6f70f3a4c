package main

import (
	"os"
	"strings"
	"testing"

	"navd/internal/config"
	"navd/internal/engine"
	"navd/internal/fieldlog"
	"navd/internal/fieldlog/store"
	"navd/internal/sim"
)

// takeOff is the survey's first kilometres, after a short rest.
func takeOff(t *testing.T) *sim.Run {
	t.Helper()
	t.Chdir(t.TempDir())
	s := sim.Survey(1)
	s.Path.Legs[0], s.DurationS, s.IMU.RateHz = sim.Rest(150), 300, 10
	run, err := sim.New(s)
	if err != nil {
		t.Fatal(err)
	}
	return run
}

func TestGravityFromFilesAndFromALog(t *testing.T) {
	run := takeOff(t)
	if err := run.WriteFiles(t.Context(), ".", func(float64) {}); err != nil {
		t.Fatal(err)
	}
	profile := wantCommand(t, 0, "gravity --config navd.toml --imu imu.csv --gnss fixes.csv --tie=-11.92 --plot profile.svg")
	if rows := strings.Split(profile, "\n"); len(rows) < 30 || !strings.Contains(rows[1], ",-11.920,") || !strings.HasSuffix(rows[1], ",tied") {
		t.Errorf("the profile does not start at its tie:\n%.300s", profile)
	}
	if figure, err := os.ReadFile("profile.svg"); err != nil || !strings.Contains(string(figure), "distance flown") {
		t.Errorf("no figure: %v", err)
	}

	settings, err := config.Load("navd.toml", []string{"log.dir=logs"})
	if err != nil {
		t.Fatal(err)
	}
	log := fieldlog.Open(store.OS{}, settings, nil, func() engine.Status { return engine.Status{} })
	for _, event := range run.Events() {
		log.Record(&fieldlog.Input{Event: event})
	}
	log.Close()
	if found := wantCommand(t, 0, "gravity logs --json"); !strings.Contains(found, `"relative":true,"poor":true,"distance_km":3.`) {
		t.Errorf("from the log: %s", found)
	}
}

func TestGravityRefusesAndKeepsItsOutput(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := os.WriteFile("kept.csv", []byte("kept"), 0o666); err != nil {
		t.Fatal(err)
	}
	for _, flags := range []string{"", "--gnss none.csv", "--gnss none.csv --tie x", "--gnss none.csv --plot a.pdf", "--gnss none.csv --field-sigma 0"} {
		wantCommand(t, exitFailure, "gravity --out kept.csv --imu none.csv "+flags)
	}
	if text, _ := os.ReadFile("kept.csv"); string(text) != "kept" {
		t.Errorf("the output became %q", text)
	}
}
