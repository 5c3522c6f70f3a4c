package config

import (
	"slices"
	"testing"

	"navd/internal/record"
)

func TestStreams(t *testing.T) {
	got := mustLoad(t, `output.streams = [
	{ url = "serial:///dev/ttyUSB0?baud=57600", format = "mavlink" },
	{ url = "serial:///dev/ttyUSB1", format = "nmea" },
	{ url = "pty:///run/navd/gps", format = "nmea", rate = 0 },
	{ url = "tcp://:5602", format = "csv", views = ["odometry", "quaternion"] },
	{ url = "udp://[ff02::56]:5601?interface=eth0" },
]`).Output.Streams
	want := []Stream{
		{Endpoint{"serial", "/dev/ttyUSB0", 57600, "", ""}, "mavlink", 10, 0},
		{Endpoint{"serial", "/dev/ttyUSB1", 115200, "", ""}, "nmea", 5, 0},
		{Endpoint{"pty", "/run/navd/gps", 0, "", ""}, "nmea", 0, 0},
		{Endpoint{"tcp", ":5602", 0, "", ""}, "csv", 0, record.ViewQuaternion | record.ViewOdometry},
		{Endpoint{"udp", "[ff02::56]:5601", 0, "eth0", ""}, "json", 0, 0},
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %+v", got)
	}
}

func TestBadStream(t *testing.T) {
	for stream, cause := range map[string]string{
		`url="http://127.0.0.1:1"`:                   `or pty://PATH, not "http://127.0.0.1:1"`,
		`url="udp://127.0.0.1:1?interface=lo"`:       "a multicast group",
		`url="tcp://user:word@127.0.0.1:1"`:          "tcp://HOST:PORT",
		`url="serial://dev/ttyUSB0"`:                 "serial:///dev/ttyUSB0",
		`url="serial:///dev/ttyUSB0?baud=fast"`:      "from 1200",
		`url="serial:///dev/ttyUSB0?speed=9600"`:     "baud=N",
		`url="pty://gps"`:                            "full path",
		`url="pty:///a"},{url="serial:///b/../a"`:    "an earlier stream",
		`url="pty:///a",views=["odom"]`:              "is not one of quaternion",
		`url="pty:///a",views="enu"`:                 "a list such as",
		`url="pty:///a",views=["enu"],format="nmea"`: "has no views",
	} {
		_, err := Load("", []string{"output.streams=[{" + stream + "}]"})
		wantError(t, err, "--set", cause)
	}
}

func TestLogSettings(t *testing.T) {
	t.Setenv("STATE_DIRECTORY", "")
	t.Setenv("XDG_STATE_HOME", "")
	for _, c := range []struct{ name, value, dir string }{
		{"HOME", "/h", "/h/.local/state/navd"}, {"XDG_STATE_HOME", "/x", "/x/navd"}, {"STATE_DIRECTORY", "/s:/t", "/s"},
	} {
		t.Setenv(c.name, c.value)
		if s := Default(); s.Log != (Log{true, c.dir + "/logs", 2e9, 100e6}) || s.State.Dir != c.dir+"/state" {
			t.Errorf("%s: %+v, %+v", c.name, s.Log, s.State)
		}
	}
	if log := mustLoad(t, "log.max_size = 2").Log; log.BudgetBytes != 2e6 || log.PartBytes != 500e3 {
		t.Errorf("a small budget: %+v", log)
	}
	_, err := loadText(t, "[log]\nmax_size = 2\npart_size = 3")
	wantError(t, err, "navd.toml:3", "above log.max_size")
}
