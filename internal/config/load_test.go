package config

import (
	"errors"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"strings"
	"testing"
	"time"

	"navd/internal/engine"
	"navd/internal/geo"
	"navd/internal/imu"
	"navd/internal/testenv"
)

func loadText(t *testing.T, text string, sets ...string) (Settings, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "navd.toml")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return Load(path, sets)
}

func mustLoad(t *testing.T, text string, sets ...string) Settings {
	t.Helper()
	s, err := loadText(t, text, sets...)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func read(t *testing.T, path ...string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(path...))
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func loadAll(t *testing.T, pattern string) {
	t.Helper()
	paths, _ := filepath.Glob(pattern)
	if len(paths) == 0 {
		t.Fatalf("nothing matches %s", pattern)
	}
	for _, path := range paths {
		if _, err := Load(path, nil); err != nil {
			t.Error(err)
		}
	}
}

func TestExamplesLoad(t *testing.T) { loadAll(t, filepath.Join(testenv.Root(t), "configs", "*")) }

func TestRecordingsLoad(t *testing.T) {
	loadAll(t, filepath.Join(testenv.Shared(t, "data"), "*", "navd.toml"))
}

func TestPublishedInterfaceLoads(t *testing.T) {
	_, block, _ := strings.Cut(read(t, testenv.Shared(t, "interface.md")), "```toml")
	block, _, _ = strings.Cut(block, "```")
	if s := mustLoad(t, block); s.Vehicle != engine.Car || s.Output.Streams[0].RateHz != 100 {
		t.Errorf("got %+v", s)
	}
}

func TestEveryKeyIsDocumented(t *testing.T) {
	reference := read(t, testenv.Root(t), "configs", "reference.toml")
	manual := read(t, testenv.Root(t), "docs", "settings.md")
	if s := mustLoad(t, reference); !reflect.DeepEqual(s, Default()) {
		t.Errorf("the reference does not hold the defaults: %+v", s)
	}
	uncommented := regexp.MustCompile(`(?m)^# (\w+ = )`).ReplaceAllString(reference, "$1")
	mustLoad(t, uncommented)
	lines := keyLines([]byte(uncommented))
	for key := range new(Settings).keys(nil) {
		if lines[key] == 0 || !strings.Contains(manual, "`"+key+"`") {
			t.Errorf("%s is missing from the reference or the manual", key)
		}
	}
}

func TestEngine(t *testing.T) {
	got := mustLoad(t, "\ufeffvehicle = 'rover'\r\n"+`
imu = { grade = "navigation", axes = "x,-y,-z" }
gnss.lever_arm = [1, 2, -0.5]
filter.max_delay = 0.3
output.point = "antenna"
[initial]
position = [45, -90, 100]
velocity = [1, 2, 3]
attitude = [180, -45, 90]
position_sigma = 7
`).Engine()
	axes, _ := imu.ParseAxes("x,-y,-z")
	lever := geo.Vec3{X: 1, Y: 2, Z: -0.5}
	tenth := 0.1
	want := engine.Config{
		Vehicle: engine.Rover, Grade: imu.Navigation, Axes: axes,
		AntennaBody: lever, OutputBody: lever, OutputAtAntenna: true, MaxDelay: 300 * time.Millisecond,
		Initial: &engine.Initial{
			Position:       geo.Geodetic{LatRad: math.Pi / 4, LonRad: -math.Pi / 2, HeightM: 100},
			Velocity:       geo.NED{N: 1, E: 2, D: 3},
			Attitude:       geo.Euler{RollRad: math.Pi, PitchRad: -math.Pi / 4, YawRad: math.Pi / 2},
			PositionSigmaM: 7, VelocitySigmaMPerS: 0.05, AttitudeSigmaRad: tenth * geo.Degree,
		},
	}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %+v\nwant %+v, %+v", got, got.Initial, want, want.Initial)
	}
}

func TestSetOverridesTheFile(t *testing.T) {
	s := mustLoad(t, "vehicle = 'air'\n[output]\npoint = 'antenna'",
		"vehicle=marine", "vehicle = car", "imu.axes=-y,-x,-z", "gnss.device=/dev/serial/by-id/a=b", "gnss.baud=460800",
		"gnss.configure=false", `gnss.coupling="tight"`, "output.point=[0,1,0]",
		`output.streams=[{url="udp://127.0.0.1:7000"},{url="udp://[::1]:7001",rate=2.5}]`)
	if want := (GNSS{Device: "/dev/serial/by-id/a=b", Baud: 460800, Tight: true, Systems: "GECJ"}); s.GNSS != want {
		t.Errorf("gnss: %+v", s.GNSS)
	}
	c := s.Engine()
	if c.Vehicle != engine.Car || c.OutputBody != (geo.Vec3{Y: 1}) || c.Initial != nil ||
		c.Axes.ToBody(geo.Vec3{X: 1}) != (geo.Vec3{Y: -1}) {
		t.Errorf("engine: %+v", c)
	}
	want := []Stream{
		{URL: Endpoint{Network: "udp", Address: "127.0.0.1:7000"}, Format: "json"},
		{URL: Endpoint{Network: "udp", Address: "[::1]:7001"}, Format: "json", RateHz: 2.5},
	}
	if !reflect.DeepEqual(s.Output.Streams, want) {
		t.Errorf("streams: %+v", s.Output.Streams)
	}
}

func TestWiring(t *testing.T) {
	s := mustLoad(t, `
[imu]
bus = "/dev/spidev1.2"
gyro_bus = "/dev/i2c-10"
address = 0x69
rate = 400
accel_range = 2
gyro_range = 180
data_ready = "/dev/gpiochip4:25"
accept_id = 0x78
[gnss]
baud = 0
pps = "/dev/pps0"`)
	if want := (imu.Opts{RateHz: 400, AccelRangeMPerS2: 19.6133, GyroRangeRadPerS: math.Pi, DataReady: true, AcceptID: 0x78}); !reflect.DeepEqual(s.IMU.Opts(), want) {
		t.Errorf("opts: %+v", s.IMU.Opts())
	}
	if s.IMU.Bus != (Bus{"/dev/spidev1.2", true, 1, 2}) || s.IMU.GyroBus != (Bus{"/dev/i2c-10", false, 10, 0}) || s.IMU.Address != 0x69 ||
		s.IMU.DataReady != (Line{"gpiochip4", 25, true}) || s.GNSS.PPS != (Line{Device: "/dev/pps0"}) || s.GNSS.Baud != 0 {
		t.Errorf("got %+v, %+v", s.IMU, s.GNSS)
	}
}

func wantError(t *testing.T, err error, place, cause string) {
	t.Helper()
	e, ok := errors.AsType[*Error](err)
	if !ok || !strings.HasSuffix(e.Place, place) || !strings.Contains(e.Error(), cause) {
		t.Errorf("got %v\nwant %s: ...%s", err, place, cause)
	}
}

func TestBadFile(t *testing.T) {
	const stream = "[[output.streams]]\nurl = 'udp://127.0.0.1:1'\n"
	for _, c := range []struct{ text, line, cause string }{
		{"\n[gnss]\n\nleverarm = [0, 0, 0]", ":4", `unknown setting "gnss.leverarm": did you mean "gnss.lever_arm"?`},
		{"vehicle = ''", ":1", `vehicle: must be handheld or car or`},
		{"[imu]\nvehicle = 'car'", ":2", `did you mean "vehicle"`},
		{"lever_arm = [0, 0, 0]", ":1", `did you mean "gnss.lever_arm"`},
		{"\n[gns]\ndevice = 'x'", ":2", `did you mean "gnss"`},
		{"zebra = 1\napple = 2", ":1", "zebra"},
		{"vehicle = 'Rovr'", ":1", `did you mean "rover"`},
		{"imu = 3", ":1", "must be a table"},
		{"\nvehicle = car", ":2", "not valid TOML"},
		{"[imu]\n[gnss]\n[imu]", ":3", "not valid TOML"},
		{"[filter]\nmax_delay = nan", ":2", "from 0 to 10 s, not NaN"},
		{"[initial]\nposition = [0, 0, 0]\nattitude_sigma = 1", ":3", "initial.attitude is missing"},
		{stream + stream + "rat = 1", ":5", `did you mean "rate"`},
		{stream + "[[output.streams]]\nrate = 1", ":3", "needs a url"},
		{"[output]\nstreams = [\n{url = 'udp://127.0.0.1:1'},\n{url = 'udp://127.0.0.1:2', rate = -1},\n]", ":4", "streams[1].rate"},
		{strings.Repeat(stream, maxStreams+1), ":1", "limit of 64"},
		{"Vehicle = 'car'\nvehicle = 'air'", "", `given twice, in different letter case, as "car" and as "air"`},
		{strings.Repeat("#", maxFileBytes+1), "", "larger than"},
	} {
		_, err := loadText(t, c.text)
		wantError(t, err, "navd.toml"+c.line, c.cause)
	}
	_, err := Load(filepath.Join(t.TempDir(), "absent.toml"), nil)
	wantError(t, err, "absent.toml", "no such file")
}

func TestBadSet(t *testing.T) {
	for set, cause := range map[string]string{
		"vehicle":                       "not key=value",
		"vehicel=car":                   `did you mean "vehicle"`,
		"imu.driver=icm-42688":          `did you mean "icm42688"`,
		"imu.axes=x,y,-z":               "mirror image",
		"imu.bus=spi0":                  "is no bus",
		"imu.address=0xD0":              "7-bit address from 0x08 to 0x77",
		"imu.accept_id='0x70'":          "without quotes",
		"imu.rate=5":                    "from 10 to 2000 Hz",
		"imu.data_ready=25":             "text in quotes",
		"imu.data_ready=/dev/pps0":      "GPIO chip and line",
		"gnss.pps=/dev/gpiochip0":       "GPIO chip and line",
		"gnss.baud=300":                 "or 0 to find it",
		"gnss.baud=9600.5":              "whole number",
		"gnss.configure=yes":            "true or false",
		"gnss.device=0":                 "text in quotes",
		"gnss.lever_arm=[1,2]":          "[forward, right, down], not a list of 2",
		"gnss.lever_arm=[1,inf,2]":      "(right)",
		"gnss.systems=GRE":              "letters from",
		"base.ecef=[35,139,40]":         "from the Earth's surface",
		"initial.position=[139,35,0]":   "(latitude)",
		"initial.attitude_sigma=0":      "from 0.000001",
		"initial.velocity=[1,0,0]":      "initial.position is missing",
		"input.listen=127.0.0.1:5600":   "udp://HOST:PORT",
		"output.point=antena":           `did you mean "antenna"`,
		"output.point=1":                `"imu", "antenna" or`,
		"output.streams=udp://x:1":      "a list such as",
		"output.streams=[{url=udp://}]": "no TOML value",
		"web.listen=127.0.0.1:70000":    "HOST:PORT",

		`output.streams=[{url="udp://127.0.0.1:0"}]`:              "port from 1",
		`output.streams=[{url="udp://127.0.0.1:1",format="xml"}]`: "not one of json, csv, nmea, mavlink",
	} {
		_, err := Load("", []string{set})
		wantError(t, err, "--set", cause)
	}
}
