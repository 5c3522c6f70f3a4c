package main

import (
	"os"
	"strings"
	"testing"
)

// wantSmoothed checks that --smooth changes the rows of a command, but not their number, times or columns.
func wantSmoothed(t *testing.T, args string, messages ...string) {
	t.Helper()
	forward := strings.Fields(wantCommand(t, 0, args))
	smoothed := strings.Fields(wantCommand(t, 0, args+" --smooth", append(messages, "smoothed with later data")...))
	if len(smoothed) != len(forward) || smoothed[0] != forward[0] {
		t.Fatalf("%s: %d lines under %s became %d under %s", args, len(forward), forward[0], len(smoothed), smoothed[0])
	}
	changed := 0
	for i := range forward {
		a, b := strings.Split(forward[i], ","), strings.Split(smoothed[i], ",")
		for k, name := range strings.Split(forward[0], ",") {
			if (name == "t" || name == "mono") && a[k] != b[k] {
				t.Fatalf("%s: line %d: %s went from %s to %s", args, i+1, name, a[k], b[k])
			}
		}
		if forward[i] != smoothed[i] {
			changed++
		}
	}
	if changed < len(forward)/2 {
		t.Errorf("%s: only %d of %d rows changed", args, changed, len(forward))
	}
}

func TestSmoothedReplay(t *testing.T) {
	t.Chdir(t.TempDir())
	logDemo(t)
	scratch := t.TempDir()
	t.Setenv("TMPDIR", scratch)
	wantSmoothed(t, "replay logs --views enu", "1501 rows", "heading known after 0.", "are not compared")
	wantCommand(t, 0, "export logs trip")
	const files = "replay --config trip/navd.toml --imu trip/imu.csv --gnss trip/fixes.csv"
	wantSmoothed(t, files+" --outage 10:3 --views enu", "15 fixes withheld")
	if left, err := os.ReadDir(scratch); len(left) > 0 || err != nil {
		t.Errorf("left %v, %v", left, err)
	}

	const alone = "replay --gnss trip/fixes.csv"
	if wantCommand(t, 0, alone+" --smooth", "nothing to smooth") != wantCommand(t, 0, alone) {
		t.Error("--smooth changed the rows of GNSS alone")
	}

	t.Setenv("TMPDIR", "nowhere")
	wantCommand(t, exitFailure, files+" --smooth", "temporary file in nowhere", "set TMPDIR")
	wantCommand(t, exitFailure, "replay logs --smooth", "temporary file in nowhere")
}
