package sim

import (
	"context"
	"encoding/csv"
	"errors"
	"maps"
	"os"
	"path/filepath"
	"reflect"
	"strconv"
	"strings"
	"testing"

	"navd/internal/config"
	"navd/internal/geo"
	"navd/internal/imu"
)

func folder(t *testing.T, dir string) map[string]string {
	t.Helper()
	entries, err := os.ReadDir(dir)
	if err != nil {
		t.Fatal(err)
	}
	texts := map[string]string{}
	for _, e := range entries {
		text, err := os.ReadFile(filepath.Join(dir, e.Name()))
		if err != nil {
			t.Fatal(err)
		}
		texts[e.Name()] = string(text)
	}
	return texts
}

func write(t *testing.T, s Scenario, dir string) map[string]string {
	t.Helper()
	if err := start(t, s).WriteFiles(t.Context(), dir, func(float64) {}); err != nil {
		t.Fatal(err)
	}
	return folder(t, dir)
}

// lastRow returns a CSV file's number of rows, and a reader of three columns of the last.
func lastRow(t *testing.T, text string) (int, func(x, y, z string) geo.Vec3) {
	rows, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	cells := map[string]float64{}
	for i, name := range rows[0] {
		if x, err := strconv.ParseFloat(rows[len(rows)-1][i], 64); err == nil {
			cells[name] = x
		}
	}
	return len(rows) - 1, func(x, y, z string) geo.Vec3 { return geo.Vec3{X: cells[x], Y: cells[y], Z: cells[z]} }
}

func TestFilesHoldTheRun(t *testing.T) {
	s, dir := Car(1), filepath.Join(t.TempDir(), "new")
	s.SetGrade(imu.Navigation)
	s.DurationS, s.GNSS.DelayS, s.Faults = 40, 0.8, []Fault{IMUHole(1, 1)}
	files := write(t, s, dir)
	samples, fixes := collect(t, s)
	m, f := samples[len(samples)-1], fixes[len(fixes)-1]

	imuRows, cells := lastRow(t, files["imu.csv"])
	near(t, "specific force", cells("ax", "ay", "az"), m.AccelMPerS2, 0)
	near(t, "rate", cells("gx", "gy", "gz"), m.GyroRadPerS, 0)

	fixRows, cells := lastRow(t, files["fixes.csv"])
	near(t, "velocity", cells("vn", "ve", "vd"), f.Velocity.Vec(), 0)
	near(t, "sigma", cells("sn", "se", "sd"), f.PositionSigma.Vec(), 0)
	near(t, "velocity sigma", cells("svn", "sve", "svd"), f.VelocitySigma.Vec(), 0)
	at := f.Time.SecondsSince(0)
	near(t, "times and height", cells("t", "arrival", "h"), geo.Vec3{X: at, Y: at + 0.8, Z: f.Position.HeightM}, 1e-6)

	truthRows, cells := lastRow(t, files["truth.csv"])
	truth, p, a := start(t, s).Truth(m.Time), cells("lat", "lon", "h"), cells("roll", "pitch", "yaw")
	near(t, "position", geo.Geodetic{LatRad: p.X * deg, LonRad: p.Y * deg, HeightM: p.Z}.ECEF(), truth.PosECEF, 2e-6)
	near(t, "velocity", cells("vn", "ve", "vd"), truth.Velocity.Vec(), 1e-6)
	near(t, "attitude", a, geo.Vec3{Y: 4, Z: 130}, 0.01) // on the first hill, after one right turn
	near(t, "accelerometer bias", cells("bax", "bay", "baz"), truth.AccelBiasMPerS2, 1e-8)
	near(t, "gyro bias", cells("bgx", "bgy", "bgz"), truth.GyroBiasRadPerS, 1e-12)

	if imuRows != 3901 || fixRows != 200 || truthRows != 4001 {
		t.Errorf("%d samples, %d fixes and %d rows of truth, want 3901, 200 and 4001", imuRows, fixRows, truthRows)
	}
	settings, err := config.Load(filepath.Join(dir, "navd.toml"), nil)
	if err != nil || !reflect.DeepEqual(settings.Engine(), s.Config()) || settings.Filter.MaxDelay.Seconds() < 0.8 {
		t.Errorf("the settings load as %+v, %v; want %+v", settings.Engine(), err, s.Config())
	}
}

func TestTheSeedDecidesTheBytes(t *testing.T) {
	dir := t.TempDir()
	rover := func(seed uint64) map[string]string {
		s := Rover(seed)
		s.DurationS, s.Wheels = 10, RobotWheels(WheelTicks)
		s.Raw = rawCar().Raw
		return write(t, s, dir)
	}
	first, other := rover(1), rover(2)
	for name := range first {
		if first[name] == other[name] {
			t.Errorf("%s is the same for two seeds", name)
		}
	}
	if !maps.Equal(first, rover(1)) {
		t.Error("one seed gave two results")
	}
	if header, _, _ := strings.Cut(first["fixes.csv"], "\n"); header != "t,lat,lon,h,sn,se,sd,fix,arrival" {
		t.Errorf("fixes with no velocity have the header %s", header)
	}
}

func TestAnInterruptedRunLeavesTheEarlierOne(t *testing.T) {
	s, dir := Parked(1), t.TempDir()
	s.DurationS = 2
	before := write(t, s, dir)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	s.Seed++
	err := start(t, s).WriteFiles(ctx, dir, func(share float64) {
		if share > 0.9 {
			cancel()
		}
	})
	if !errors.Is(err, context.Canceled) || !maps.Equal(before, folder(t, dir)) {
		t.Errorf("error %v; want a cancellation that changes no file", err)
	}
}

func TestARecordingIsNotOverwritten(t *testing.T) {
	s := Parked(1)
	s.Wheels, s.Raw, s.Baro = CarWheels(WheelSpeed), rawCar().Raw, SmallBaro()
	for _, name := range start(t, s).FileNames() {
		dir := t.TempDir()
		if err := os.WriteFile(filepath.Join(dir, name), []byte("real"), 0o666); err != nil {
			t.Fatal(err)
		}
		err := start(t, s).WriteFiles(t.Context(), dir, func(float64) {})
		if err == nil || !strings.Contains(err.Error(), name) || !maps.Equal(folder(t, dir), map[string]string{name: "real"}) {
			t.Errorf("error %v; want a refusal that names %s and changes nothing", err, name)
		}
	}
}

func TestARunWithoutAnIMULeavesNoOldSamples(t *testing.T) {
	dir, before, s := t.TempDir(), Rover(1), Encoders(1)
	before.DurationS, s.DurationS = 1, 1
	write(t, before, dir)
	files := write(t, s, dir)
	settings, err := config.Load(filepath.Join(dir, settingsName), nil)
	if _, stale := files[imuName]; stale || err != nil || !reflect.DeepEqual(settings.Engine(), s.Config()) || !strings.HasPrefix(files[wheelName], "t,left_ticks,right_ticks,") {
		t.Errorf("imu.csv is left: %v; settings %+v, %v; wheel.csv starts %.30q", stale, settings.Engine(), err, files[wheelName])
	}
}
