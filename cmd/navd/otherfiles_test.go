package main

import (
	"bytes"
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"navd/internal/engine"
	"navd/internal/geo"
	"navd/internal/record"
	"navd/internal/testenv"
)

func runOffline(t *testing.T, wantStatus int, args ...string) (stdout *bytes.Buffer, stderr string) {
	t.Helper()
	var out, messages bytes.Buffer
	root := newRootCommand()
	root.SetOut(&out)
	root.SetErr(&messages)
	root.SetArgs(args)
	if status := execute(t.Context(), root); status != wantStatus {
		t.Fatalf("%q: status %d: %s", args, status, &messages)
	}
	return &out, messages.String()
}

// The logger's file is read with the manual's example. imu.csv is the same data rounded, its times to 1 ms.
func TestWalkAsLoggedReplaysAsConverted(t *testing.T) {
	walk := testenv.Shared(t, "data", "walk")
	manual, err := os.ReadFile(filepath.Join(testenv.Root(t), "docs", "other-files.md"))
	settings := filepath.Join(t.TempDir(), "logger.toml")
	if err != nil || os.WriteFile(settings, regexp.MustCompile("(?s)```toml(.*?)```").FindSubmatch(manual)[1], 0o600) != nil {
		t.Fatal("cannot copy the example", err)
	}
	replayed := func(imu string, more ...string) (*record.TrackReader, string) {
		out, messages := runOffline(t, 0, append(more, "replay", "--imu", filepath.Join(walk, imu), "--gnss", filepath.Join(walk, "gnss.ubx"), "--set", "gnss.lever_arm=[0,0.05,0]")...)
		rows, err := record.NewTrackReader(out, imu)
		if err != nil {
			t.Fatal(err)
		}
		return rows, messages
	}
	clean, _ := replayed("imu.csv")
	logged, messages := replayed("imu-as-logged.csv", "--config="+settings)
	if !strings.Contains(messages, ".csv:1: dropped") || !strings.Contains(messages, ".csv:20457: dropped") {
		t.Errorf("the cut lines are not told: %s", messages)
	}
	var rows, placed int
	var sumM2, sumRad2 float64
	for ; ; rows++ {
		want, errWant := clean.Next()
		got, err := logged.Next()
		if errors.Is(errWant, io.EOF) && errors.Is(err, io.EOF) {
			break
		}
		if err != nil || errWant != nil || got.Time.Sub(want.Time).Abs() > time.Millisecond {
			t.Fatalf("row %d: got %v, %v; want %v, %v", rows, got, err, want, errWant)
		}
		if (got.Known & want.Known).Has(engine.KnownHorizontal | engine.KnownYaw) {
			turn := geo.WrapAngle(got.Attitude.YawRad - want.Attitude.YawRad)
			apart := got.Position.ECEF().Sub(want.Position.ECEF()).Norm()
			placed, sumM2, sumRad2 = placed+1, sumM2+apart*apart, sumRad2+turn*turn
		}
	}
	rmsM, rmsDeg := math.Sqrt(sumM2/float64(placed)), math.Sqrt(sumRad2/float64(placed))/geo.Degree
	t.Logf("%d rows, %d aligned, %.4f m and %.3f° apart (RMS)", rows, placed, rmsM, rmsDeg)
	if placed < rows/2 || rmsM > 0.01 || rmsDeg > 0.5 {
		t.Error("the two replays differ")
	}
	if _, messages := runOffline(t, 1, "analyze", "allan", "--imu", filepath.Join(walk, "imu-as-logged.csv"), "--config", settings); !strings.Contains(messages, "the IMU moved") {
		t.Errorf("allan: %s", messages)
	}
}

func TestTracksFromReplayAndExport(t *testing.T) {
	log := filepath.Join(testenv.Root(t), "internal", "fieldlog", "testdata", "version1.mcap")
	t.Chdir(t.TempDir())
	if err := os.WriteFile("fix.txt", []byte("18 0 0 20 1 1 1\n19 0 0.00001 20 1 1 1\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	replay := func(status int, more string) (*bytes.Buffer, string) {
		return runOffline(t, status, strings.Fields("replay --gnss fix.txt --set files.fix.preset=kf-gins --set files.fix.week=2381 "+more)...)
	}
	replay(0, "--out R&D.GPX")
	replay(0, "--out solution.csv")
	direct, err := os.ReadFile("R&D.GPX")
	if err != nil || !bytes.Contains(direct, []byte("<name>R&amp;D<")) || !bytes.Contains(direct, []byte("<time>2025-08-24T00:00:01Z<")) {
		t.Errorf("error %v in %s", err, direct)
	}
	if _, messages := runOffline(t, 1, "export", "solution.csv", "R&D.GPX"); !strings.Contains(messages, "--force") {
		t.Error(messages)
	}
	want, _ := replay(0, "--format kml")
	if got, _ := runOffline(t, 0, "export", "solution.csv", "-", "--format", "kml"); got.String() != want.String() || !strings.Contains(got.String(), "<LineString>") {
		t.Errorf("export wrote %s, and replay %s", got, want)
	}
	if got, _ := runOffline(t, 0, "export", log, "-", "--format", "tum"); strings.Count(got.String(), "\n") < 3 {
		t.Errorf("the log's track is %s", got)
	}
	if _, messages := replay(1, "--format gpx --imu none.csv"); !strings.Contains(messages, "navd: none.csv: cannot read") {
		t.Error(messages)
	}
	if _, messages := replay(1, "--format shp"); !strings.Contains(messages, "csv, gpx, kml, tum") {
		t.Error(messages)
	}
}
