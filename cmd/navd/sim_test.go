package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func runSim(t *testing.T, args ...string) (output string, status int) {
	var text strings.Builder
	root := newRootCommand()
	root.SetOut(&text)
	root.SetErr(&text)
	root.SetArgs(append([]string{"sim"}, args...))
	status = execute(t.Context(), root)
	return text.String(), status
}

func TestSimFlagsShapeTheFiles(t *testing.T) {
	dir := t.TempDir()
	flags := "rover --seed 7 --duration 4 --rate 50 --grade tactical --delay 900ms --jitter 0.1 --fault outage:1:2 --fault imu-hole:0:1"
	if output, status := runSim(t, append(strings.Fields(flags), "--out", dir)...); status != 0 {
		t.Fatal(output)
	}
	for _, want := range []struct {
		file, text string
		count      int
	}{
		{"imu.csv", "\n", 1 + 151}, {"fixes.csv", "\n", 1 + 10}, {"truth.csv", "\n", 1 + 201},
		{"navd.toml", "seed 7", 1}, {"navd.toml", `"rover"`, 1}, {"navd.toml", `"tactical"`, 1}, {"navd.toml", "max_delay = 1.02", 1},
	} {
		text, err := os.ReadFile(filepath.Join(dir, want.file))
		if got := strings.Count(string(text), want.text); err != nil || got != want.count {
			t.Errorf("%s has %q %d times, want %d (%v)", want.file, want.text, got, want.count, err)
		}
	}
}

func TestSimRunsEveryListedScenario(t *testing.T) {
	list, _ := runSim(t, "--list")
	if strings.Count(list, "\n") < 5 {
		t.Fatalf("the list is %q", list)
	}
	for line := range strings.Lines(list) {
		if output, status := runSim(t, strings.Fields(line)[0], "--grade=perfect", "--duration=1", "--out", t.TempDir()); status != 0 {
			t.Error(output)
		}
	}
}

func TestSimExplainsBadFlags(t *testing.T) {
	for flags, want := range map[string]string{
		"car":                               "--out DIR",
		"--base":                            "give --raw too",
		"--fault slip:1:1=2":                "give --raw",
		"--raw --fault base-outage:1:1":     "give --raw --base",
		"--raw --fault reflection:1:1=0,20": "a rank at least 1",
		"--raw --duration 200h":             "lower --duration",
		"auv --raw":                         "open sky",
		"--fault lost-bottom:1:1":           "car has no dvl",
		"boat --fault mag-clip:1:1=30":      "no magnetometer",
		"blimp":                             "--list",
		"--grade best":                      "navigation or perfect",
		"--rate 0":                          "IMU rate",
		"--duration long":                   "120ms or 10m",
		"--duration 1000h":                  "lower --duration",
		"--delay -1":                        "delay",
		"--fault outage:5":                  "--fault outage:5: write it as outage:START:LENGTH",
		"--fault outage:999:1":              "raise --duration",
	} {
		if output, status := runSim(t, strings.Fields(flags)...); status == 0 || !strings.Contains(output, want) {
			t.Errorf("%s: status %d and %q, want a failure with %q", flags, status, output, want)
		}
	}
}
