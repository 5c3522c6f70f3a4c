package main

import (
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"navd/internal/clock"
	"navd/internal/config"
	"navd/internal/engine"
	"navd/internal/geo"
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
	logEvents(settings, run)
	if found := wantCommand(t, 0, "gravity logs --json"); !strings.Contains(found, `"relative":true,"poor":true,"distance_km":3.`) {
		t.Errorf("from the log: %s", found)
	}
}

// The .pos file has RTKLIB's digits, so the two profiles differ by that rounding alone.
func TestGravityFromRTKLIBAsFromCSV(t *testing.T) {
	run := takeOff(t)
	if err := run.WriteFiles(t.Context(), ".", func(float64) {}); err != nil {
		t.Fatal(err)
	}
	pos := []byte("% program   : RTKPOST\n%  GPST latitude(deg) longitude(deg) height(m) Q ns sdn(m) sde(m) sdu(m)\n")
	for _, event := range run.Events() {
		if at, p, sigma := time.Duration(event.Fix.Time), event.Fix.Position, event.Fix.PositionSigma; event.Kind == engine.KindFix {
			pos = fmt.Appendf(pos, "%d %.6f %.9f %.9f %.4f 1 9 %.4f %.4f %.4f\n", int(at/clock.Week), (at % clock.Week).Seconds(),
				p.LatRad/geo.Degree, p.LonRad/geo.Degree, p.HeightM, sigma.N, sigma.E, sigma.D)
		}
	}
	if err := os.WriteFile("fixes.pos", append(pos, "2381 28"...), 0o600); err != nil {
		t.Fatal(err)
	}
	const command = "gravity --config navd.toml --imu imu.csv --tie=-11.92 --gnss "
	want := disturbancesMGal(t, wantCommand(t, 0, command+"fixes.csv"))
	got := disturbancesMGal(t, wantCommand(t, 0, command+"fixes.pos", "fixes.pos:", "dropped"))
	if len(got) != len(want) || len(want) < 30 {
		t.Fatalf("%d rows, and %d from CSV", len(got), len(want))
	}
	const roundingMGal = 0.05
	for i := range want {
		if math.Abs(got[i]-want[i]) > roundingMGal {
			t.Errorf("row %d: %.3f mGal, and %.3f from CSV", i, got[i], want[i])
		}
	}
}

func disturbancesMGal(t *testing.T, profile string) (values []float64) {
	t.Helper()
	rows := strings.Fields(profile)
	column := slices.Index(strings.Split(rows[0], ","), "dg")
	if column < 0 {
		t.Fatalf("no dg in %s", rows[0])
	}
	for _, row := range rows[1:] {
		x, err := strconv.ParseFloat(strings.Split(row, ",")[column], 64)
		if err != nil {
			t.Fatal(err)
		}
		values = append(values, x)
	}
	return values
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
