package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"navd/internal/clock"
)

func TestReportOfFilesALogAndASolution(t *testing.T) {
	t.Chdir(t.TempDir())
	wantPage := func(name string, words ...string) {
		t.Helper()
		page, err := os.ReadFile(name)
		for _, word := range words {
			if !strings.Contains(string(page), word) {
				t.Errorf("%s: no %q (%v)", name, word, err)
			}
		}
	}
	const files = " --config s/navd.toml --imu s/imu.csv --gnss s/fixes.csv"
	wantCommand(t, 0, "sim car --out s --duration 40 --fault outage:25:12")
	if out := wantCommand(t, 0, "report --reference s/truth.csv"+files, "wrote report.html"); !strings.HasPrefix(out, "serious: No position") {
		t.Errorf("got %q", out)
	}
	wantPage("report.html", "1 outage", "Error in yaw", "Fix position", "Gyro bias", "<h2>Vibration")

	logDemo(t)
	wantCommand(t, 0, "report logs --out log.html")
	wantPage("log.html", "part0002.mcap", "Fix position", "<h2>Vibration")

	wantCommand(t, 0, "replay --out solution.csv"+files)
	wantCommand(t, 0, "report solution.csv --out alone.html")
	wantPage("alone.html", "1 outage", "would add", "Position sigma")
	var got struct{ Findings []struct{ Kind string } }
	if err := json.Unmarshal([]byte(wantCommand(t, 0, "report solution.csv --json")), &got); err != nil || len(got.Findings) != 1 || got.Findings[0].Kind != "outage" {
		t.Errorf("got %+v, %v", got, err)
	}

	for name, content := range map[string]string{"far.csv": "t,lat,lon\n5,1,1\n", "back.csv": "t,lat,lon\n5,1,1\n4,1,1\n", "bad.csv": "t,lat,lon\n5,x,1\n"} {
		if err := os.WriteFile(name, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	for args, message := range map[string]string{
		"":                                 "nothing to report",
		"s/imu.csv":                        "s/imu.csv:1: a solution or a reference is CSV",
		"back.csv":                         "back.csv:3: column t: time runs backwards",
		"bad.csv":                          "bad.csv:2: column lat",
		"solution.csv --reference far.csv": "far.csv: the reference has no epoch within the run",
		"solution.csv --set vehicle=car":   "reported as it is",
		"solution.csv --out solution.csv":  "solution.csv",
	} {
		wantCommand(t, 1, "report "+args, message)
	}
	wantPage("report.html", "Error in yaw")
}

func TestReportReadsAnotherProgramsReference(t *testing.T) {
	t.Chdir(t.TempDir())
	wantCommand(t, 0, "sim car --out s --duration 30 --rate 20")
	const files = "--config s/navd.toml --imu s/imu.csv --gnss s/fixes.csv"
	wantCommand(t, 0, "replay --out solution.csv "+files)
	logDemo(t)
	wantCommand(t, 0, "replay logs --out logged.csv")

	for run, own := range map[string]string{files: "s/truth.csv", "solution.csv": "s/truth.csv", "logs --set vehicle=car": "logged.csv"} {
		week := writeAsKFGINS(t, own, "truth.nav")
		errorsOf := func(reference string) string {
			var got struct{ Errors []json.RawMessage }
			if err := json.Unmarshal([]byte(wantCommand(t, 0, "report --json "+run+" --reference "+reference)), &got); err != nil || len(got.Errors) == 0 {
				t.Fatalf("%s: got %s, %v", run, got.Errors, err)
			}
			return fmt.Sprintf("%s", got.Errors)
		}
		got := errorsOf(fmt.Sprint("truth.nav --set files.reference.preset=kf-gins --set files.reference.week=", week))
		if want := errorsOf("plain.csv"); got != want {
			t.Errorf("%s:\n got %s\nwant %s", run, got, want)
		}
	}
	wantCommand(t, 1, "report solution.csv --reference truth.nav --set files.reference.preset=kf-gins", "no epoch within the run", "files.reference.time")
}

// writeAsKFGINS writes a track's whole rows in that form, and as plain.csv in navd's. It returns their week.
func writeAsKFGINS(t *testing.T, from, to string) (week int) {
	t.Helper()
	text, err := os.ReadFile(from)
	if err != nil {
		t.Fatal(err)
	}
	theirs, plain := "", "t,lat,lon,h,vn,ve,vd,roll,pitch,yaw\n"
	for line := range strings.Lines(string(text)) {
		cells := strings.Split(line, ",")[:10]
		if at, err := clock.ParseTime(cells[0]); err == nil && !slices.Contains(cells, "") {
			week = int(time.Duration(at) / clock.Week)
			theirs += fmt.Sprintf("%d  %.6f  %s\n", week, (time.Duration(at) % clock.Week).Seconds(), strings.Join(cells[1:], "  "))
			plain += strings.Join(cells, ",") + "\n"
		}
	}
	if err := errors.Join(os.WriteFile(to, []byte(theirs), 0o600), os.WriteFile("plain.csv", []byte(plain), 0o600)); err != nil {
		t.Fatal(err)
	}
	return week
}
