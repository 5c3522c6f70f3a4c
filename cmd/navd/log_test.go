package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"navd/internal/clock"
	"navd/internal/config"
	"navd/internal/engine"
	"navd/internal/fieldlog"
	"navd/internal/fieldlog/store"
	"navd/internal/sim"
)

// wantCommand runs navd in this process, checks its status and messages, and returns its output.
func wantCommand(t *testing.T, status int, args string, messages ...string) string {
	t.Helper()
	var stdout, stderr strings.Builder
	root := newRootCommand()
	root.SetOut(&stdout)
	root.SetErr(&stderr)
	root.SetArgs(strings.Fields(args))
	if got := execute(t.Context(), root); got != status {
		t.Fatalf("navd %s: status %d: %s", args, got, &stderr)
	}
	for _, want := range messages {
		if !strings.Contains(stderr.String(), want) {
			t.Errorf("navd %s: no %q in:\n%s", args, want, &stderr)
		}
	}
	return stdout.String()
}

// logDemo adds a run of 15 s to the folder logs, in several parts.
func logDemo(t *testing.T) {
	t.Helper()
	s := sim.Demo(1)
	s.DurationS = 15
	settings, err := config.Load("", []string{"log.dir=logs", "vehicle=rover", "gnss.lever_arm=[0.2,0,-0.4]"})
	run, simErr := sim.New(s)
	if err != nil || simErr != nil {
		t.Fatal(err, simErr)
	}
	settings.Log.PartBytes = 12e3 // three parts or more, however the chunks fall
	log := fieldlog.Open(store.OS{}, settings, nil, func() engine.Status { return engine.Status{} })
	defer log.Close()
	log.Receive([]byte("the receiver's bytes"), 1)
	filter, loop := engine.NewFilter(settings.Engine()), engine.NewLoop(settings.Engine())
	for arrival, event := range run.Events() {
		now := clock.Mono(arrival - s.Start + 1)
		in := fieldlog.Input{Event: event, Arrival: now, Made: now}
		correction := filter.Step(&event)
		if correction != nil {
			in.Correction = correction.Events()
		}
		if solution := loop.Step(&event, correction); solution != nil {
			log.Offer(new(in.Row(solution)))
		}
		log.Record(&in)
	}
}

func TestReplayAndExportOfALog(t *testing.T) {
	old, err := filepath.Abs("../../internal/fieldlog/testdata/version1.mcap")
	if err != nil {
		t.Fatal(err)
	}
	t.Chdir(t.TempDir())
	logDemo(t)
	part := func(n int) string { return filepath.Join("logs", store.Name(1, n)) }
	const differs = "largest difference from the logged solution: "

	rows := wantCommand(t, 0, "replay logs", "all 1501 rows are identical")
	wantCommand(t, 0, "replay logs --set output.max_sigma=3", "all 1501 rows are identical")
	wantCommand(t, 0, "replay logs --set output.point=[0,0,2]", "settings differ", differs+"2.00")
	wantCommand(t, 0, "replay logs --outage 10:3", "15 fixes withheld", "the first 101", differs)
	wantCommand(t, 0, "replay "+part(2), "aligned afresh", differs)
	wantCommand(t, 0, fmt.Sprint("replay ", part(3), " ", part(1)), "gaps in the log: 1", differs)
	wantCommand(t, 0, "replay "+old, `the log is from navd "simulated"`, "largest difference")
	wantCommand(t, exitFailure, "replay logs --out "+part(1), "it is the input")
	wantCommand(t, exitFailure, "replay logs --imu imu.csv", "not both")

	wantCommand(t, 0, "export logs trip")
	wantCommand(t, exitFailure, "export logs trip", "imu.csv: this file exists")
	wantCommand(t, 0, "export logs trip --force")
	for name, want := range map[string]string{"solution.csv": rows, "gnss.ubx": "the receiver's bytes"} {
		if got, err := os.ReadFile(filepath.Join("trip", name)); string(got) != want {
			t.Errorf("%s: %d bytes, want %d; %v", name, len(got), len(want), err)
		}
	}
	wantCommand(t, 0, "replay logs --config trip/navd.toml", "all 1501 rows are identical")
	again := strings.Fields(wantCommand(t, 0, "replay --config trip/navd.toml --imu trip/imu.csv --gnss trip/fixes.csv"))
	same := 0
	for i, row := range strings.Fields(rows) {
		if strings.HasPrefix(row, again[i]) {
			same++
		}
	}
	if same < 1480 { // degrees and back may change a last digit
		t.Errorf("the files repeat %d of 1501 rows", same)
	}

	logDemo(t)
	wantCommand(t, exitFailure, "replay logs", "run 1: ", "run 2: ", "--run 2")
	if wantCommand(t, 0, "replay logs --run 2") != rows {
		t.Error("run 2 differs from run 1")
	}
}
