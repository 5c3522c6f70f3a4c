package replay

import (
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"navd/internal/checkup"
	"navd/internal/clock"
	"navd/internal/engine"
	"navd/internal/sensor"
)

func withReadings(t *testing.T, opts Options, kind sensor.Kind, text string) Options {
	opts.Readings[kind] = filepath.Join(t.TempDir(), kind.String())
	must(t, os.WriteFile(opts.Readings[kind], []byte(text), 0o600))
	return opts
}

func TestReadingsThatCannotBeUsedAreRefused(t *testing.T) {
	imu := imuFile(0, 200)
	for want, opts := range map[string]Options{
		"--depth needs --imu": withReadings(t, options(t, "", fixFile(0, 4)), sensor.Depth, "t,depth\n1,2\n"),
		"lbl.transponders":    withReadings(t, options(t, imu, ""), sensor.LBL, "t,transponder,travel_time\n1,1,0.5\n"),
		"do not overlap":      withReadings(t, options(t, imu, ""), sensor.Depth, "t,depth\n5000,2\n"),
	} {
		if s, err := Run(t.Context(), opts, io.Discard); err == nil || !strings.Contains(err.Error(), want) || s.Rows > 0 {
			t.Errorf("%d rows and %v, want %s", s.Rows, err, want)
		}
	}
}

func TestAnUnknownTransponderIsNamedOnce(t *testing.T) {
	opts := withReadings(t, options(t, imuFile(0, 500), ""), sensor.LBL, "t,transponder,travel_time\n1,9,0.5\n1,8,0.4\n2,9,0.5\n")
	opts.Engine.Sensors.LBL.Transponders = []sensor.Beacon{{ID: 1}}
	s, err := Run(t.Context(), opts, io.Discard)
	must(t, err)
	all := strings.Join(s.Warnings, "\n")
	if rejected := s.Status.Aids[engine.AidOf(sensor.LBL)].Rejected; strings.Count(all, "transponder 9 ") != 1 || strings.Count(all, "transponder 8 ") != 1 || rejected != 3 {
		t.Errorf("%d rejected, and: %s", rejected, all)
	}
}

func TestAnUnderwaterVehicleWithNoPlaceIsTold(t *testing.T) {
	for gnss, want := range map[string]bool{"": true, fixFile(0, 2): false} {
		opts := options(t, imuFile(0, 50), gnss)
		opts.Engine.Vehicle = engine.Underwater
		s, err := Run(t.Context(), opts, io.Discard)
		if must(t, err); strings.Contains(strings.Join(s.Warnings, ""), checkup.Adrift) != want {
			t.Errorf("told: want %v, in %v", want, s.Warnings)
		}
	}
}

func TestACapturesHeadingTurnsTheSolution(t *testing.T) {
	start := clock.FromUTC(time.Date(2018, time.September, 7, 19, 40, 50, 0, time.UTC)).SecondsSince(0)
	var out strings.Builder
	_, err := Run(t.Context(), options(t, imuFile(start, 2500), recording(t, "captures/nmea/hemisphere.nmea")), &out)
	must(t, err)
	lines := strings.Split(strings.TrimSpace(out.String()), "\n")
	if yaw := strings.Split(lines[2500], ",")[9]; !strings.HasPrefix(yaw, "274.") {
		t.Errorf("yaw is %q, and the receiver says 274.1", yaw)
	}
}

func TestEveryKindOfReadingIsExportedAndReadBack(t *testing.T) {
	dir := t.TempDir()
	_, _, err := Export(t.Context(), ExportOptions{Files: []string{"../fieldlog/testdata/version2.mcap"}, Dir: dir})
	must(t, err)
	r := run{}
	for _, kind := range []sensor.Kind{sensor.DVL, sensor.Depth, sensor.Baro, sensor.Heading, sensor.LBL, sensor.Attitude, sensor.Pose} {
		in, err := openInput(t.Context(), filepath.Join(dir, kind.String()+".csv"))
		must(t, err)
		t.Cleanup(in.close)
		r.readings[kind] = &stream{input: in}
	}
	must(t, r.startReadings())
	lbl, replies := r.readings[sensor.LBL], map[clock.Time]int{}
	for ; lbl.head() != nil; must(t, lbl.advance()) {
		replies[lbl.head().Time]++
	}
	if replies[lbl.first.time] < 2 {
		t.Errorf("replies to each ping: %v", replies)
	}
}
